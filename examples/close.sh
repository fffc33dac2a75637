#!/usr/bin/env bash
# Imports the files in INBOX/KIND/, and publishes what is complete. Safe to run again and again.
# Ends with 2 while a refused file lies there, and else as `publish` does: 3 if a day waits.
set -u
inbox=${1:?Usage: close.sh INBOX}

# Descriptions and actions come first, since they make instruments known to an index.
for kind in instruments holidays actions shares holdings facts taxes rates fx settlements prices; do
    for file in "$inbox/$kind"/*; do
        [[ -f $file ]] || continue
        if indexledger import "$kind" "$file"; then place=done; else place=refused; fi
        mkdir -p "$inbox/$place/$kind"
        mv "$file" "$inbox/$place/$kind/$(date +%Y%m%dT%H%M%S)-${file##*/}"
    done
done

# A refused file may hold an action or a close that the day needs, so nothing is published until someone has looked.
if [[ -n $(find "$inbox/refused" -type f 2>/dev/null) ]]; then
    echo "Nothing is published while $inbox/refused holds a file. Import it by hand, or take it away." >&2
    exit 2
fi
indexledger publish
