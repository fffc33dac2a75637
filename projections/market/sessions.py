"""An index's calculation and trading days, from the calendars, holidays and decisions in its stream."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from datetime import date
from functools import partial
from typing import NamedTuple

from ...domain.calendars import DAY, Days, is_holiday
from ...domain.errors import UnknownDay
from ...domain.events import CalendarRecorded
from ...domain.inputs.holidays import HolidayRow
from . import waits
from .rules import Rules


class Exchange:
    """What the stream knows of one calendar: the library's days, and the user's holidays."""

    def __init__(self, events: Sequence[CalendarRecorded], holidays: Collection[date] = ()) -> None:
        self._spans = [(event.first, event.last) for event in events]
        self._last = max((event.last for event in events), default=date.min)
        self._exceptions: set[date] = set()
        self.short_days: set[date] = set()
        for event in events:
            self._exceptions = _outside(event, self._exceptions) | {*event.holidays, *event.weekend_sessions}
            self.short_days = _outside(event, self.short_days) | {*event.short_days}
        self._holidays = set(holidays)
        # A year for which the user gives holidays is known whole.
        self._years = {day.year for day in holidays}

    def is_open(self, day: date) -> bool | None:
        """Say whether the exchange is open on a day, or return None if that is not known."""
        if day in self._holidays:
            return False
        for first, last in self._spans:
            if first <= day <= last:
                return (day.weekday() < 5) != (day in self._exceptions)
        return self.usually_opens(day) if day.year in self._years else None

    def usually_opens(self, day: date) -> bool:
        """Say whether it opened on this day of the week in the last known year. Some exchanges trade on Sundays."""
        if not self._spans:
            return day.weekday() < 5
        latest = self._last - DAY * ((self._last.weekday() - day.weekday()) % 7)
        is_exception = sum(latest - DAY * 7 * weeks in self._exceptions for weeks in range(52)) > 26
        return (day.weekday() < 5) != is_exception


def _outside(event: CalendarRecorded, days: set[date]) -> set[date]:
    return {day for day in days if not event.first <= day <= event.last}


def exchanges_of(calendars: Sequence[CalendarRecorded], holidays: Iterable[HolidayRow]) -> dict[str, Exchange]:
    closed: dict[str, list[date]] = defaultdict(list)
    for row in holidays:
        closed[row.calendar].append(row.day)
    return {
        mic: Exchange([event for event in calendars if event.exchange == mic], closed[mic])
        for mic in {*closed, *(event.exchange for event in calendars)}
    }


class Fixings(NamedTuple):
    """The days on which an interest rate was fixed, as far as they are known."""

    days: Collection[str]
    first: date
    last: date

    def is_fixing_day(self, day: date) -> bool:
        return day.isoformat() in self.days if self.first <= day <= self.last else day.weekday() < 5


class Sessions:
    def __init__(
        self,
        rules: Rules,
        exchanges: Mapping[str, Exchange],
        fixings: Callable[[str], Fixings],
        *,
        planned: bool = False,
        assumes: bool = False,
    ) -> None:
        """With `planned`, the committee's closures and sessions are left out, so that none moves a schedule.

        With `assumes`, a day that no calendar knows yet is taken for an ordinary one.
        """
        self._rules = rules
        self._exchanges = exchanges
        self._assumes = assumes
        self._fixings = fixings
        self._unplanned = [] if planned else rules.unplanned
        self._sessions = {mic: Days(partial(self._is_open, mic)) for mic in exchanges}
        self.calculation = Days(self._is_calculation_day)
        self.trading = Days(self._is_trading_day)
        self.full_trading = Days(lambda day: day in self.trading and not self._is_short(day))

    def as_ruled_on(self, day: date) -> "Sessions":
        """Return the days as they would be without the amendments that take effect after a day."""
        rules = self._rules
        if all(later.calendar == rules.on(day).calendar for later in rules.since(day)):
            return self
        in_force = [amendment for amendment in rules.decided("amend") if amendment.effective <= day]
        earlier = Rules(rules.first, [*in_force, *self._unplanned])
        return Sessions(earlier, self._exchanges, self._fixings, assumes=self._assumes)

    def has(self, mic: str | None) -> bool:
        return mic in self._sessions

    def of_exchange(self, mic: str | None) -> Days:
        """Return an exchange's sessions, or the index's trading days if the stream has no calendar for it."""
        return self._sessions.get(mic or "", self.trading)

    def was_open(self, mic: str | None, day: date) -> bool:
        """Say whether a member's exchange was open. Where no calendar says, the index's trading days stand in."""
        try:
            return self._is_open(mic, day) if mic else day in self.trading
        except UnknownDay:
            return day in self.trading

    def _is_calculation_day(self, day: date) -> bool:
        decided = self._decided(None, day)
        if decided is not None:
            return decided
        calendar = self._rules.on(day).calendar
        if calendar.holidays and is_holiday(day, calendar.holidays):
            return False
        if calendar.fixings:
            return self._fixings(calendar.fixings).is_fixing_day(day)
        if calendar.calculation:
            return all(self._is_open(mic, day) for mic in calendar.calculation)
        return day.weekday() < 5

    def _is_trading_day(self, day: date) -> bool:
        exchanges = () if self._decided(None, day) else self._rules.on(day).calendar.trading
        return day in self.calculation and all(self._is_open(mic, day) for mic in exchanges)

    def _is_short(self, day: date) -> bool:
        known = self._rules.on(day).exchanges & self._exchanges.keys()
        return any(day in self._exchanges[mic].short_days for mic in known)

    def _decided(self, mic: str | None, day: date) -> bool | None:
        """Say whether the committee's last word on an exchange, or on the whole index, was that it is open."""
        for decision in reversed(self._unplanned):
            if decision.exchange == mic and decision.covers(day):
                return decision.kind == "session"
        return None

    def _is_open(self, mic: str, day: date) -> bool:
        decided = self._decided(mic, day)
        if decided is not None:
            return decided
        exchange = self._exchanges.get(mic) or Exchange(())
        is_open = exchange.is_open(day)
        if is_open is not None:
            return is_open
        if self._assumes:
            return exchange.usually_opens(day)
        raise waits.sessions_unknown(mic, day)
