"""Measures the candidates' returns from the market's prices.

A return is adjusted for corporate actions, but not for ordinary dividends. It is taken in the currency in which the
instrument was first quoted, so that a change of the quote currency is no return.
"""

from bisect import bisect_left
from collections.abc import Sequence
from datetime import date
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from ...domain.actions import ORDINARY, Action
from ...domain.calendars import months
from ...domain.numbers import PRICE_DECIMALS, ZERO
from ...domain.price_table import MISSING
from ..formulas import stock_returns as formulas
from ..market import Market
from .windows import read_day_by_day


def log_returns(market: Market, names: Sequence[str], window: Sequence[date]) -> NDArray[np.float64]:
    """Return daily log returns, with a row for each day and a column for each name. Before a first close it is NaN."""
    days = [market.sessions.trading.shift(window[0], -1), *window]
    column_of = {name: column for column, name in enumerate(names)}
    actions = [action for action in market.actions.between(days[0], days[-1]) if action.instrument in column_of]
    prices = _prices(market, names, days, actions)
    for name in read_day_by_day(market, names, days):
        prices[:, column_of[name]] = [_as_float(_price_in_first_currency(market, name, day)) for day in days]
    previous_prices = prices[:-1].copy()
    for action in actions:
        if action.kind in ORDINARY:
            continue
        row = bisect_left(days, action.ex_date) - 1
        adjusted = _adjusted_price(market, action.instrument, days[row], days[row + 1])
        if adjusted is not None:
            previous_prices[row, column_of[action.instrument]] = _as_float(adjusted)
    return formulas.log_returns(prices[1:], previous_prices)


def compounded_return(market: Market, name: str, after: date, through: date) -> Decimal:
    """Return exactly what the daily returns come to over a span, or zero if there is no price to start from."""
    first_price = _price_in_first_currency(market, name, after)
    last_price = _price_in_first_currency(market, name, through)
    if not first_price or last_price is None:
        return ZERO
    trading = market.sessions.trading
    actions = market.actions.of(name, after, through)
    ex_days = {trading.on_or_after(action.ex_date) for action in actions if action.kind not in ORDINARY}
    adjustments = []
    for day in sorted(ex_days):
        previous = max(trading.shift(day, -1), after)
        before = market.price(name, previous) or ZERO
        adjusted = market.adjusted(name, before, previous, min(day, through), skip=ORDINARY)
        if adjusted > 0:
            adjustments.append((before, adjusted))
    return formulas.compounded_return(first_price, last_price, adjustments)


def _price_in_first_currency(market: Market, name: str, day: date) -> Decimal | None:
    price = market.price(name, day)
    if not price:
        return price
    return _in_first_currency(market, name, price, day)


def _adjusted_price(market: Market, name: str, previous: date, day: date) -> Decimal | None:
    """Return the previous day's price, adjusted for the actions that go ex by the next."""
    price = market.price(name, previous)
    if not price:
        return None
    adjusted = market.adjusted(name, price, previous, day, skip=ORDINARY)
    return _in_first_currency(market, name, adjusted, previous)


def _in_first_currency(market: Market, name: str, price: Decimal, day: date) -> Decimal:
    return market.converted(price, market.currency_of(name, day), market.currency_of(name, date.min), day)


def _as_float(price: Decimal | None) -> float:
    """Return a price on the scale of the arrays of closes."""
    return np.nan if price is None else float(price.scaleb(PRICE_DECIMALS))


def _prices(market: Market, names: Sequence[str], days: list[date], actions: Sequence[Action]) -> NDArray[np.float64]:
    """Return `Market.price` for many days at once. A price is carried until the next close or action."""
    every_day = _with_other_days_of_closes(market, days)
    closes = market.closes.over(every_day, market.closes.columns(names))
    is_carried = closes == MISSING
    prices = np.where(is_carried, np.nan, closes)

    # The day before cannot give a missing price on the first day or on an ex-date, so the market is asked for those.
    column_of = {name: column for column, name in enumerate(names)}
    cells = [(0, column) for column in np.flatnonzero(is_carried[0]).tolist()]
    cells += [(bisect_left(every_day, action.ex_date), column_of[action.instrument]) for action in actions]
    for row, column in cells:
        if not is_carried[row, column]:
            continue
        price = market.price(names[column], every_day[row])
        if price is not None:
            prices[row, column] = _as_float(price)
            is_carried[row, column] = False

    rows_with_gaps = np.flatnonzero(is_carried[1:].any(axis=1)) + 1
    for row in rows_with_gaps.tolist():
        np.copyto(prices[row], prices[row - 1], where=is_carried[row])
    return prices[[bisect_left(every_day, day) for day in days]]


def _with_other_days_of_closes(market: Market, days: list[date]) -> list[date]:
    """A close of a day that is no trading day is carried too, so its day needs a row."""
    every_day = set(days)
    for month in months(days[0], days[-1]):
        every_day.update(day for day in market.closes.of_month(month).rows if days[0] < day < days[-1])
    return sorted(every_day)
