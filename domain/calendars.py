"""Calendars as data: sets of days, and the arithmetic on them."""

from calendar import monthrange
from collections.abc import Callable, Iterator
from datetime import date, timedelta
from functools import lru_cache
from itertools import islice

from dateutil.easter import easter

from .errors import Waiting
from .problems import Place, Problem
from .problems.codes import rulebooks

DAY = timedelta(days=1)
EARLIEST, LATEST = date(1900, 1, 1), date(2199, 12, 31)
# A schedule, or a future's next contract, counts in days up to this far ahead.
LOOKS_AHEAD = timedelta(days=400)
DAYS_FROM_EASTER = {"good-friday": -2, "easter-monday": 1, "ascension": 39, "whit-monday": 50}


class Days:
    """The days for which a rule holds, such as the sessions that several exchanges share."""

    def __init__(self, holds: Callable[[date], bool]) -> None:
        self._holds = holds
        self._answers: dict[date, bool] = {}

    def __contains__(self, day: date) -> bool:
        if day not in self._answers:
            self._answers[day] = self._holds(day)
        return self._answers[day]

    def between(self, after: date, through: date) -> list[date]:
        every = (after + DAY * n for n in range(1, (through - after).days + 1))
        return [day for day in every if day in self]

    def shift(self, day: date, count: int) -> date:
        """The count-th of these days after `day`, or before it if negative."""
        for _ in range(abs(count)):
            day = self._first_from(day + DAY, DAY) if count > 0 else self._first_from(day - DAY, -DAY)
        return day

    def have_passed(self, count: int, after: date, before: date) -> bool:
        """Whether the count-th of these days after one lies before another. Asks about no day from that one on."""
        every = (after + DAY * n for n in range(1, (before - after).days))
        return after < before and len(list(islice(filter(self.__contains__, every), count))) == count

    def on_or_after(self, day: date) -> date:
        return self._first_from(day, DAY)

    def on_or_before(self, day: date) -> date:
        return self._first_from(day, -DAY)

    def _first_from(self, day: date, step: timedelta) -> date:
        for n in range(366):
            if day + step * n in self:
                return day + step * n
        raise Waiting(
            Problem(
                rulebooks.NO_CALENDAR,
                f"The calendar has no open day within a year of {day}. Amend the rulebook's [calendar].",
                place=Place(day=day),
            )
        )


def is_holiday(day: date, holidays: tuple[str, ...]) -> bool:
    """Whether a day is one of a rulebook's own holidays: `12-25`, or a name in DAYS_FROM_EASTER."""
    from_easter = (day - easter(day.year)).days
    return day.isoformat()[5:] in holidays or from_easter in map(DAYS_FROM_EASTER.get, holidays)


@lru_cache(maxsize=1024)
def month_of(day: date) -> date:
    """A month goes by its first day."""
    return day.replace(day=1)


def month_end(day: date) -> date:
    return day.replace(day=monthrange(day.year, day.month)[1])


@lru_cache(maxsize=1024)
def add_months(day: date, count: int) -> date:
    """The same date `count` months on, or that month's last day."""
    year, month = divmod(day.year * 12 + day.month - 1 + count, 12)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))


def months(first: date, last: date) -> Iterator[date]:
    month = month_of(first)
    while month <= last:
        yield month
        month = add_months(month, 1)


def nth_weekday(month: date, weekday: int, n: int) -> date:
    """The third Friday is n = 3, weekday = 4."""
    return month + DAY * ((weekday - month.weekday()) % 7 + 7 * (n - 1))
