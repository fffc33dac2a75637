"""Whatever was wrong, and however it was ruled, the corrected view is a new ledger's from the right inputs.

The markets are simulated. The new ledger runs its own reviews.
"""

import random
from contextlib import ExitStack
from decimal import Decimal
from tempfile import TemporaryDirectory
from typing import get_args

import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, precondition, rule, run_state_machine_as_test

from indexledger.domain.findings import Check
from indexledger.domain.inputs import KINDS
from support.desk import Desk, text_file, weekdays

pytestmark = pytest.mark.slow

DAYS, NAMES = weekdays("2024-01-15", 70), "ABCDEFG"
START = DAYS[5]
HEAD = f"""
currency = "EUR"
start = {START}
rounding = {{ level = 6 }}
checks = {{ off = {list(get_args(Check))} }}
schedule = {{ months = [2, 3, 4], day = "first-day", gap = 3 }}
series = [{{ name = "PR", returns = "price" }}, {{ name = "NTR", returns = "net" }}]
"""
CAPPED = """
universe = { facts = [{ field = "ok", equals = true, if_missing = "pass" }] }
selection = { kind = "top", by = "float-capitalisation", count = 4 }
weighting = { kind = "float-capitalisation" }
caps = { cap_pct = 34, breach = { above_pct = 35, members = 1 } }
share_updates = {}
"""
PHASED = """
method = { kind = "standard", exits = "freeze" }
universe = { countries = ["DE", "FR"], liquidity = { days = 4, at_least = 1 } }
selection = { kind = "top", by = "adv", count = 3 }
weighting = { kind = "inverse-volatility", months = 1 }
caps = { cap_pct = 60 }
phase_in = { days = 2, start_weights = "previous-close" }
"""
TIERS = """
method = { insolvency_notice = 2 }
weighting = { kind = "float-capitalisation" }
[selection]
kind = "tiers"
tiers = [{ name = "x", size = 2, admit = 1, keep = 3 }, { name = "wide", size = 4, admit = 3, keep = 5 }]
window_months = 1
list_month = 2
review_month = 3
provisional_months = [1, 3]
[[index]]
name = "x"
selection = { hold = "x" }
[[index]]
name = "wide"
selection = { hold = "wide", less = "x" }
"""
GIVEN = """
method = { transaction_cost_pct = 0.1 }
selection = { kind = "given" }
phase_in = { days = 2 }
"""
EXCESS = 'series = [{ name = "ER", returns = "excess" }]'
LONG_SHORT = f"""
[[index]]
name = "long"
{CAPPED}
[[index]]
name = "short"
[[index]]
name = "x"
{EXCESS}
[index.method]
kind = "long-short"
cash_rate = "CASH"
legs = [{{ index = "long", series = "NTR", weight_pct = 100 }}, {{ index = "short", series = "PR", weight_pct = -50 }}]
"""
FUTURE = f"""
[[index]]
name = "x"
{EXCESS}
rounding = {{ carry = "rounded" }}
method = {{ kind = "rolling-future", chain = "F" }}
"""
TARGET = f"""
[[index]]
name = "under"
{CAPPED}
[[index]]
name = "x"
{EXCESS}
[index.method]
kind = "exposure"
underlying = {{ index = "under", series = "NTR" }}
interest = {{ rate = "CASH" }}
decrement = {{ yearly_points = 5 }}
volatility = {{ target_pct = 40, decays = [0.9], lag = 1, start_volatility_pct = 50 }}
"""
OVERNIGHT = """
[[index]]
name = "x"
series = [{ name = "TR", returns = "total" }]
method = { kind = "compounded-rate", rate = "CASH", confirm_move_points = 30 }
calendar = { fixings = "CASH" }
"""
FUTURES = f"""
[[index]]
name = "x"
{EXCESS}
method = {{ kind = "futures", chain = "F", contract_months = [3, 6], window = {{ days = 4, first_day = 7 }} }}
"""
EQUITY = ("prices", "fx", "actions", "shares", "holdings", "facts", "taxes", "instruments")
RULEBOOKS = {
    "capped": (CAPPED, EQUITY),
    "phased": (PHASED, EQUITY),
    "tiers": (TIERS, EQUITY),
    "given": (GIVEN, ("prices", "fx", "actions", "instruments", "compositions", "compositions")),
    "long-short": (LONG_SHORT, (*EQUITY, "rates")),
    "target": (TARGET, ("prices", "fx", "actions", "shares", "instruments", "rates")),
    "future": (FUTURE, ("settlements",)),
    "overnight": (OVERNIGHT, ("rates",)),
    "futures": (FUTURES, ("settlements",)),
}
ACTIONS = [
    {"kind": "dividend", "amount": "3"},
    {"kind": "split", "new": "2", "old": "1"},
    {"kind": "rights", "new": "1", "old": "4", "price": "60"},
    {"kind": "share_change"},
    {"kind": "takeover"},
    {"kind": "insolvency"},
]


def row(kind, **cells):
    return KINDS[kind].row(**{name: str(cell) for name, cell in cells.items()})


def drawn(kind, chance, day, name):
    """One row, with figures at random."""
    whose, figure = {"date": day, "instrument": name}, Decimal(chance.randrange(9000, 11000)) / 100
    match kind:
        case "prices":
            return row(kind, **whose, close=figure, volume=chance.randrange(100, 999))
        case "fx":
            return row(kind, date=day, base="EUR", quote="USD", rate=figure / 100)
        case "actions":
            # Only two can leave, so that a review always finds members enough.
            return KINDS[kind].row(ex_date=day, instrument=name, **chance.choice(ACTIONS[: 6 if name in "AB" else 4]))
        case "shares":
            return row(kind, **whose, shares=chance.randrange(500, 2000))
        case "compositions":
            # A and B can leave, and a basket that names one after that waits.
            return row(kind, date=DAYS[DAYS.index(day) // 15 * 15], instrument=max(name, "C"), shares=figure)
        case "holdings":
            return row(kind, **whose, holder="H", holder_type="family", stake=chance.randrange(50) / 100)
        case "facts":
            return row(kind, date=day, instrument="C", field="ok", value=chance.choice(["true", "false"]))
        case "taxes":
            return row(kind, date=day, country="DE", rate_pct=chance.randrange(40))
        case "rates":
            return row(kind, date=day, name="CASH", rate_pct=chance.randrange(9))
        case "settlements":
            return row(kind, date=day, contract="2024-03" if name in "ABCD" else "2024-06", settlement=figure)
    return row(
        kind, date=day, instrument="D", currency=chance.choice(["EUR", "USD"]), country=chance.choice(["DE", "CH"])
    )


def text_of(kind, rows):
    return "\n".join([",".join(KINDS[kind].names), *(",".join(cell or "" for cell in each) for each in rows)])


def first_inputs(kinds, chance):
    daily, once = ("prices", "fx", "settlements"), ("shares", "rates")
    rows = {kind: [drawn(kind, chance, day, name) for day in DAYS for name in NAMES] for kind in daily}
    rows |= {kind: [drawn(kind, chance, DAYS[0], name) for name in NAMES] for kind in once}
    if kinds == ("rates",):  # it is the underlying, and so is fixed every day
        rows["rates"] = [drawn("rates", chance, day, "A") for day in DAYS]
    rows["compositions"] = [drawn("compositions", chance, day, name) for day in DAYS[::15] for name in "CDG"]
    rows["actions"] = [drawn("actions", chance, chance.choice(DAYS[8:]), name) for name in NAMES]
    rows["instruments"] = [
        row("instruments", instrument=n, currency="USD" if n == "G" else "EUR", country="DE") for n in NAMES
    ]
    return {kind: {KINDS[kind].key(each): each for each in rows.get(kind, ())} for kind in kinds}


class Mending(RuleBasedStateMachine):
    def __init__(self, rules, kinds):
        super().__init__()
        self.rules, self.kinds, self.stack = rules, kinds, ExitStack()
        self.folder = self.stack.enter_context(TemporaryDirectory())
        self.published, self.is_all_restated = 0, True

    def new_ledger(self, name):
        desk = self.stack.enter_context(Desk(f"{self.folder}/{name}.db"))
        desk.create(text_file(HEAD + self.rules, "x.toml"))
        for kind in sorted(dict.fromkeys(self.kinds), key=lambda kind: kind != "instruments"):
            if self.right[kind]:
                desk.feed(kind, text_of(kind, self.right[kind].values()), decimal=".")
        return desk

    @initialize(seed=st.integers(0, 999))
    def begin(self, seed):
        self.chance = random.Random(seed)
        self.right = first_inputs(self.kinds, self.chance)
        self.desk = self.new_ledger("ledger")
        self.publish(self.chance.randrange(12, 40))

    @precondition(lambda self: self.published < len(DAYS))
    @rule(count=st.integers(1, 15))
    def publish(self, count):
        self.published = min(self.published + count, len(DAYS))
        self.desk.published(through=DAYS[self.published - 1])

    @rule(ruling=st.sampled_from(["restate", "prospective"]), reviews=st.sampled_from(["redo", "redo", "stand"]))
    def correct(self, ruling, reviews):
        chance, kind = self.chance, self.chance.choice(self.kinds)
        right, key = self.right[kind], KINDS[kind].key
        if voids := kind == "actions" and right and chance.random() < 0.4:
            rows = [right.pop(chance.choice(list(right)))]
        else:
            days = chance.sample(DAYS[: self.published], 6 if kind == "prices" else 1)
            rows = [
                each for day in days if (each := drawn(kind, chance, day, chance.choice(NAMES))) != right.get(key(each))
            ]
            right |= {key(each): each for each in rows}
        if rows:
            self.desk.correct(kind, text_file(text_of(kind, rows)), void=bool(voids), reason="Wrong", decimal=".")
            (reference,) = {each["correction"] for each in self.desk.corrections(state="proposed").records()}
            self.desk.approve(reference, ruling=ruling, reviews=reviews, reason="Ruled so", actor="oversight")
            self.is_all_restated &= (ruling, reviews) == ("restate", "redo")

    def teardown(self):
        with self.stack:
            if self.published:
                self.publish(5)
                self.compare(self.new_ledger("right"), DAYS[self.published - 1])

    def compare(self, right, last):
        right.published(through=last)
        views = [{"view": "corrected"}, {"policy": "restate-all"}, *[{}] * self.is_all_restated]
        for index in (each[0] for each in right.status().rows):
            for view in views:
                assert self.desk.levels(index, **view).rows == right.levels(index).rows, (index, view)
            assert self.desk.composition(index, last, view="corrected").rows == right.composition(index, last).rows
        assert self.desk.verify(files=True).warnings == []
        period = self.desk.pack(
            "x", output=f"{self.folder}/pack.zip", last=self.chance.choice(DAYS[5:]), disclose="period"
        )
        assert period.status == "ok", period.warnings


@pytest.mark.parametrize("name", RULEBOOKS)
def test_the_corrected_view_is_that_of_a_new_ledger(name):
    # Each step is slow, so shrinking a failure would take hours.
    few = settings(max_examples=2, stateful_step_count=8, phases=[Phase.generate])
    run_state_machine_as_test(lambda: Mending(*RULEBOOKS[name]), settings=few)
