"""Under each equity guideline, a new id or a new quote currency changes no level. The markets are simulated."""

import random
from datetime import date
from decimal import Decimal
from functools import cache

import numpy as np
import pandas as pd
import pytest

from indexledger.adapters.demo import simulation
from indexledger.adapters.rulebooks import Overrides, load_family
from support.desk import Desk

FIRST, LAST = date(2023, 9, 1), date(2024, 7, 22)
STARTS = {
    "smi-family": "2024-05-02",
    "swiss-family-owned": "2024-03-01",
    "aktionaer-family": "2024-05-02",
    "euro-premia": "2024-05-17",
}


@cache
def market(guideline):
    rng = np.random.default_rng(5)
    if guideline == "euro-premia":
        return simulation.euro_area(130, FIRST, LAST, rng)
    if guideline == "aktionaer-family":
        members = load_family(guideline, Overrides()).rulebooks[0].universe.members
        return simulation.fixed_basket(members, FIRST, LAST, rng)
    return simulation.switzerland(FIRST, LAST, rng)


@pytest.fixture(scope="module")
def ledger(tmp_path_factory):
    def levels(guideline, tables):
        with Desk(tmp_path_factory.mktemp("alike") / "ledger.db") as desk:
            desk.create(guideline, start=STARTS[guideline])
            for kind in sorted(tables, key=lambda kind: (kind != "instruments", kind != "actions")):
                desk.import_(kind, tables[kind])
            desk.published(through="2024-07-19")
            return [row[2] for index, *_ in desk.status().rows for row in desk.levels(index).rows]

    return levels


@pytest.fixture(scope="module")
def plain(ledger):
    return cache(lambda guideline: ledger(guideline, market(guideline)))


def changes(tables, seed):
    """A third of the instruments, each with a day."""
    chance, names = random.Random(seed), list(tables["instruments"]["instrument"])
    days = sorted(day for day in set(tables["prices"]["date"]) if day > "2024-02")
    return {name: chance.choice(days) for name in chance.sample(names, len(names) // 3)}


def from_its_day(table, days):
    return table["ex_date" if "ex_date" in table else "date"] >= table["instrument"].map(days).fillna("never")


@pytest.mark.slow
@pytest.mark.parametrize("guideline", STARTS)
def test_renaming_changes_no_level(guideline, plain, ledger):
    tables = dict(market(guideline))
    days = changes(tables, guideline)
    # The new ids sort the other way round, so that a tie broken by name would show.
    new_ids = {name: f"NEW{999 - place}" for place, name in enumerate(sorted(days))}
    for kind in tables.keys() - {"instruments", "fx", "rates"}:
        table = tables[kind].reset_index(drop=True)
        tables[kind] = table.assign(
            instrument=table["instrument"].mask(from_its_day(table, days), table["instrument"].map(new_ids))
        )
    renames = [
        {"ex_date": day, "instrument": name, "kind": "rename", "other": new_ids[name]} for name, day in days.items()
    ]
    tables["actions"] = pd.concat([tables["actions"], pd.DataFrame(renames)])

    assert ledger(guideline, tables) == plain(guideline)


# Euro Premia screens on the currency.
@pytest.mark.parametrize("guideline", [name for name in STARTS if name != "euro-premia"])
def test_a_new_quote_currency_changes_no_level_beyond_rounding(guideline, plain, ledger):
    tables, chance = dict(market(guideline)), random.Random(1)
    home = "EUR" if guideline == "aktionaer-family" else "CHF"
    at_home = set(tables["instruments"].query("currency == @home")["instrument"])
    days = {name: day for name, day in changes(tables, 3).items() if name in at_home}
    rand = {day: chance.randrange(480, 520) / 10_000 for day in sorted(set(tables["prices"]["date"]))}
    prices, actions = (tables[kind].reset_index(drop=True) for kind in ("prices", "actions"))
    in_cents = (prices["close"] / prices["date"].map(rand) * 100).round(6)
    dated = [{"instrument": name, "date": day, "currency": "ZAc"} for name, day in days.items()]
    rates = pd.DataFrame({"date": list(rand), "base": "ZAR", "quote": home, "rate": list(rand.values())})
    tables |= {
        "prices": prices.assign(close=prices["close"].mask(from_its_day(prices, days), in_cents)),
        "actions": actions.assign(
            currency=np.where(actions["instrument"].isin(days) & actions["amount"].notna(), home, "")
        ),
        "instruments": pd.concat([tables["instruments"], pd.DataFrame(dated)]),
        "fx": pd.concat([*([tables["fx"]] if "fx" in tables else []), rates]),
    }

    assert days
    pairs = zip(ledger(guideline, tables), plain(guideline), strict=True)
    assert max(abs(one - other) for one, other in pairs) <= Decimal("0.01")
