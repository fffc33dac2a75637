"""The eventsourcing application: it appends events, keeps snapshots and replays aggregates."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any
from uuid import UUID

from eventsourcing.application import Application
from eventsourcing.persistence import EventStore, InfrastructureFactory, JSONTranscoder, Mapper, StoredEvent
from eventsourcing.utils import Environment, EnvType
from eventsourcing_sqlalchemy.datastore import SQLAlchemyDatastore
from eventsourcing_sqlalchemy.factory import SQLAlchemyFactory
from eventsourcing_sqlalchemy.recorders import SQLAlchemyAggregateRecorder, SQLAlchemyApplicationRecorder
from pydantic import ValidationError
from sqlalchemy import bindparam, func, select
from sqlalchemy.orm import Session

from ...domain.aggregate.index import Index, IndexState
from ...domain.aggregate.record import Record
from .sql.database import Database
from .sql.digests import row_digest
from .sql.schema import NAME, events, snapshots

_SNAPSHOT = "index.snapshot"


@dataclass(frozen=True)
class _Item:
    """An event or a snapshot, as the library handles it."""

    originator_id: UUID
    originator_version: int
    content: Record | IndexState


def read_snapshot(stored: StoredEvent) -> IndexState | None:
    """A snapshot is a line with its digest, then the aggregate's JSON. None unless it is as it was written."""
    if isinstance(stored.state, bytes) and stored.topic == _SNAPSHOT:
        digest, _, body = stored.state.partition(b"\n")
        if digest == row_digest(stored.originator_id, stored.originator_version, content=body).encode():
            with suppress(ValidationError):
                return IndexState.model_validate_json(body)
    return None


class _EventMapper(Mapper[UUID]):
    def to_stored_event(self, domain_event: Any) -> StoredEvent:
        record = domain_event.content
        return StoredEvent(domain_event.originator_id, record.header.version, record.header.topic, record.state)

    def to_domain_event(self, stored_event: Any) -> _Item:
        state = stored_event.state if isinstance(stored_event.state, bytes) else b""
        return _Item(stored_event.originator_id, stored_event.originator_version, Record(state))


class _SnapshotMapper(Mapper[UUID]):
    def to_stored_event(self, domain_event: Any) -> StoredEvent:
        key = domain_event.originator_id, domain_event.originator_version
        body = domain_event.content.model_dump_json().encode()
        return StoredEvent(*key, _SNAPSHOT, b"\n".join([row_digest(*key, content=body).encode(), body]))


class _Datastore(SQLAlchemyDatastore):
    """Joins the ledger's transaction. The library's own would join any that is open, even on another database."""

    def __init__(self, database: Database) -> None:
        super().__init__()
        self.engine = database.engine
        self._database = database

    @contextmanager
    def transaction(self, commit: bool) -> Iterator[Session]:  # type: ignore[override]
        with self._database.transaction(write=commit) as connection, Session(connection) as session:
            yield session


class _EventRecorder(SQLAlchemyApplicationRecorder):
    def _insert_stored_events(self, session: Session, stored_events: Sequence[StoredEvent], **_: Any) -> Sequence[int]:
        """One statement for all. Positions come from the table, under the write lock; a sequence would leave gaps."""
        connection = session.connection()
        last = connection.scalar(select(func.max(events.c.id))) or 0
        rows = [{"id": position, **vars(stored)} for position, stored in enumerate(stored_events, last + 1)]
        connection.execute(events.insert(), rows)
        return range(last + 1, last + 1 + len(rows))


class _SnapshotRecorder(SQLAlchemyAggregateRecorder):
    def _insert_stored_events(self, session: Session, stored_events: Sequence[StoredEvent], **_: Any) -> None:
        """Keeps each aggregate's latest alone."""
        connection = session.connection()
        older = snapshots.delete().where(snapshots.c.originator_id == bindparam("originator"))
        connection.execute(older, [{"originator": stored.originator_id} for stored in stored_events])
        connection.execute(snapshots.insert(), [vars(stored) for stored in stored_events])


class _Factory(SQLAlchemyFactory):
    application_recorder_class = _EventRecorder
    aggregate_recorder_class = _SnapshotRecorder


class LedgerApplication(Application[UUID]):
    # Pinned: the tables are named after it.
    name = NAME

    def __init__(self, database: Database) -> None:
        self._database = database
        super().__init__()

    def construct_env(self, name: str, env: EnvType | None = None) -> Environment:
        """These settings and no others: the library would add the process's environment."""
        return Environment(name, {"CREATE_TABLE": "no", "IS_SNAPSHOTTING_ENABLED": "yes"})

    def construct_factory(self, env: Environment) -> InfrastructureFactory[Any]:
        factory = _Factory(env)
        factory.datastore = _Datastore(self._database)
        return factory

    def construct_mapper(self) -> Mapper[UUID]:
        return _EventMapper(JSONTranscoder())

    def construct_snapshot_store(self) -> EventStore[UUID]:
        return EventStore(_SnapshotMapper(JSONTranscoder()), self.factory.aggregate_recorder(purpose="snapshots"))

    def append(self, indices: Sequence[Index]) -> list[tuple[Record, int]]:
        """Appends their pending events, and returns each with its position."""
        records = [record for index in indices for record in index.pending]
        ids = {index.index_id: index.id for index in indices}
        recordings = self.events.put([_Item(ids[r.header.index], r.header.version, r) for r in records])
        return [(record, recording.notification.id) for record, recording in zip(records, recordings, strict=True)]

    def keep_snapshots(self, indices: Sequence[Index]) -> None:
        assert self.snapshots is not None
        self.snapshots.put([_Item(index.id, index.version, index.state) for index in indices])

    def replayed(self, index_id: str) -> Index:
        """From all its events, for when its snapshot will not do. At version 0 if it has none."""
        index = Index(index_id)
        for item in self.events.get(index.id):
            index.replay(item.content)  # type: ignore[attr-defined]
        return index
