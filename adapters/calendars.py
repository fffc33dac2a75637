"""Exchanges' sessions, from the exchange_calendars library."""

from datetime import date
from difflib import get_close_matches
from functools import lru_cache
from typing import Any

from ..domain.calendars import DAY, LATEST
from ..domain.errors import Refused
from ..domain.events import CalendarRecorded
from .calendar_helper import asked

# Before this day, some versions of the library silently stop applying their holiday rules.
_RULES_BEGIN = date(1970, 1, 1)


@lru_cache(maxsize=256)
def exchange_sessions(mic: str, first: date, last: date) -> CalendarRecorded:
    """An exchange's sessions from `first` through `last`, or as far as the library knows them."""
    if answer := asked(mic, first, last):
        return CalendarRecorded.model_validate_json(answer)
    import exchange_calendars

    kind = _calendar_class(mic)
    earliest = max(_RULES_BEGIN, kind.bound_min().date()) if kind.bound_min() else _RULES_BEGIN
    latest = min(LATEST, kind.bound_max().date()) if kind.bound_max() else LATEST
    if max(first, earliest) > min(last, latest):
        raise Refused(
            f"The sessions of {mic} are known from {earliest} through {latest}, not from {first} through {last}. "
            "Change the rulebook's start or its [calendar]."
        )
    first, last = max(first, earliest), min(last, latest)
    # The constructor works out 230 years of holidays and every session's hours. The rules alone are far cheaper.
    rules = object.__new__(kind)
    days = [first + DAY * n for n in range((last - first).days + 1)]
    sessions = _sessions(rules, days)
    return CalendarRecorded(
        exchange=mic,
        first=first,
        last=last,
        holidays=tuple(day for day in days if day.weekday() < 5 and day not in sessions),
        weekend_sessions=tuple(day for day in days if day.weekday() >= 5 and day in sessions),
        short_days=tuple(sorted(_short_days(rules, days) & sessions)),
        origin=f"exchange_calendars {exchange_calendars.__version__}",
    )


def _calendar_class(mic: str) -> Any:
    from exchange_calendars import get_calendar_names, resolve_alias
    from exchange_calendars.calendar_utils import global_calendar_dispatcher

    names = get_calendar_names()
    if mic not in names:
        near = get_close_matches(mic.upper(), names, n=5, cutoff=0.5) or ["XNYS", "XLON", "XETR"]
        raise Refused(f"There is no calendar for the exchange {mic!r}. Give its MIC, such as {', '.join(near)}.")
    return global_calendar_dispatcher._calendar_factories[resolve_alias(mic)]


def _sessions(rules: Any, days: list[date]) -> set[date]:
    import numpy as np
    import pandas as pd

    week = np.busdaycalendar(weekmask=rules.weekmask).weekmask.tolist()
    is_open = {day: week[day.weekday()] for day in days}
    for start, end, weekmask in rules.special_weekmasks or ():
        week = np.busdaycalendar(weekmask=weekmask).weekmask.tolist()
        since, until = start.date() if start else date.min, end.date()
        is_open.update({day: week[day.weekday()] for day in days if since <= day <= until})
    closed = {*pd.DatetimeIndex(rules.adhoc_holidays).date, *_dates_by_rule(rules.regular_holidays, days)}
    return {day for day in days if is_open[day]} - closed


def _short_days(rules: Any, days: list[date]) -> set[date]:
    import pandas as pd

    short: set[date] = set()
    for _, rule in (*rules.special_closes, *rules.special_opens):
        short |= {day for day in days if day.weekday() == rule} if isinstance(rule, int) else _dates_by_rule(rule, days)
    for _, listed in (*rules.special_closes_adhoc, *rules.special_opens_adhoc):
        short.update(pd.DatetimeIndex(listed).date)
    return short


def _dates_by_rule(holidays: Any, days: list[date]) -> set[date]:
    import pandas as pd

    if holidays is None:
        return set()
    return set(pd.DatetimeIndex(holidays.holidays(pd.Timestamp(days[0]), pd.Timestamp(days[-1]))).date)
