"""Random imports, publications, corrections and policies, and what must hold after any of them."""

import random
from contextlib import ExitStack
from decimal import Decimal
from tempfile import TemporaryDirectory

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, precondition, rule

from indexledger.domain.policies import PRESETS
from support.desk import Desk, weekdays

pytestmark = pytest.mark.slow

DAYS = weekdays("2024-01-22", 120)
NAMES = "ABC"
# Equal weights of fixed members: a review comes out the same whatever the prices were.
RULES = """
policy = "{policy}"
[method]
kind = "{method}"
[rounding]
level = 6
[universe]
members = ["A", "B", "C"]
[schedule]
months = [1, 2, 3, 4, 5, 6, 7]
day = "first-day"
gap = 2
[phase_in]
days = 2
"""
VIEWS = [{}, {"view": "first-published"}, {"view": "corrected"}, {"policy": "never-restate"}]


class Administration(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.stack = ExitStack()
        self.folder = self.stack.enter_context(TemporaryDirectory())
        # What a ledger would hold had nothing ever been wrong.
        self.closes, self.dividends = {}, {}
        self.imported = self.published = 0
        self.known = {}

    def new_desk(self, name):
        desk = self.stack.enter_context(Desk(f"{self.folder}/{name}.db"))
        desk.index(self.rules, start=DAYS[0])
        return desk

    @initialize(
        policy=st.sampled_from(sorted(PRESETS)),
        method=st.sampled_from(["divisor", "standard"]),
        seed=st.integers(0, 999),
    )
    def begin(self, policy, method, seed):
        self.rules, self.rng = RULES.format(policy=policy, method=method), random.Random(seed)
        self.desk = self.new_desk("ledger")
        self.import_days(10)
        self.publish(10)

    def record_closes(self, closes):
        self.closes |= closes
        self.desk.feed("prices", prices_file(closes))

    @precondition(lambda self: self.imported < 90)
    @rule(count=st.integers(1, 15))
    def import_days(self, count):
        days, self.imported = DAYS[self.imported : self.imported + count], self.imported + count
        self.record_closes({(day, name): self.rng.randint(9000, 11000) / 100 for day in days for name in NAMES})

    @precondition(lambda self: self.published < self.imported)
    @rule(count=st.integers(1, 15))
    def publish(self, count):
        self.published = min(self.published + count, self.imported)
        self.desk.published(through=DAYS[self.published - 1])
        self.remember()

    @rule(back=st.integers(0, 30))
    def import_a_harmless_late_input(self, back):
        self.desk.feed("fx", f"date,base,quote,rate\n{DAYS[max(self.published - 1 - back, 0)]},EUR,USD,1.1")
        self.remember()

    def correct(self, back, name, is_dividend, ruling):
        day = DAYS[max(self.imported - 1 - back, 0)]
        if is_dividend and (day, name) in self.dividends:
            del self.dividends[day, name]
            self.desk.fix("actions", f"ex_date,instrument,kind\n{day},{name},dividend", void=True, ruling=ruling)
        elif is_dividend:
            self.dividends[day, name] = 3
            self.desk.fix("actions", actions_file({(day, name): 3}), ruling=ruling)
        else:
            self.closes[day, name] = round(self.closes[day, name] + 2.5, 2)
            self.desk.fix("prices", prices_file({(day, name): self.closes[day, name]}), ruling=ruling)
        self.remember()

    @rule(back=st.integers(0, 40), name=st.sampled_from(NAMES), is_dividend=st.booleans(), overruled=st.booleans())
    def correct_by_policy_or_ruling(self, back, name, is_dividend, overruled):
        self.correct(back, name, is_dividend, "restate" if overruled or "two-day" in self.rules else None)

    @precondition(lambda self: self.published == self.imported < 100)
    @rule(back=st.integers(1, 40), name=st.sampled_from(NAMES), is_dividend=st.booleans())
    def a_prospective_correction_moves_no_level_and_makes_none_jump(self, back, name, is_dividend):
        before, last = self.desk.levels("x").rows, DAYS[self.imported - 1]
        # The official level of the last day has that day's own closes only if none of them was put right prospectively.
        stands_on_its_closes = not any(
            row["outcome"] == "prospective" and str(row["first_day"]) == last
            for row in self.desk.corrections().records()
        )
        self.correct(back, name, is_dividend, "prospective")
        assert self.desk.levels("x").rows == before

        self.record_closes({(DAYS[self.imported], name): self.closes[last, name] for name in NAMES})
        self.imported += 1
        self.publish(1)
        if stands_on_its_closes:
            for series in ("PR", "GTR"):
                standing, following = map(Decimal, self.desk.series(series)[-2:])
                assert abs(following - standing) <= Decimal("0.000001")

    def remember(self):
        position = self.desk.log(newest_first=True, limit=1).rows[0][0]
        self.known[position] = self.seen(position, None, DAYS[self.published - 1])

    def seen(self, position, as_known_at, day):
        view = VIEWS[position % len(VIEWS)] | {"as_known_at": as_known_at}
        return day, self.desk.levels("x", **view).rows, self.desk.composition("x", day, **view).rows

    def teardown(self):
        with self.stack:
            if self.known:
                self.check_history()

    def check_history(self):
        for position, then in self.known.items():
            assert self.seen(position, position, then[0]) == then
        right = self.new_desk("right")
        right.feed("prices", prices_file(self.closes))
        if self.dividends:
            right.feed("actions", actions_file(self.dividends))
        right.published(through=DAYS[self.published - 1])
        assert self.desk.levels("x", view="corrected").rows == right.levels("x").rows
        self.desk.verified()


def prices_file(closes):
    return "\n".join(["date,instrument,close", *(f"{day},{name},{close}" for (day, name), close in closes.items())])


def actions_file(dividends):
    rows = (f"{day},{name},dividend,{amount}" for (day, name), amount in dividends.items())
    return "\n".join(["ex_date,instrument,kind,amount", *rows])


TestAdministration = Administration.TestCase
TestAdministration.settings = settings(max_examples=4, stateful_step_count=14)
