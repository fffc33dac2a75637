"""The ledger's time: the time at which a transaction counts as known, whatever the writer's clock shows."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

from sqlalchemy import Connection, bindparam, func, select

from ...domain.clock import ClockReading
from . import commits
from .catalogue import moment
from .sql import schema
from .sql.ledger_row import is_first_format, read_ledger_row

# The setting that holds the earliest time at which a further transaction may count. Every earlier one may have been
# given as an answer to --as-known-at.
_ANSWERED_BEFORE = "answered-before"
_INSTANT = timedelta(microseconds=1)
_EVENT = schema.catalogue.c
_COMMIT = schema.commits.c
_HEAD_TIME = (
    select(_EVENT.time)
    .where(_EVENT.index_id == schema.heads.c.index_id)
    .order_by(_EVENT.position.desc())
    .limit(1)
    .scalar_subquery()
)
_LATEST_HEAD_TIME = select(func.max(_HEAD_TIME)).select_from(schema.heads)


def read_clock(connection: Connection, now: datetime, *, ask_server: bool) -> ClockReading:
    """Put a clock's reading beside the times that the ledger holds."""
    answered = _answered_before(connection)
    times = [_parsed(commits.latest_time(connection)), _parsed(connection.scalar(_LATEST_HEAD_TIME)), answered]
    latest = max(filter(None, times), default=None)
    reading = ClockReading(now, latest, _server_time(connection) if ask_server else None)
    if not reading.is_behind_ledger:
        return reading
    behind = commits.last_by(connection, now)
    if behind is None:
        return reading
    ahead = commits.first_from(connection, behind.last_position + 1)
    return replace(reading, last_behind=_parsed(behind.time), first_ahead=_parsed(ahead.time) if ahead else answered)


def commit_time(reading: ClockReading) -> datetime:
    """A clock that is a little behind must not put a transaction at a time that could have been asked about."""
    if reading.latest and reading.now < reading.latest:
        return reading.latest + _INSTANT
    return reading.now


def event_time(connection: Connection, position: int) -> datetime | None:
    return _parsed(connection.scalar(select(_EVENT.time).where(_EVENT.position == position)))


def is_settled(connection: Connection, time: datetime) -> bool:
    """Whether every further transaction is sure to count at a later time than this."""
    bounds = [_parsed(commits.latest_time(connection)), _answered_before(connection)]
    return any(bound and time < bound for bound in bounds)


def can_be_settled(connection: Connection) -> bool:
    """A reader does not write to a backup, which has no log, or to an older format, which a write would migrate."""
    if is_first_format(connection):
        return False
    return connection.dialect.name != "sqlite" or connection.exec_driver_sql("PRAGMA journal_mode").scalar() == "wal"


def settle(connection: Connection, time: datetime) -> None:
    """Keep further transactions out of the answer for this time, even if the clock is then set back."""
    if not is_settled(connection, time):
        _set_answered_before(connection, time + _INSTANT)


def bring_back(connection: Connection, now: datetime) -> None:
    """Date each transaction that lies ahead of the clock at the earliest time by which it is sure to have been made.

    A stream that the fast clock never touched has true times in its events. Such an event dates its own transaction
    and bounds all those before it. The rest are known only to have been made by now.
    """
    behind = commits.last_by(connection, now)
    after_position = behind.last_position if behind else 0
    not_before = _parsed(behind.time) if behind else None
    credible_time = (
        select(func.max(_EVENT.time))
        .where(_EVENT.position.between(_COMMIT.first_position, _COMMIT.last_position), _EVENT.time <= moment(now))
        .scalar_subquery()
    )
    ahead = select(_COMMIT.last_position, credible_time).where(_COMMIT.last_position > after_position)
    made_by = now
    new_times = []
    for last_position, text in connection.execute(ahead.order_by(_COMMIT.last_position.desc())).all():
        time = _parsed(text)
        if time and (not_before is None or time > not_before):
            made_by = min(made_by, time)
        new_times.append({"at": last_position, "made_by": moment(made_by)})
    if new_times:
        update = schema.commits.update().where(_COMMIT.last_position == bindparam("at"))
        connection.execute(update.values(time=bindparam("made_by")), new_times)
    answered = _answered_before(connection)
    if answered and answered > now:
        _set_answered_before(connection, now)


def _answered_before(connection: Connection) -> datetime | None:
    return _parsed(read_ledger_row(connection).settings.get(_ANSWERED_BEFORE))


def _set_answered_before(connection: Connection, time: datetime) -> None:
    row = read_ledger_row(connection)
    replace(row, settings={**row.settings, _ANSWERED_BEFORE: moment(time)}).write(connection)


def _server_time(connection: Connection) -> datetime | None:
    if connection.dialect.name != "postgresql":
        return None
    time: datetime = connection.execute(select(func.clock_timestamp())).scalar_one()
    return time.astimezone(UTC)


def _parsed(text: object) -> datetime | None:
    """A cell that holds no time says nothing about the clock."""
    try:
        time = datetime.fromisoformat(str(text))
    except ValueError:
        return None
    return time if time.tzinfo else None
