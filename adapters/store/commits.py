"""Where each transaction begins and ends, and when it was committed. A view of the past cuts between two."""

from datetime import datetime
from itertools import pairwise
from typing import Any

from sqlalchemy import Connection, Row, bindparam, func, select

from ...domain import events
from ...domain.aggregate.record import Record
from ...domain.aggregate.stream import Stream
from . import catalogue
from .sql import schema
from .sql.ledger_row import is_first_format
from .sql.schema import commits

# Something of the same command always follows these.
_OPEN = (
    *(events.InstrumentsListed, events.ClosesRecorded, events.InputsRecorded, events.LateInputsAccepted),
    events.ReviewCompleted,
)
_LATEST = select(commits).order_by(commits.c.last_position.desc()).limit(1)
_FIRST_FROM = (
    select(commits).where(commits.c.last_position >= bindparam("position")).order_by(commits.c.last_position).limit(1)
)
_EVENT = schema.catalogue.c
# Asking stream by stream lets the database use the index by stream and time.
_FIRST_STAMPED_IN_STREAM = (
    select(_EVENT.position)
    .where(_EVENT.index_id == schema.heads.c.index_id, _EVENT.time == bindparam("time"))
    .order_by(_EVENT.version)
    .limit(1)
    .scalar_subquery()
)
_FIRST_STAMPED = select(func.min(_FIRST_STAMPED_IN_STREAM)).select_from(schema.heads)


def add(connection: Connection, first: int, last: int, time: datetime) -> None:
    """Last of all under the write lock, so that a reader who has waited for that lock knows of every earlier time.

    The time must not lie before that of the transaction before.
    """
    if _is_kept(connection):
        row = {"last_position": last, "first_position": first, "time": catalogue.moment(time)}
        connection.execute(commits.insert(), row)


def latest_time(connection: Connection) -> str | None:
    latest = connection.execute(_LATEST).first() if _is_kept(connection) else None
    return latest.time if latest else None


def first_from(connection: Connection, position: int) -> Row[Any] | None:
    """The first transaction that ends at this position or after it."""
    return connection.execute(_FIRST_FROM, {"position": position}).first()


def last_by(connection: Connection, time: datetime) -> Row[Any] | None:
    """The last transaction that counts at this time. Times never decrease with position, so halving finds it."""
    latest = connection.execute(_LATEST).first() if _is_kept(connection) else None
    moment = catalogue.moment(time)
    if latest is None or latest.time <= moment:
        return latest
    found = None
    low = 1
    high = latest.first_position - 1
    while low <= high:
        middle = (low + high) // 2
        commit = first_from(connection, middle)
        if commit and commit.time <= moment:
            found = commit
            low = commit.last_position + 1
        else:
            high = middle - 1
    return found


def version_at(connection: Connection, stream: Stream, known_at: int | datetime) -> int:
    """A position sees its whole transaction. A time sees those committed by then, and the one that it is a time of."""
    if not isinstance(known_at, datetime):
        return _version_at_position(connection, stream, catalogue.in_range(known_at))
    return max(_version_committed_by(connection, stream, known_at), _version_stamped(connection, stream, known_at))


def _version_at_position(connection: Connection, stream: Stream, position: int) -> int:
    is_kept = _is_kept(connection)
    commit = _holding(connection, position) if is_kept else None
    if commit:
        return catalogue.version_at(connection, stream.index_id, commit.last_position)
    version = catalogue.version_at(connection, stream.index_id, position)
    return _end_of_command(connection, stream, version, is_kept) if version else 0


def _version_committed_by(connection: Connection, stream: Stream, time: datetime) -> int:
    if commit := last_by(connection, time):
        return catalogue.version_at(connection, stream.index_id, commit.last_position)
    # Events from before transactions were noted have only their own times to go by.
    _, position = catalogue.place_at(connection, stream.index_id, time)
    first_noted = first_from(connection, 1) if _is_kept(connection) else None
    if first_noted:
        position = min(position, first_noted.first_position - 1)
    return _version_at_position(connection, stream, position)


def _version_stamped(connection: Connection, stream: Stream, time: datetime) -> int:
    """An event's time, as `log` shows it, lies a little before its commit. It sees the event all the same.

    Only the first event with that time counts: a later one can have taken it over because the clock stepped back.
    """
    position = connection.scalar(_FIRST_STAMPED, {"time": catalogue.moment(time)})
    commit = _holding(connection, position) if position and _is_kept(connection) else None
    if commit is None:
        return 0
    version, own_position = catalogue.place_at(connection, stream.index_id, commit.last_position)
    return version if own_position >= commit.first_position else 0


def _is_kept(connection: Connection) -> bool:
    return not is_first_format(connection)


def _holding(connection: Connection, position: int) -> Row[Any] | None:
    commit = first_from(connection, position)
    return commit if commit and commit.first_position <= position else None


def _end_of_command(connection: Connection, stream: Stream, version: int, is_kept: bool) -> int:
    """Ledgers written before transactions were noted show them by the order of their events."""
    for one, following in pairwise(stream.records(version - 1)):
        if not _goes_on(one, following) or (is_kept and _holding(connection, following.position)):
            break
        version += 1
    return version


def _goes_on(one: Record, following: Record) -> bool:
    if following.position != one.position + 1:
        return False
    was, event = one.event(), following.event()
    if isinstance(event, events.LevelsPublished):
        is_in_batch = event.calculated_from != one.header.version
        return bool(event.correction) or is_in_batch or isinstance(was, (*_OPEN, events.CandidatesAssessed))
    if isinstance(event, events.ReviewCompleted):
        return isinstance(was, (*_OPEN, events.CandidatesAssessed)) or (
            bool(event.decision) and isinstance(was, events.CorrectionApproved)
        )
    return isinstance(was, _OPEN) or isinstance(event, events.records.WarningsRaised)
