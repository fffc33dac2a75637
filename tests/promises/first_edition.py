"""For each mistake of edition 1: a made-up market that shows it, and its last level with and without the mistake.

The ledgers in edition-1 were written by release 1.0.0. To add one, run this file with that release installed.
"""

import gzip
import sys
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

sys.path.insert(0, str(Path(__file__).parents[1]))
from support.desk import Desk, weekdays

FOLDER = Path(__file__).with_name("edition-1")
DAYS = weekdays("2024-01-01", 32)
# Release 1.0.0 published through this day.
PUBLISHED = DAYS[-3]
REVIEW = '[schedule]\nmonths = [1]\nday = "second-monday"\n'
FREEZE, BY_FLOAT = '[method]\nexits = "freeze"\n', '[weighting]\nkind = "float-capitalisation"\n'
UP = {"2024-01-09": 110}


class Story(NamedTuple):
    tell: Callable
    wrong: str
    right: str


STORIES = {}


def story(wrong, right):
    return lambda tell: STORIES.setdefault(tell.__name__.upper(), Story(tell, wrong, right))


def closes(desk, volumes=(), **changes):
    """100, and from each day of an instrument's changes that close."""
    rows = ["date,instrument,close,volume"]
    for name, own in changes.items():
        close = 100
        for day in DAYS:
            close = own.get(day, close)
            rows += [f"{day},{name},{close},{dict(volumes).get(name, 1000)}"] if close else []
    desk.feed("prices", "\n".join(rows))


def shares(desk, **counts):
    desk.feed("shares", "\n".join(["date,instrument,shares", *(f"{DAYS[0]},{n},{x}" for n, x in counts.items())]))


def action(desk, kind, day="2024-01-04", **terms):
    desk.actions({"ex_date": day, "instrument": "A", "kind": kind, **terms})


@story(wrong="100.00", right="105.00")
def code_loses_member(desk):
    desk.index(f'{REVIEW}[universe]\nmembers = ["DE0007231326", "B"]\nleavers_return = false')
    desk.feed("instruments", "instrument,currency,isin\nA,EUR,DE0007231326\nB,EUR,")
    closes(desk, A=UP, B={})
    desk.published(through=DAYS[1])
    desk.feed("instruments", "instrument,currency,isin\nZ,EUR,DE0007231326")


@story(wrong="106.67", right="105.00")
def blank_free_float(desk):
    desk.index(BY_FLOAT)
    desk.feed("shares", "date,instrument,shares,free_float\n2023-11-01,A,200,0.5\n2023-12-01,A,200,\n2023-12-01,B,100,")
    closes(desk, A=UP, B={})


@story(wrong="100.00", right="105.00")
def exit_bars_for_ever(desk):
    desk.index(REVIEW)
    closes(desk, A={"2024-01-04": None, "2024-01-05": 100, **UP}, B={})
    action(desk, "delisting")


@story(wrong="100.00", right="110.00")
def exit_at_earlier_close(desk):
    desk.index('[calendar]\nholidays = ["01-03"]')
    closes(desk, A={"2024-01-03": 120, "2024-01-04": None}, B={})
    action(desk, "takeover")


@story(wrong="100.00", right="110.00")
def exit_price_ignored(desk):
    desk.index(FREEZE)
    closes(desk, A={"2024-01-04": None}, B={})
    action(desk, "takeover", price=120)


@story(wrong="100.00", right="50.00")
def insolvency_loses(desk):
    desk.index(FREEZE)
    closes(desk, A={"2024-01-04": None}, B={})
    action(desk, "delisting")
    action(desk, "insolvency")


@story(wrong="50.00", right="100.00")
def zero_in_disruption(desk):
    desk.index(FREEZE)
    closes(desk, A={"2024-01-05": None}, B={})
    action(desk, "insolvency")
    desk.decide("disruption", effective="2024-01-05", reason="No prices come")


@story(wrong="105.00", right="106.67")
def takeover_shares_ignored(desk):
    desk.index()
    closes(desk, A={"2024-01-04": None}, B=UP, C={})
    action(desk, "takeover", new=1, old=1, other="B")


@story(wrong="106.67", right="105.00")
def acquirer_slips_cap(desk):
    desk.index(f"{BY_FLOAT}[share_updates]")
    shares(desk, A=100, B=100, C=100)
    closes(desk, A={"2024-01-04": None}, B=UP, C={})
    action(desk, "merger", new=1, old=1, other="B")


@story(wrong="110.00", right="100.00")
def spin_off_counted_twice(desk):
    desk.index()
    closes(desk, A={"2024-01-04": None}, B={}, N={DAYS[0]: None, "2024-01-04": 20})
    action(desk, "spin_off", new=1, old=1, other="N")


# In February N's 100,000 join A's 27,000, and then rise by a tenth.
@story(wrong="100.00", right="107.87")
def sold_line_barred(desk):
    tiers = 'tiers = [{ name = "x", size = 2, admit = 2, keep = 2 }]\nhold = "x"\nlist_month = 1\nreview_month = 2'
    desk.index(f'{BY_FLOAT}[schedule]\nmonths = [2]\nday = "first-monday"\n[selection]\nkind = "tiers"\n{tiers}')
    shares(desk, A=300, B=200, C=100, N=1000)
    closes(desk, A={"2024-01-04": 90}, B={}, C={}, N={DAYS[0]: None, "2024-01-04": 100, "2024-02-06": 110})
    action(desk, "spin_off", new=1, old=10, other="N", price=100)
    desk.decide("remove", instrument="N", effective="2024-01-05", reason="A spun-off line")


@story(wrong="105.00", right="101.00")
def successor_uncapped(desk):
    caps = "[caps]\nilliquid = { adv_below = 10_000, cap_pct = 10 }"
    desk.index(f'[universe]\nmembers = ["A", "B"]\nliquidity = {{ days = 2 }}\n{caps}')
    desk.feed("instruments", "instrument,currency\nA,EUR\nB,EUR\nG,EUR")
    closes(desk, {"G": 1}, A={}, B={}, G=UP)
    desk.decide("replace", instrument="A", successor="G", effective="2024-01-05", reason="A is leaving")


# A's 100 selected shares at 90 weigh 9 of 19 parts; 50 would weigh 4.5 of 14.5.
@story(wrong="103.10", right="104.74")
def buyback_scales_target(desk):
    desk.index(f"{FREEZE}{BY_FLOAT}{REVIEW}gap = 2")
    shares(desk, A=100, B=100)
    closes(desk, A={"2024-01-05": 90, "2024-01-09": 99}, B={})
    action(desk, "buyback", "2024-01-05", new=1, old=2, price=110)


@story(wrong="100.00", right="100.00")
def stale_rate_unreported(desk):
    desk.index()
    desk.feed("fx", "date,base,quote,rate\n2024-01-01,EUR,USD,2")
    closes(desk, A={}, B={})
    for day in ("2024-01-04", DAYS[-1]):
        action(desk, "dividend", day, amount=2, currency="USD")


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for name, each in STORIES.items():
        if not (kept := FOLDER / f"{name.lower()}.db.gz").exists():
            with TemporaryDirectory() as scratch, Desk(f"{scratch}/ledger.db") as ledger:
                each.tell(ledger)
                ledger.published(through=PUBLISHED)
                ledger.backup(backup := Path(scratch, "backup.db"))
                kept.write_bytes(gzip.compress(backup.read_bytes(), mtime=0))
