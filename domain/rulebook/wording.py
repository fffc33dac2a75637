"""Pieces of the sentences in which a rulebook's parts describe themselves."""

import calendar
from collections.abc import Iterable
from decimal import Decimal


def sentences(*texts: object) -> str:
    """Those that apply: `x and "..."` leaves one out where x is not set."""
    return " ".join(text for text in texts if isinstance(text, str) and text)


def listed(items: Iterable[object], last: str = "and") -> str:
    *others, final = [str(item) for item in items] or ["none"]
    return f"{', '.join(others)} {last} {final}" if others else final


def pct(value: Decimal) -> str:
    return f"{value:f}%"


def months(*numbers: int) -> str:
    return "each month" if len(numbers) == 12 else listed(calendar.month_name[number] for number in numbers)


def day_rule(rule: str) -> str:
    ordinal, _, day = rule.partition("-")
    return f"{'' if ordinal == 'every' else 'the '}{ordinal} {day if day in ('day', 'weekday') else day.capitalize()}"


def plausible_range(limits: tuple[Decimal, ...]) -> str:
    return f"A review waits for a confirmation of a value outside {limits[0]:f} to {limits[1]:f}."
