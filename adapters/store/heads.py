"""The head of each stream: its latest version, that event's hash, and the tally of its events."""

from collections.abc import Mapping, Sequence
from typing import Any

from sqlalchemy import Connection, Row, bindparam, func, select

from ...domain.aggregate.index import Index
from ...domain.aggregate.record import NO_HASH
from ...domain.errors import Damaged
from ...domain.problems import Problem
from ...domain.problems.codes import store
from .sql.failures import VERIFY
from .sql.ledger_row import read_ledger_row
from .sql.schema import fold_states, heads, storable
from .tally import Tally

Head = tuple[int, str]
UNBEGUN: Head = (0, NO_HASH)
# Fewer than either database allows in a statement.
_IDS_AT_ONCE = 30_000
_HEADS = select(heads.c.index_id, heads.c.version, heads.c.hash)
_ONE = select(heads).where(heads.c.index_id == bindparam("index"))
_NAMED = select(heads).where(heads.c.index_id.in_(bindparam("ids", expanding=True)))
_MONTHS = select(func.count()).where(fold_states.c.index_id == bindparam("index")).scalar_subquery()
_DELETE = heads.delete().where(heads.c.index_id == bindparam("index"))
_INSERT = heads.insert().values(index_id=bindparam("index"), fold_states=_MONTHS)


def head_of(index: Index) -> Head:
    return index.version, index.state.hash


def read(connection: Connection, index_id: str) -> Row[Any] | None:
    return connection.execute(_ONE, {"index": index_id}).first() if storable(index_id) else None


def tally_in(row: Row[Any] | None) -> Tally:
    return Tally.read(row.tally, row.index_id, row.hash) if row else Tally()


def read_all(connection: Connection) -> dict[str, Head]:
    """By id. They must account for every position, or an index would silently drop out of every list."""
    found = {row[0]: (row[1], row[2]) for row in connection.execute(_HEADS.order_by(heads.c.index_id))}
    listed = sum(version for name, (version, _) in found.items() if isinstance(name, str) and isinstance(version, int))
    if listed != (recorded := read_ledger_row(connection).last_position):
        raise Damaged(
            Problem(
                store.LEDGER_INCONSISTENT,
                f"The list of indices accounts for {listed} events, but {recorded} were recorded. ",
                VERIFY,
            )
        )
    return found


def read_named(connection: Connection, ids: Sequence[str]) -> dict[str, Row[Any]]:
    batches = (ids[start : start + _IDS_AT_ONCE] for start in range(0, len(ids), _IDS_AT_ONCE))
    return {row.index_id: row for batch in batches for row in connection.execute(_NAMED, {"ids": batch})}


def move(connection: Connection, moved: Mapping[str, tuple[Head, Tally]]) -> None:
    """Once the fold states have been written, since a head counts them."""
    rows = [
        {"index": name, "version": version, "hash": last, "tally": tally.text(name, last)}
        for name, ((version, last), tally) in moved.items()
    ]
    connection.execute(_DELETE, [{"index": name} for name in moved])
    connection.execute(_INSERT, rows)
