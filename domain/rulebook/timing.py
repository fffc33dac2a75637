"""The parts that say when: calendar, schedule, phase-in, notice periods and trading hours."""

import re
from datetime import time
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from ..calendars import DAYS_FROM_EASTER
from ..model import Frozen
from .fields import DayCount, Mic, Months

ORDINALS = ("first", "second", "third", "fourth")
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday")


def _day_rule(rule: str) -> str:
    ordinal, _, weekday = rule.partition("-")
    if rule not in ("first-day", "last-day") and not (ordinal in ORDINALS and weekday in WEEKDAYS):
        raise ValueError("use first-day, last-day, or first/second/third/fourth and a weekday, as in third-friday")
    return rule


def _holiday(name: str) -> str:
    if name not in DAYS_FROM_EASTER and not re.fullmatch(r"(0[1-9]|1[0-2])-(0[1-9]|[12][0-9]|3[01])", name):
        raise ValueError(f"use a month and day such as 12-25, or one of {', '.join(DAYS_FROM_EASTER)}")
    return name


def _exchanges(value: object) -> object:
    if isinstance(value, str):
        value = value.replace(",", " ").split()
    return () if value in (["weekdays"], ("weekdays",)) else value


# Strict, or a bare 9 would be nine seconds after midnight.
Clock = Annotated[time, Field(strict=True)]
DayRule = Annotated[str, AfterValidator(_day_rule)]
# The days on which all of these are open. "weekdays" stands for none.
Exchanges = Annotated[tuple[Mic, ...], BeforeValidator(_exchanges)]


class Calendar(Frozen):
    calculation: Exchanges = ()
    # Trading days are the calculation days on which these are open too. Schedules count in them.
    trading: Exchanges = ()
    holidays: tuple[Annotated[str, AfterValidator(_holiday)], ...] = ()


class Schedule(Frozen):
    months: Months
    day: DayRule
    # Which day of a review the rule names. The other lies `gap` trading days away.
    names: Literal["adjustment", "selection"] = "adjustment"
    gap: Annotated[int, Field(ge=0, le=60)] = 0
    if_closed: Literal["next", "previous", "keep"] = "next"
    skip_short_days: bool = False
    # Whether the first members are selected on the start date, or `gap` trading days before it.
    first_selection: Literal["start", "gap"] = "start"


class PhaseIn(Frozen):
    days: Annotated[int, Field(ge=1, le=20)] = 1
    start_weights: Literal["first-close", "previous-close"] = "first-close"


class Notice(Frozen):
    """How long before it takes effect a decision must be announced."""

    trading_days: DayCount = 0
    # Kinds of decision that need longer, such as { update-shares = 5 }.
    by_kind: dict[Literal["add", "remove", "replace", "fast-entry", "update-shares", "terminate"], DayCount] = Field(
        default_factory=dict
    )
    amendment_months: Annotated[int, Field(ge=0, le=24)] = 0
    # How long before a review its provisional figures are announced; 0 for never.
    provisional_months: Annotated[int, Field(ge=0, le=2)] = 0


class Intraday(Frozen):
    zone: str = "UTC"
    opens: Clock = time(0)
    closes: Clock = time(23, 59, 59)
    open_delay_seconds: Annotated[int, Field(ge=0, le=3600)] = 0
    # Prints of the closing auction count for so long after `closes`.
    auction_seconds: Annotated[int, Field(ge=0, le=3600)] = 0
    # The final settlement value takes each member's first price from the open through this time.
    settlement_until: Clock | None = None

    @model_validator(mode="after")
    def _is_one_day(self) -> Self:
        clocks = [self.opens, *([] if self.settlement_until is None else [self.settlement_until]), self.closes]
        if any(clock.tzinfo or clock.microsecond for clock in clocks):
            raise ValueError("give whole seconds with no offset, as in 09:00:00; `zone` says where")
        if clocks != sorted(clocks) or self.opens == self.closes:
            raise ValueError("opens, settlement_until and closes must follow in that order within one day")
        return self
