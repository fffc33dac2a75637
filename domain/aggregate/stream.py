"""One index's events through some version. That never changes, so reading it needs no lock."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from itertools import chain
from typing import Protocol

from ..calendars import month_of
from ..events import Event, LevelsPublished
from .record import E, Record


class Stream(Protocol):
    @property
    def index_id(self) -> str: ...

    @property
    def version(self) -> int: ...

    def until(self, version: int) -> "Stream":
        """Return the same stream, cut after an earlier version."""

    def records(self, after: int = 0) -> Iterator[Record]:
        """Yield every record after a version, in order, without holding them all at once."""

    def select(
        self,
        kinds: Sequence[type[Event]],
        subject: str | None = None,
        first: date | None = None,
        last: date | None = None,
    ) -> list[Record]:
        """Return the records of these kinds whose first day lies from `first` through `last`, in order."""

    def span(self, kind: type[Event], subject: str) -> tuple[date, date] | None:
        """Return the earliest first day and the latest last day of such records, or None if there are none."""


def events_of(
    stream: Stream, kind: type[E], subject: str | None = None, first: date | None = None, last: date | None = None
) -> list[E]:
    return [record.read(kind) for record in stream.select([kind], subject, first, last)]


class MemoryStream:
    """Holds a pack's records, or those of a unit of work after the stored stream that it began with."""

    def __init__(self, index_id: str, records: Iterable[Record], stored: Stream | None = None) -> None:
        self.index_id = index_id
        self._stored = stored
        self._records = list(records)
        self._stored_version = stored.version if stored else 0
        self.version = self._stored_version + len(self._records)
        # By topic, and by the month of the first day.
        self._filed: dict[str, dict[date | None, list[Record]]] = defaultdict(lambda: defaultdict(list))
        for record in self._records:
            day = record.header.first_day
            month = month_of(day) if day else None
            self._filed[record.header.topic][month].append(record)

    def until(self, version: int) -> Stream:
        if version >= self.version:
            return self
        if self._stored and version <= self._stored_version:
            return self._stored.until(version)
        return MemoryStream(self.index_id, self._records[: version - self._stored_version], self._stored)

    def records(self, after: int = 0) -> Iterator[Record]:
        if self._stored:
            yield from self._stored.records(after)
        yield from self._records[max(after - self._stored_version, 0) :]

    def select(
        self,
        kinds: Sequence[type[Event]],
        subject: str | None = None,
        first: date | None = None,
        last: date | None = None,
    ) -> list[Record]:
        stored = self._stored.select(kinds, subject, first, last) if self._stored else []
        held = (record for kind in kinds for record in self._held(kind, subject, first, last))
        return stored + sorted(held, key=lambda record: record.header.version)

    def span(self, kind: type[Event], subject: str) -> tuple[date, date] | None:
        headers = [record.header for record in self._held(kind, subject, None, None)]
        days = [day for header in headers for day in (header.first_day, header.last_day) if day]
        stored_span = self._stored.span(kind, subject) if self._stored else None
        if stored_span:
            days += stored_span
        return (min(days), max(days)) if days else None

    def _held(self, kind: type[Event], subject: str | None, first: date | None, last: date | None) -> list[Record]:
        if first or last:
            records = self._held_between(kind, first or date.min, last or date.max)
        else:
            records = list(chain.from_iterable(self._filed[kind.topic].values()))
        if subject is None:
            return records
        return [record for record in records if record.header.subject == subject]

    def _held_between(self, kind: type[Event], first: date, last: date) -> list[Record]:
        by_month = self._filed[kind.topic]
        first_month = month_of(first)
        if first_month == month_of(last):
            # One month is asked for most, and is found without a search.
            months = [first_month]
        else:
            months = [month for month in by_month if month and first_month <= month <= last]
        near = chain.from_iterable(by_month.get(month, ()) for month in months)
        return [record for record in near if first <= (record.header.first_day or first) <= last]


class PartialStream(MemoryStream):
    """Holds a stream whose later days are withheld. It counts as published through its horizon at most."""

    def __init__(self, index_id: str, records: Iterable[Record], horizon: date) -> None:
        super().__init__(index_id, records)
        self.horizon = horizon

    def until(self, version: int) -> Stream:
        return PartialStream(self.index_id, self._records[:version], self.horizon)

    def span(self, kind: type[Event], subject: str) -> tuple[date, date] | None:
        span = super().span(kind, subject)
        if span is None or kind is not LevelsPublished:
            return span
        first, last = span
        return first, min(last, self.horizon)


def horizon_of(stream: Stream) -> date:
    """Return the last day for which a stream can be replayed."""
    return stream.horizon if isinstance(stream, PartialStream) else date.max
