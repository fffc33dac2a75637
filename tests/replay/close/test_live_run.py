"""Files go astray in a live run. Every level that is published is right, or someone vouched for its day.

The market is simulated: three exchanges with a file each, and one of rates. The operator looks at each wait before
the next day's files come. They fetch the right files, or confirm the day where there are none.
"""

import random
from fractions import Fraction

import pytest

from indexledger.domain.errors import Refused
from support.desk import text_file, weekdays
from support.evening import PR, listed, set_clock, waits
from support.marks import slow_except

DAYS = weekdays("2024-02-26", 14)
EXCHANGES = {"XETR": "ABC", "XPAR": "DE", "XNYS": "FG"}
FEEDS = (*EXCHANGES, "fx")
REBALANCE = DAYS.index("2024-03-01")
MISHAPS = ("none", "drop", "delay", "repeat", "resend", "ahead", "behind")


class Market:
    def __init__(self, chance):
        self.closes = {name: self._walk(chance, 10_000, 300) for names in EXCHANGES.values() for name in names}
        self.dollars = self._walk(chance, 100, 2)

    @staticmethod
    def _walk(chance, cents, step):
        return [cents := cents + chance.choice([-1, 1]) * chance.randint(1, step) for _ in DAYS]

    def file(self, feed, n, dated=None):
        day = DAYS[n if dated is None else dated]
        if feed == "fx":
            return "fx", text_file(f"date,base,quote,rate\n{day},USD,EUR,{self.dollars[n] / 100}", f"fx-{n}-{day}.csv")
        rows = [f"{day},{name},{self.closes[name][n] / 100}" for name in EXCHANGES[feed]]
        return "prices", text_file("\n".join(["date,instrument,close", *rows]), f"{feed}-{n}-{day}.csv")

    def levels(self):
        """The mean of the members' growth since the last reset, in euros."""

        def value(name, n):
            return Fraction(self.closes[name][n] * (self.dollars[n] if name in EXCHANGES["XNYS"] else 100))

        levels = [Fraction(100)]
        for n in range(1, len(DAYS)):
            reset = REBALANCE if n > REBALANCE else 0
            levels.append(levels[reset] * sum(value(name, n) / value(name, reset) for name in self.closes) / 7)
        return levels


def evening(desk, market, chance, n, excused):
    """Imports what comes. Returns what went wrong, with which feed, and the files that were taken."""
    mishap, feed = chance.choice(MISHAPS) if n > 1 else "none", chance.choice([f for f in FEEDS if f != excused])
    files = {each: [market.file(each, n)] for each in FEEDS}
    if mishap == "repeat":
        files |= {each: [market.file(each, n - 1, dated=n)] for each in EXCHANGES}
    elif mishap == "resend":
        files[feed] = [market.file(feed, n - 1)]
    elif mishap in ("ahead", "behind"):
        files[feed] = [market.file(feed, n, dated=n + 1 if mishap == "ahead" else n - 1)]
    elif mishap != "none":
        files[feed] = []
    imported = []
    for kind, file in (each for those in files.values() for each in those):
        try:
            desk.import_(kind, file, decimal=".")
            imported.append(file)
        except Refused:
            assert mishap in ("behind", "repeat", "resend")
    return mishap, feed, imported


@pytest.mark.parametrize("seed", slow_except(range(4), quick=[0]))
def test_every_published_level_is_right_or_was_confirmed(desk, seed):
    chance = random.Random(seed)
    market, confirmed, waited, feed = Market(chance), set(), 0, None
    set_clock(desk, DAYS[0])
    desk.index('[schedule]\nmonths = [3]\nday = "first-day"', start=DAYS[0], series=PR)
    listed(desk, XETR="ABC", XPAR="DE")
    listed(desk, "USD", XNYS="FG")

    for n, day in enumerate(DAYS[:-1]):
        set_clock(desk, day)
        # A confirmation lasts until the feed's next figure, so that one has to come.
        mishap, feed, imported = evening(desk, market, chance, n, feed if n - 1 in confirmed else None)
        report = desk.publish()
        assert (report.status == "waiting") is (mishap != "none"), (day, mishap, report.warnings)
        if mishap == "none":
            continue
        waited += 1
        assert ("sent again" if mishap == "repeat" else "USD" if feed == "fx" else feed) in " ".join(waits(report))
        if mishap == "ahead":
            desk.retract(imported[FEEDS.index(feed)], reason="Misdated")
        # A price that is carried into a rebalance stays in the shares, and so in every later level.
        if mishap == "drop" and n != REBALANCE:
            desk.decide("confirm", effective=day, reason="The vendor has none")
            confirmed.add(n)
        else:
            for each in FEEDS:
                desk.import_(*market.file(each, n), decimal=".", replace=True, reason="Sent again")
        desk.published()

    published = [Fraction(level) for level in desk.series()]
    wrong = {n for n, level in enumerate(published) if abs(level - market.levels()[n]) > Fraction(1, 200)}
    assert len(published) == len(DAYS) - 1
    assert waited and wrong <= confirmed
    desk.verified()
