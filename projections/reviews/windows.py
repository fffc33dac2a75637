"""The windows of days over which a review measures liquidity and returns."""

from collections.abc import Sequence
from datetime import date

from ...domain.calendars import Days, add_months
from ..market import Market


def last_months(days: Days, count: int, through: date) -> list[date]:
    """Return the days after the same date `count` months earlier."""
    return days.between(add_months(through, -count), through)


def last_days(days: Days, count: int, through: date) -> list[date]:
    last = days.on_or_before(through)
    return days.between(days.shift(last, -count), through)


def read_day_by_day(market: Market, names: Sequence[str], window: Sequence[date]) -> list[str]:
    """Return those for which the arrays of closes will not do: they changed currency, or have very small closes."""
    very_small = market.closes.very_small(window[0], window[-1]) if window else set()
    requoted = market.described.requoted
    return [name for name in names if name in very_small or (name in requoted and requoted[name][0] <= window[-1])]
