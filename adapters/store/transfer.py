"""Copies a ledger, row for row, to another database."""

import os
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from sqlalchemy import Column, Connection, MetaData, Table, func, select

from ...domain.errors import Refused
from ...domain.problems import Problem, Remedy
from ...domain.problems.codes import usage
from ..ledger_files import guarding, refuse_as_output
from . import stored
from .sql import guards, schema
from .sql.database import Database
from .sql.ledger_row import is_first_format
from .sql.location import Location, locate
from .store import SqlStore


def copy_ledger(source: SqlStore, target_location: str | Path) -> int:
    """Copies one moment of a ledger to an empty one, whole or not at all. Returns the number of events."""
    target = locate(target_location)
    if target.is_memory:
        raise Refused(
            Problem(
                usage.OUTPUT_UNUSABLE,
                "A copy in memory would be gone at once. Give a file's path, or a database's URL.",
            )
        )
    _refuse_own_files(source, target)
    if target.path and not os.path.lexists(target.path):
        return backup(source, target_location)
    return _copy(source.database, target)


def backup(source: SqlStore, path: str | Path) -> int:
    """Copies one moment of a ledger to a new SQLite file, which appears only when it is whole."""
    target = locate(path)
    if target.path is None:
        raise Refused(
            Problem(
                usage.OUTPUT_UNUSABLE,
                f"A backup is a file, and {target.display} is not. To fill a database, run: ",
                Remedy("copy"),
            )
        )
    _refuse_own_files(source, target)
    taken = Refused(
        Problem(
            usage.OUTPUT_UNUSABLE,
            f"{target.display} exists already, and a backup never overwrites. Choose another name.",
        )
    )
    # SQLite would apply a log that an earlier file of this name left behind.
    if any(os.path.lexists(f"{target.path}{suffix}") for suffix in ("", "-wal", "-journal")):
        raise taken
    try:
        with TemporaryDirectory(prefix=".indexledger-", dir=target.path.parent) as folder:
            draft = Path(folder, "partial")
            count = _copy(source.database, Location(target.display, str(draft), path=draft), alone=True)
            _publish(draft, target.path)
    except FileExistsError:
        raise taken from None
    except OSError as error:
        raise Refused(
            Problem(
                usage.OUTPUT_UNUSABLE, f"{target.display} cannot be written ({error.strerror}). Choose another place."
            )
        ) from None
    return count


def _refuse_own_files(source: SqlStore, target: Location) -> None:
    if target.path:
        with guarding(source.location):
            refuse_as_output(target.path)


def _publish(draft: Path, path: Path) -> None:
    try:
        # Unlike a rename, a link fails if the name has been taken meanwhile.
        path.hardlink_to(draft)
    except OSError:
        # Some file systems have no links. Claiming the name first fails likewise.
        path.touch(exist_ok=False)
        draft.replace(path)
    if os.name == "posix":
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def _copy(source: Database, location: Location, *, alone: bool = False) -> int:
    target = Database(location, create=True, alone=alone)
    try:
        with source.transaction() as reading:
            count = reading.execute(select(func.count()).select_from(schema.events)).scalar_one()
            tables = _tables_in(reading)
            with target.transaction(write=True) as writing:
                if stored.last_position(writing):
                    raise Refused(
                        Problem(
                            usage.OUTPUT_UNUSABLE,
                            f"{location.display} holds events already. Copy to a new file or an empty database.",
                        )
                    )
                # Lifted within this transaction alone, so that even a damaged ledger is copied as it is.
                guards.remove(writing)
                for table in tables:
                    table.create(writing, checkfirst=True)
                    writing.execute(table.delete())
                    for rows in _pages(source, reading, table):
                        writing.execute(table.insert(), rows)
                guards.install(writing)
                schema.note_growth(writing, 0, count)
        return count
    finally:
        target.close()


def _pages(source: Database, reading: Connection, table: Table) -> Iterator[list[dict[str, Any]]]:
    query = select(table).order_by(*table.primary_key)
    size = 4 if table is schema.documents else 200
    # Or a failure of the source would be blamed on the target, whose transaction is the inner one.
    with source.explained(), reading.execute(query.execution_options(yield_per=size)) as result:
        for page in result.mappings().partitions():
            yield [dict(row) for row in page]


def _tables_in(connection: Connection) -> list[Table]:
    """With those that adapters keep beside the ledger's, in types that both databases have."""
    names = schema.table_names(connection)
    is_due = set(schema.TABLES) - (set(schema.SINCE_FORMAT_2) if is_first_format(connection) else set())
    tables = [table for table in schema.ALL_TABLES if table in is_due or table.name in names]
    names -= {table.name for table in tables}
    for name in sorted(name for name in names if name.startswith(f"{schema.NAME}_")):
        columns = [
            Column(c.name, c.type.as_generic(), primary_key=c.primary_key, nullable=c.nullable, autoincrement=False)
            for c in Table(name, MetaData(), autoload_with=connection).columns
        ]
        tables.append(Table(name, MetaData(), *columns))
    return tables
