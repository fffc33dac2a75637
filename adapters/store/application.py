"""The ledger as an eventsourcing application. Every read and write of an aggregate goes through it."""

from contextlib import suppress
from typing import Any
from uuid import UUID

import zstandard
from eventsourcing.application import Application, project_aggregate
from eventsourcing.persistence import EventStore, Mapper, Recording, StoredEvent
from eventsourcing.utils import Environment, EnvType
from pydantic import ValidationError
from sqlalchemy import Connection

from ...domain.aggregate.index import Index, IndexEvent, IndexSnapshot
from ...domain.aggregate.record import Record
from ...domain.aggregate.state import IndexState
from ...domain.errors import Damaged
from ...domain.events import TOPICS, ClockCorrected
from ...domain.problems import Problem
from ...domain.problems.codes import store
from .clock import LedgerClock
from .recorders import SNAPSHOT, EventRecorder, Sealed, SnapshotRecorder, is_intact
from .sql.database import Database
from .sql.digests import row_digest
from .sql.failures import REBUILD
from .sql.schema import NAME

_LARGE_SNAPSHOT_BYTES = 8192


def read_snapshot(stored: StoredEvent) -> IndexState | None:
    """None unless it is as it was written."""
    if is_intact(stored):
        body = stored.state.partition(b"\n")[2]
        with suppress(ValidationError, zstandard.ZstdError):
            return IndexState.model_validate_json(body if body.startswith(b"{") else zstandard.decompress(body))
    return None


class EventMapper(Mapper[UUID]):
    """Stores an event's hashed bytes as they are. A follower's own events are mapped as the library maps them."""

    def to_stored_event(self, domain_event: Any) -> StoredEvent:
        key = domain_event.originator_id, domain_event.originator_version
        if isinstance(domain_event, Record):
            return Sealed(*key, domain_event.header.topic, domain_event.state, domain_event)
        if isinstance(domain_event, IndexSnapshot):
            body = domain_event.state.model_dump_json().encode()
            body = zstandard.compress(body, 1) if len(body) > _LARGE_SNAPSHOT_BYTES else body
            return StoredEvent(*key, SNAPSHOT, b"\n".join([row_digest(*key, content=body).encode(), body]))
        return super().to_stored_event(domain_event)

    def to_domain_event(self, stored_event: StoredEvent) -> Any:
        if stored_event.topic == SNAPSHOT:
            if not (state := read_snapshot(stored_event)):
                raise Damaged(Problem(store.READ_MODEL_DAMAGED, "A snapshot cannot be read. ", REBUILD))
            return IndexSnapshot(UUID(str(stored_event.originator_id)), stored_event.originator_version, state)
        # The library's own topics are MODULE:CLASS.
        if stored_event.topic not in TOPICS and ":" in stored_event.topic:
            return super().to_domain_event(stored_event)
        return IndexEvent(
            stored_event.state if isinstance(stored_event.state, bytes) else b"", getattr(stored_event, "id", 0)
        )


class LedgerApplication(Application[UUID]):
    """`repository.get(Index.create_id("smi"))` gives an index's aggregate."""

    # Pinned: the tables are named after it.
    name = NAME
    log_section_size = 1000
    snapshots: EventStore[UUID]

    def __init__(self, database: Database, clock: LedgerClock) -> None:
        self._database = database
        self._clock = clock
        self._snapshot_recorder = SnapshotRecorder(database)
        super().__init__()

    def construct_env(self, name: str, env: EnvType | None = None) -> Environment:
        """These settings and no others: the library would add the process's environment."""
        return Environment(name, {"IS_SNAPSHOTTING_ENABLED": "yes"})

    def construct_mapper(self) -> Mapper[UUID]:
        return EventMapper(self.construct_transcoder())

    def construct_recorder(self) -> EventRecorder:
        return EventRecorder(self._database)

    def construct_snapshot_store(self) -> EventStore[UUID]:
        return EventStore(self.mapper, self._snapshot_recorder)

    def save(self, *objs: Any, **kwargs: Any) -> list[Recording[UUID]]:
        """The events and the aggregates' snapshots, in one transaction."""
        changed = [each for each in objs if isinstance(each, Index) and each.pending]
        loose = {each.originator_id for each in objs if isinstance(each, Record)}
        writes = changed or loose or any(change.fold_states for change in kwargs.get("changes", ()))
        with self._database.transaction(write=bool(writes)) as connection:
            recordings = super().save(*objs, **kwargs)
            if changed:
                self.snapshots.put(list(map(Index.Snapshot.take, changed)))
            for aggregate_id in loose:  # this also holds them to the aggregate's rules
                self.take_snapshot(aggregate_id)
            warning = self._date(connection, recordings) if recordings else None
        if warning:
            self._clock.warn(warning)
        return recordings

    def _date(self, connection: Connection, recordings: list[Recording[UUID]]) -> str | None:
        notifications = [each.notification for each in recordings]
        is_correction = any(each.topic == ClockCorrected.topic for each in notifications)
        return self._clock.record_commit_time(
            connection, notifications[0].id, notifications[-1].id, is_correction=is_correction
        )

    def take_snapshot(
        self, aggregate_id: UUID, version: int | None = None, projector_func: Any = project_aggregate
    ) -> None:
        """Only the latest version's is kept, since `verify` holds the stream's end to it."""
        with self._database.transaction(write=True):
            if version is None or not self.recorder.select_events(aggregate_id, gt=version, limit=1):
                super().take_snapshot(aggregate_id, version, projector_func)

    def snapshotted(self) -> dict[str, Index]:
        """All the aggregates that have a sound snapshot, by one query: a day's close loads thousands."""
        indices = {}
        for stored in self._snapshot_recorder.select_all():
            with suppress(Damaged):
                index = self.mapper.to_domain_event(stored).mutate(None)  # type: ignore[attr-defined]
                indices[index.index_id] = index
        return indices
