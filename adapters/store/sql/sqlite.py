"""A ledger in SQLite: how it is connected to, and how it begins and ends a transaction."""

import os
import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from sqlalchemy import Connection, Engine, NullPool, QueuePool, StaticPool, create_engine, event

from ....domain.errors import Refused
from ....domain.problems import FILE, Problem, Remedy
from ....domain.problems.codes import store
from ...ledger_files import identity_of
from . import waits
from .drives import ONE_MACHINE, is_shared, uri_of
from .failures import NOT_A_LEDGER

# Ten events of 3 KB fill such a page; one would leave a quarter of the default page empty.
_PAGE_SIZE = 32768
_NO_RIGHT = ("SQLITE_READONLY", "SQLITE_CANTOPEN", "SQLITE_PERM")
_SHARED = Problem(
    store.LEDGER_UNAVAILABLE,
    "is on a network drive, where SQLite cannot keep two machines' writes apart. Nothing was written. Move it to "
    "a local disk or to PostgreSQL with `",
    Remedy("copy"),
    f"`. If no other machine ever opens it, set {ONE_MACHINE}=1.",
)
_LOCKS_LOST = Problem(
    store.LEDGER_UNAVAILABLE,
    "lost its locks, because this program opened its file while the ledger was at work. This step wrote nothing, "
    "and can be run again. To copy a ledger that is in use, run: ",
    Remedy("backup", output=FILE),
)


class SqliteFile:
    def __init__(self, path: str, *, alone: bool = False) -> None:
        self._path, self._alone = Path(os.path.realpath(path)), alone
        # SQLite takes a device, or a file of one byte, for an empty database and writes over it.
        if self.exists() and (not self._path.is_file() or self._path.stat().st_size == 1):
            raise Refused(NOT_A_LEDGER.prefixed(f"{path} "))
        self._is_shared = not alone and is_shared(self._path)
        is_allowed = not self.exists() or all(os.access(place, os.W_OK) for place in (self._path, self._path.parent))
        self._is_writable = is_allowed and not self._is_shared
        # The identity of the log that the open connections use.
        self._log: tuple[int, int] | None = None
        self.engine = self._engine()
        # Windows says of every folder that it may be written to, so only trying shows it.
        if self._is_writable and self.exists() and self._is_denied():
            self._is_writable = False
            self.engine = self._engine()

    def exists(self) -> bool:
        return os.access(self._path, os.F_OK)

    def make(self) -> None:
        """Makes an empty database, unless the file holds something already."""
        self._refuse_if_shared()
        connection = self._connect("rwc")
        try:
            if _patiently(connection, "PRAGMA page_count").fetchone() == (0,):
                _patiently(connection, f"PRAGMA page_size = {_PAGE_SIZE}")
            if not self._alone and _patiently(connection, "SELECT count(*) FROM sqlite_master").fetchone() == (0,):
                _patiently(connection, "PRAGMA journal_mode = WAL")
        finally:
            connection.close()

    def release(self) -> None:
        """Closes the connections. If no other process has one, the file alone then holds the whole ledger."""
        self.engine.pool.dispose()
        self._forget_log()

    def commit(self, connection: Connection) -> None:
        self._refuse_if_log_is_gone()
        connection.commit()

    @contextmanager
    def begun(self, *, write: bool) -> Iterator[Connection]:
        self._refuse_if_log_is_gone()
        if write or self._has_log():
            self._refuse_if_shared()
        stamp = None if self._is_writable or self._has_log() else self._path.stat().st_mtime_ns
        try:
            with self.engine.connect() as connection:
                driver = connection.connection.driver_connection
                assert driver is not None
                driver.execute(f"PRAGMA query_only = {not write}")
                if write and self._is_writable and not self._alone:
                    _patiently(driver, "PRAGMA journal_mode = WAL")  # a restored backup has no log yet
                connection.begin()
                _patiently(driver, "BEGIN IMMEDIATE" if write else "BEGIN")
                # The first read is the one that can meet a lock.
                _patiently(driver, "PRAGMA schema_version").fetchone()
                if self._is_writable and self._log is None:
                    self._log = identity_of(f"{self._path}-wal")
                yield connection
            if write and not self._alone:
                self._checkpoint()
        finally:
            if stamp and self.exists() and stamp != self._path.stat().st_mtime_ns:
                raise Refused(
                    Problem(
                        store.LEDGER_UNAVAILABLE,
                        f"{self._path} is read-only to you and changed while it was read. Run the command again.",
                    )
                )

    def await_writer(self) -> None:
        """One who may only read cannot take the lock."""
        self._refuse_if_log_is_gone()
        if self._is_writable:
            with closing(self._connect()) as connection:
                try:
                    _patiently(connection, "BEGIN IMMEDIATE")
                except sqlite3.OperationalError as error:
                    if not error.sqlite_errorname.startswith(_NO_RIGHT):
                        raise

    def _checkpoint(self) -> None:
        """Brings the log into the file, while a second connection holds the write lock.

        Before SQLite 3.51.3, a commit that restarts the log during another connection's checkpoint can be lost. So no
        connection checkpoints by itself, but for the last one as it closes. If another writer has the lock, it is
        left to that one; the commit is safe in the log either way.
        """
        with suppress(sqlite3.Error), closing(self._connect()) as holder, closing(self._connect()) as other:
            holder.execute("PRAGMA busy_timeout = 0")
            holder.execute("BEGIN IMMEDIATE")
            other.execute("PRAGMA wal_checkpoint(PASSIVE)").fetchall()

    def _engine(self) -> Engine:
        pooling = {"poolclass": QueuePool, "max_overflow": -1} if self._is_writable else {"poolclass": NullPool}
        engine = create_engine("sqlite://", creator=self._connect, **pooling)
        # The pool closes a connection that has failed. If that was the last one, its log is deleted by right.
        event.listen(engine, "invalidate", self._forget_log)
        return engine

    def _forget_log(self, *_: object) -> None:
        self._log = None

    def _refuse_if_log_is_gone(self) -> None:
        """No process deletes a log while another has its locks. A write to the deleted one would undo later commits."""
        if self._log is not None and self._log != identity_of(f"{self._path}-wal"):
            raise Refused(_LOCKS_LOST.prefixed(f"{self._path} "))

    def _is_denied(self) -> bool:
        try:
            with closing(self.engine.raw_connection()) as connection:
                connection.cursor().execute("PRAGMA schema_version").fetchall()
        except sqlite3.Error as error:
            return getattr(error, "sqlite_errorname", "").startswith(_NO_RIGHT)
        finally:
            self.release()
        return False

    def _refuse_if_shared(self) -> None:
        if self._is_shared:
            raise Refused(_SHARED.prefixed(f"{self._path} "))

    def _has_log(self) -> bool:
        return os.access(f"{self._path}-wal", os.F_OK)

    def _connect(self, mode: str = "rw") -> sqlite3.Connection:
        if not self._is_writable:
            # Even to read, SQLite would make a log beside the file: it may not, or the owner could not use that log.
            mode = "ro" if self._has_log() else "ro&immutable=1"
        connection = sqlite3.connect(
            f"{uri_of(self._path)}?mode={mode}", uri=True, timeout=0.25, isolation_level=None, check_same_thread=False
        )
        try:
            for pragma in ("synchronous = FULL", "fullfsync = ON", "cache_size = -8000", "wal_autocheckpoint = 0"):
                _patiently(connection, f"PRAGMA {pragma}")
        except BaseException:
            connection.close()
            raise
        return connection


def _patiently(connection: sqlite3.Connection, statement: str) -> sqlite3.Cursor:
    """Waits for a lock in short spells: SQLite's own wait is deaf to Ctrl-C, and some statements do not use it."""
    deadline = time.monotonic() + waits.LOCK_SECONDS
    while True:
        try:
            return connection.execute(statement)
        except sqlite3.OperationalError as error:
            if not getattr(error, "sqlite_errorname", "").startswith("SQLITE_BUSY") or time.monotonic() > deadline:
                raise
            time.sleep(0.005)


class SqliteMemory:
    """It lasts as long as its one connection, which threads take in turn."""

    def __init__(self) -> None:
        arguments = {"check_same_thread": False, "isolation_level": None}
        self.engine = create_engine("sqlite://", poolclass=StaticPool, connect_args=arguments)
        self._turn = threading.Lock()

    def exists(self) -> bool:
        return True

    def make(self) -> None:
        """It is there from the first connection."""

    def release(self) -> None:
        """The ledger would end with its connection."""

    def commit(self, connection: Connection) -> None:
        connection.commit()

    def await_writer(self) -> None:
        """Every writer is a thread of this process, and has been waited for."""

    @contextmanager
    def begun(self, *, write: bool) -> Iterator[Connection]:
        with self._turn, self.engine.connect() as connection:
            connection.exec_driver_sql("BEGIN")
            yield connection
