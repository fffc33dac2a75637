"""Company facts as they stood on a selection day. A review never sees a fact that is dated after it."""

from bisect import bisect_right
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Generic, TypeVar

from ....domain.inputs import FACTS
from ...market import Market
from ..context import ReviewContext

Result = TypeVar("Result")
FactValues = tuple[Decimal | None, ...]


@dataclass(frozen=True, slots=True)
class _Cached(Generic[Result]):
    """A result that holds from one day until the next change of a fact. The days are ISO text, as in the rows."""

    result: Result
    since: str
    until: str


def from_facts(
    context: ReviewContext,
    names: Iterable[str],
    fields: tuple[str, ...],
    calculate: Callable[..., Result],
    *settings: Hashable,
) -> dict[str, Result]:
    """Return `calculate(the stock's values of these fields, *settings)` for each stock.

    Accounts change far less often than an index is reviewed, so a result is cached until one of its facts changes.
    """
    market = context.market
    day = context.selection_day
    today = day.isoformat()
    by_stock: dict[str, _Cached[Result]] = context.cache.get(("facts", fields, calculate, settings), dict)
    results = {}
    for name in names:
        cached = by_stock.get(name)
        if cached is None or not cached.since <= today < cached.until:
            values = tuple(market.numeric_fact(name, field, day) for field in fields)
            cached = _Cached(calculate(values, *settings), since=today, until=_next_change(market, name, fields, today))
            by_stock[name] = cached
        results[name] = cached.result
    return results


def _next_change(market: Market, name: str, fields: tuple[str, ...], today: str) -> str:
    facts = market.rows(FACTS)
    changes = [date.max.isoformat()]
    for field in fields:
        dates, _ = facts.history(name, field)
        if dates and dates[-1] > today:
            changes.append(dates[bisect_right(dates, today)])
    return min(changes)
