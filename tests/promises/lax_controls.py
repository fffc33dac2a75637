"""A ledger and a pack in which release 1.1.0 accepted what the controls refuse. Both must go on verifying.

The files in lax-controls were written by running this file with that release installed.
"""

import gzip
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

sys.path.insert(0, str(Path(__file__).parents[1]))
from indexledger.domain import editions
from support.desk import Desk, text_file

FOLDER = Path(__file__).with_name("lax-controls")
AGAIN = {"replace": True, "reason": "Sent again"}


def story(desk):
    desk.index('[calendar]\ncalculation = ["XETR"]', start="2024-03-04", series='[{ name = "PR", returns = "price" }]')
    desk.settings(second_actor=True)
    desk.feed("levels", "date,level\n2024-02-29,90\n2024-03-01,95")
    desk.closes("2024-03-04", A=[100, 100, 100, 100], B=[100, 100, 100, 100, 100], N=[None, 90, 90, 90, 90])
    desk.published(through="2024-03-05")
    # Taken-over levels are added by one actor, and changed by a prospective correction.
    desk.feed("levels", "date,level\n2024-02-28,85")
    desk.fix("levels", "date,level\n2024-03-01,96", ruling="prospective")
    # One actor replaces a corrected close, and closes a session.
    desk.fix("prices", "date,A\n2024-03-07,110")
    desk.feed("prices", "date,A\n2024-03-07,104", **AGAIN)
    desk.feed("holidays", "date,calendar\n2024-03-06,XETR")
    desk.feed("fx", "date,base,quote,rate\n2024-03-07,EUR,USD,2\n2024-03-07,USD,EUR,2")
    desk.feed("actions", "ex_date,instrument,kind,amount,other\n2024-03-07,b,dividend,1,\n2024-03-08,A,rename,,N")
    desk.published()
    desk.fix("prices", "date,B\n2024-03-05,0")
    desk.correct("levels", text_file("date,level\n2024-02-29,81"), reason="Left open")


def main():
    if editions.CURRENT != 2:
        sys.exit(f"This code calculates edition {editions.CURRENT}. Run this file with release 1.1.0.")
    FOLDER.mkdir(exist_ok=True)
    with TemporaryDirectory() as scratch, Desk(f"{scratch}/ledger.db") as desk:
        story(desk)
        desk.pack("x", output=FOLDER / "pack.zip")
        backup = Path(scratch, "backup.db")
        desk.backup(backup)
        (FOLDER / "ledger.db.gz").write_bytes(gzip.compress(backup.read_bytes(), mtime=0))


if __name__ == "__main__":
    main()
