"""When reviews fall. Counted in planned days; a closure or the committee only delays the step itself."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta

from ..domain.calendars import add_months, month_end, month_of, months, nth_weekday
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
    return nth_weekday(month, WEEKDAYS.index(weekday), ORDINALS.index(ordinal) + 1)


@dataclass(frozen=True)
class ReviewDates:
    month: date
    selection: date
    adjustment: date


def review_dates(schedule: Schedule, month: date, sessions: Sessions) -> ReviewDates:
    days = sessions.full_trading if schedule.skip_short_days else sessions.trading
    day = named_day(schedule.day, month)
    if schedule.if_closed == "previous" or (schedule.day == "last-day" and schedule.if_closed == "next"):
        day = days.on_or_before(day)
    elif schedule.if_closed == "next":
        day = days.on_or_after(day)
    if schedule.names == "selection":
        return ReviewDates(month, day, sessions.trading.shift(day, schedule.gap))
    return ReviewDates(month, sessions.trading.shift(day, -schedule.gap), day)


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
        reach = months(add_months(first, -1), add_months(last, 1 + schedule.gap // 15))
        near = []
        for month in (month for month in reach if month.month in schedule.months):
            # Its adjustment lies beyond the calendar, so no day can be published with it. It runs once that is known.
            with suppress(UnknownDay):
                near.append(review_dates(schedule, month, self._sessions))
        if first == last:
            self._near[first, id(schedule)] = near
        return near
