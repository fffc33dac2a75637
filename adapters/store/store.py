"""The Store port, on SQL."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, suppress
from copy import copy
from dataclasses import replace
from datetime import UTC, date, datetime
from pathlib import Path
from threading import Event
from typing import Any, Self

from eventsourcing.application import AggregateNotFoundError, project_aggregate
from sqlalchemy import Connection, Row

from ...domain.aggregate.index import Index
from ...domain.aggregate.record import Record, aggregate_id
from ...domain.aggregate.stream import Stream
from ...domain.clock import ClockReading, WrongClock
from ...domain.errors import Conflict, Damaged, NotFound
from ...domain.inputs import Document
from ...domain.problems import Place, Problem, Remedy
from ...domain.problems.codes import general, store, usage
from ...projections.market.decode_cache import DecodeCache
from ...replay.ports import Change, EventFilter, FoldState
from ...replay.writing.clock import correct_clock
from . import catalogue, commits, faults, heads, payloads, repair, stored
from . import documents as kept
from . import fold_states as folds
from .application import LedgerApplication
from .clock import LedgerClock
from .sql.database import Database
from .sql.failures import REBUILD, VERIFY
from .sql.ledger_row import read_ledger_row
from .sql.location import locate
from .sql.schema import storable

_IDS_NAMED = 20


def _unheard(warning: str) -> None:
    """Drop a warning, for a caller that shows none."""


def open_store(
    location: str | Path,
    *,
    create: bool = False,
    clock: Callable[[], datetime] | None = None,
) -> "SqlStore":
    """Opens the ledger at a path or URL. With `create`, a missing one reads as empty and is made by the first write."""
    database = Database(locate(location), create=create)
    try:
        database.exists()
    except BaseException:
        database.close()
        raise
    return SqlStore(database, clock)


class SqlStore:
    """Threads may share one. Another process opens its own, from `location`."""

    def __init__(self, database: Database, clock: Callable[[], datetime] | None) -> None:
        self.database = database
        self.location = database.location.address
        self.display = database.location.display
        # None for the machine's own.
        self.clock = clock
        self._ledger_clock = LedgerClock(database, self.now, lambda: self.clock is not None, _unheard)
        self.application = LedgerApplication(database, self._ledger_clock)
        self._recent = payloads.Recent()
        self.decode_cache = DecodeCache()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.database.close()

    def held(self) -> AbstractContextManager[None]:
        """Keeps the connections for the length of a block. Outside one, each transaction on a file connects anew."""
        return self.database.held()

    def warning_to(self, warn: Callable[[str], None]) -> "SqlStore":
        """Return a store on the same connections that tells `warn` of doubts about the clock that stop no work."""
        heard = copy(self)
        heard._ledger_clock = replace(self._ledger_clock, warn=warn)
        heard.application = LedgerApplication(self.database, heard._ledger_clock)
        return heard

    def transaction(self, write: bool) -> AbstractContextManager[Connection]:
        """For an adapter's own tables. `copy_ledger` and `backup` take along those named `indexledger_...`."""
        return self.database.transaction(write)

    def one_moment(self) -> AbstractContextManager[object]:
        return self.database.transaction()

    def setting(self, name: str) -> str | None:
        return self.settings().get(name)

    def settings(self) -> Mapping[str, str]:
        with self.database.transaction() as connection:
            return read_ledger_row(connection).settings

    def set_setting(self, name: str, value: str) -> None:
        with self.database.transaction(write=True) as connection:
            row = read_ledger_row(connection)
            replace(row, settings={**row.settings, name: value}).write(connection)

    def now(self) -> datetime:
        return self.clock().astimezone(UTC) if self.clock else datetime.now(UTC)

    def clock_reading(self) -> ClockReading:
        return self._ledger_clock.reading()

    def index_ids(self) -> list[str]:
        with self.database.transaction() as connection:
            return list(heads.read_all(connection))

    def load(self, index_id: str) -> Index:
        with self.database.transaction() as connection:
            row, key = self._head(connection, index_id), aggregate_id(index_id)
            index: Index | None = None
            with suppress(Damaged, AggregateNotFoundError):
                index = self.application.repository.get(key)
            # A snapshot that does not lead to the head is no reason to fail, as long as the events do.
            if not index or heads.head_of(index) != (row.version, row.hash):
                index = project_aggregate(Index(index_id), self.application.events.get(key))
        if index and heads.head_of(index) == (row.version, row.hash):
            return index
        raise Damaged(
            Problem(
                store.LEDGER_INCONSISTENT,
                f"{index_id}: its events do not end as its head records, at version {row.version}. ",
                VERIFY,
                place=Place(index=index_id),
            )
        )

    def load_all(self) -> list[Index]:
        with self.database.transaction() as connection:
            ready = self.application.snapshotted()
            return [
                ready[name] if name in ready and heads.head_of(ready[name]) == head else self.load(name)
                for name, head in heads.read_all(connection).items()
            ]

    def stream(self, index_id: str, version: int | None = None) -> Stream:
        with self.database.transaction() as connection:
            head = self._catalogued_head(connection, index_id)
        tally = heads.tally_in(head)
        latest = catalogue.SqlStream(self.database, index_id, head.version, tally, head.version, self._recent)
        return latest if version is None else latest.until(version)

    def version_at(self, index_id: str, known_at: int | datetime) -> int:
        if isinstance(known_at, datetime):
            self._ledger_clock.prepare_answer(known_at)
        with self.database.transaction() as connection:
            return commits.version_at(connection, self.stream(index_id), known_at)

    def search(self, wanted: EventFilter) -> Iterator[Record]:
        return catalogue.search(self.database, wanted)

    def commit(self, changes: Sequence[Change], documents: Sequence[Document] = ()) -> None:
        indices = [change.index for change in changes]
        assert len({index.index_id for index in indices}) == len(indices), "one change for each index"
        actors = [index.pending[0].header.actor for index in indices if index.pending]
        try:
            self.application.save(*indices, changes=changes, documents=documents)
        except WrongClock:
            reading = self.clock_reading()
            if reading.has_come_back:
                report = correct_clock(self, "The clock jumped ahead, and came back to where it left off.", actors[0])
                for line in (*report.summary, *report.warnings):
                    self._ledger_clock.warn(line)
            elif reading.problem():
                raise
            # The events were drafted with the wrong time, so the use case has to start again.
            raise Conflict(
                Problem(store.WRITE_CONFLICT, "The ledger's time was corrected meanwhile. Run the command again.")
            ) from None

    def fold_cache_keys(self, index_id: str, through: date) -> Mapping[date, str]:
        with self.database.transaction() as connection:
            return folds.lineages(connection, index_id, through)

    def fold_state(self, index_id: str, month: date, cache_key: str) -> bytes | None:
        with self.database.transaction() as connection:
            return folds.read(connection, index_id, month, cache_key)

    def document(self, sha256: str) -> bytes | None:
        with self.database.transaction() as connection:
            return kept.read(connection, sha256)

    def has_document(self, sha256: str) -> bool:
        with self.database.transaction() as connection:
            return kept.is_kept(connection, sha256)

    def stored_index_ids(self) -> list[str]:
        with self.database.transaction() as connection:
            return sorted(filter(None, stored.stream_names(connection).values()))

    def stored_records(self, index_id: str) -> Iterator[Record]:
        return stored.records(self.database, index_id) if storable(index_id) else iter(())

    def cache_faults(self, index: Index, records: Sequence[Record]) -> list[Problem]:
        return faults.cache_faults(self.database, index, records)

    def ledger_faults(self, abandoned: Event | None = None) -> list[Problem]:
        return faults.ledger_faults(self.database, abandoned or Event())

    def rebuild(self, index: Index, fold_states: Sequence[FoldState]) -> None:
        repair.rebuild(self.database, self.application, index, fold_states)

    def _head(self, connection: Connection, index_id: str) -> Row[Any]:
        if head := heads.read(connection, index_id):
            return head
        if storable(index_id) and stored.head(connection, index_id) != heads.UNBEGUN:
            raise Damaged(
                Problem(
                    store.READ_MODEL_DAMAGED,
                    f"{index_id} has events but no read models. ",
                    REBUILD,
                    place=Place(index=index_id),
                )
            )
        ids = list(heads.read_all(connection))
        more = f" and {len(ids) - _IDS_NAMED} more" if len(ids) > _IDS_NAMED else ""
        advice = (
            f"It holds: {', '.join(ids[:_IDS_NAMED])}{more}."
            if ids
            else Problem(general.ADVICE, "Make one with `", Remedy("create"), "`.")
        )
        raise NotFound(
            Problem(
                usage.NO_SUCH_INDEX,
                f"There is no index {index_id!r} in {self.display}. ",
                advice,
                place=Place(index=index_id),
            )
        )

    def _catalogued_head(self, connection: Connection, index_id: str) -> Row[Any]:
        """Head and catalogue must agree on the latest version: an emptied catalogue would find nothing."""
        head = self._head(connection, index_id)
        if (end := catalogue.version_at(connection, index_id, catalogue.LAST_POSITION)) != head.version:
            raise Damaged(
                Problem(
                    store.LEDGER_INCONSISTENT,
                    f"{index_id}: its catalogue ends at version {end}, but its head at {head.version}. ",
                    VERIFY,
                    place=Place(index=index_id),
                )
            )
        return head
