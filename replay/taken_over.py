"""Levels that were published elsewhere before the index's start. They are shown as given, and never calculated."""

from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from ..domain.events import PublishedDay
from ..projections.market import Market


class Stated(NamedTuple):
    day: date
    series: str
    level: Decimal
    published_at: datetime | None
    reason: str | None


def stated(market: Market, first: date | None, last: date | None) -> list[Stated]:
    """In the order of their days, and then of their stated times. One with no time is the first."""
    rows, start = market.rows("levels"), market.rules.first.start
    if not rows.span or (first and first >= start):
        return []
    found = (
        Stated(
            date.fromisoformat(str(day)),
            str(series),
            Decimal(str(level)),
            datetime.fromisoformat(at) if at else None,
            why,
        )
        for day, series, level, at, why in sorted(rows.all.values(), key=lambda row: (row[0], row[3] or ""))
    )
    return [each for each in found if (first or date.min) <= each.day <= (last or date.max) and each.day < start]


def taken_over(market: Market, first: date | None, last: date | None, *, as_first: bool = False) -> list[PublishedDay]:
    """Each series' last level of a day, or the one that was published first."""
    days: dict[date, dict[str, Decimal]] = {}
    for each in stated(market, first, last):
        levels = days.setdefault(each.day, {})
        if not as_first or each.series not in levels:
            levels[each.series] = each.level
    return [PublishedDay(day=day, levels=levels, taken_over=True) for day, levels in days.items()]


def mark(last: date) -> str:
    return f"The levels through {last} are taken over from elsewhere, and are not recalculated."
