"""The levels of held indices, as inputs of the index that holds them."""

from collections.abc import Mapping, Sequence
from datetime import date

from ...domain.aggregate.index import Index
from ...domain.aggregate.stream import Stream
from ...domain.calendars import DAY
from ...domain.events import LevelsPublished
from ...domain.inputs import BASKETS, Row, Source
from ...domain.inputs.baskets import LegLevelRow
from ...domain.numbers import plain
from ...projections.legs import held_series, index_of, series_under
from ...projections.market import Market
from ..importing.recording import record_rows
from ..writing.unit_of_work import UnitOfWork
from .published import standing

# A held index has no longer run of days without a level.
_LONGEST_GAP_DAYS = 31


def source_of(child: Index) -> Source:
    return Source(name=f"{child.index_id}@{child.version}", sha256=child.state.hash)


def _leg_rows(child: Stream, name: str, series: str, days: Sequence[date]) -> list[Row]:
    """Return a row for each day that the held index has reached, with its official level on or before that day."""
    span = child.span(LevelsPublished, "first")
    if not days or not span:
        return []
    levels = standing(child, days[0] - DAY * _LONGEST_GAP_DAYS, days[-1])
    rows: list[Row] = []
    for day in (day for day in days if day <= span[1]):
        days_back = (day - DAY * n for n in range(_LONGEST_GAP_DAYS + 1))
        latest = next((each for each in days_back if each in levels), None)
        if latest:
            rows.append(LegLevelRow(date=day.isoformat(), leg=name, level=plain(levels[latest].day.levels[series])))
    return rows


def record_legs(parent: UnitOfWork, child: Index, stream: Stream, through: date) -> None:
    """Record the levels of one held index that the parent's days through a date need."""
    market = parent.history.market
    days = _days_needed(parent, through)
    rows = []
    for name, held in held_series(market).items():
        if held.index == child.index_id:
            rows += _leg_rows(stream, name, held.series, days)
    new_rows = [row for row in rows if not parent.history.inputs.row(BASKETS, BASKETS.key(row))]
    record_rows(parent, BASKETS, source_of(child), new_rows)


def _days_needed(parent: UnitOfWork, through: date) -> list[date]:
    """Return the unpublished days, and the earlier ones that a rulebook looks back on as it takes effect."""
    market = parent.history.market
    first = parent.index.first_unpublished
    days = set(market.sessions.calculation.between(first - DAY, through))
    published = parent.index.state.published_through
    for effective, rules in market.rules.versions:
        if first <= effective <= through:
            looks_back_to = first - DAY * (rules.method.looks_back_days + 1)
            days.update(market.expected.calculation.between(looks_back_to, first - DAY))
            days.update([published] if published else [])
    return sorted(days)


def outdated_rows(market: Market, recorded: Mapping[Row, Row], child: Stream, first: date) -> list[Row]:
    """Return a held index's official levels from a day on, where they differ from the `recorded` ones."""
    days_by_name: dict[str, list[date]] = {}
    for old in map(BASKETS.typed, recorded.values()):
        if index_of(old.leg) == child.index_id and old.day >= first:
            days_by_name.setdefault(old.leg, []).append(old.day)
    rows = []
    for name, days in days_by_name.items():
        rows += _leg_rows(child, name, series_under(market, name).series, sorted(days))
    return [row for row in rows if recorded[BASKETS.key(row)] != row]


def unrecorded_rows(market: Market, child: Stream) -> list[Row]:
    """Return the levels that are missing of a series that an amendment holds, on the days that have any row."""
    recorded = market.rows(BASKETS).all
    days = sorted({row.day for row in recorded.values() if row.leg == child.index_id})
    rows = []
    for name, held in held_series(market).items():
        if held.index == child.index_id:
            rows += _leg_rows(child, name, held.series, days)
    return [row for row in rows if BASKETS.key(row) not in recorded]
