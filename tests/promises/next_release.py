"""Makes release-next: a ledger of made-up prices, to whose story each new topic is added.

Run `python tests/promises/next_release.py`. At a release, the folder gets its number, and is never made again.
"""

import csv
import gzip
import shutil
import sys
from datetime import UTC, datetime, timedelta
from hashlib import sha256
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

sys.path.insert(0, str(Path(__file__).parents[1]))
from indexledger.domain import editions
from indexledger.domain.results import text_of
from support.desk import Desk, text_file

FOLDER = Path(__file__).with_name("release-next")


def story(desk, scratch):
    with patch.object(editions, "CURRENT", 1):
        desk.index('[calendar]\ncalculation = "HOUSE"', start="2024-02-01")
    desk.feed("holidays", "date,calendar\n2024-02-02,HOUSE")
    desk.closes("2024-02-01", A=[28, None, 29, 31], B=[20, None, 10, 11])
    desk.feed("prices", "date,A\n2024-02-05,29.5", replace=True, reason="Sent again")
    desk.import_("prices", text_file("date,A\n2024-02-07,3", "wrong.csv"))
    desk.retract("wrong.csv", reason="Another market's")
    desk.waits_for()
    desk.published(confirming=["2024-02-05"])
    desk.feed(
        "actions",
        "ex_date,instrument,kind,other,amount,status\n2024-02-07,B,rename,N,,\n2024-02-07,A,dividend,,1,cancelled",
    )
    desk.feed("prices", "date,A,N,S\n2024-02-07,31.5,11.2,USD 0.00001234")
    desk.published()
    with patch.object(desk._store(), "clock", lambda: datetime.now(UTC) + timedelta(days=2)):
        desk.fix("prices", "date,C\n2024-02-01,40", ruling="prospective")
    desk.rebuild(clock_is_right=True, reason="The clock was two days fast")
    desk.deliver("x", "2024-02-07", output=scratch)


def main():
    shutil.rmtree(FOLDER, ignore_errors=True)
    FOLDER.mkdir()
    with TemporaryDirectory() as scratch, Desk(f"{scratch}/ledger.db") as desk:
        story(desk, scratch)
        desk.keygen(key := f"{scratch}/key")
        desk.pack("x", output=FOLDER / "pack.zip", key=key)
        desk.checkpoint(output=FOLDER / "checkpoint.json", key=key)
        desk.receipt("x", "2024-02-05", output=FOLDER / "receipt.json")
        shutil.copy(f"{key}.pub", FOLDER / "key.pub")
        with (FOLDER / "levels.csv").open("w") as file:
            csv.writer(file, lineterminator="\n").writerows(
                [index, view, *map(text_of, row)]
                for index in (row[0] for row in desk.status().rows)
                for view in ("official", "first-published", "corrected")
                for row in desk.levels(index, view=view).rows
            )
        desk.backup(backup := Path(scratch, "backup.db"))
        (FOLDER / "ledger.db.gz").write_bytes(gzip.compress(backup.read_bytes(), mtime=0))
    sums = [f"{sha256(file.read_bytes()).hexdigest()}  {file.name}\n" for file in sorted(FOLDER.iterdir())]
    (FOLDER / "SHA256SUMS").write_text("".join(sums))


if __name__ == "__main__":
    main()
