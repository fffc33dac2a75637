"""Where each transaction begins and ends, and when it was committed. A view of the past cuts between two."""

from datetime import datetime
from itertools import pairwise
from typing import Any

from sqlalchemy import Connection, Row, select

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


def add(connection: Connection, first: int, last: int, time: datetime) -> None:
    """Last of all under the write lock, so that a reader who has waited for that lock knows of every earlier time."""
    if is_first_format(connection):
        return
    latest = connection.scalar(select(commits.c.time).order_by(commits.c.last_position.desc()).limit(1))
    moment = max(catalogue.moment(time), latest or "")
    connection.execute(commits.insert(), {"last_position": last, "first_position": first, "time": moment})


def may_be_under_way(connection: Connection, time: datetime) -> bool:
    """Whether a transaction could still appear that counts at this time."""
    latest = _is_kept(connection) and connection.scalar(
        select(commits.c.time).order_by(commits.c.last_position.desc()).limit(1)
    )
    return not latest or latest <= catalogue.moment(time)


def version_at(connection: Connection, stream: Stream, known_at: int | datetime) -> int:
    """A position sees its whole transaction. A time sees those committed by then, or with an event of that time."""
    name, is_kept = stream.index_id, _is_kept(connection)
    while True:
        version, position = catalogue.place_at(connection, name, known_at)
        if not isinstance(known_at, datetime):
            position = catalogue.in_range(known_at)
        if not (commit := is_kept and _holding(connection, position)):
            return _end_of_command(connection, stream, version, is_kept) if version else 0
        if not isinstance(known_at, datetime) or _counts(connection, commit, known_at):
            return catalogue.version_at(connection, name, commit.last_position)
        time = known_at
        while commit and not _counts(connection, commit, time):
            known_at, commit = commit.first_position - 1, _holding(connection, commit.first_position - 1)


def _is_kept(connection: Connection) -> bool:
    return not is_first_format(connection)


def _holding(connection: Connection, position: int) -> Row[Any] | None:
    query = select(commits).where(commits.c.last_position >= position).order_by(commits.c.last_position).limit(1)
    commit = connection.execute(query).first()
    return commit if commit and commit.first_position <= position else None


def _counts(connection: Connection, commit: Row[Any], time: datetime) -> bool:
    listed = schema.catalogue.c
    own = select(listed.position).where(listed.position.between(commit.first_position, commit.last_position))
    moment = catalogue.moment(time)
    return commit.time <= moment or connection.scalar(own.where(listed.time == moment).limit(1)) is not None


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
