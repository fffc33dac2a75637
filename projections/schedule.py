"""The days on which reviews fall.

They are counted in planned days, so a closure or a decision only delays the rebalance itself.
"""

from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from math import ceil

from ..domain.calendars import DAY, add_months, month_end, month_of, months, nth_weekday
from ..domain.errors import UnknownDay
from ..domain.rulebook import Rulebook
from ..domain.rulebook.timing import ORDINALS, WEEKDAYS, Calendar, Schedule
from .market import Market
from .market.rules import Rules
from .market.sessions import Sessions

# No review takes longer than this from its selection to its last step.
LONGEST_REVIEW = timedelta(days=120)
_FEWEST_SESSIONS_A_MONTH = 15


def named_day(rule: str, month: date) -> date:
    """Return the day of a month that a rule such as `third-friday` names, whether or not it is a trading day."""
    if rule == "first-day":
        return month
    if rule == "last-day":
        return month_end(month)
    ordinal, weekday = rule.split("-")
    if ordinal != "last":
        return nth_weekday(month, WEEKDAYS.index(weekday), ORDINALS.index(ordinal) + 1)
    last_week = [month_end(month) - DAY * back for back in range(7)]
    weekdays = [day for day in last_week if day.weekday() < 5]
    return next(day for day in weekdays if weekday in ("weekday", WEEKDAYS[day.weekday()]))


@dataclass(frozen=True)
class ReviewDates:
    # This tells a review from the others. Where a month has several, it is the scheduled day and not the month.
    month: date
    selection: date
    adjustment: date
    is_frequent: bool = False

    @property
    def identity(self) -> tuple[date, bool]:
        """This stays the same when an amendment moves the review's days."""
        return self.month, self.is_frequent


def review_dates(schedule: Schedule, month: date, sessions: Sessions) -> ReviewDates:
    """Return the days of one review. The schedule names one of them, and the other lies `gap` trading days away."""
    day = month if schedule.is_frequent else named_day(schedule.day, month)
    day = _moved_if_closed(schedule, day, sessions)
    if schedule.offset:
        day = sessions.trading.shift(day, schedule.offset)
    if schedule.names == "selection":
        selection = day
        adjustment = sessions.trading.shift(day, schedule.gap)
    else:
        selection = sessions.trading.shift(day, -schedule.gap)
        adjustment = day
    return ReviewDates(month, selection, adjustment, schedule.is_frequent)


def _moved_if_closed(schedule: Schedule, day: date, sessions: Sessions) -> date:
    open_days = sessions.full_trading if schedule.skip_short_days else sessions.trading
    if schedule.if_closed == "previous":
        return open_days.on_or_before(day)
    if schedule.if_closed == "next":
        # The last day of a month stays in its month.
        is_month_end = schedule.day in ("last-day", "last-weekday")
        return open_days.on_or_before(day) if is_month_end else open_days.on_or_after(day)
    return day


def _scheduled_near(schedule: Schedule, first: date, last: date) -> list[date]:
    """Return the `ReviewDates.month` of each review whose selection day can lie in or near some months."""
    # An offset or a gap can carry a selection day out of the month that the schedule names.
    months_earlier = ceil(max(schedule.offset, 0) / _FEWEST_SESSIONS_A_MONTH)
    months_later = (schedule.gap - min(schedule.offset, 0)) // _FEWEST_SESSIONS_A_MONTH
    reach = months(add_months(first, -1 - months_earlier), add_months(last, 1 + months_later))
    review_months = [month for month in reach if month.month in schedule.months]
    if not schedule.is_frequent:
        return review_months
    days = [month + DAY * passed for month in review_months for passed in range(month_end(month).day)]
    if schedule.day == "every-day":
        return days
    weekday = WEEKDAYS.index(schedule.day.removeprefix("every-"))
    return [day for day in days if day.weekday() == weekday]


def timing_changes(rules: Rules) -> list[date]:
    """Return the days on which an amendment changes the schedule or the calendar. Reviews are joined across them."""
    amended_on = [effective for effective, _ in rules.versions if effective > rules.first.start]
    return [day for day in amended_on if _timing(rules.on(day)) != _timing(rules.on(day - DAY))]


def review_sessions(sessions: Sessions, ruled_on: date) -> Sessions:
    """Reviews are counted in the calendar of one day, so that a later calendar moves nothing before its date."""
    return sessions.as_ruled_on(ruled_on)


class Timetable:
    """The ordinary reviews of an index, across the amendments of its schedule and its calendar."""

    def __init__(self, market: Market, sessions: Sessions | None = None) -> None:
        """A calculation leaves `sessions` out. A list of the dates ahead gives those that it expects."""
        self._market = market
        self._sessions = sessions or market.planned
        self._of_month: dict[tuple[date, date], list[ReviewDates]] = {}
        rules = market.rules
        self._amended_on = [effective for effective, _ in rules.versions if effective > rules.first.start]
        # The dates ahead reach no level, so they follow today's rules under every edition.
        self._changed_on = timing_changes(rules) if sessions else market.edition.timing_changes(rules)
        self._review_sessions = review_sessions if sessions else market.edition.review_sessions

    def selections(self, after: date, through: date) -> list[ReviewDates]:
        """Return the reviews whose selection day lies in a span, as they are planned on its last day."""
        first = month_of(after)
        last = month_of(through)
        if first != last:
            planned = self._planned(through, first, last)
        else:
            # A calculation asks each day, and the answer holds for the rest of the month or until an amendment.
            key = first, _latest(self._amended_on, through)
            if key not in self._of_month:
                self._of_month[key] = self._planned(through, first, last)
            planned = self._of_month[key]
        return [dates for dates in planned if after < dates.selection <= through]

    def near(self, day: date) -> list[ReviewDates]:
        """Return the reviews around a day, as they are planned on it."""
        planned = self._planned(day, month_of(day - LONGEST_REVIEW), month_of(day + LONGEST_REVIEW))
        return [dates for dates in planned if dates.selection > self._market.rules.first.start]

    def under_way(self, previous: date, day: date) -> list[ReviewDates]:
        """Return the reviews that are selected by a day, and whose rebalance was not due by the close before it."""
        postponed = self._market.rules.postponed
        return [dates for dates in self.near(day) if dates.selection <= day and postponed(dates.adjustment) > previous]

    def _planned(self, day: date, first: date, last: date) -> list[ReviewDates]:
        """Return the reviews that are selected in or near some months, as they are planned on a day."""
        changed_on = _latest(self._changed_on, day)
        if changed_on == date.min or changed_on + 2 * LONGEST_REVIEW < first:
            return self._scheduled(day, first, last)
        first = min(first, month_of(changed_on - LONGEST_REVIEW))
        last = max(last, month_of(changed_on + LONGEST_REVIEW))
        old = self._planned(changed_on - DAY, first, last)
        new = self._scheduled(changed_on, first, last)
        return _across_amendment(old, new, changed_on, self._market.rules)

    def _scheduled(self, ruled_on: date, first: date, last: date) -> list[ReviewDates]:
        """Return the reviews that are selected in or near some months, by the rules of one day alone."""
        schedule = self._market.rules.on(ruled_on).schedule
        if not schedule:
            return []
        sessions = self._review_sessions(self._sessions, ruled_on)
        found: dict[date, ReviewDates] = {}
        for named in _scheduled_near(schedule, first, last):
            # A review whose adjustment lies beyond the calendar is left out. It runs once that day is known.
            with suppress(UnknownDay):
                if schedule.day != "every-day" or named in sessions.trading:
                    dates = review_dates(schedule, named, sessions)
                    found.setdefault(dates.adjustment, dates)
        return list(found.values())


def _timing(rules: Rulebook) -> tuple[Schedule | None, Calendar]:
    return rules.schedule, rules.calendar


def _latest(days: list[date], through: date) -> date:
    return max((day for day in days if day <= through), default=date.min)


def _across_amendment(
    old: list[ReviewDates], new: list[ReviewDates], effective: date, rules: Rules
) -> list[ReviewDates]:
    """Join two schedules, so that the amendment between them neither drops a review nor runs one twice.

    A review that both have takes the new days, unless its old or its new rebalance lies before the amendment.
    One that only the old schedule has is finished if it is selected already.
    """

    def is_to_come(dates: ReviewDates) -> bool:
        return dates.selection > rules.first.start and rules.postponed(dates.adjustment) >= effective

    unmatched = {dates.identity: dates for dates in new}
    joined = []
    for old_dates in old:
        if old_dates.selection <= rules.first.start:
            continue
        new_dates = unmatched.pop(old_dates.identity, None)
        if new_dates and is_to_come(old_dates) and is_to_come(new_dates):
            joined.append(new_dates)
        elif new_dates or old_dates.selection < effective:
            joined.append(old_dates)
    rebalance_days = {dates.adjustment for dates in joined}
    joined += [dates for dates in unmatched.values() if is_to_come(dates) and dates.adjustment not in rebalance_days]
    return sorted(joined, key=lambda dates: dates.adjustment)
