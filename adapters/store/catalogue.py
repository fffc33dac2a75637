"""The catalogue of events' headers, through which events are found and against which they are checked."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime
from functools import cache, lru_cache
from typing import Any

from sqlalchemy import ColumnElement, Connection, Select, bindparam, false, func, literal_column, select

from ...domain.aggregate.record import Record, aggregate_id
from ...domain.calendars import month_end, month_of
from ...domain.errors import Damaged
from ...domain.events import Event
from ...domain.problems import Place, Problem
from ...domain.problems.codes import store
from ...replay.ports import EventFilter
from . import payloads
from .sql.database import Database
from .sql.failures import VERIFY
from .sql.schema import catalogue, events, ledger, storable
from .tally import Entry, Tally

COLUMNS = tuple(catalogue.c.keys())
# An entry, then its event's bytes. From `_stored_pages`, the event's own version follows.
Cells = tuple[Any, ...]
_PAGE = 200
LAST_POSITION = 2**63 - 1
_C = catalogue.c
# The sum keeps the planner from walking the whole stream by version, when the day or the topic finds a few rows.
_WITHIN_CUT = _C.version + literal_column("0") <= bindparam("version")
_CATALOGUED = select(catalogue, events.c.state).outerjoin_from(catalogue, events, events.c.id == _C.position)
_LAST_POSITIONS = select(*(select(func.max(c)).scalar_subquery() for c in (_C.position, ledger.c.last_position)))
_VERSION = select(_C.version, _C.position).where(_C.index_id == bindparam("index")).limit(1)
_AT_TIME = _VERSION.where(_C.time <= bindparam("at")).order_by(_C.time.desc(), _C.version.desc())
_AT_POSITION = _VERSION.where(_C.position <= bindparam("at")).order_by(_C.position.desc())
_STORED = (
    select(catalogue, events.c.state, events.c.originator_version)
    .outerjoin_from(events, catalogue, events.c.id == _C.position)
    .where(events.c.originator_id == bindparam("originator"), events.c.originator_version > bindparam("after"))
    .order_by(events.c.originator_version)
    .limit(_PAGE)
)


def entry(record: Record, position: int) -> tuple[object, ...]:
    """A record's row, in the order of COLUMNS."""
    header = record.header
    return (
        *(position, header.index, header.version, header.topic, header.subject, header.actor, moment(header.time)),
        *(_day(header.first_day), _day(header.last_day), record.hash),
    )


def add(connection: Connection, placed: Iterable[tuple[Record, int]]) -> None:
    if rows := [dict(zip(COLUMNS, entry(record, position), strict=True)) for record, position in placed]:
        connection.execute(catalogue.insert(), rows)


def tally_entry(record: Record) -> Entry:
    header = record.header
    return Entry(header.version, header.topic, header.subject, _day(header.first_day), _day(header.last_day))


def tally_of(connection: Connection, index_id: str) -> Tally:
    """Counted afresh from the catalogue."""
    query = select(*(_C[name] for name in Entry._fields)).where(_C.index_id == index_id).order_by(_C.position)
    return Tally().add(map(Entry._make, connection.execute(query)))


def _fetched(
    connection: Connection,
    query: Select[Any],
    values: Mapping[str, object] | None = None,
    recent: payloads.Recent | None = None,
) -> list[Cells]:
    rows, at = connection.execute(query, values).all(), len(COLUMNS)
    states = payloads.whole(connection, [row[at] for row in rows], recent)
    return [(*row[:at], state, *row[at + 1 :]) for row, state in zip(rows, states, strict=True)]


def _stored_pages(database: Database, index_id: str, after: int) -> Iterator[Sequence[Cells]]:
    """A stream's rows by version, each beside its entry if it has one. No transaction stays open between pages."""
    while True:
        with database.transaction() as connection:
            rows = _fetched(connection, _STORED, {"originator": aggregate_id(index_id), "after": after})
        yield rows
        if len(rows) < _PAGE:
            return
        after = rows[-1][-1]


@dataclass(frozen=True)
class SqlStream:
    database: Database = field(repr=False)
    index_id: str
    version: int
    # Of the stream as it was when it was opened, whatever cut has been made since.
    tally: Tally = field(repr=False, compare=False)
    tallied_version: int = field(compare=False)
    recent: payloads.Recent = field(repr=False, compare=False)

    def until(self, version: int) -> "SqlStream":
        return replace(self, version=max(0, min(version, self.version)))

    def records(self, after: int = 0) -> Iterator[Record]:
        after = max(after, 0)
        rows = (row for page in _stored_pages(self.database, self.index_id, after) for row in page)
        for version in range(after + 1, self.version + 1):
            row = next(rows, None)
            if row is None or row[1:3] != (self.index_id, version):
                raise Damaged(
                    Problem(
                        store.LEDGER_INCONSISTENT,
                        f"{self.index_id}, event {version}: it or its catalogue entry is missing. ",
                        VERIFY,
                        place=Place(index=self.index_id),
                    )
                )
            yield _checked(row)

    def select(
        self,
        kinds: Sequence[type[Event]],
        subject: str | None = None,
        first: date | None = None,
        last: date | None = None,
    ) -> list[Record]:
        found: list[Record] = []
        for topic in dict.fromkeys(kind.topic for kind in kinds):
            if due := self.tally.events(topic, subject, first, last):
                query = _selection(by_subject=subject is not None, by_day=bool(first or last))
                with self.database.transaction() as connection:
                    rows = _fetched(connection, query, self._values(topic, subject, first, last), self.recent)
                    if len(rows) != due:
                        self._check_count(connection, topic, subject, first, last)
                found += map(_checked, rows)
        return sorted(found, key=lambda record: record.header.version)

    def span(self, kind: type[Event], subject: str) -> tuple[date, date] | None:
        if not (count := self.tally.of(kind.topic, subject)) or not count.span:
            return None
        if count.last_version <= self.version:
            return date.fromisoformat(count.span[0]), date.fromisoformat(count.span[1])
        values = self._values(kind.topic, subject, None, None)
        with self.database.transaction() as connection:
            headers = [_checked(row).header for query in _extremes() for row in _fetched(connection, query, values)]
            # An entry lost beyond either end would have shortened the span.
            ends = [(None, headers[0].first_day), (headers[-1].first_day, None)] if headers else [(None, None)]
            for first, last in ends:
                self._check_count(connection, kind.topic, subject, first, last)
        days = [day for header in headers for day in (header.first_day, header.last_day) if day]
        return (min(days), max(days)) if days else None

    def _values(self, topic: str, subject: str | None, first: date | None, last: date | None) -> dict[str, object]:
        days = {"first": _day(first or date.min), "last": _day(last or date.max)}
        return {"index": self.index_id, "version": self.version, "topic": topic, "subject": subject, **days}

    def _check_count(
        self, connection: Connection, topic: str, subject: str | None, first: date | None, last: date | None
    ) -> None:
        """Over whole months and the whole stream, as the tally counts."""
        values = self._values(topic, subject, first and month_of(first), last and month_end(last))
        query = _counting(by_subject=subject is not None, by_day=bool(first or last))
        listed = connection.scalar(query, {**values, "version": self.tallied_version})
        if listed != (due := self.tally.events(topic, subject, first, last)):
            raise Damaged(
                Problem(
                    store.LEDGER_INCONSISTENT,
                    f"{self.index_id}: its catalogue lists {listed} {topic} events where {due} are due. ",
                    VERIFY,
                    place=Place(index=self.index_id),
                )
            )


def _narrowed(query: Select[Any], by_subject: bool, by_day: bool) -> Select[Any]:
    query = query.where(_C.index_id == bindparam("index"), _C.topic == bindparam("topic"), _WITHIN_CUT)
    if by_subject:
        query = query.where(_C.subject == bindparam("subject"))
    return query.where(_C.first_day >= bindparam("first"), _C.first_day <= bindparam("last")) if by_day else query


@cache
def _counting(*, by_subject: bool, by_day: bool) -> Select[Any]:
    return _narrowed(select(func.count()), by_subject, by_day)


@cache
def _selection(*, by_subject: bool, by_day: bool) -> Select[Any]:
    return _narrowed(_CATALOGUED, by_subject, by_day)


@cache
def _extremes() -> tuple[Select[Any], Select[Any]]:
    """Each walks an index from one end, past the entries made since the cut alone."""
    query = _selection(by_subject=True, by_day=False).limit(1)
    return (
        query.where(_C.first_day.is_not(None)).order_by(_C.first_day),
        query.where(_C.last_day.is_not(None)).order_by(_C.last_day.desc()),
    )


def place_at(connection: Connection, index_id: str, known_at: int | datetime) -> tuple[int, int]:
    """The version and position of the stream's last event by then, whatever transaction it is part of."""
    query, at = (_AT_TIME, moment(known_at)) if isinstance(known_at, datetime) else (_AT_POSITION, in_range(known_at))
    row = connection.execute(query, {"index": index_id, "at": at}).first()
    return (row.version, row.position) if row else (0, 0)


def version_at(connection: Connection, index_id: str, position: int) -> int:
    return place_at(connection, index_id, position)[0]


def search(database: Database, wanted: EventFilter) -> Iterator[Record]:
    with database.transaction() as connection:
        listed, recorded = connection.execute(_LAST_POSITIONS).one()
    if (listed or 0) != recorded:
        raise Damaged(
            Problem(
                store.LEDGER_INCONSISTENT,
                f"The catalogue ends at position {listed or 0}, but {recorded} events were recorded. ",
                VERIFY,
            )
        )
    after = in_range(wanted.after_position)
    through = LAST_POSITION if wanted.through_position is None else in_range(wanted.through_position)
    left = LAST_POSITION if wanted.limit is None else wanted.limit
    order = _C.position.desc() if wanted.newest_first else _C.position.asc()
    found = select(_C.position).where(*_conditions(wanted)).order_by(order)
    # One topic at a time lies in order in an index; several at once would be sought through all of history.
    queries = [found.where(_equals(_C.topic, topic)) for topic in dict.fromkeys(wanted.topics)] or [found]
    while left > 0:
        size = min(left, _PAGE)
        pages = [query.where(_C.position > after, _C.position <= through).limit(size) for query in queries]
        with database.transaction() as connection:
            positions = sorted((p for page in pages for p in connection.scalars(page)), reverse=wanted.newest_first)
            del positions[size:]
            rows = _fetched(connection, _CATALOGUED.where(_C.position.in_(positions)).order_by(order))
        yield from map(_checked, rows)
        if len(rows) < _PAGE:
            return
        left -= _PAGE
        after, through = (after, positions[-1] - 1) if wanted.newest_first else (positions[-1], through)


def _conditions(wanted: EventFilter) -> Iterator[ColumnElement[bool]]:
    for column, text in ((_C.index_id, wanted.index), (_C.subject, wanted.subject), (_C.actor, wanted.actor)):
        if text is not None:
            yield _equals(column, text)
    if wanted.first:
        yield _C.last_day >= _day(wanted.first)
    if wanted.last:
        yield _C.first_day <= _day(wanted.last)


def _equals(column: ColumnElement[str], text: str) -> ColumnElement[bool]:
    return column == text if storable(text) else false()


def _checked(row: Cells) -> Record:
    listed = row[: len(COLUMNS)]
    position, index_id, version, *_, recorded_hash = listed
    record = Record(row[len(COLUMNS)] or b"", position)
    if record.hash != recorded_hash or entry(record, position) != listed:
        raise Damaged(
            Problem(
                store.LEDGER_INCONSISTENT,
                f"{index_id}, event {version} (position {position}): it is not the event recorded. ",
                VERIFY,
                place=Place(index=index_id),
            )
        )
    return record


def in_range(position: int) -> int:
    return max(0, min(position, LAST_POSITION))


@lru_cache(maxsize=16)
def _day(day: date | None) -> str | None:
    return day.isoformat() if day else None


def moment(time: datetime) -> str:
    # A time in the first or last year there is may have no UTC; no event is anywhere near it.
    return (time.astimezone(UTC) if 1 < time.year < 9999 else time).isoformat(timespec="microseconds")[:26] + "Z"
