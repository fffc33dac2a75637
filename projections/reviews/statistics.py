"""Figures over a window of days: value traded, and returns."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from operator import mul

import numpy as np
from numpy.typing import NDArray

from ...domain.actions import ORDINARY
from ...domain.calendars import Days, add_months
from ...domain.errors import Waiting
from ...domain.numbers import PRICE_DECIMALS, VOLUME_DECIMALS, scaled, unscaled
from ...domain.price_table import MISSING
from ...domain.rulebook.members import Liquidity
from ..market import Market

_FX_DECIMALS = PRICE_DECIMALS + 2  # pence


def last_months(days: Days, count: int, through: date) -> list[date]:
    """The days after the same date `count` months earlier."""
    return days.between(add_months(through, -count), through)


def last_days(days: Days, count: int, through: date) -> list[date]:
    return days.between(days.shift(days.on_or_before(through), -count), through)


def average_daily_value(market: Market, names: Sequence[str], liquidity: Liquidity, day: date) -> dict[str, Decimal]:
    """ADV = Σ close × volume × that day's FX ÷ the window's trading days. A day without a close still counts."""
    groups: dict[tuple[str, str | None], list[str]] = defaultdict(list)
    for name in names:
        own = liquidity.sessions == "own-exchange" and name in market.described
        groups[market.currency_of(name), market.described[name].exchange if own else None].append(name)
    adv = {}
    for (currency, exchange), group in groups.items():
        sessions = market.sessions.of_exchange(exchange)
        window = (
            last_months(sessions, liquidity.months, day)
            if liquidity.months
            else last_days(sessions, liquidity.days or 0, day)
        )
        traded = _value_traded(market, group, window, currency, liquidity.currency or market.currency)
        adv.update({name: value / len(window) for name, value in zip(group, traded, strict=True)})
    return adv


def _value_traded(market: Market, names: list[str], window: list[date], currency: str, into: str) -> list[Decimal]:
    columns = market.closes.columns(names)
    closes, volumes = market.closes.over(window, columns), market.closes.over(window, columns, "volume")
    traded = (closes != MISSING) & (volumes != MISSING)
    # With no volume at all, an ADV of zero would put a liquid share out of the index for a gap in the files.
    if (blind := (closes != MISSING).any(axis=0) & ~traded.any(axis=0)).any():
        missing = ", ".join(np.array(names)[blind][:10])
        raise Waiting(f"The review of {window[-1]} needs the volumes of {missing}. Import prices with a volume column.")
    closes, volumes, decimals = closes * traded, volumes * traded, PRICE_DECIMALS + VOLUME_DECIMALS
    if currency != into:
        fx = [
            market.fx.rate(currency, into, day).value if any_traded else Decimal(0)
            for day, any_traded in zip(window, traded.any(axis=1), strict=True)
        ]
        closes = closes.astype(object) * np.array([scaled(rate, _FX_DECIMALS) for rate in fx], dtype=object)[:, None]
        decimals += _FX_DECIMALS
    return [
        unscaled(sum(map(mul, *pair)), decimals) for pair in zip(closes.T.tolist(), volumes.T.tolist(), strict=True)
    ]


def log_returns(market: Market, names: Sequence[str], days: Sequence[date]) -> NDArray[np.float64]:
    """ln(price ÷ the previous trading day's), a row a day; NaN before an instrument's first close.

    The previous price is adjusted for the day's actions other than ordinary ones.
    """
    days = [market.sessions.trading.shift(days[0], -1), *days]
    closes = market.closes.over(days, market.closes.columns(names))
    prices = np.where(closes == MISSING, np.nan, closes / 10**PRICE_DECIMALS)
    for row, column in np.argwhere(closes == MISSING).tolist():
        if (price := market.price(names[column], days[row])) is not None:
            prices[row, column] = float(price)
    previous, place = prices[:-1].copy(), {name: column for column, name in enumerate(names)}
    for action in market.actions.between(days[0], days[-1]):
        if action.kind not in ORDINARY and action.instrument in place:
            row = int(np.searchsorted(np.array(days), np.array(action.ex_date))) - 1
            if before := market.price(action.instrument, days[row]):
                adjusted = market.adjusted(action.instrument, before, days[row], days[row + 1], skip=ORDINARY)
                previous[row, place[action.instrument]] = float(adjusted)
    with np.errstate(divide="ignore", invalid="ignore"):
        returns: NDArray[np.float64] = np.log(prices[1:] / previous)
    returns[np.isinf(returns)] = np.nan
    return returns
