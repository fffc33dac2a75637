"""The eventsourcing library's recorders, on the ledger's own tables and transactions.

Those that ship with it number events by a sequence, which leaves gaps, and know nothing of the catalogue and the heads
that have to move in the same transaction.
"""

import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any
from uuid import UUID

from eventsourcing.persistence import (
    AggregateRecorder,
    ApplicationRecorder,
    IntegrityError,
    Notification,
    StoredEvent,
    Subscription,
)
from sqlalchemy import BigInteger, Connection, Row, Select, Table, bindparam, select

from ...domain.aggregate.record import Record
from ...domain.errors import Conflict, Damaged
from ...domain.inputs import Document
from ...domain.problems import Place, Problem
from ...domain.problems.codes import store
from ...replay.ports import Change
from . import catalogue, fold_states, heads, payloads, stored
from . import documents as kept
from .sql.database import Database
from .sql.digests import row_digest
from .sql.failures import VERIFY
from .sql.ledger_row import read_ledger_row
from .sql.schema import events, note_growth, snapshots

SNAPSHOT = "index.snapshot"
_POLL_SECONDS = 0.2
_NO_BOUND = catalogue.LAST_POSITION
Values = Mapping[str, object] | None


class VersionConflict(Conflict, IntegrityError):
    """What the product retries on, and what the library's users expect."""


@dataclass(frozen=True)
class Sealed(StoredEvent):
    """With its record, whose header and hash are worked out already."""

    record: Record


def is_intact(snapshot: StoredEvent) -> bool:
    """A snapshot is a line with its digest, then the aggregate's JSON, compressed if it is large."""
    digest, _, body = snapshot.state.partition(b"\n") if isinstance(snapshot.state, bytes) else (b"", b"", b"")
    due = row_digest(snapshot.originator_id, snapshot.originator_version, content=body)
    return snapshot.topic == SNAPSHOT and digest == due.encode()


def _columns(event: StoredEvent) -> dict[str, object]:
    return {name: getattr(event, name) for name in ("originator_id", "originator_version", "topic", "state")}


@cache
def _of_originator(table: Table, *, desc: bool) -> Select[Any]:
    """Made once, since building a query takes longer than running it."""
    version = table.c.originator_version
    within = table.c.originator_id == bindparam("originator"), version > bindparam("gt"), version <= bindparam("lte")
    limit = bindparam("limit", type_=BigInteger)
    return select(table).where(*within).order_by(version.desc() if desc else version).limit(limit)


class _Recorder(AggregateRecorder):
    table: Table

    def __init__(self, database: Database) -> None:
        self._database = database

    def select_events(
        self,
        originator_id: UUID | str,
        *,
        gt: int | None = None,
        lte: int | None = None,
        desc: bool = False,
        limit: int | None = None,
    ) -> Sequence[StoredEvent]:
        bounds = {"gt": -1 if gt is None else gt, "lte": _NO_BOUND if lte is None else lte}
        values = {"originator": UUID(str(originator_id)), "limit": _NO_BOUND if limit is None else limit, **bounds}
        with self._database.transaction() as connection:
            return self._read(connection, _of_originator(self.table, desc=desc), values)

    def _read(self, connection: Connection, query: Select[Any], values: Values = None) -> Sequence[StoredEvent]:
        return [StoredEvent(*row) for row in connection.execute(query, values)]


class SnapshotRecorder(_Recorder):
    """Keeps one snapshot of each aggregate."""

    table = snapshots

    def insert_events(self, stored_events: Sequence[StoredEvent], **_: Any) -> None:
        older = snapshots.delete().where(snapshots.c.originator_id == bindparam("originator"))
        with self._database.transaction(write=True) as connection:
            connection.execute(older, [{"originator": each.originator_id} for each in stored_events])
            connection.execute(snapshots.insert(), list(map(_columns, stored_events)))

    def select_events(self, originator_id: UUID | str, **bounds: Any) -> list[StoredEvent]:
        """A damaged one is passed over: the events say the same."""
        return [each for each in super().select_events(originator_id, **bounds) if is_intact(each)]

    def select_all(self) -> list[StoredEvent]:
        with self._database.transaction() as connection:
            return list(filter(is_intact, self._read(connection, select(snapshots))))


class EventRecorder(_Recorder, ApplicationRecorder):
    table = events

    def __init__(self, database: Database) -> None:
        super().__init__(database)
        self._keeper = payloads.Keeper()

    def insert_events(
        self,
        stored_events: Sequence[StoredEvent],
        changes: Sequence[Change] = (),
        documents: Sequence[Document] = (),
        **_: Any,
    ) -> Sequence[int]:
        """`changes` name the caches that go with the events, and further aggregates that must not have moved."""
        records = [each.record if isinstance(each, Sealed) else Record(each.state) for each in stored_events]
        by_index: dict[str, list[Record]] = {change.index.index_id: [] for change in changes}
        for record in records:
            by_index.setdefault(record.header.index, []).append(record)
        read = {change.index.index_id: heads.head_of(change.index) for change in changes}
        written = {*(r.header.index for r in records), *(c.index.index_id for c in changes if c.fold_states)}
        with self._database.transaction(write=bool(written)) as connection:
            before = heads.read_named(connection, list(by_index))
            ends = {name: _end(name, own, before.get(name), read.get(name)) for name, own in by_index.items()}
            positions = _append(connection, self._keeper, stored_events, records, documents) if records else []
            if written:
                fold_states.replace(connection, changes)
                tallies = {
                    n: heads.tally_in(before.get(n)).add(map(catalogue.tally_entry, by_index[n])) for n in written
                }
                heads.move(connection, {name: (ends[name], tally) for name, tally in tallies.items()})
        return positions

    def select_notifications(
        self,
        start: int | None,
        limit: int,
        stop: int | None = None,
        topics: Sequence[str] = (),
        *,
        inclusive_of_start: bool = True,
    ) -> Sequence[Notification]:
        query = select(events).where(events.c.id >= (start or 0) + (not inclusive_of_start))
        query = query if stop is None else query.where(events.c.id <= stop)
        query = query.where(events.c.topic.in_(topics)) if topics else query
        with self._database.transaction() as connection:
            return self._read(connection, query.order_by(events.c.id).limit(limit))

    def max_notification_id(self) -> int | None:
        with self._database.transaction() as connection:
            return stored.last_position(connection) or None

    def subscribe(self, gt: int | None = None, topics: Sequence[str] = ()) -> Subscription[ApplicationRecorder]:
        return _Polling(self, gt, topics)

    def _read(self, connection: Connection, query: Select[Any], values: Values = None) -> list[Notification]:
        rows = connection.execute(query, values).mappings().all()
        states = payloads.whole(connection, [row["state"] for row in rows])
        return [Notification(**{**row, "state": state}) for row, state in zip(rows, states, strict=True)]


def _end(index_id: str, records: Sequence[Record], row: Row[Any] | None, read: heads.Head | None) -> heads.Head:
    """The head after these records. They must follow on the present one, which the write lock then holds."""
    head = (row.version, row.hash) if row else heads.UNBEGUN
    fits = bool(records) or head == read
    for record in records:
        fits &= head == (record.header.version - 1, record.header.previous)
        head = record.header.version, record.hash
    if not fits:
        raise VersionConflict(
            Problem(
                store.WRITE_CONFLICT,
                f"{index_id} was changed by another writer meanwhile. Run the command again.",
                place=Place(index=index_id),
            )
        )
    return head


def _append(
    connection: Connection,
    keeper: payloads.Keeper,
    new: Sequence[StoredEvent],
    records: Sequence[Record],
    documents: Sequence[Document],
) -> list[int]:
    """Positions come from the table, under the write lock."""
    row = read_ledger_row(connection)
    if (last := stored.last_position(connection)) != row.last_position:
        raise Damaged(
            Problem(
                store.LEDGER_INCONSISTENT,
                f"The events end at position {last}, but {row.last_position} were recorded. ",
                VERIFY,
            )
        )
    placed = [(record, position) for position, record in enumerate(records, last + 1)]
    states = keeper.keep(connection, records) if row.format > 1 else [record.state for record in records]
    rows = enumerate(zip(new, states, strict=True), last + 1)
    connection.execute(events.insert(), [{"id": at, **_columns(each), "state": state} for at, (each, state) in rows])
    catalogue.add(connection, placed)
    new_files = sum(kept.keep(connection, document, placed) for document in documents)
    replace(row, last_position=last + len(placed), kept_files=row.kept_files + new_files).write(connection)
    note_growth(connection, last, last + len(placed))
    return [position for _, position in placed]


class _Polling(Subscription[ApplicationRecorder]):
    """Other processes write too, and SQLite cannot call back."""

    def __init__(self, recorder: ApplicationRecorder, gt: int | None, topics: Sequence[str]) -> None:
        super().__init__(recorder, gt, topics)
        self._select, self._after, self._wanted = recorder.select_notifications, gt or 0, topics
        self._stopped = threading.Event()

    def stop(self) -> None:
        super().stop()
        self._stopped.set()

    def __next__(self) -> Notification:
        while not self._stopped.is_set():
            for notification in self._select(self._after + 1, 1, topics=self._wanted):
                self._after = notification.id
                return notification
            self._stopped.wait(_POLL_SECONDS)
        raise StopIteration
