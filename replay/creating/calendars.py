"""Keeping an index's calendars ahead of it, and true."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, timedelta

from ...domain.calendars import DAY, LATEST, LOOKS_AHEAD
from ...domain.errors import Refused
from ...domain.events import CalendarRecorded
from ...domain.inputs import HOLIDAYS
from ...domain.problems import Place, Problem, Remedy
from ...domain.problems.codes.history import CALENDAR_CHANGED
from ...projections.market.sessions import Exchange
from ..ports import CalendarSource
from ..reviews.late import published_change
from ..writing.unit_of_work import UnitOfWork

# A review looks back up to two years.
_BEHIND = timedelta(days=800)
# An index that is published each day has its calendars extended well before they are this near their end.
_COUNTED_ON = LOOKS_AHEAD - timedelta(days=10)


def record_calendar(work: UnitOfWork, calendars: CalendarSource, exchange: str, through: date) -> None:
    """An exchange that is new to the stream, in whole years. Raises Refused if the source cannot give it."""
    first = date((work.index.first_rules.start - _BEHIND).year, 1, 1)
    work.record(calendars(exchange, first, _year_end(through)))


def keep_calendars(work: UnitOfWork, calendars: CalendarSource, through: date) -> list[str]:
    """Those of the rulebook and of the instruments' exchanges. Returns warnings. No published day ever changes."""
    market, warnings = work.history.market, []
    used = {mic for _, rules in market.rules.versions for mic in rules.exchanges} | market.exchanges.keys()
    listed = {row.exchange for _, row in market.described.versions() if row.exchange}
    has_holidays = {row.calendar for row in market.rows(HOLIDAYS).all.values()}
    for exchange in sorted(used | listed):
        recorded = [event for event in market.recorded.calendars if event.exchange == exchange]
        # Where the source knows no more, the user's holidays serve; for a member, the index's own days.
        with suppress(Refused):
            if not recorded and exchange not in has_holidays:
                record_calendar(work, calendars, exchange, through)
            for sessions in _news(work, calendars, exchange, recorded, through, exchange in has_holidays):
                warnings += _take(work, sessions, max((event.last for event in recorded), default=date.min))
    return warnings


def _year_end(through: date) -> date:
    return min(date((through + LOOKS_AHEAD).year, 12, 31), LATEST)


def _news(
    work: UnitOfWork,
    calendars: CalendarSource,
    exchange: str,
    recorded: list[CalendarRecorded],
    through: date,
    has_holidays: bool,
) -> Iterator[CalendarRecorded]:
    """What a newer source says otherwise of days that are not published, and then further years."""
    published = work.index.state.published_through
    unpublished = published + DAY if published else date((work.index.first_rules.start - _BEHIND).year, 1, 1)
    known = max((event.last for event in recorded), default=date.min)
    if known >= unpublished and all(_version(event.origin) <= _version(calendars.origin) for event in recorded):
        is_newer = any(event.origin != calendars.origin and event.last >= unpublished for event in recorded)
        if is_newer and (days := _differing(recorded, sessions := calendars(exchange, unpublished, known))):
            yield sessions.within(days[0], days[-1])
    if (recorded or has_holidays) and known < min(through + LOOKS_AHEAD, LATEST):
        # Published days that went by the user's holidays stay as they are.
        first = max(known + DAY, unpublished) if has_holidays else known + DAY
        yield calendars(exchange, first, _year_end(through))


def _version(origin: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", origin)]


def _differing(recorded: list[CalendarRecorded], sessions: CalendarRecorded) -> list[date]:
    old, new = Exchange(recorded), Exchange([sessions])
    days = (sessions.first + DAY * n for n in range((sessions.last - sessions.first).days + 1))
    return [
        day
        for day in days
        if old.is_open(day) not in (None, new.is_open(day)) or (day in old.short_days) != (day in new.short_days)
    ]


def _take(work: UnitOfWork, sessions: CalendarRecorded, known: date) -> list[str]:
    """Days that a schedule may have counted in already are checked like a late input."""
    published, what = work.index.state.published_through, f"{sessions.exchange} from {sessions.first}"
    if published and sessions.first <= published + _COUNTED_ON:
        first, trial = min(sessions.first - LOOKS_AHEAD, published), work.copy()
        trial.reach_back_to(first, calendar=True)
        trial.record(sessions)
        if change := published_change(work.history, trial.history, first):
            return [
                Problem(
                    CALENDAR_CHANGED,
                    f"{sessions.origin} has other sessions for {what}. They are not taken, since they {change} "
                    "Record each day that differs: ",
                    Remedy("decide", kind="closure"),
                    ", or decide session.",
                    place=Place(index=work.id),
                )
            ]
        work.reach_back_to(first, calendar=True)
    work.record(sessions)
    if work.late_from:
        work.refresh_fold_states()
    superseded = f"{sessions.origin} supersedes the sessions of {what} through {sessions.last}."
    return [superseded] if sessions.first <= known else []
