"""Figures over a window of days: value traded, and returns."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from itertools import product
from operator import mul

import numpy as np
from numpy.typing import NDArray

from indexledger.domain.actions import ORDINARY
from indexledger.domain.calendars import Days, add_months, months
from indexledger.domain.errors import Waiting
from indexledger.domain.numbers import PRICE_DECIMALS, VOLUME_DECIMALS, ZERO, scaled, unscaled
from indexledger.domain.price_table import MISSING, Units
from indexledger.domain.rulebook.members import Liquidity
from indexledger.projections.market import Market

TRADING_DAYS_A_YEAR = 252
_FX_DECIMALS = 30
# Two such pieces multiply to 52 bits, which leaves room for the sum of 2,048 days.
_WIDE_BITS = 26


def last_months(days: Days, count: int, through: date) -> list[date]:
    """The days after the same date `count` months earlier."""
    return days.between(add_months(through, -count), through)


def last_days(days: Days, count: int, through: date) -> list[date]:
    return days.between(days.shift(days.on_or_before(through), -count), through)


def average_daily_value(
    market: Market, names: Sequence[str], liquidity: Liquidity, day: date
) -> tuple[dict[str, Decimal], set[str]]:
    """ADV = Σ close × volume × that day's FX ÷ the window's trading days. A day without a close still counts.

    Also those for which it is only a floor, since a close has no volume.
    """
    groups: dict[tuple[str, str | None], list[str]] = defaultdict(list)
    for name in names:
        exchange = market.exchange_of(name, day) if liquidity.sessions == "own-exchange" else None
        groups[market.currency_of(name, day), exchange].append(name)
    adv: dict[str, Decimal] = {}
    floors: set[str] = set()
    for (currency, exchange), group in groups.items():
        sessions = market.sessions.of_exchange(exchange)
        window = (
            last_months(sessions, liquidity.months, day)
            if liquidity.months
            else last_days(sessions, liquidity.days or 0, day)
        )
        traded, unknown = _value_traded(market, group, window, currency, liquidity)
        floors.update(unknown)
        adv.update({name: value / len(window) for name, value in zip(group, traded, strict=True)})
        for name in _irregular(market, group, window):
            adv[name] = _traded_day_by_day(market, name, window, liquidity.currency or market.currency) / len(window)
    return adv, floors


def _irregular(market: Market, names: Sequence[str], days: Sequence[date]) -> list[str]:
    """Those for which the arrays will not do: they have changed their currency, or have very small closes."""
    small, requoted = market.closes.very_small(days[0], days[-1]) if days else set(), market.described.requoted
    return [name for name in names if name in small or (name in requoted and requoted[name][0] <= days[-1])]


def _traded_day_by_day(market: Market, name: str, window: list[date], into: str) -> Decimal:
    total, volumes = ZERO, market.closes.over(window, market.closes.columns([name]), "volume")[:, 0].tolist()
    for day, volume in zip(window, volumes, strict=True):
        if volume != MISSING and (close := market.closes.close(name, day)):
            fx = market.fx.rate(market.currency_of(name, day), into, day).value
            total += close * unscaled(volume, VOLUME_DECIMALS) * fx
    return total


def _in_first_unit(market: Market, name: str, day: date) -> Decimal | None:
    """The price from which returns are taken. A change of the quote currency then changes none of them."""
    price = market.price(name, day)
    return price and market.converted(price, market.currency_of(name, day), market.currency_of(name, date.min), day)


def _value_traded(
    market: Market, names: list[str], window: list[date], currency: str, liquidity: Liquidity
) -> tuple[list[Decimal], list[str]]:
    columns, into = market.closes.columns(names), liquidity.currency or market.currency
    closes, volumes = market.closes.over(window, columns), market.closes.over(window, columns, "volume")
    traded = (closes != MISSING) & (volumes != MISSING)
    # With no volume at all, an ADV of zero would put a liquid share out of the index for a gap in the files.
    blind = (closes != MISSING).any(axis=0) & ~traded.any(axis=0)
    if blind.any() and liquidity.without_volumes == "wait":
        missing = ", ".join(np.array(names)[blind][:10])
        raise Waiting(
            f"The review of {window[-1]} needs the volumes of {missing}. Import prices with a volume column. "
            'If there are none, the rulebook can say universe.liquidity.without_volumes = "zero".'
        )
    gaps = ((closes != MISSING) & ~traded).any(axis=0) & (liquidity.without_volumes == "wait")
    unknown = [names[place] for place in np.flatnonzero(gaps).tolist()]
    traded &= ~np.isin(names, _irregular(market, names, window))
    closes, volumes, decimals = closes * traded, volumes * traded, PRICE_DECIMALS + VOLUME_DECIMALS
    if currency == into:
        return [unscaled(units, decimals) for units in sums_by_column(closes, volumes)], unknown
    fx = [
        scaled(market.fx.rate(currency, into, day).value, _FX_DECIMALS) if any_traded else 0
        for day, any_traded in zip(window, traded.any(axis=1), strict=True)
    ]
    return [
        unscaled(sum(map(mul, map(mul, *pair), fx)), decimals + _FX_DECIMALS)
        for pair in zip(closes.T.tolist(), volumes.T.tolist(), strict=True)
    ], unknown


def log_returns(market: Market, names: Sequence[str], days: Sequence[date]) -> NDArray[np.float64]:
    """ln(price ÷ the previous trading day's), a row a day; NaN before an instrument's first close.

    The previous price is adjusted for the day's actions other than ordinary ones.
    """
    days = [market.sessions.trading.shift(days[0], -1), *days]
    place = {name: column for column, name in enumerate(names)}
    actions = [action for action in market.actions.between(days[0], days[-1]) if action.instrument in place]
    prices = _prices(market, names, days, [(action.ex_date, place[action.instrument]) for action in actions])
    for name in _irregular(market, names, days):
        own = (_in_first_unit(market, name, day) for day in days)
        prices[:, place[name]] = [np.nan if price is None else float(price.scaleb(PRICE_DECIMALS)) for price in own]
    previous = prices[:-1].copy()
    for action in (action for action in actions if action.kind not in ORDINARY):
        row = bisect_left(days, action.ex_date) - 1
        if before := market.price(action.instrument, days[row]):
            adjusted = market.adjusted(action.instrument, before, days[row], days[row + 1], skip=ORDINARY)
            unit, first_unit = (market.currency_of(action.instrument, day) for day in (days[row], date.min))
            adjusted = market.converted(adjusted, unit, first_unit, days[row])
            previous[row, place[action.instrument]] = float(adjusted.scaleb(PRICE_DECIMALS))
    with np.errstate(divide="ignore", invalid="ignore"):
        returns: NDArray[np.float64] = np.log(prices[1:] / previous)
    returns[np.isinf(returns)] = np.nan
    return returns


def _prices(
    market: Market, names: Sequence[str], days: list[date], going_ex: list[tuple[date, int]]
) -> NDArray[np.float64]:
    """`Market.price` for many days at once, scaled like the closes. A price stays until a close or an action."""
    # A close of a day that is no trading day is carried too.
    quoted = (day for month in months(days[0], days[-1]) for day in market.closes.of_month(month).rows)
    every = sorted({*days, *(day for day in quoted if days[0] < day < days[-1])})
    closes = market.closes.over(every, market.closes.columns(names))
    carried = closes == MISSING
    prices = np.where(carried, np.nan, closes)
    first_row = [(0, column) for column in np.flatnonzero(carried[0]).tolist()]
    for row, column in first_row + [(bisect_left(every, day), column) for day, column in going_ex]:
        if carried[row, column] and (price := market.price(names[column], every[row])) is not None:
            prices[row, column], carried[row, column] = float(price.scaleb(PRICE_DECIMALS)), False
    for row in (np.flatnonzero(carried[1:].any(axis=1)) + 1).tolist():
        np.copyto(prices[row], prices[row - 1], where=carried[row])
    return prices[[bisect_left(every, day) for day in days]]


def compounded_return(market: Market, name: str, after: date, through: date) -> Decimal:
    """What the daily returns of `log_returns` come to over a span, exactly; zero with no price to start from."""
    first, last = (_in_first_unit(market, name, day) for day in (after, through))
    trading = market.sessions.trading
    if not first or last is None:
        return ZERO
    growth = last / first
    actions = market.actions.of(name, after, through)
    for day in sorted({trading.on_or_after(action.ex_date) for action in actions if action.kind not in ORDINARY}):
        previous = max(trading.shift(day, -1), after)
        before = market.price(name, previous) or ZERO
        if (adjusted := market.adjusted(name, before, previous, min(day, through), skip=ORDINARY)) > 0:
            growth *= before / adjusted
    return growth - 1


def sums_by_column(left: Units, right: Units) -> list[int]:
    """By column, exactly. A product can pass 64 bits, so each factor is cut into pieces whose sums cannot."""

    def pieces(units: Units) -> list[tuple[int, Units]]:
        shifts = range(0, max(int(units.max(initial=0)).bit_length(), 1), _WIDE_BITS)
        return [(shift, (units >> shift) & (2**_WIDE_BITS - 1)) for shift in shifts]

    totals = np.zeros(left.shape[1], dtype=object)
    for (left_shift, left_piece), (right_shift, right_piece) in product(pieces(left), pieces(right)):
        totals += (left_piece * right_piece).sum(axis=0).astype(object) << (left_shift + right_shift)
    return list(totals)
