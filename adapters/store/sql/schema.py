"""The ledger's tables. This is a stored format: a change needs a new FORMAT."""

from typing import Any
from uuid import UUID

from sqlalchemy import (
    BigInteger,
    Column,
    ColumnElement,
    Connection,
    Dialect,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    TypeDecorator,
    Uuid,
    cast,
    inspect,
)
from sqlalchemy.types import TypeEngine

FORMAT = 2
# The application's name, which begins the name of every table.
NAME = "indexledger"


class _Bytes(TypeDecorator[bytes]):
    """SQLite lets an edit leave text in any column. It is read as bytes, so that it fails a hash and not the reader."""

    impl = LargeBinary
    cache_ok = True

    def column_expression(self, column: ColumnElement[bytes]) -> ColumnElement[bytes]:
        return cast(column, LargeBinary)


class _Originator(TypeDecorator[UUID]):
    """As the eventsourcing library keeps an aggregate's id. What is no UUID is read as the nil one."""

    impl = LargeBinary
    cache_ok = True

    def load_dialect_impl(self, dialect: Dialect) -> TypeEngine[Any]:
        return dialect.type_descriptor(LargeBinary() if dialect.name == "sqlite" else Uuid())

    def process_bind_param(self, value: UUID | None, dialect: Dialect) -> bytes | UUID | None:
        return value.bytes if value and dialect.name == "sqlite" else value

    def process_result_value(self, value: object, dialect: Dialect) -> UUID:
        if isinstance(value, bytes) and len(value) == 16:
            return UUID(bytes=value)
        return value if isinstance(value, UUID) else UUID(int=0)


_INTEGER = BigInteger().with_variant(Integer(), "sqlite")
# By code point on both databases. Days and times are ISO text of a fixed width, so they sort likewise.
_TEXT = Text().with_variant(Text(collation="C"), "postgresql")
_metadata = MetaData()


def _key(name: str, kind: TypeEngine[Any] = _TEXT) -> Column[Any]:
    return Column(name, kind, primary_key=True, autoincrement=False)


def _column(name: str, kind: TypeEngine[Any] = _TEXT) -> Column[Any]:
    return Column(name, kind, nullable=False)


ledger = Table(
    f"{NAME}_ledger",
    _metadata,
    _key("format", _INTEGER),
    _column("last_position", _INTEGER),
    _column("kept_files", _INTEGER),
    _column("settings"),
    _column("digest"),
)
events = Table(
    f"{NAME}_events",
    _metadata,
    # The event's position.
    _key("id", _INTEGER),
    _column("originator_id", _Originator()),
    _column("originator_version", _INTEGER),
    _column("topic"),
    _column("state", _Bytes()),
    Index(f"{NAME}_events_by_version", "originator_id", "originator_version", unique=True),
)
documents = Table(
    f"{NAME}_documents",
    _metadata,
    _key("sha256"),
    _key("part", _INTEGER),
    _column("size", _INTEGER),
    # Of the first event that names it.
    _column("position", _INTEGER),
    _column("digest"),
    _column("compressed", _Bytes()),
)
catalogue = Table(
    f"{NAME}_catalogue",
    _metadata,
    _key("position", _INTEGER),
    _column("index_id"),
    _column("version", _INTEGER),
    _column("topic"),
    _column("subject"),
    _column("actor"),
    _column("time"),
    Column("first_day", _TEXT),
    Column("last_day", _TEXT),
    _column("hash"),
    Index(f"{NAME}_catalogue_by_position", "index_id", "position"),
    Index(f"{NAME}_catalogue_by_time", "index_id", "time", "version"),
    Index(f"{NAME}_catalogue_by_topic", "topic", "position"),
    Index(f"{NAME}_catalogue_by_own_topic", "index_id", "topic", "position"),
    Index(f"{NAME}_catalogue_by_day", "index_id", "topic", "first_day"),
    Index(f"{NAME}_catalogue_by_first_day", "index_id", "topic", "subject", "first_day", "version"),
    Index(f"{NAME}_catalogue_by_last_day", "index_id", "topic", "subject", "last_day", "version"),
)
heads = Table(
    f"{NAME}_heads",
    _metadata,
    _key("index_id"),
    _column("version", _INTEGER),
    _column("hash"),
    # How many there are, so that a lost one is noticed.
    _column("fold_states", _INTEGER),
    _column("tally"),
)
snapshots = Table(
    f"{NAME}_snapshots",
    _metadata,
    _key("originator_id", _Originator()),
    _key("originator_version", _INTEGER),
    _column("topic"),
    _column("state", _Bytes()),
)
fold_states = Table(
    f"{NAME}_fold_states",
    _metadata,
    _key("index_id"),
    _key("month"),
    _column("lineage"),
    _column("digest"),
    _column("compressed", _Bytes()),
)
payloads = Table(
    f"{NAME}_payloads",
    _metadata,
    _key("sha256", _Bytes()),
    # The payload that is its dictionary; blank for none.
    _column("base", _Bytes()),
    _column("compressed", _Bytes()),
)
commits = Table(
    f"{NAME}_commits",
    _metadata,
    _key("last_position", _INTEGER),
    _column("first_position", _INTEGER),
    _column("time"),
)
tokens = Table(
    f"{NAME}_tokens",
    _metadata,
    Column("id", Text, primary_key=True),
    *(Column(name, Text, nullable=False) for name in ("owner", "role", "created_by", "created_at")),
    *(Column(name, Text) for name in ("revoked_by", "revoked_at")),
    Column("sha256", Text, nullable=False),
    sqlite_with_rowid=False,
)
token_indices = Table(f"{NAME}_token_indices", _metadata, _key("id"), _key("index_id"), sqlite_with_rowid=False)

APPEND_ONLY = (events, documents, payloads)
CACHES = (catalogue, heads, snapshots, fold_states)
# What `verify` holds to the events.
TABLES = (ledger, *APPEND_ONLY, *CACHES)
UNCHECKED = (commits, tokens, token_indices)
ALL_TABLES = (*TABLES, *UNCHECKED)
# Format 1 made the table of tokens with the first token.
SINCE_FORMAT_2 = (payloads, *UNCHECKED)


def table_names(connection: Connection) -> set[str]:
    return set(inspect(connection).get_table_names())


def note_growth(connection: Connection, before: int, after: int) -> None:
    """PostgreSQL picks indexes by statistics, which it would not gather for a minute after a large write."""
    if connection.dialect.name == "postgresql" and after - before > max(before // 5, 500):
        connection.exec_driver_sql(
            f"ANALYZE (SKIP_LOCKED) {catalogue.name}, {events.name} (id, originator_id, originator_version)"
        )


def storable(text: str) -> bool:
    """Whether both databases can hold it. Other text equals nothing that they do hold."""
    return not any(letter == "\0" or "\ud800" <= letter <= "\udfff" for letter in text)
