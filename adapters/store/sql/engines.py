"""The two databases: how each is connected to, and how it begins a transaction."""

import os
import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sqlalchemy import URL, Connection, NullPool, QueuePool, StaticPool, create_engine

from ....domain.errors import Refused
from ...extras import require_extra
from .failures import NOT_A_LEDGER

# How long a writer waits for its turn.
LOCK_WAIT_SECONDS = 300.0
# Ten events of 3 KB fill such a page; one would leave a quarter of the default page empty.
_PAGE_SIZE = 32768
# "idxledgr" in ASCII: the advisory lock that every writer takes.
_WRITE_LOCK = 0x6964786C65646772


class SqliteFile:
    def __init__(self, path: str) -> None:
        self._path = Path(os.path.realpath(path))
        # SQLite takes a device, or a file of one byte, for an empty database and writes over it.
        if self.exists() and (not self._path.is_file() or self._path.stat().st_size == 1):
            raise Refused(f"{path} {NOT_A_LEDGER}")
        self.is_writable = not self.exists() or all(os.access(p, os.W_OK) for p in (self._path, self._path.parent))
        pooling = {"poolclass": QueuePool, "max_overflow": -1} if self.is_writable else {"poolclass": NullPool}
        self.engine = create_engine("sqlite://", creator=self._connect, **pooling)

    def exists(self) -> bool:
        return os.access(self._path, os.F_OK)

    def make(self) -> None:
        """Makes an empty database, unless the file holds something already."""
        connection = self._connect("rwc")
        try:
            if _patiently(connection, "PRAGMA page_count").fetchone() == (0,):
                _patiently(connection, f"PRAGMA page_size = {_PAGE_SIZE}")
            if _patiently(connection, "SELECT count(*) FROM sqlite_master").fetchone() == (0,):
                _patiently(connection, "PRAGMA journal_mode = WAL")
        finally:
            connection.close()

    @contextmanager
    def begun(self, *, write: bool) -> Iterator[Connection]:
        stamp = None if self.is_writable or self._has_log() else self._path.stat().st_mtime_ns
        try:
            with self.engine.connect() as connection:
                driver = connection.connection.driver_connection
                assert driver is not None
                driver.execute(f"PRAGMA query_only = {not write}")
                connection.begin()
                _patiently(driver, "BEGIN IMMEDIATE" if write else "BEGIN")
                # The first read is the one that can meet a lock.
                _patiently(driver, "PRAGMA schema_version").fetchone()
                yield connection
        finally:
            if stamp and self.exists() and stamp != self._path.stat().st_mtime_ns:
                raise Refused(f"{self._path} is read-only to you and changed while it was read. Run the command again.")

    def _has_log(self) -> bool:
        return os.access(f"{self._path}-wal", os.F_OK)

    def _connect(self, mode: str = "rw") -> sqlite3.Connection:
        if not self.is_writable:
            # Even to read, SQLite would make a log beside the file: it may not, or the owner could not use that log.
            mode = "ro" if self._has_log() else "ro&immutable=1"
        connection = sqlite3.connect(
            f"{self._path.as_uri()}?mode={mode}", uri=True, timeout=0.25, isolation_level=None, check_same_thread=False
        )
        try:
            for pragma in ("synchronous = FULL", "fullfsync = ON", "cache_size = -8000"):
                _patiently(connection, f"PRAGMA {pragma}")
        except BaseException:
            connection.close()
            raise
        return connection


def _patiently(connection: sqlite3.Connection, statement: str) -> sqlite3.Cursor:
    """Waits for a lock in short spells: SQLite's own wait is deaf to Ctrl-C, and some statements do not use it."""
    deadline = time.monotonic() + LOCK_WAIT_SECONDS
    while True:
        try:
            return connection.execute(statement)
        except sqlite3.OperationalError as error:
            if not getattr(error, "sqlite_errorname", "").startswith("SQLITE_BUSY") or time.monotonic() > deadline:
                raise
            time.sleep(0.005)


class SqliteMemory:
    """It lasts as long as its one connection, which threads take in turn."""

    is_writable = True

    def __init__(self) -> None:
        arguments = {"check_same_thread": False, "isolation_level": None}
        self.engine = create_engine("sqlite://", poolclass=StaticPool, connect_args=arguments)
        self._turn = threading.Lock()

    def exists(self) -> bool:
        return True

    def make(self) -> None:
        """It is there from the first connection."""

    @contextmanager
    def begun(self, *, write: bool) -> Iterator[Connection]:
        with self._turn, self.engine.connect() as connection:
            connection.exec_driver_sql("BEGIN")
            yield connection


class PostgresServer:
    is_writable = True

    def __init__(self, url: URL) -> None:
        require_extra("psycopg", "postgres")
        defaults = {"connect_timeout": "15", "application_name": "indexledger"}
        self.engine = create_engine(
            url.update_query_dict({**defaults, **url.query, "client_encoding": "utf8"}),
            # `begun` begins each transaction itself.
            isolation_level="AUTOCOMMIT",
            # A plan prepared while the tables were small would be kept when they are not.
            connect_args={"prepare_threshold": None},
            use_native_hstore=False,
            pool_pre_ping=True,
            pool_timeout=LOCK_WAIT_SECONDS,
        )

    def exists(self) -> bool:
        return True

    def make(self) -> None:
        """The database itself is its administrator's to make."""

    @contextmanager
    def begun(self, *, write: bool) -> Iterator[Connection]:
        with self.engine.connect() as connection:
            connection.exec_driver_sql(
                # A writer must see what was committed while it waited for the lock.
                "BEGIN ISOLATION LEVEL READ COMMITTED; "
                "SELECT set_config('synchronous_commit', 'on', true) "
                "WHERE current_setting('synchronous_commit') = 'off'; "
                f"SET LOCAL lock_timeout = {round(LOCK_WAIT_SECONDS * 1000)}; "
                f"SELECT pg_advisory_xact_lock({_WRITE_LOCK})"
                if write
                else "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"
            )
            yield connection
