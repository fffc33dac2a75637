"""What a stream recorded, before any correction. Decoded a month at a time, so a day costs the same in any year."""

from datetime import date
from functools import partial
from typing import Any

from cachetools import LRUCache

from ...domain.aggregate.record import Record
from ...domain.aggregate.stream import Stream, events_of
from ...domain.calendars import month_end
from ...domain.events import (
    CalendarRecorded,
    ClosesRecorded,
    EditionTried,
    IndexCreated,
    InputsRecorded,
    InputsRevised,
    InstrumentsListed,
    ReviewCompleted,
    ReviewsRedone,
)
from ...domain.inputs import KINDS, PRICES, Row
from ...domain.lazy import cached_property
from .decode_cache import DecodeCache
from .price_months import Listing, PriceMonth


def _event_of(kind: str) -> type[ClosesRecorded | InputsRecorded]:
    return ClosesRecorded if KINDS[kind].is_stored_as_closes else InputsRecorded


class Recorded:
    def __init__(self, stream: Stream, decode_cache: DecodeCache, earlier: "Recorded | None" = None) -> None:
        """`earlier` is of the same stream at a lower version. What it decoded is kept, where nothing has been added."""
        self.stream = stream
        self._decode_cache = decode_cache
        self._price_months: dict[date, PriceMonth] = {}
        self._row_months: dict[tuple[str, date], dict[Row, Any]] = {}
        self._all_rows: dict[str, dict[Row, Any]] = {}
        self._spans: dict[str, tuple[date, date] | None] = {}
        self._naming: dict[tuple[str, str], set[date | None]] = {}
        self._reviews = LRUCache[date, list[tuple[int, ReviewCompleted | ReviewsRedone]]](2)
        self._created: IndexCreated | None = earlier._created if earlier else None
        self._listing: Listing | None = None
        if earlier and (earlier._listing or earlier._row_months or earlier._all_rows):
            self._take_over(earlier)

    def _take_over(self, earlier: "Recorded") -> None:
        headers = [record.header for record in self.stream.records(earlier.stream.version)]
        topics = {header.topic for header in headers}
        if InputsRevised.topic in topics:
            return
        added = {header.subject for header in headers if header.topic == InputsRecorded.topic}
        self._row_months = {
            (kind, month): rows for (kind, month), rows in earlier._row_months.items() if kind not in added
        }
        self._all_rows = {kind: rows for kind, rows in earlier._all_rows.items() if kind not in added}
        if InstrumentsListed.topic not in topics:
            self._listing = earlier._listing
            self._price_months = {} if ClosesRecorded.topic in topics else dict(earlier._price_months)

    @property
    def created(self) -> IndexCreated:
        self._created = self._created or events_of(self.stream, IndexCreated)[0]
        return self._created

    @cached_property
    def editions_tried(self) -> list[EditionTried]:
        return events_of(self.stream, EditionTried)

    @property
    def edition(self) -> int:
        """This is the edition before any correction."""
        return max([self.created.edition, *(each.edition for each in self.editions_tried if not each.change)])

    @cached_property
    def calendars(self) -> list[CalendarRecorded]:
        return events_of(self.stream, CalendarRecorded)

    @property
    def listing(self) -> Listing:
        self._listing = self._listing or self._decode_cache.listing(self.stream.select([InstrumentsListed]))
        return self._listing

    def reviews_of_month(self, month: date) -> list[tuple[int, ReviewCompleted | ReviewsRedone]]:
        """Return the reviews of a month, each with its version."""
        if month not in self._reviews:
            select = partial(self.stream.select, first=month, last=month_end(month))
            self._reviews[month] = [
                *((record.header.version, record.read(ReviewCompleted)) for record in select([ReviewCompleted])),
                *((record.header.version, record.read(ReviewsRedone)) for record in select([ReviewsRedone])),
            ]
        return self._reviews[month]

    @cached_property
    def _all_revisions(self) -> list[tuple[int, InputsRevised]]:
        return [(record.header.version, record.read(InputsRevised)) for record in self.stream.select([InputsRevised])]

    @property
    def is_revised(self) -> bool:
        return bool(self._all_revisions)

    @cached_property
    def retracted(self) -> set[int]:
        """These are the versions of the events that count for nothing."""
        return {version for _, each in self._all_revisions if each.retracts for version in each.versions}

    @property
    def revisions(self) -> list[tuple[int, InputsRevised]]:
        """These are the revisions that stand, each with its version."""
        return [(version, each) for version, each in self._all_revisions if version not in self.retracted]

    def listed_by_retracted(self) -> set[str]:
        records = self.stream.select([InstrumentsListed]) if self.retracted else []
        lists = (record.read(InstrumentsListed) for record in records if record.header.version in self.retracted)
        return {name for event in lists for name in event.instruments}

    def standing(self, kind: str, first: date | None = None, last: date | None = None) -> list[Record]:
        """Return the events that hold the rows of a kind, except retracted ones."""
        records = self.stream.select([_event_of(kind)], kind, first, last)
        return [record for record in records if record.header.version not in self.retracted]

    def span(self, kind: str) -> tuple[date, date] | None:
        if kind not in self._spans:
            self._spans[kind] = self.stream.span(_event_of(kind), kind)
        return self._spans[kind]

    def rows(self, kind: str) -> dict[Row, Any]:
        """Return the typed rows by key. A later row for a key has filled blanks of the earlier, or revised it."""
        if kind not in self._all_rows:
            self._all_rows[kind] = self._keyed(kind, None, None)
        return self._all_rows[kind]

    def days_naming(self, kind: str, word: str) -> set[date | None]:
        """Return the first days of the events that have this cell."""
        if (kind, word) not in self._naming:
            cell = f'"{word}"'.encode()
            records = self.standing(kind) if self.span(kind) else []
            self._naming[kind, word] = {record.header.first_day for record in records if cell in record.state}
        return self._naming[kind, word]

    def rows_of_month(self, kind: str, month: date) -> dict[Row, Any]:
        if (kind, month) not in self._row_months:
            self._row_months[kind, month] = self._keyed(kind, month, month_end(month)) if self._has(kind, month) else {}
        return self._row_months[kind, month]

    def prices_of_month(self, month: date) -> PriceMonth:
        if month not in self._price_months:
            records = self.standing(PRICES.name, month, month_end(month)) if self._has(PRICES.name, month) else []
            self._price_months[month] = self._decode_cache.month(month, records, self.listing)
        return self._price_months[month]

    def _has(self, kind: str, month: date) -> bool:
        span = self.span(kind)
        return span is not None and span[0] <= month_end(month) and month <= span[1]

    def _keyed(self, kind: str, first: date | None, last: date | None) -> dict[Row, Any]:
        """Return the typed rows of the events in a span, by key."""
        specification = KINDS[kind]
        keyed: dict[Row, Any] = {}
        for record in self.standing(kind, first, last):
            rows = record.read(InputsRecorded).rows
            keyed.update(zip(map(specification.key, rows), map(specification.typed, rows), strict=True))
        return keyed
