"""An index's calculation and trading days, from the calendars and closures in its stream."""

from collections.abc import Sequence
from datetime import date
from functools import partial

from ...domain.calendars import Days, is_holiday
from ...domain.errors import Waiting
from ...domain.events import CalendarRecorded
from .rules import Rules


class _Exchange:
    def __init__(self, events: Sequence[CalendarRecorded]) -> None:
        self.first, self.last = min(event.first for event in events), max(event.last for event in events)
        self.exceptions = {day for event in events for day in (*event.holidays, *event.weekend_sessions)}
        self.short_days = {day for event in events for day in event.short_days}


class Sessions:
    """With `planned`, unplanned closures are left out: a schedule counts in those days, so that no closure moves it."""

    def __init__(self, rules: Rules, calendars: Sequence[CalendarRecorded], *, planned: bool = False) -> None:
        self._rules = rules
        self._closures = [] if planned else rules.decided("closure")
        mics = {event.exchange for event in calendars}
        self._exchanges = {mic: _Exchange([event for event in calendars if event.exchange == mic]) for mic in mics}
        self._sessions = {mic: Days(partial(self._is_open, mic)) for mic in mics}
        self.calculation = Days(self._is_calculation_day)
        self.trading = Days(self._is_trading_day)
        self.full_trading = Days(lambda day: day in self.trading and not self._is_short(day))

    def has(self, mic: str | None) -> bool:
        return mic in self._sessions

    def of_exchange(self, mic: str | None) -> Days:
        """Its own sessions; the index's trading days where the stream has no calendar for it."""
        return self._sessions.get(mic or "", self.trading)

    def _is_calculation_day(self, day: date) -> bool:
        calendar = self._rules.on(day).calendar
        if (calendar.holidays and is_holiday(day, calendar.holidays)) or self._is_closed(None, day):
            return False
        return (
            all(self._is_open(mic, day) for mic in calendar.calculation) if calendar.calculation else day.weekday() < 5
        )

    def _is_trading_day(self, day: date) -> bool:
        return day in self.calculation and all(self._is_open(mic, day) for mic in self._rules.on(day).calendar.trading)

    def _is_short(self, day: date) -> bool:
        return any(day in self._exchanges[mic].short_days for mic in self._rules.on(day).exchanges)

    def _is_closed(self, mic: str | None, day: date) -> bool:
        return any(closure.exchange == mic and closure.covers(day) for closure in self._closures)

    def _is_open(self, mic: str, day: date) -> bool:
        exchange = self._exchanges.get(mic)
        if exchange is None or not exchange.first <= day <= exchange.last:
            raise Waiting(f"The sessions of {mic} are not known for {day}. Upgrade the exchange_calendars package.")
        return (day.weekday() < 5) != (day in exchange.exceptions) and not self._is_closed(mic, day)
