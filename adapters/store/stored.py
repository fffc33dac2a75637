"""The events table by itself, for verification and repair: nothing here reads a cache."""

import re
from collections.abc import Iterator
from uuid import UUID

from sqlalchemy import Connection, LargeBinary, bindparam, cast, func, select

from ...domain.aggregate.record import Record, aggregate_id
from . import payloads
from .heads import UNBEGUN, Head
from .sql.database import Database
from .sql.schema import events

_PAGE = 200
_C = events.c
_RECORDS = select(_C.id, _C.originator_version, _C.state).where(_C.originator_id == bindparam("originator"))
# Not the header's own parser: a header that is damaged further on still says whose it is.
_INDEX_ID = re.compile(rb'\{"index":"([ -~]+?)"')


def stream_names(connection: Connection) -> dict[int, str | None]:
    """By its first position, the id of each stream's index; None if its first and last events do not give it."""
    ends = select(_C.originator_id, func.min(_C.id).label("first"), func.max(_C.id).label("last"))
    streams = ends.group_by(_C.originator_id).subquery()
    opening = func.substr(cast(_C.state, LargeBinary), 1, 128)
    openings = [select(opening).where(_C.id == end).scalar_subquery() for end in (streams.c.first, streams.c.last)]
    rows = connection.execute(select(streams.c.first, streams.c.originator_id, *openings).order_by(streams.c.first))
    return {first: _name(originator, one) or _name(originator, other) for first, originator, one, other in rows}


def _name(originator: UUID, opening: bytes | None) -> str | None:
    match = _INDEX_ID.match(opening or b"")
    return match[1].decode() if match and aggregate_id(match[1].decode()) == originator else None


def records(database: Database, index_id: str) -> Iterator[Record]:
    query = first_page = _RECORDS.order_by(_C.originator_version).limit(_PAGE)
    while True:
        with database.transaction() as connection:
            rows = connection.execute(query, {"originator": aggregate_id(index_id)}).all()
            states = payloads.whole(connection, [state for *_, state in rows])
        yield from map(Record, states, [position for position, *_ in rows])
        if len(rows) < _PAGE:
            return
        query = first_page.where(_C.originator_version > rows[-1].originator_version)


def head(connection: Connection, index_id: str, version: int | None = None) -> Head:
    """The version and hash of the stream's last event, or of the one at a version."""
    query = _RECORDS if version is None else _RECORDS.where(_C.originator_version == version)
    latest = query.order_by(_C.originator_version.desc()).limit(1)
    row = connection.execute(latest, {"originator": aggregate_id(index_id)}).first()
    return (row.originator_version, Record(*payloads.whole(connection, [row.state])).hash) if row else UNBEGUN


def last_position(connection: Connection) -> int:
    return connection.scalar(select(func.max(_C.id))) or 0
