"""For each mistake of edition 2: a made-up market that shows it, and its last level with and without the mistake.

The ledgers in edition-2 were written by release 1.1.0. To add one, write its story here, with both levels worked out
by hand. Then run `python tests/promises/second_edition.py STORY` with that release installed.
"""

import gzip
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

sys.path.insert(0, str(Path(__file__).parents[1]))
from promises.first_edition import PUBLISHED, Story

from indexledger.domain import editions
from support.desk import Desk

FOLDER = Path(__file__).with_name("edition-2")
STORIES = {}


def story(wrong, right):
    """Register a story under its function's name, which is that of its `Mistake` in lower case."""

    def register(tell):
        STORIES[tell.__name__.upper()] = Story(tell, wrong, right)
        return tell

    return register


def write_ledger(name):
    if editions.CURRENT != 2:
        sys.exit(f"This code calculates edition {editions.CURRENT}. Run this file with release 1.1.0.")
    with TemporaryDirectory() as scratch, Desk(f"{scratch}/ledger.db") as desk:
        STORIES[name.upper()].tell(desk)
        desk.published(through=PUBLISHED)
        backup = Path(scratch, "backup.db")
        desk.backup(backup)
        FOLDER.mkdir(exist_ok=True)
        (FOLDER / f"{name.lower()}.db.gz").write_bytes(gzip.compress(backup.read_bytes(), mtime=0))


if __name__ == "__main__":
    if len(sys.argv) != 2 or sys.argv[1].upper() not in STORIES:
        sys.exit(f"Name one story: {', '.join(STORIES).lower()}")
    write_ledger(sys.argv[1])
