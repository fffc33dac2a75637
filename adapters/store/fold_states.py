"""The cached state of each index's calculation at the start of each month."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

import zstandard
from sqlalchemy import Connection, Row, bindparam, select

from ...domain.errors import Damaged
from ...domain.problems import Place, Problem
from ...domain.problems.codes import store
from ...replay.ports import Change
from .sql.digests import row_digest
from .sql.failures import REBUILD
from .sql.schema import fold_states

_C = fold_states.c
_OF_INDEX = _C.index_id == bindparam("index")
_ONE = select(fold_states).where(_OF_INDEX, _C.month == bindparam("month"))
_LINEAGES = select(_C.month, _C.lineage).where(_OF_INDEX, _C.month <= bindparam("through")).order_by(_C.month)


def replace(connection: Connection, changes: Sequence[Change]) -> None:
    latest = {(c.index.index_id, fold.month.isoformat()): fold for c in changes for fold in c.fold_states}
    if not latest:
        return
    compressor = zstandard.ZstdCompressor(level=1)
    rows = []
    for (index_id, month), fold in latest.items():
        key = {"index_id": index_id, "month": month, "lineage": fold.cache_key}
        compressed = compressor.compress(fold.state)
        rows.append({**key, "digest": row_digest(*key.values(), content=compressed), "compressed": compressed})
    older = fold_states.delete().where(_OF_INDEX, _C.month == bindparam("month"))
    connection.execute(older, [{"index": index_id, "month": month} for index_id, month in latest])
    connection.execute(fold_states.insert(), rows)


def lineages(connection: Connection, index_id: str, through: date) -> dict[date, str]:
    rows = connection.execute(_LINEAGES, {"index": index_id, "through": through.isoformat()}).all()
    try:
        return {date.fromisoformat(month): lineage for month, lineage in rows}
    except ValueError:
        raise Damaged(
            Problem(
                store.READ_MODEL_DAMAGED,
                f"{index_id}: a fold state is filed under something that is no month. ",
                REBUILD,
                place=Place(index=index_id),
            )
        ) from None


def read(connection: Connection, index_id: str, month: date, lineage: str) -> bytes | None:
    row = connection.execute(_ONE, {"index": index_id, "month": month.isoformat()}).first()
    if row is None or row.lineage != lineage:
        return None
    if not _intact(row):
        raise Damaged(_altered(row))
    try:
        return zstandard.decompress(row.compressed)
    except zstandard.ZstdError:
        raise Damaged(_altered(row)) from None


def faults(connection: Connection, index_id: str, written: int | None) -> Iterator[Problem]:
    query = select(fold_states).where(_OF_INDEX).order_by(_C.month).execution_options(yield_per=50)
    altered = [None if _intact(row) else _altered(row) for row in connection.execute(query, {"index": index_id})]
    yield from [fault for fault in altered if fault][:1]
    if written is not None and len(altered) != written:
        yield Problem(
            store.READ_MODEL_DAMAGED,
            f"{index_id}: there are {len(altered)} fold states, but its head records {written}. ",
            REBUILD,
            place=Place(index=index_id),
        )


def _intact(row: Row[Any]) -> bool:
    return bool(row.digest == row_digest(row.index_id, row.month, row.lineage, content=row.compressed))


def _altered(row: Row[Any]) -> Problem:
    return Problem(
        store.READ_MODEL_DAMAGED,
        f"{row.index_id}: the fold state of {row.month} is not the one that was written. ",
        REBUILD,
        place=Place(index=row.index_id),
    )
