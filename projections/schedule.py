"""When reviews fall. Counted in planned days; a closure or the committee only delays the step itself."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta

from ..domain.calendars import DAY, add_months, month_end, month_of, months, nth_weekday
from ..domain.errors import UnknownDay
from ..domain.rulebook.timing import ORDINALS, WEEKDAYS, Schedule
from .market import Market
from .market.sessions import Sessions

# No review takes longer than this from its selection to its last step.
LONGEST_REVIEW = timedelta(days=120)


def named_day(rule: str, month: date) -> date:
    """`third-friday` of a month, open or not."""
    if rule in ("first-day", "last-day"):
        return month if rule == "first-day" else month_end(month)
    ordinal, weekday = rule.split("-")
    if ordinal == "last":
        week = (month_end(month) - DAY * back for back in range(7))
        return next(day for day in week if day.weekday() < 5 and weekday in ("weekday", WEEKDAYS[day.weekday()]))
    return nth_weekday(month, WEEKDAYS.index(weekday), ORDINALS.index(ordinal) + 1)


@dataclass(frozen=True)
class ReviewDates:
    # What tells it from the others: its month, or its scheduled day where a month has several.
    month: date
    selection: date
    adjustment: date


def review_dates(schedule: Schedule, month: date, sessions: Sessions) -> ReviewDates:
    days = sessions.full_trading if schedule.skip_short_days else sessions.trading
    day = month if schedule.is_frequent else named_day(schedule.day, month)
    if schedule.if_closed == "previous" or (
        schedule.day in ("last-day", "last-weekday") and schedule.if_closed == "next"
    ):
        day = days.on_or_before(day)
    elif schedule.if_closed == "next":
        day = days.on_or_after(day)
    day = sessions.trading.shift(day, schedule.offset) if schedule.offset else day
    if schedule.names == "selection":
        return ReviewDates(month, day, sessions.trading.shift(day, schedule.gap))
    return ReviewDates(month, sessions.trading.shift(day, -schedule.gap), day)


def _named_in(schedule: Schedule, month: date) -> list[date]:
    if not schedule.is_frequent:
        return [month]
    days, wanted = (month + DAY * n for n in range(month_end(month).day)), schedule.day.removeprefix("every-")
    return [day for day in days if wanted == "day" or day.weekday() == WEEKDAYS.index(wanted)]


class Timetable:
    """The ordinary reviews of an index."""

    def __init__(self, market: Market, sessions: Sessions | None = None) -> None:
        self._market, self._sessions = market, sessions or market.planned
        self._near: dict[tuple[date, int], list[ReviewDates]] = {}

    def selections(self, after: date, through: date) -> list[ReviewDates]:
        """Those whose selection day lies in the span, under the schedule in force at its end."""
        if not (schedule := self._market.rules.on(through).schedule):
            return []
        near = self._around(schedule, month_of(after), month_of(through))
        return [dates for dates in near if after < dates.selection <= through]

    def _around(self, schedule: Schedule, first: date, last: date) -> list[ReviewDates]:
        if first == last and (first, id(schedule)) in self._near:
            return self._near[first, id(schedule)]
        earlier, later = -(-max(schedule.offset, 0) // 15), (schedule.gap - min(schedule.offset, 0)) // 15
        reach = months(add_months(first, -1 - earlier), add_months(last, 1 + later))
        found: dict[date, ReviewDates] = {}
        for named in (day for month in reach if month.month in schedule.months for day in _named_in(schedule, month)):
            # Its adjustment lies beyond the calendar, so no day can be published with it. It runs once that is known.
            with suppress(UnknownDay):
                if schedule.day != "every-day" or named in self._sessions.trading:
                    dates = review_dates(schedule, named, self._sessions)
                    found.setdefault(dates.adjustment, dates)
        near = list(found.values())
        if first == last:
            self._near[first, id(schedule)] = near
        return near
