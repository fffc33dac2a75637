"""The head of each stream: its latest version and that event's hash."""

from collections.abc import Sequence

from sqlalchemy import Connection, bindparam, func, select

from ...domain.errors import Conflict, Damaged
from ...domain.index import Index
from ...domain.record import NO_HASH
from .sql.failures import VERIFY
from .sql.ledger_row import read_ledger_row
from .sql.schema import fold_states, heads, storable

Head = tuple[int, str]
UNBEGUN: Head = (0, NO_HASH)
# Fewer than either database allows in a statement.
_IDS_AT_ONCE = 30_000
_HEADS = select(heads.c.index_id, heads.c.version, heads.c.hash)
_NAMED = _HEADS.where(heads.c.index_id.in_(bindparam("ids", expanding=True)))
_MONTHS = select(func.count()).where(fold_states.c.index_id == bindparam("index")).scalar_subquery()


def head_of(index: Index) -> Head:
    return index.version, index.state.hash


def read(connection: Connection, index_ids: Sequence[str]) -> dict[str, Head]:
    ids = list(filter(storable, index_ids))
    batches = (ids[start : start + _IDS_AT_ONCE] for start in range(0, len(ids), _IDS_AT_ONCE))
    return {row[0]: (row[1], row[2]) for batch in batches for row in connection.execute(_NAMED, {"ids": batch})}


def read_all(connection: Connection) -> dict[str, Head]:
    """By id. They must account for every position, or an index would silently drop out of every list."""
    found = {row[0]: (row[1], row[2]) for row in connection.execute(_HEADS.order_by(heads.c.index_id))}
    listed = sum(version for name, (version, _) in found.items() if isinstance(name, str) and isinstance(version, int))
    if listed != (recorded := read_ledger_row(connection).last_position):
        raise Damaged(f"The list of indices accounts for {listed} events, but {recorded} were recorded. {VERIFY}")
    return found


def compare(connection: Connection, indices: Sequence[Index]) -> None:
    """Raises Conflict unless each head is the one that was loaded. The write lock holds it so until `move`."""
    found = read(connection, [index.index_id for index in indices])
    for index in indices:
        first = index.pending[0].header if index.pending else None
        loaded = (first.version - 1, first.previous) if first else head_of(index)
        if found.get(index.index_id, UNBEGUN) != loaded:
            raise Conflict(f"{index.index_id} was changed by another writer meanwhile. Run the command again.")


def move(connection: Connection, indices: Sequence[Index]) -> None:
    """Sets each head to its aggregate's, once the fold states have been written."""
    keys = [{"index": index.index_id} for index in indices]
    connection.execute(heads.delete().where(heads.c.index_id == bindparam("index")), keys)
    connection.execute(
        heads.insert().values(index_id=bindparam("index"), fold_states=_MONTHS),
        [{"index": index.index_id, "version": index.version, "hash": index.state.hash} for index in indices],
    )
