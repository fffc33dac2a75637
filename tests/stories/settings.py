"""The settings in which a story can play. Each is a market and the rulebooks that are calculated on it."""

from dataclasses import dataclass

from stories import market, rulebooks
from stories.rows import of_kind
from stories.timeline import Timeline, draw_timeline


@dataclass(frozen=True)
class Setting:
    timeline: Timeline
    # The right inputs.
    rows: list
    # Each index comes after those that it holds. Every setting has an index x.
    rulebooks: list
    # Whether the indices are created from one file.
    is_family: bool = True

    def rules_of(self, name):
        return next(rules for rules in self.rulebooks if rules["name"] == name)

    @property
    def names(self):
        return [rules["name"] for rules in self.rulebooks]

    @property
    def equity_indices(self):
        return [rules["name"] for rules in self.rulebooks if rules["series"] == rulebooks.EQUITY_SERIES]

    @property
    def subject(self):
        """Return the rulebook of the index that decisions and late files are about."""
        return self.rulebooks[0]

    @property
    def reviews(self):
        schedule = self.subject.get("schedule")
        return self.timeline.reviews(schedule) if schedule else []


def _timeline(chance):
    return draw_timeline(chance, with_exchanges=chance.random() < 0.6)


def _stocks(chance, timeline, new_stocks=True):
    return market.stock_market(chance, timeline, currencies=chance.random() < 0.5, new_stocks=new_stocks)


def equity(chance):
    timeline = _timeline(chance)
    volatility = chance.random() < 0.2
    rows = _stocks(chance, timeline, new_stocks=not volatility)
    return Setting(timeline, rows, [rulebooks.equity(chance, "x", timeline, volatility=volatility)])


def open_universe(chance):
    """No instrument is described, so the index takes whatever has closes."""
    timeline = draw_timeline(chance, with_exchanges=False)
    rows = market.stock_market(chance, timeline, currencies=False, new_stocks=True, described=False)
    rules = rulebooks.plain("x", timeline, rulebooks.draw_schedule(chance))
    return Setting(timeline, rows, [rules | {"universe": {"close": "on-selection-day"}}])


def tiers(chance):
    timeline = _timeline(chance)
    schedule = {"day": "third-friday", "gap": chance.choice([3, 4, 5])}
    if chance.random() < 0.3:
        indices = [rulebooks.tier("x", timeline, schedule, hold="wide") | {"caps": {"cap_pct": 50}}]
    else:
        indices = [
            rulebooks.tier("x", timeline, schedule, hold="top"),
            rulebooks.tier("mid", timeline, schedule, hold="wide", less="top"),
        ]
    return Setting(timeline, _stocks(chance, timeline), indices)


def two_currencies(chance):
    timeline = _timeline(chance)
    rows = market.stock_market(chance, timeline, currencies=True, new_stocks=True, marked=True)
    in_euros = rulebooks.equity(chance, "x", timeline)
    return Setting(timeline, rows, [in_euros, in_euros | {"name": "x-usd", "currency": "USD"}])


def _index_of_indices(chance, draw_holder):
    timeline = _timeline(chance)
    holder = draw_holder(chance, timeline)
    rows = _stocks(chance, timeline)
    if {"interest", "cash_rate"} & holder["method"].keys():
        rows += market.interest_rates(chance, timeline)
    first = rulebooks.equity(chance, "u", timeline)
    second = rulebooks.plain("v", timeline, {"day": "second-friday", "gap": 0})
    return Setting(timeline, rows, [first, second, holder], is_family=chance.random() < 0.5)


def exposure(chance):
    return _index_of_indices(chance, rulebooks.exposure)


def blend(chance):
    return _index_of_indices(chance, rulebooks.blend)


def rate(chance):
    timeline = _timeline(chance)
    return Setting(timeline, market.interest_rates(chance, timeline), [rulebooks.compounded_rate(chance, timeline)])


def given_basket(chance):
    timeline = _timeline(chance)
    rows = _stocks(chance, timeline)
    renames = {row.cells["instrument"]: row for row in of_kind(rows, "actions") if row.cells["kind"] == "rename"}
    for row in market.given_baskets(chance, timeline):
        rename = renames.get(row.cells["instrument"])
        is_renamed = rename and rename.day <= row.day
        rows.append(row.changed(instrument=rename.cells["other"]) if is_renamed else row)
    return Setting(timeline, rows, [rulebooks.given(timeline)])


def future(chance):
    timeline = _timeline(chance)
    return Setting(timeline, market.settlements(chance, timeline), [rulebooks.future(chance, timeline)])


# Seeds take these in turn. Their number shares no factor with that of the costly invariants, which also take turns.
SETTINGS = (
    equity,
    tiers,
    exposure,
    open_universe,
    rate,
    two_currencies,
    blend,
    equity,
    given_basket,
    tiers,
    equity,
    future,
    equity,
)
