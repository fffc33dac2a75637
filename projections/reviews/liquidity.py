"""Measures each candidate's average daily value traded (ADV) from the market's closes and volumes."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from itertools import compress
from typing import NamedTuple

import numpy as np

from ...domain.numbers import PRICE_DECIMALS, VOLUME_DECIMALS, ZERO, scaled, unscaled
from ...domain.price_table import MISSING, Units
from ...domain.rulebook.members import Liquidity
from ..formulas import value_traded as formulas
from ..market import Market
from . import waits
from .windows import last_days, last_months, read_day_by_day

_VALUE_DECIMALS = PRICE_DECIMALS + VOLUME_DECIMALS
_FX_DECIMALS = 30


class Measured(NamedTuple):
    adv: dict[str, Decimal]
    # These have a close without a volume, so their ADV may be higher.
    unknown_volumes: set[str]


class _Trades(NamedTuple):
    """Closes and volumes, with a row for each day of the window and a column for each name."""

    names: list[str]
    window: list[date]
    closes: Units
    volumes: Units


def average_daily_value(market: Market, names: Sequence[str], liquidity: Liquidity, day: date) -> Measured:
    """Measure the ADV over the window that ends on a day. Those of one currency and window are measured together."""
    groups: dict[tuple[str, str | None], list[str]] = defaultdict(list)
    for name in names:
        exchange = market.exchange_of(name, day) if liquidity.sessions == "own-exchange" else None
        groups[market.currency_of(name, day), exchange].append(name)
    measured = Measured(adv={}, unknown_volumes=set())
    for (currency, exchange), group in groups.items():
        trades = _trades(market, group, _window(market, liquidity, exchange, day))
        if liquidity.without_volumes == "wait":
            measured.unknown_volumes.update(_with_missing_volumes(trades))
        totals = _value_traded(market, trades, currency, into=liquidity.currency or market.currency)
        for name, total in totals.items():
            measured.adv[name] = formulas.average_daily_value(total, len(trades.window))
    return measured


def _window(market: Market, liquidity: Liquidity, exchange: str | None, day: date) -> list[date]:
    sessions = market.sessions.of_exchange(exchange)
    if liquidity.months:
        return last_months(sessions, liquidity.months, day)
    return last_days(sessions, liquidity.days or 0, day)


def _trades(market: Market, names: list[str], window: list[date]) -> _Trades:
    columns = market.closes.columns(names)
    closes = market.closes.over(window, columns)
    volumes = market.closes.over(window, columns, "volume")
    return _Trades(names, window, closes, volumes)


def _with_missing_volumes(trades: _Trades) -> list[str]:
    """Return those that have a close without a volume. Wait for those that have no volume at all."""
    has_close = trades.closes != MISSING
    has_volume = trades.volumes != MISSING
    # An ADV of zero would put a liquid share out of the index for a gap in the files.
    has_none = has_close.any(axis=0) & ~(has_close & has_volume).any(axis=0)
    if has_none.any():
        raise waits.no_volumes(list(compress(trades.names, has_none.tolist())), trades.window[-1])
    has_gap = (has_close & ~has_volume).any(axis=0)
    return list(compress(trades.names, has_gap.tolist()))


def _value_traded(market: Market, trades: _Trades, currency: str, into: str) -> dict[str, Decimal]:
    irregular = read_day_by_day(market, trades.names, trades.window)
    is_counted = (trades.closes != MISSING) & (trades.volumes != MISSING) & ~np.isin(trades.names, irregular)
    closes = trades.closes * is_counted
    volumes = trades.volumes * is_counted
    if currency == into:
        totals = [unscaled(units, _VALUE_DECIMALS) for units in formulas.value_traded(closes, volumes)]
    else:
        # A day without a trade needs no rate.
        fx_rates = [
            scaled(market.fx.rate(currency, into, day).value, _FX_DECIMALS) if has_trades else 0
            for day, has_trades in zip(trades.window, is_counted.any(axis=1), strict=True)
        ]
        converted = formulas.converted_value_traded(closes, volumes, fx_rates)
        totals = [unscaled(units, _VALUE_DECIMALS + _FX_DECIMALS) for units in converted]
    by_name = dict(zip(trades.names, totals, strict=True))
    for name in irregular:
        by_name[name] = _value_traded_day_by_day(market, name, trades.window, into)
    return by_name


def _value_traded_day_by_day(market: Market, name: str, window: list[date], into: str) -> Decimal:
    """Make the sum of `converted_value_traded` in decimals, with each day's own currency."""
    volumes = market.closes.over(window, market.closes.columns([name]), "volume")[:, 0].tolist()
    total = ZERO
    for day, volume in zip(window, volumes, strict=True):
        close = market.closes.close(name, day)
        if close and volume != MISSING:
            fx_rate = market.fx.rate(market.currency_of(name, day), into, day).value
            value = formulas.value_traded_on_day(close, unscaled(volume, VOLUME_DECIMALS))
            total += value * fx_rate
    return total
