"""Makes an index's caches again from its events."""

from collections.abc import Iterator, Sequence
from itertools import islice

from eventsourcing.persistence import StoredEvent
from sqlalchemy import Connection, select

from ...domain.aggregate.index import Index
from ...domain.errors import Conflict, Damaged
from ...domain.problems import Place, Problem
from ...domain.problems.codes import store
from ...replay.ports import Change, FoldState
from . import catalogue, fold_states, heads, stored
from .application import LedgerApplication, read_snapshot
from .sql import guards, schema
from .sql.database import Database
from .sql.failures import RESTORE
from .sql.ledger_row import is_first_format


def rebuild(database: Database, application: LedgerApplication, index: Index, folds: Sequence[FoldState]) -> None:
    """Replaces whatever is missing or wrong in the caches, unless it is evidence against the events.

    The chain vouches for every event but the last, and cannot show that a stream was cut short or rewritten with
    fresh hashes. Three caches can: the head, the catalogue's latest entry and an intact snapshot each say that the
    event at some version had some hash. If one of them names an event that the stream does not hold, either side may
    be the false one, so nothing is replaced. A cache that is absent, or merely behind, says nothing against the events.

    Gaps in positions and the ledger's last position are no cache, so `verify` reports lost events after any rebuild.
    Missing tables and triggers are put back.
    """
    with database.transaction(write=True) as connection:
        present = schema.table_names(connection)
        for table in (*schema.CACHES, *(() if is_first_format(connection) else schema.UNCHECKED)):
            if table.name not in present:
                table.create(connection)
        if stored.head(connection, index.index_id) != heads.head_of(index):
            raise _moved_on(connection, index)
        _refuse_to_hide_evidence(connection, index)
        _clear(connection, index)
        records = stored.records(database, index.index_id)
        while page := list(islice(records, 1000)):
            catalogue.add(connection, [(record, record.position) for record in page])
        application.snapshots.put([Index.Snapshot.take(index)])
        fold_states.replace(connection, [Change(index, folds)])
        heads.move(connection, {index.index_id: (heads.head_of(index), catalogue.tally_of(connection, index.index_id))})
        guards.install(connection)


def _moved_on(connection: Connection, index: Index) -> Conflict | Damaged:
    if stored.head(connection, index.index_id, index.version) == heads.head_of(index):
        return Conflict(
            Problem(
                store.WRITE_CONFLICT,
                f"{index.index_id} was changed by another writer meanwhile. Run the command again.",
                place=Place(index=index.index_id),
            )
        )
    return Damaged(
        Problem(
            store.EVENTS_DAMAGED,
            f"{index.index_id}, event {index.version}: it is not filed under its own version. {RESTORE}",
            place=Place(index=index.index_id),
        )
    )


def _refuse_to_hide_evidence(connection: Connection, index: Index) -> None:
    for table, (version, recorded_hash) in _witnesses(connection, index):
        if stored.head(connection, index.index_id, version) != (version, recorded_hash):
            raise Damaged(
                Problem(
                    store.EVENTS_DAMAGED,
                    f"{index.index_id}, event {version}: {table} records it with the hash {recorded_hash}, and "
                    f"the stream holds no such event. A rebuild would hide that. {RESTORE} If a backup or a "
                    f"signed checkpoint shows that the events are right, delete the index's rows from {table} and "
                    "rebuild.",
                    place=Place(index=index.index_id),
                )
            )


def _witnesses(connection: Connection, index: Index) -> Iterator[tuple[str, heads.Head]]:
    for table in (schema.heads, schema.catalogue):
        latest = select(table.c.version, table.c.hash).where(table.c.index_id == index.index_id)
        for version, recorded_hash in connection.execute(latest.order_by(table.c.version.desc()).limit(1)).all():
            yield table.name, (version, recorded_hash)
    for row in connection.execute(select(schema.snapshots).where(schema.snapshots.c.originator_id == index.id)).all():
        if state := read_snapshot(StoredEvent(*row)):
            yield schema.snapshots.name, (state.version, state.hash)


def _clear(connection: Connection, index: Index) -> None:
    positions = select(schema.events.c.id).where(schema.events.c.originator_id == index.id)
    connection.execute(schema.catalogue.delete().where(schema.catalogue.c.position.in_(positions)))
    for table in (schema.catalogue, schema.fold_states):
        connection.execute(table.delete().where(table.c.index_id == index.index_id))
