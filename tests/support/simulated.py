"""A simulated market, its ledger at each stage of a day's work, and the levels that follow from it by hand.

Three baskets buy equal amounts of their members and hold them, and `spread` holds two of the baskets. One close is
imported wrong, and the correction C1 puts it right.
"""

import random
import shutil
from fractions import Fraction
from unittest.mock import patch

from indexledger.adapters.store import copy_ledger, open_store
from indexledger.domain import editions
from support.desk import Desk, rulebook, weekdays
from support.stores import put_in_first_format

NAMES = [f"S{number:02}" for number in range(24)]
BASKETS = {"a": NAMES[:12], "b": NAMES[6:18], "c": NAMES[12:]}
DAYS = weekdays("2024-01-01", 70)
# The days before this one are published before anything goes wrong.
LATER = 25
WRONG_DAY, WRONG_NAME = DAYS[30], "S07"
STAGES = ("begun", "imported", "published", "proposed", "approved")
SERIES = '[{ name = "PR", returns = "price" }]'
SPREAD = """
[[index]]
name = "spread"
series = [{ name = "ER", returns = "excess" }]
[index.method]
kind = "long-short"
cash_rate = "CASH"
legs = [{ index = "a", series = "PR", weight_pct = 100 }, { index = "b", series = "PR", weight_pct = -50 }]
"""


def _walks():
    chance = random.Random(10)
    cents = {name: [chance.randrange(2000, 20000)] for name in NAMES}
    for walk in cents.values():
        for _ in DAYS[1:]:
            walk.append(walk[-1] + chance.choice([-1, 1]) * chance.randrange(1, walk[-1] // 50))
    return {(day, name): walk[place] for name, walk in cents.items() for place, day in enumerate(DAYS)}


TRUE = _walks()
IMPORTED = {**TRUE, (WRONG_DAY, WRONG_NAME): TRUE[WRONG_DAY, WRONG_NAME] * 11 // 10}


def prices_file(path, days, cents=IMPORTED, names=NAMES):
    rows = [f"{day},{name},{cents[day, name] / 100:.2f}\n" for day in days for name in names]
    path.write_text("".join(["date,instrument,close\n", *rows]))
    return path


def by_hand(members, cents, days=DAYS):
    """100 × the mean of close ÷ first close, rounded half up."""
    means = (sum(Fraction(cents[day, name], cents[DAYS[0], name]) for name in members) / len(members) for day in days)
    return [f"{int(mean * 10_000 + Fraction(1, 2)) / 100:.2f}" for mean in means]


def baskets(members_by_index, more=""):
    tables = (
        f'[[index]]\nname = "{name}"\nuniverse = {{ members = {members} }}\n'
        for name, members in members_by_index.items()
    )
    return rulebook('policy = "restate-all"\n' + "".join(tables) + more, series=SERIES)


def streams(location):
    """Each index's stored records, once any commit that a dead process had begun is through."""
    with open_store(location) as store:
        store.database.let_writer_finish()
        return {name: list(store.stored_records(name)) for name in store.stored_index_ids()}


def outline(records):
    return [(r.header.topic, r.header.subject, r.header.first_day, r.header.last_day) for r in records]


def check_published_once(location, days=DAYS):
    for name, records in streams(location).items():
        firsts = [r.event() for r in records if (r.header.topic, r.header.subject) == ("levels.published", "first")]
        assert [str(day.day) for event in firsts for day in event.days] == days, name


class Simulated:
    def __init__(self, folder):
        self.folder = folder
        self.later_prices = prices_file(folder / "later.csv", DAYS[LATER:])
        self.correction = correction = prices_file(folder / "correction.csv", [WRONG_DAY], TRUE, [WRONG_NAME])
        steps = {
            "begun": self._begin,
            "imported": lambda desk: desk.import_("prices", self.later_prices),
            "published": lambda desk: desk.published(workers=1),
            "proposed": lambda desk: desk.correct("prices", correction, reason="A wrong close", id="C1"),
            "approved": lambda desk: desk.approve("C1", actor="oversight"),
        }
        for stage in STAGES:
            with Desk(folder / "ledger.db") as desk:
                steps[stage](desk)
            shutil.copy(folder / "ledger.db", self.path(stage))
        put_in_first_format(shutil.copy(self.path("begun"), self.path("first-format")))
        with patch.object(editions, "CURRENT", 1), Desk(self.path("first-edition")) as desk:
            self._begin(desk)
        self._spread = {id(cents): self._undisturbed_spread(cents) for cents in (IMPORTED, TRUE)}
        assert self._spread[id(TRUE)] != self._spread[id(IMPORTED)]

    def path(self, stage):
        return self.folder / f"{stage}.db"

    def at(self, stage, location):
        """Makes the ledger of a stage at a location."""
        with open_store(self.path(stage)) as source:
            copy_ledger(source, location)
        if stage == "first-format":  # a copy has the later tables, though empty
            put_in_first_format(location)
        return location

    def check_levels(self, location, cents):
        """All days are published once, at the levels of these closes, and the ledger verifies."""
        with Desk(location) as desk:
            for name, members in BASKETS.items():
                assert desk.series("PR", name) == by_hand(members, cents), name
            assert desk.series("ER", "spread") == self._spread[id(cents)]
        check_published_once(location)
        check_verifies(location)

    def _begin(self, desk):
        desk.create(baskets(BASKETS, SPREAD))
        desk.feed("rates", "date,name,rate_pct\n2023-12-01,CASH,3.5")
        desk.import_("prices", prices_file(self.folder / "early.csv", DAYS[:LATER]))
        desk.published(workers=1)

    def _undisturbed_spread(self, cents):
        """In a ledger that had these closes from the start, and met no fault and no correction."""
        with Desk(self.folder / f"undisturbed-{id(cents)}.db") as desk:
            self._begin(desk)
            desk.import_("prices", prices_file(self.folder / "rest.csv", DAYS[LATER:], cents))
            desk.published(workers=1)
            return desk.series("ER", "spread")


def check_verifies(location):
    with Desk(location) as desk:
        report = desk.verify(workers=1)
    assert report.status == "ok", report.warnings
