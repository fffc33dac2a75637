"""The parts that say when: calendar, schedule, phase-in, notice periods and trading hours."""

import re
from datetime import time
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from ..calendars import DAYS_FROM_EASTER
from ..model import Frozen, Text
from ..results import counted
from .fields import DayCount, Mic, Months
from .wording import day_rule, listed, months, sentences

ORDINALS = ("first", "second", "third", "fourth")
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday")


def _day_rule(rule: str) -> str:
    ordinal, _, weekday = rule.partition("-")
    if rule not in ("first-day", "last-day", "last-weekday") and not (
        ordinal in (*ORDINALS, "last") and weekday in WEEKDAYS
    ):
        raise ValueError(
            "use first-day, last-day, last-weekday, or first/second/third/fourth/last and a weekday, as in third-friday"
        )
    return rule


def _review_day(rule: str) -> str:
    try:
        return rule if rule in [f"every-{day}" for day in ("day", *WEEKDAYS)] else _day_rule(rule)
    except ValueError as error:
        raise ValueError(f"{error}; or every-day, or every and a weekday, as in every-friday") from None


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
    # In place of `calculation`: the days on which this interest rate has a fixing.
    fixings: Text | None = None

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if self.fixings and self.calculation:
            raise ValueError("give either fixings or calculation")
        return self

    def in_words(self) -> str:
        trading = f"those that are sessions of {listed(self.trading)} too" if self.trading else "the same"
        days = f"day on which {listed(self.calculation)} {'are all' if self.calculation[1:] else 'is'} open"
        otherwise = f"day with a fixing of {self.fixings}" if self.fixings else "weekday"
        return sentences(
            f"There is a level on each {days if self.calculation else otherwise}.",
            self.holidays and f"There is none on {listed(self.holidays, 'or')}.",
            f"Trading days, in which schedules count, are {trading}.",
        )


class Schedule(Frozen):
    months: Months = tuple(range(1, 13))
    day: Annotated[str, AfterValidator(_review_day)]
    # Trading days from `day`; negative is earlier.
    offset: Annotated[int, Field(ge=-20, le=20)] = 0
    # Which day of a review the rule names. The other lies `gap` trading days away.
    names: Literal["adjustment", "selection"] = "adjustment"
    gap: Annotated[int, Field(ge=0, le=60)] = 0
    if_closed: Literal["next", "previous", "keep"] = "next"
    skip_short_days: bool = False
    # Whether the first members are selected on the start date, or `gap` trading days before it.
    first_selection: Literal["start", "gap"] = "start"

    @property
    def is_frequent(self) -> bool:
        return self.day.startswith("every-")

    def in_words(self) -> str:
        closed = {"next": "the next one counts", "previous": "the one before counts", "keep": "it counts all the same"}
        way = "later" if self.offset > 0 else "earlier"
        short = " or a short one" if self.skip_short_days else ""
        return sentences(
            f"The {self.names} day is {day_rule(self.day)} of {months(*self.months)}.",
            f"If that is no trading day{short}, {closed[self.if_closed]}.",
            self.offset and f"It is then moved {counted(abs(self.offset), 'trading day')} {way}.",
            f"Selection comes {counted(self.gap, 'trading day')} before adjustment."
            if self.gap
            else "Selection and adjustment are on one day.",
            self.first_selection == "gap" and "The first selection comes as long before the start.",
        )


class PhaseIn(Frozen):
    days: Annotated[int, Field(ge=1, le=20)] = 1
    start_weights: Literal["first-close", "previous-close"] = "first-close"

    def in_words(self) -> str:
        start = "of the adjustment day" if self.start_weights == "first-close" else "of the trading day before it"
        if self.days == 1:
            return "The index moves to its targets after the close of the adjustment day."
        return (
            f"From the adjustment day on, the index moves to its targets in {self.days} equal daily steps. "
            f"They begin at the closing weights {start}."
        )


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

    def in_words(self) -> str:
        return sentences(
            self.trading_days and f"A decision needs notice of {counted(self.trading_days, 'trading day')}.",
            *(f"One to {kind.replace('-', ' ')} needs {days}." for kind, days in self.by_kind.items()),
            self.amendment_months and f"An amendment needs notice of {counted(self.amendment_months, 'month')}.",
            self.provisional_months
            and f"A review's provisional figures are announced {counted(self.provisional_months, 'month')} ahead.",
        )


_END_OF_DAY = time(23, 59, 59)


class Intraday(Frozen):
    zone: str = "UTC"
    opens: Clock = time(0)
    closes: Clock = _END_OF_DAY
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

    @property
    def stated_close(self) -> time | None:
        """The time before which a day's closing level is not published. The default holds nothing up."""
        return None if self.closes == _END_OF_DAY else self.closes

    def in_words(self) -> str:
        return sentences(
            f"Intraday levels take on-book prices from {self.opens} to {self.closes}, {self.zone} time.",
            self.open_delay_seconds and f"The first comes after {self.open_delay_seconds} seconds.",
            self.auction_seconds and f"The closing auction counts for {self.auction_seconds} seconds more.",
            self.settlement_until
            and f"The final settlement value takes each first price until {self.settlement_until}.",
        )
