"""What a basket's clients need to know ahead: its next open, its coming actions and its reviews under way."""

from contextlib import suppress
from dataclasses import replace
from datetime import date
from decimal import Decimal

from ....domain.actions import EXITS, ORDINARY, SPECIAL, Action, effect
from ....domain.errors import Waiting
from ....domain.numbers import ONE, ZERO
from ...market.free_float import free_float
from ..fold import FloatFigures, Position
from .holdings import Holdings
from .opening import reinvested


def opening_positions(holdings: Holdings, previous: date, series: str) -> list[Position]:
    market, shares = holdings.market, holdings.state.books[holdings.book_of(series)]
    prices, units = (
        holdings.valuation.prices(previous) | holdings.opening_prices,
        holdings.valuation.currencies(previous),
    )
    rates = {name: market.rate_into_index(units[name], previous) for name in shares}
    total = sum(count * prices[name] * rates[name] for name, count in shares.items())
    return [
        Position(name, count * prices[name] * rates[name] / total, count, prices[name], units[name], rates[name])
        for name, count in sorted(shares.items())
    ]


def float_figures(holdings: Holdings, name: str, day: date) -> FloatFigures:
    """Those in force in the index, whatever newer rows say."""
    market, state = holdings.market, holdings.state
    if not (dated := state.figures_of.get(name)) or (count := market.shares(name, dated)) is None:
        return FloatFigures()
    outstanding = count * market.share_factor(name, dated, day)
    return FloatFigures(outstanding, free_float(market, name, dated), state.capping_factors.get(name, ONE))


def after_action(holdings: Holdings, action: Action, held: Position, day: date, series: str) -> Position:
    market, method = holdings.market, holdings.method(day)
    if action.kind in EXITS:
        return replace(held, shares=ZERO) if method.exits == "remove" else held
    if held.price <= 0 or ((leaving := holdings.state.exits.get(held.instrument)) and leaving.frozen):
        return held
    with suppress(Waiting):  # a rate or a tax that it needs may be still to come
        after = effect(market.in_quote_unit(action, day, held.currency), held.price)
        if after.price <= 0:
            return held
        if holdings.has_divisor:
            factor = ONE if holdings.holds_one_share_each(day) else after.share_factor
        elif action.kind in ORDINARY + SPECIAL:
            own = next(each for each in holdings.series if each.name == series)
            factor = held.price / (held.price - reinvested(own, action, after.cash, holdings, day))
        else:
            factor = ONE if action.kind == "spin_off" else held.price / after.price
        return replace(held, shares=held.shares * factor, price=after.price)
    return held


def turnover(holdings: Holdings, day: date, series: str, before: Holdings) -> Decimal:
    """Half of Σ |weight after − weight before|."""
    book = holdings.book_of(series)
    old, new = before.weights(day)[book], holdings.weights(day)[book]
    return sum((abs(new.get(name, ZERO) - old.get(name, ZERO)) for name in sorted({*old, *new})), ZERO) / 2
