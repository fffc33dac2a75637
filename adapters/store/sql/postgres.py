"""A ledger in PostgreSQL: how it is connected to, and how it begins a transaction."""

from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy import URL, Connection, create_engine

from ...extras import require_extra
from . import waits

# "idxledgr" in ASCII: the advisory lock that every writer takes.
_WRITE_LOCK = 0x6964786C65646772


class PostgresServer:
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
            pool_timeout=waits.LOCK_SECONDS,
        )

    def exists(self) -> bool:
        return True

    def make(self) -> None:
        """The database itself is its administrator's to make."""

    def release(self) -> None:
        """An idle connection to a server holds no lock, so the pool keeps it."""

    def commit(self, connection: Connection) -> None:
        connection.commit()

    def await_writer(self) -> None:
        with self.begun(write=True):
            pass

    @contextmanager
    def begun(self, *, write: bool) -> Iterator[Connection]:
        with self.engine.connect() as connection:
            connection.exec_driver_sql(_as_writer() if write else "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield connection


def _as_writer() -> str:
    silent_ms = round(waits.SILENT_SECONDS * 1000)
    statements = (
        # A writer must see what was committed while it waited for the lock.
        "BEGIN ISOLATION LEVEL READ COMMITTED",
        "SELECT set_config('synchronous_commit', 'on', true) WHERE current_setting('synchronous_commit') = 'off'",
        f"SET LOCAL lock_timeout = {round(waits.LOCK_SECONDS * 1000)}",
        f"SET LOCAL idle_in_transaction_session_timeout = {silent_ms}",
        # One that stops within a batch of rows does not count as idle. If its machine has gone, the network shows it.
        f"SET LOCAL tcp_keepalives_idle = {max(silent_ms // 2000, 1)}",
        "SET LOCAL tcp_keepalives_interval = 10",
        f"SET LOCAL tcp_user_timeout = {silent_ms}",
        # If only its process has stopped, the next writer of the same role ends its transaction.
        "SELECT pg_terminate_backend(pid) FROM pg_locks JOIN pg_stat_activity USING (pid) "
        f"WHERE locktype = 'advisory' AND granted AND (classid::bigint << 32 | objid::bigint) = {_WRITE_LOCK} "
        "AND datname = current_database() AND usename = current_user AND wait_event_type = 'Client' "
        f"AND state_change < clock_timestamp() - interval '{silent_ms} ms'",
        f"SELECT pg_advisory_xact_lock({_WRITE_LOCK})",
    )
    return "; ".join(statements)
