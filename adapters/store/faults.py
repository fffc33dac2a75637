"""Finds the changes to a ledger's rows that the hash chain does not show. Each check names its first place."""

import sqlite3
from collections import defaultdict
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from itertools import islice
from threading import Event
from typing import Any

from eventsourcing.persistence import StoredEvent
from sqlalchemy import Connection, Row, Table, exists, func, select

from ...domain.aggregate.index import Index
from ...domain.aggregate.record import Record, aggregate_id
from ...domain.errors import Damaged
from ...domain.problems import Place, Problem
from ...domain.problems.codes import store
from . import documents, fold_states, payloads, stored
from .application import read_snapshot
from .catalogue import COLUMNS, entry, tally_of
from .sql import guards, schema
from .sql.database import Database
from .sql.failures import REBUILD, RESTORE
from .sql.ledger_row import is_first_format, read_ledger_row
from .sql.schema import CACHES, TABLES, catalogue, events, heads, snapshots, table_names

# Which of the two was changed cannot be told from the ledger alone.
_EITHER = "The event or its read model was changed. Compare the ledger with a backup or a signed checkpoint."
# Of SQLite's own check. Each look at whether it is abandoned has to wait for the interpreter's lock.
_STEPS_BETWEEN_LOOKS = 200_000


def cache_faults(database: Database, index: Index, records: Sequence[Record]) -> list[Problem]:
    with database.transaction() as connection:
        if lost := _lost_tables(connection):
            return lost
        head = connection.execute(select(heads).where(heads.c.index_id == index.index_id)).first()
        faults = [*islice(_event_faults(connection, index, records), 1), *_head_faults(connection, index, head)]
        return [
            *(faults or _tally_faults(connection, head)),
            *_snapshot_faults(connection, index),
            *fold_states.faults(connection, index.index_id, head.fold_states if head else None),
        ]


def ledger_faults(database: Database, abandoned: Event) -> list[Problem]:
    def go_on() -> None:
        if abandoned.is_set():
            raise CancelledError

    with database.transaction() as connection:
        if lost := _lost_tables(connection):
            return lost
        checks = (
            islice(_count_faults(connection), 1),
            _stray_rows(connection),
            islice(documents.faults(connection, go_on), 1),
            () if is_first_format(connection) else payloads.faults(connection),
            (
                Problem(store.READ_MODEL_DAMAGED, f"The append-only trigger {name} is missing or altered. ", REBUILD)
                for name in guards.missing(connection)
            ),
            _file_faults(connection, abandoned),
        )
        found: list[Problem] = []
        for check in checks:
            go_on()
            found += check
        return found


def _lost_tables(connection: Connection) -> list[Problem]:
    names = table_names(connection)
    later = schema.SINCE_FORMAT_2 if schema.ledger.name in names and is_first_format(connection) else ()
    lost = [table for table in TABLES if table.name not in names and table not in later]
    return [_lost_table(table.name, is_cache=table in CACHES) for table in lost]


def _lost_table(name: str, *, is_cache: bool) -> Problem:
    if is_cache:
        return Problem(store.READ_MODEL_DAMAGED, f"The table {name} is missing. ", REBUILD)
    return Problem(store.EVENTS_DAMAGED, f"The table {name} is missing. {RESTORE}")


def _event_faults(connection: Connection, index: Index, records: Sequence[Record]) -> Iterator[Problem]:
    filed = select(catalogue, events.c.originator_version, events.c.topic.label("stored_topic"), events.c.id)
    filed = filed.outerjoin_from(events, catalogue, events.c.id == catalogue.c.position)
    rows = defaultdict(list)
    for *row, position in connection.execute(filed.where(events.c.originator_id == index.id)).all():
        rows[position].append(row)
    before = 0
    for version, record in enumerate(records, 1):
        if fault := _event_fault(record, rows[record.position], version, before):
            where = f"{index.index_id}, event {version} (position {record.position}): "
            yield fault.prefixed(where, place=Place(index=index.index_id))
        before = record.position


def _event_fault(record: Record, rows: Sequence[Sequence[Any]], version: int, position_before: int) -> Problem | None:
    if not rows:
        return Problem(store.EVENTS_DAMAGED, f"it was taken out while the ledger was verified. {RESTORE}")
    if rows[1:]:
        return Problem(store.EVENTS_DAMAGED, f"it or its catalogue entry is there twice. {RESTORE}")
    *listed, stored_version, stored_topic = rows[0]
    expected = entry(record, record.position)
    if (stored_version, stored_topic) != (version, record.header.topic):
        return Problem(
            store.EVENTS_DAMAGED,
            f"it is filed as version {stored_version}, {stored_topic}, which its header does not say. {RESTORE}",
        )
    if record.position <= position_before:
        return Problem(
            store.EVENTS_DAMAGED,
            f"it stands before the event that it follows, at position {position_before}. {RESTORE}",
        )
    if tuple(listed) == expected:
        return None
    if listed[0] is None:
        return Problem(store.READ_MODEL_DAMAGED, "it is not in the catalogue. ", REBUILD)
    if listed[-1] != record.hash:
        return Problem(
            store.LEDGER_INCONSISTENT, f"its hash is {record.hash}, but the catalogue has {listed[-1]}. {_EITHER}"
        )
    name, wanted, found = next(cells for cells in zip(COLUMNS, expected, listed, strict=True) if cells[1] != cells[2])
    return Problem(store.READ_MODEL_DAMAGED, f"its {name} is {wanted!r}, but the catalogue has {found!r}. ", REBUILD)


def _head_faults(connection: Connection, index: Index, head: Row[Any] | None) -> Iterator[Problem]:
    """Against the last event as it is now, which is a later one than the aggregate's if someone has appended."""
    version, last_hash = stored.head(connection, index.index_id)
    if head is None:
        yield Problem(
            store.READ_MODEL_DAMAGED,
            f"{index.index_id}: its head is missing. ",
            REBUILD,
            place=Place(index=index.index_id),
        )
    elif head.version != version:
        yield Problem(
            store.LEDGER_INCONSISTENT,
            f"{index.index_id}: its events end at version {version}, but its head is at {head.version}. {_EITHER}",
        )
    elif head.hash != last_hash:
        yield Problem(
            store.LEDGER_INCONSISTENT,
            f"{index.index_id}, event {version}: its hash is {last_hash}, but the head has {head.hash}. {_EITHER}",
        )


def _tally_faults(connection: Connection, head: Row[Any] | None) -> Iterator[Problem]:
    """Against the catalogue, once that is known to agree with the events."""
    if head and head.tally != tally_of(connection, head.index_id).text(head.index_id, head.hash):
        yield Problem(
            store.READ_MODEL_DAMAGED,
            f"{head.index_id}: the tally in its head does not count its events. ",
            REBUILD,
            place=Place(index=head.index_id),
        )


def _snapshot_faults(connection: Connection, index: Index) -> Iterator[Problem]:
    rows = connection.execute(select(snapshots).where(snapshots.c.originator_id == index.id)).all()
    state = read_snapshot(StoredEvent(*rows[0])) if len(rows) == 1 else None
    if state is None:
        yield Problem(
            store.READ_MODEL_DAMAGED,
            f"{index.index_id}: its snapshot is missing, or is not the one that was written. ",
            REBUILD,
            place=Place(index=index.index_id),
        )
    elif (state.version, state.hash) != stored.head(connection, index.index_id):
        yield Problem(
            store.LEDGER_INCONSISTENT,
            f"{index.index_id}: its snapshot, at version {state.version}, is not of its last event. {_EITHER}",
        )
    elif state.version == index.version and state.model_dump_json() != index.state.model_dump_json():
        yield Problem(
            store.READ_MODEL_DAMAGED,
            f"{index.index_id}: its snapshot at version {state.version} differs from a replay. ",
            REBUILD,
            place=Place(index=index.index_id),
        )


def _count_faults(connection: Connection) -> Iterator[Problem]:
    count, first, last = connection.execute(select(func.count(), func.min(events.c.id), func.max(events.c.id))).one()
    if count and first < 1:
        yield Problem(
            store.EVENTS_DAMAGED, f"An event stands at position {first}, before the ledger's first. {RESTORE}"
        )
    if count and count != last:
        following = events.alias()
        before_gap = select(func.min(events.c.id)).where(~exists().where(following.c.id == events.c.id + 1))
        gap = 1 if first > 1 else connection.execute(before_gap).scalar_one() + 1
        yield Problem(store.EVENTS_DAMAGED, f"The event at position {gap} is missing. {RESTORE}")
    try:
        row = read_ledger_row(connection)
    except Damaged as damage:
        yield from damage.problems
        return
    recorded = row.last_position
    if count < recorded:
        yield Problem(
            store.EVENTS_DAMAGED, f"The event at position {count + 1} is missing: {recorded} were recorded. {RESTORE}"
        )
    if count > recorded:
        yield Problem(
            store.EVENTS_DAMAGED, f"The event at position {recorded + 1} was not recorded by indexledger. {RESTORE}"
        )
    if (files := connection.scalar(select(func.count(schema.documents.c.sha256.distinct())))) != row.kept_files:
        yield Problem(
            store.EVENTS_DAMAGED, f"The number of kept files is {files}, but {row.kept_files} were kept. {RESTORE}"
        )


def _stray_rows(connection: Connection) -> Iterator[Problem]:
    streams = stored.stream_names(connection)
    if unnamed := [position for position, name in streams.items() if name is None]:
        yield Problem(
            store.EVENTS_DAMAGED, f"The event at position {unnamed[0]} is filed under no index that it names. {RESTORE}"
        )
    orphans = select(catalogue).where(~exists().where(events.c.id == catalogue.c.position))
    if row := connection.execute(orphans.order_by(catalogue.c.position).limit(1)).first():
        yield Problem(
            store.LEDGER_INCONSISTENT,
            f"{row.index_id}, event {row.version} (position {row.position}): only the catalogue has it. {_EITHER}",
        )
    names = {name for name in streams.values() if name}
    yield from _unknown(connection, heads, "index_id", {*names})
    yield from _unknown(connection, schema.fold_states, "index_id", {*names})
    yield from _unknown(connection, snapshots, "originator_id", {*map(aggregate_id, names)})


def _unknown(connection: Connection, table: Table, column: str, known: set[object]) -> Iterator[Problem]:
    if unknown := set(connection.scalars(select(table.c[column]).distinct())) - known:
        yield (
            Problem(
                store.LEDGER_INCONSISTENT,
                f"{min(map(str, unknown))} has a row in {table.name} but no events. Restore the ledger from a "
                "backup; if there never was such an index, delete the row.",
            )
        )


def _file_faults(connection: Connection, abandoned: Event) -> Iterator[Problem]:
    """An SQLite index that disagrees with its table would hide rows from readers and not from the checks above."""
    if not isinstance(driver := connection.connection.driver_connection, sqlite3.Connection):
        return
    driver.set_progress_handler(abandoned.is_set, _STEPS_BETWEEN_LOOKS)
    try:
        finding = connection.exec_driver_sql("PRAGMA integrity_check(1)").scalar_one()
    finally:
        driver.set_progress_handler(None, 0)
    if finding != "ok":
        yield Problem(store.EVENTS_DAMAGED, f"The ledger's file is corrupt ({' '.join(finding.split())}). {RESTORE}")
