"""What an equity index's clients need to know ahead: its next open, its coming actions and its turnover."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from decimal import Decimal

from ....domain.actions import EXITS, ORDINARY, SPECIAL, Action
from ....domain.errors import Waiting
from ....domain.numbers import ONE, ZERO
from ...action_effects import effect
from ...formulas.corporate_actions import Effect
from ...formulas.level import holding_value
from ...formulas.standard_method import reinvestment_factor, share_factor
from ...formulas.transaction_cost import traded_weight
from ...market.free_float import free_float
from ..calculator import FloatShareInputs, Position
from .holdings import Holdings
from .opening import reinvested


def opening_positions(
    holdings: Holdings, adjusted_prices: Mapping[str, Decimal], previous: date, series: str
) -> list[Position]:
    """Return what is held once a day is open, at the previous day's prices as the day's actions adjust them."""
    held = holdings.state.books[holdings.book_of(series)]
    prices = {**holdings.valuation.prices(previous), **adjusted_prices}
    currencies = holdings.valuation.currencies(previous)
    fx = {name: holdings.market.rate_into_index(currencies[name], previous) for name in held}
    values = {name: holding_value(shares, prices[name], fx[name]) for name, shares in held.items()}
    total = sum(values.values())
    return [
        Position(name, values[name] / total, shares, price=prices[name], currency=currencies[name], fx=fx[name])
        for name, shares in sorted(held.items())
    ]


def float_share_inputs(holdings: Holdings, name: str, day: date) -> FloatShareInputs:
    """Return the share count, free float and capping factor in force in the index, whatever newer rows say."""
    market = holdings.market
    counted_on = holdings.state.float_share_dates.get(name)
    count = market.shares(name, counted_on) if counted_on else None
    if counted_on is None or count is None:
        return FloatShareInputs()
    return FloatShareInputs(
        shares_outstanding=count * market.share_factor(name, counted_on, day),
        free_float=free_float(market, name, counted_on),
        capping_factor=holdings.state.capping_factors.get(name, ONE),
    )


def after_action(holdings: Holdings, action: Action, held: Position, day: date, series: str) -> Position:
    if action.kind in EXITS:
        return replace(held, shares=ZERO) if holdings.method(day).exits == "remove" else held
    leaving = holdings.state.exits.get(held.instrument)
    if held.price <= 0 or (leaving and leaving.frozen):
        return held
    try:
        after = effect(holdings.market.in_quote_unit(action, day, held.currency), held.price)
        if after.price <= 0:
            return held
        factor = _factor_of_index_shares(holdings, action, held.price, after, day, series)
    except Waiting:  # A rate or a tax that it needs may be still to come.
        return held
    return replace(held, shares=held.shares * factor, price=after.price)


def _factor_of_index_shares(
    holdings: Holdings, action: Action, price: Decimal, after: Effect, day: date, series: str
) -> Decimal:
    if holdings.has_divisor:
        return ONE if holdings.holds_one_share_each(day) else after.share_factor
    if action.kind in ORDINARY + SPECIAL:
        settings = next(each for each in holdings.series if each.name == series)
        return reinvestment_factor(price, reinvested(settings, action, after.cash, holdings, day))
    if action.kind == "spin_off":
        return ONE
    return share_factor(price, after.price)


def turnover(holdings: Holdings, day: date, series: str, before: Holdings) -> Decimal:
    """Return the part of the index that was traded, counted one way."""
    book = holdings.book_of(series)
    return traded_weight(before.weights(day)[book], holdings.weights(day)[book]) / 2
