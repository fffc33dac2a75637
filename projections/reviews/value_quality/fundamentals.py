"""Fundamentals as they stood on a day: a review never sees a figure dated after it."""

from bisect import bisect_right
from collections.abc import Callable, Hashable, Iterable
from datetime import date
from decimal import Decimal
from typing import TypeVar

from indexledger.projections.market import Market

Made = TypeVar("Made")
Figures = tuple[Decimal | None, ...]
_NEVER = date.max.isoformat()


def from_facts(
    market: Market,
    names: Iterable[str],
    day: date,
    fields: tuple[str, ...],
    make: Callable[..., Made],
    *settings: Hashable,
) -> dict[str, Made]:
    """For each stock, `make(its figures of these fields, *settings)`. It is made again only when a figure changes."""
    kept: dict[str, tuple[str, str, Made]] = market.derived.setdefault((fields, make, settings), {})
    today, made = day.isoformat(), {}
    for name in names:
        if not (known := kept.get(name)) or not known[0] <= today < known[1]:
            figures = tuple(market.figure(name, field, day) for field in fields)
            known = kept[name] = today, _next_change(market, name, fields, today), make(figures, *settings)
        made[name] = known[2]
    return made


def _next_change(market: Market, name: str, fields: tuple[str, ...], today: str) -> str:
    facts = market.rows("facts")
    dated = (facts.history(name, field)[0] for field in fields)
    return min((dates[bisect_right(dates, today)] for dates in dated if dates and dates[-1] > today), default=_NEVER)
