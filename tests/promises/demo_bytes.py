"""Pins the bytes of the demo's events, so that a change of structure is seen to change none of them.

When a change is meant to record something else, run `python tests/promises/demo_bytes.py` and read the difference.
"""

import sys
from collections import defaultdict
from hashlib import sha256
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

sys.path.insert(0, str(Path(__file__).parents[1]))
from indexledger.adapters.demo import story
from support.desk import Desk

PINNED = Path(__file__).with_name("demo_bytes.txt")


def demo_digests(folder):
    """Return a line for each index and topic with the hash of its payloads, and one with the index's last hash."""
    # The clock stands still for an evening, so the times do not depend on how often it is read.
    with patch.object(story, "_ticking_from", lambda evening: lambda: evening), Desk(Path(folder, "demo.db")) as desk:
        story.build_demo(desk, None)
        store, _, _ = desk.parts()
        lines = []
        for index_id in store.index_ids():
            records = list(store.stream(index_id).records())
            payloads = defaultdict(list)
            for record in records:
                payloads[record.header.topic].append(record.payload)
            for topic, own in sorted(payloads.items()):
                lines.append(f"{index_id} {topic} {len(own)} {sha256(b''.join(own)).hexdigest()[:16]}")
            lines.append(f"{index_id} head {len(records)} {records[-1].hash}")
    return lines


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        PINNED.write_text("\n".join(demo_digests(scratch)) + "\n")
