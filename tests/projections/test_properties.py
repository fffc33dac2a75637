"""What must hold on any market."""

import random
import sqlite3
from contextlib import closing, contextmanager
from fractions import Fraction
from tempfile import TemporaryDirectory

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from indexledger.domain import actions as table
from support.desk import Desk, weekdays

MONTHLY = '[schedule]\nmonths = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]\nday = "first-day"\n'
RULEBOOKS = [
    MONTHLY,
    MONTHLY + '[method]\nkind = "standard"\n[phase_in]\ndays = 3\n',
    MONTHLY + '[weighting]\nkind = "float-capitalisation"\n[caps]\ncap_pct = 60\n',
    MONTHLY + '[weighting]\nkind = "one-share"\n[rounding]\ndivisor = 14\n',
]
TERMS = st.tuples(
    st.sampled_from(sorted(table.TERMS.keys() - {"rename", "dividend_adjustment"})),
    st.sampled_from("AB"),
    st.integers(1, 7),
    st.integers(1, 3),
    st.integers(4, 9),
)


@contextmanager
def new_desk(parts, start):
    parts += '[checks]\noff = ["late-closes"]'  # the gaps are random, also on the last day
    with TemporaryDirectory() as folder, Desk(f"{folder}/ledger.db") as desk:
        desk.index(parts, start=start)
        desk.feed(
            "shares",
            "date,instrument,shares\n" + "\n".join(f"2024-01-01,{n},{10**7 * s}" for s, n in enumerate("ABCDS", 1)),
        )
        yield desk


def action_and_price(kind, new, old, p):
    """The action's columns, and the theoretical price after it, by the textbook."""
    r, tenth = Fraction(new, old), Fraction(int(p * 10), 100)
    ratio, dear = {"new": new, "old": old}, tenth * 11
    return {
        "spin_off": ({**ratio, "price": float(tenth), "other": "S"}, p - tenth * r),
        "foreign_stock_dividend": ({**ratio, "price": float(tenth)}, p - tenth * r),
        "rights": ({**ratio, "price": float(tenth)}, (p + tenth * r) / (1 + r)),
        "buyback": ({**ratio, "price": float(dear)}, (p - dear * r) / (1 - r)),
        "stock_dividend": (ratio, p / (1 + r)),
        "split": (ratio, p / r),
        "merger": ({**ratio, "other": "C"}, p),
        **dict.fromkeys(("takeover", "delisting", "nationalisation", "insolvency", "share_change"), ({}, p)),
    }.get(kind, ({"amount": float(tenth)}, p - tenth))


@pytest.mark.slow
@settings(max_examples=30)
@given(
    st.sampled_from(RULEBOOKS),
    st.lists(TERMS, max_size=5, unique_by=(lambda t: t[1:3], lambda t: t[0])),
    st.integers(0, 10**6),
)
def test_no_action_or_rebalance_moves_the_gross_level_at_theoretical_prices(parts, actions, seed):
    days, rng = weekdays("2024-01-26", 8), random.Random(seed)
    prices = {name: [Fraction(rng.randint(5_000, 50_000), 100)] * len(days) for name in "ABCD"}
    rows = []
    for kind, name, at, new, old in sorted(actions, key=lambda terms: terms[2]):
        columns, after = action_and_price(kind, new, old, prices[name][at - 1])
        prices[name][at:] = [after] * (len(days) - at)
        rows.append({"ex_date": days[at], "instrument": name, "kind": kind, **columns})
    with new_desk(parts, days[0]) as desk:
        if rows:
            desk.actions(*rows)
        desk.closes(days[0], **{name: [f"{float(price):.6f}" for price in path] for name, path in prices.items()})
        desk.published()

        assert desk.series("GTR") == ["100.00"] * len(days)


def random_market(seed, days):
    rng, closes = random.Random(seed), dict.fromkeys("ABCD", 100.0)
    prices, actions = [], []
    for day in days:
        for name in closes:
            closes[name] = round(closes[name] * rng.uniform(0.97, 1.03), 2)
            if day == days[0] or name in "AB" or rng.random() < 0.9:
                prices.append(f"{day},{name},{closes[name]}")
            if rng.random() < 0.03:
                actions.append(f"{day},{name},{rng.choice(['dividend', 'special_dividend'])},1.25")
    return prices, [*actions, f"{days[5]},A,capital_repayment,2"]


def fill(desk, prices, actions):
    desk.feed("actions", "\n".join(["ex_date,instrument,kind,amount", *actions]))
    desk.feed("prices", "\n".join(["date,instrument,close", *prices]))


@settings(max_examples=6)
@given(st.sampled_from(RULEBOOKS), st.integers(0, 10**6), st.lists(st.integers(0, 49), max_size=5))
def test_neither_row_order_nor_publishing_in_steps_changes_a_level(parts, seed, stops):
    days = weekdays("2024-01-26", 50)
    prices, actions = random_market(seed, days)
    with new_desk(parts, days[0]) as at_once, new_desk(parts, days[0]) as in_steps:
        fill(at_once, prices, actions)
        at_once.published()
        rng = random.Random(seed)
        fill(in_steps, rng.sample(prices, len(prices)), rng.sample(actions, len(actions)))
        for stop in [*sorted(stops), 49]:
            in_steps.published(through=days[stop])

        assert len(at_once.levels("x").rows) == 150
        assert in_steps.levels("x").rows == at_once.levels("x").rows
        assert in_steps.composition("x", days[-1]).rows == at_once.composition("x", days[-1]).rows
        in_steps.verified()


def tables_of(desk):
    with closing(sqlite3.connect(desk.location)) as database:
        names = [name for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")]
        return {name: sorted(database.execute(f"SELECT * FROM {name}"), key=repr) for name in names}


@pytest.mark.slow
@settings(max_examples=5)
@given(st.sampled_from(RULEBOOKS), st.integers(0, 10**6), st.sampled_from(["restate", "prospective"]))
def test_rebuild_gives_the_same_read_models(parts, seed, ruling):
    days = weekdays("2024-01-26", 70)
    with new_desk(parts, days[0]) as desk:
        fill(desk, *random_market(seed, days))
        desk.published(through=days[40])
        desk.fix("prices", f"date,instrument,close\n{days[4]},A,77.77", ruling=ruling)
        desk.published()
        before = tables_of(desk)
        caches = [name for name in before if name.endswith(("catalogue", "heads", "snapshots", "fold_states"))]
        with closing(sqlite3.connect(desk.location)) as database, database:
            for name in caches:
                database.execute(f"DELETE FROM {name}")

        desk.rebuild()

        assert len(caches) == 4
        assert tables_of(desk) == before
