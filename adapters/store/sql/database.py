"""Transactions on one ledger, which is made by its first write."""

import sqlite3
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from functools import cached_property

from sqlalchemy import Connection, Engine, StaticPool, create_engine
from sqlalchemy.exc import ArgumentError as BadUrl
from sqlalchemy.exc import DBAPIError
from sqlalchemy.exc import TimeoutError as PoolTimeout

from ....domain.errors import Damaged, NotFound, Refused
from ....domain.problems import Option, Problem, Remedy
from ....domain.problems.codes import store
from . import guards
from .failures import NOT_A_LEDGER, RESTORE, explain
from .ledger_row import LedgerRow, is_first_format, refuse_newer_format
from .location import Location
from .migration import migrate
from .postgres import PostgresServer
from .schema import ALL_TABLES, events, ledger, table_names
from .sqlite import SqliteFile, SqliteMemory


class _Current(threading.local):
    connection: Connection | None = None
    write = False


class Database:
    def __init__(self, location: Location, *, create: bool, alone: bool = False) -> None:
        """With `alone`, nothing else opens the file meanwhile. It may be on a network drive, and is given no log."""
        self.location = location
        with self.explained():
            self._backend = _backend_at(location, alone)
        self._create = create or location.is_memory
        self._found = False
        # Of this ledger alone, so that a transaction on another, begun inside one on this, is another transaction.
        self._current = _Current()
        # Threads queue here in turn, and hold no connection while they wait.
        self._writer = threading.Lock()
        self._stand_in_reader = threading.Lock()
        self._holders = 0
        self._holders_lock = threading.RLock()

    @property
    def engine(self) -> Engine:
        return self._backend.engine

    @property
    def is_in_transaction(self) -> bool:
        """Whether the calling thread is."""
        return self._current.connection is not None

    def close(self) -> None:
        self._backend.release()
        self.engine.dispose()
        if stand_in := vars(self).pop("_stand_in", None):
            stand_in.dispose()

    @contextmanager
    def held(self) -> Iterator[None]:
        """Lets the transactions inside the block share connections. Those to a file close when the last holder leaves.

        An idle connection is a danger: the program around it may open the file, and so drop the connection's locks.
        """
        with self._holders_lock:
            self._holders += 1
        try:
            yield
        finally:
            with self._holders_lock:
                self._holders -= 1
                if not self._holders:
                    self._backend.release()

    def exists(self) -> bool:
        """Whether the ledger has been made. Refuses what is something else."""
        if not self._found and self._backend.exists():
            with self.held(), self.explained(), self._backend.begun(write=False) as connection:
                self._found = self._holds_ledger(connection)
        if not (self._found or self._create):
            raise NotFound(
                Problem(
                    store.NO_LEDGER,
                    f"There is no ledger at {self.location.display}. Make one with `",
                    Remedy("create"),
                    "` or `",
                    Remedy("demo"),
                    "`, or name another with ",
                    Option("ledger"),
                    ".",
                )
            )
        return self._found

    @contextmanager
    def transaction(self, write: bool = False) -> Iterator[Connection]:
        """Readers see one moment. Writers take turns, and commit unless the block raises. An inner one joins."""
        current = self._current
        if current.connection is not None:
            assert current.write or not write, "a write cannot join a reading transaction"
            yield current.connection
            return
        turn = self._writer if write else nullcontext()
        with self.held(), turn, self.explained(), self._begun(write) as connection:
            current.connection, current.write = connection, write
            try:
                yield connection
            finally:
                current.connection = None
            if write:
                with self.explained(committing=True):
                    self._backend.commit(connection)

    def let_writer_finish(self) -> None:
        """Waits for the write lock, and writes nothing. One who may only read a file cannot take it."""
        if not self.is_in_transaction and self.exists():
            with self._writer, self.explained():
                self._backend.await_writer()

    @contextmanager
    def explained(self, *, committing: bool = False) -> Iterator[None]:
        try:
            yield
        except (DBAPIError, sqlite3.Error, PoolTimeout, BadUrl) as error:
            raise explain(getattr(error, "orig", error), self.location, committing=committing) from None

    @contextmanager
    def _begun(self, write: bool) -> Iterator[Connection]:
        found = self.exists()
        if not (found or write):
            with self._stand_in_reader, self._stand_in.connect() as connection:
                yield connection
            return
        if not found:
            self._backend.make()
        with self._backend.begun(write=write) as connection:
            # Under the write lock, and in the first write's own transaction: it is made once, and whole or not at all.
            if not found and not self._holds_ledger(connection):
                _create_tables(connection)
            elif write:
                refuse_newer_format(connection, self.location.display)
                if is_first_format(connection):
                    migrate(connection)
            yield connection

    @cached_property
    def _stand_in(self) -> Engine:
        """An empty ledger in memory, which answers readers until the first write."""
        engine = create_engine("sqlite://", poolclass=StaticPool, connect_args={"check_same_thread": False})
        with engine.begin() as connection:
            _create_tables(connection)
        return engine

    def _holds_ledger(self, connection: Connection) -> bool:
        names, display = table_names(connection), self.location.display
        if ledger.name in names:
            refuse_newer_format(connection, display)
            return True
        if events.name in names:
            raise Damaged(Problem(store.EVENTS_DAMAGED, f"{display} has lost its table {ledger.name}. {RESTORE}"))
        if names and self.location.path:
            raise Refused(NOT_A_LEDGER.prefixed(f"{display} "))
        return False


def _backend_at(location: Location, alone: bool) -> PostgresServer | SqliteFile | SqliteMemory:
    if location.url:
        return PostgresServer(location.url)
    return SqliteMemory() if location.is_memory else SqliteFile(location.address, alone=alone)


def _create_tables(connection: Connection) -> None:
    for table in ALL_TABLES:
        table.create(connection)
    connection.execute(ledger.insert(), LedgerRow().columns())
    guards.install(connection)
