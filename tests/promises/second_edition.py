"""For each mistake of edition 2: a made-up market that shows it, and its last level with and without the mistake.

The ledgers in edition-2 were written by release 1.1.0. To add one, write its story here, with both levels worked out
by hand. Then run `python tests/promises/second_edition.py STORY` with that release installed.
"""

import gzip
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

sys.path.insert(0, str(Path(__file__).parents[1]))
from promises.first_edition import PUBLISHED, REVIEW, UP, Story, action, closes, shares

from indexledger.domain import editions
from support.desk import Desk, rulebook

FOLDER = Path(__file__).with_name("edition-2")
STORIES = {}
PRICE = '[{ name = "PR", returns = "price" }]'


def story(wrong, right):
    """Register a story under its function's name, which is that of its `Mistake` in lower case."""

    def register(tell):
        STORIES[tell.__name__.upper()] = Story(tell, wrong, right)
        return tell

    return register


# N is added at half of the index and capped at 40%. It then rises by a tenth.
@story(wrong="105.00", right="104.00")
def joiner_uncapped(desk):
    desk.index('[universe]\nmembers = ["A", "B", "C"]\n[caps]\ncap_pct = 40')
    desk.feed("instruments", "instrument,currency\nA,EUR\nB,EUR\nC,EUR\nN,EUR")
    closes(desk, A={}, B={}, C={}, N=UP)
    desk.decide("add", instrument="N", weight_pct=50, effective="2024-01-05", reason="A new listing")


# A leaves after the cut-off of 3 January. C takes its seat and half of the index, and then rises by a tenth.
@story(wrong="100.00", right="105.00")
def seat_left_empty(desk):
    tiers = 'tiers = [{ name = "x", size = 2, admit = 2, keep = 2 }]\nhold = "x"\nreview_month = 1'
    desk.index(f'{REVIEW}gap = 3\n[selection]\nkind = "tiers"\n{tiers}')
    shares(desk, A=300, B=200, C=100)
    closes(desk, A={"2024-01-04": None}, B={}, C=UP)
    action(desk, "delisting")


# A split of 20 for 1 is set aside, and replaced by the right one of 2 for 1. Half a share of A becomes one, at 60.
@story(wrong="80.00", right="110.00")
def disregard_hides_replacement(desk):
    desk.index()
    closes(desk, A={"2024-01-04": 60}, B={})
    action(desk, "split", new=20, old=1)
    desk.decide("disregard", input="actions", instrument="A", effective="2024-01-04", reason="A zero too many")
    desk.feed("actions", "ex_date,instrument,kind,new,old\n2024-01-04,A,split,2,1", replace=True, reason="Sent again")


def amend(desk, effective, parts, **head):
    desk.decide("amend", index="x", effective=effective, rulebook=rulebook(parts, **head), reason="New rules")


# The review selects on 3 January. From the 5th it takes A alone, so the index has all of A's rise of a tenth.
@story(wrong="105.00", right="110.00")
def review_misses_decision(desk):
    desk.index(f"{REVIEW}gap = 3")
    closes(desk, A=UP, B={})
    amend(desk, "2024-01-05", f'{REVIEW}gap = 3\n[universe]\nmembers = ["A"]')


# A pays 10 on 4 January, and u's price series falls to 90. x only follows the gross series from February.
@story(wrong="100.00", right="90.00")
def underlying_switched_early(desk):
    def following(series):
        return f'[method]\nkind = "exposure"\nunderlying = {{ index = "u", series = "{series}" }}'

    desk.index(name="u")
    desk.index(following("PR"), series=PRICE)
    closes(desk, A={"2024-01-04": 90})
    action(desk, "dividend", amount=10)
    amend(desk, "2024-02-01", following("GTR"), series=PRICE)


# A pays a special dividend of 20, of which 35% is withheld: 80 / (1 - 13 / 100) = 91.95.
@story(wrong="100.00", right="91.95")
def amendment_not_applied(desk):
    desk.index(series=PRICE)
    desk.feed("instruments", "instrument,currency,country\nA,EUR,CH")
    closes(desk, A={"2024-01-04": 80})
    action(desk, "special_dividend", amount=20)
    amend(desk, "2024-01-03", "", series='[{ name = "PR", returns = "price", special_dividends = "net" }]')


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
