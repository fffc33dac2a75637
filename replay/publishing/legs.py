"""The levels of held indices, as inputs of the index that holds them."""

from collections.abc import Sequence
from datetime import date, timedelta

from ...domain.aggregate.index import Index
from ...domain.aggregate.stream import Stream
from ...domain.calendars import DAY
from ...domain.events import LevelsPublished
from ...domain.inputs import Row, Source
from ...domain.numbers import plain
from ..draft import Draft
from ..importing.rows import record_rows
from .published import standing


def source_of(child: Index) -> Source:
    return Source(name=f"{child.index_id}@{child.version}", sha256=child.state.hash)


def leg_rows(parent: Draft, child: Stream, days: Sequence[date]) -> list[Row]:
    """For each of the parent's days that the child has reached, its official level on or before that day."""
    method, span = parent.index.first_rules.method, child.span(LevelsPublished, "first")
    if not days or not span:
        return []
    series = next(str(leg.series) for leg in method.held if leg.index == child.index_id)
    levels = standing(child, days[0] - timedelta(days=31), days[-1])
    rows: list[Row] = []
    for day in (day for day in days if day <= span[1]):
        if latest := next((levels[d] for n in range(32) if (d := day - DAY * n) in levels), None):
            rows.append((day.isoformat(), child.index_id, plain(latest.day.levels[series])))
    return rows


def record_legs(parent: Draft, child: Index, stream: Stream, through: date) -> None:
    market = parent.history.inputs
    rules, published = parent.index.first_rules, parent.index.state.published_through
    days = parent.history.market.sessions.calculation.between(published or rules.start - DAY, through)
    if not published and (back := rules.method.looks_back_days):
        days = market.expected.calculation.between(rules.start - DAY * (back + 1), rules.start - DAY) + days
    rows = [row for row in leg_rows(parent, stream, days) if not market.row("baskets", row[:2])]
    record_rows(parent, "baskets", source_of(child), rows)
