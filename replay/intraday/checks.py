"""Calculating each day's opening and each intraday level again, from what was known when it was recorded."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date

from ...domain.aggregate.record import Record
from ...domain.aggregate.stream import Stream
from ...domain.errors import Refused, Waiting
from ...domain.events.intraday import DayOpened, IntradayPublished, TicksRecorded
from ...domain.numbers import unscaled
from ...domain.results import text_of
from ...projections.intraday.ticker import Ticker
from ...projections.intraday.ticks import moment_of, unpacked
from ..history.fold_cache import FoldCache
from ..history.history import History
from .tape import INTRADAY_EVENTS, opening


def intraday_faults(stream: Stream, cache: FoldCache) -> Iterator[tuple[Record, str]]:
    """The first fault of each day: its event, and what is wrong."""
    by_day: dict[date | None, list[Record]] = defaultdict(list)
    for record in stream.select(INTRADAY_EVENTS):
        by_day[record.header.first_day].append(record)
    yield from filter(None, (_first_fault(stream, cache, records) for records in by_day.values()))


def _first_fault(stream: Stream, cache: FoldCache, records: Sequence[Record]) -> tuple[Record, str] | None:
    ticker: Ticker | None = None
    for record in records:
        fault = None
        match record.event():
            case DayOpened() as opened:
                ticker = ticker or Ticker(opened)
                fault = _opening_fault(History.of(stream.until(record.header.version - 1), cache), opened, ticker)
                ticker.reopen(opened)
            case TicksRecorded() as batch if ticker:
                ticker.take(unpacked(batch))
            case IntradayPublished() as published:
                fault = _level_fault(published, ticker.advance(published.through) if ticker else None)
        if fault:
            return record, fault
    return None


def _opening_fault(history: History, opened: DayOpened, ticker: Ticker) -> str | None:
    """The hours count as an input, like a calendar: the time zone database may have changed since."""
    try:
        again = opening(history, opened.day, ticker.opened.hours)
    except (Waiting, Refused) as error:
        return f"{opened.day} cannot be opened from the events before it. {error}"
    if again is None:
        return f"{opened.day} was opened, but has no intraday levels."
    terms = (name for name in DayOpened.model_fields if name != "software" and name in opened.model_fields_set)
    differing = [name for name in terms if getattr(opened, name) != getattr(again, name)]
    return f"{opened.day} was opened with other {' and '.join(differing)} than the events give." if differing else None


def _level_fault(published: IntradayPublished, again: IntradayPublished | None) -> str | None:
    if again is None:
        return f"it has intraday levels for seconds of {published.day} that were over, or never opened."
    if published == again:
        return None
    old, new = (
        {
            (second, name): unscaled(level, event.decimals)
            for name, units in event.units.items()
            for second, level in zip(event.seconds, units, strict=True)
        }
        for event in (published, again)
    )
    for place in sorted(old.keys() | new.keys()):
        if old.get(place) != new.get(place):
            what = f"{place[1]} of {text_of(moment_of(published.day, place[0]))}"
            return (
                f"{what} was published as {old.get(place, 'nothing')}, but calculates as {new.get(place, 'nothing')}."
            )
    return f"the final settlement value or the end of its seconds on {published.day} does not follow from the ticks."
