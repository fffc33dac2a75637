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
        """The same stream, cut after an earlier version."""

    def records(self, after: int = 0) -> Iterator[Record]:
        """Every record after a version, in order, without holding them all at once."""

    def select(
        self,
        kinds: Sequence[type[Event]],
        subject: str | None = None,
        first: date | None = None,
        last: date | None = None,
    ) -> list[Record]:
        """In order of version, the records of these kinds whose first day lies from `first` through `last`."""

    def span(self, kind: type[Event], subject: str) -> tuple[date, date] | None:
        """The earliest first day and the latest last day of such records."""


def events_of(
    stream: Stream, kind: type[E], subject: str | None = None, first: date | None = None, last: date | None = None
) -> list[E]:
    return [record.read(kind) for record in stream.select([kind], subject, first, last)]


class MemoryStream:
    """Records held in memory, after those of a stored stream if one is given: a pack's, or a draft's."""

    def __init__(self, index_id: str, records: Iterable[Record], stored: Stream | None = None) -> None:
        self.index_id = index_id
        self._stored = stored
        self._records = list(records)
        self._stored_version = stored.version if stored else 0
        self.version = self._stored_version + len(self._records)
        self._filed: dict[str, dict[date | None, list[Record]]] = defaultdict(lambda: defaultdict(list))
        for record in self._records:
            day = record.header.first_day
            self._filed[record.header.topic][day and month_of(day)].append(record)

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
        days += (self._stored and self._stored.span(kind, subject)) or ()
        return (min(days), max(days)) if days else None

    def _held(self, kind: type[Event], subject: str | None, first: date | None, last: date | None) -> list[Record]:
        by_month = self._filed[kind.topic]
        if first or last:
            first, last = first or date.min, last or date.max
            start = month_of(first)
            # One month is asked for most, and is found without a search.
            near = chain.from_iterable(
                by_month.get(month, ())
                for month in ([start] if start == month_of(last) else by_month)
                if month and start <= month <= last
            )
            records = [record for record in near if first <= (record.header.first_day or first) <= last]
        else:
            records = list(chain.from_iterable(by_month.values()))
        return records if subject is None else [record for record in records if record.header.subject == subject]


class PartialStream(MemoryStream):
    """One whose later days are withheld. It counts as published through its horizon, whatever a whole event holds."""

    def __init__(self, index_id: str, records: Iterable[Record], horizon: date) -> None:
        super().__init__(index_id, records)
        self.horizon = horizon

    def until(self, version: int) -> Stream:
        return PartialStream(self.index_id, self._records[:version], self.horizon)

    def span(self, kind: type[Event], subject: str) -> tuple[date, date] | None:
        span = super().span(kind, subject)
        return (span[0], min(span[1], self.horizon)) if span and kind is LevelsPublished else span


def horizon_of(stream: Stream) -> date:
    """The last day that it can be replayed for."""
    return stream.horizon if isinstance(stream, PartialStream) else date.max
