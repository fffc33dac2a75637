"""One history of an index: its calculator taken through the days of one market, from the latest state that fits."""

from collections.abc import Iterator
from datetime import date
from typing import Protocol

from ..domain.calendars import DAY, month_of
from ..domain.numbers import exact
from .market.rules import Rules
from .methods.calculator import Calculator, Day
from .methods.table import method_of
from .reviews import Reviews


def ever_chains_rounded_levels(rules: Rules) -> bool:
    """Say whether any version of the rulebook builds on the rounded level."""
    return any(version.chains_rounded_levels for _, version in rules.versions)


class States(Protocol):
    """The states of this very history as each month began, and on the eve of the day last asked for."""

    def latest(self, day: date) -> bytes | None: ...

    def keep(self, month: date, calculator: Calculator) -> None: ...

    def keep_eve(self, day: date, calculator: Calculator) -> None: ...


class Calculation:
    def __init__(self, reviews: Reviews, states: States | None, first: date) -> None:
        """It begins from the latest state before `first`, and so may have to go through earlier days."""
        self.reviews = reviews
        self.states = states
        self.market = reviews.market
        self._first = first
        saved = states.latest(first) if states else None
        self.calculator = method_of(self.market.rules.first).calculator(self.market, saved, reviews)

    def days_through(self, last: date) -> Iterator[date]:
        """Yield the calculation days that are still to come."""
        rules = self.market.rules
        calculation_days = self.market.sessions.calculation
        previous = self.calculator.last_day
        day = previous + DAY if previous else rules.first.start
        last = min(last, rules.last_day)
        while day <= last:
            if day in calculation_days:
                yield day
            day += DAY

    def step(self, day: date) -> Day:
        previous = self.calculator.last_day
        if self.states and previous and previous < month_of(day):
            self.states.keep(month_of(day), self.calculator)
        elif self.states and previous and day == self._first:
            self.states.keep_eve(day, self.calculator)
        with exact():
            return self.calculator.step(day)

    def run(self, first: date, last: date) -> Iterator[Day]:
        for day in self.days_through(last):
            result = self.step(day)
            if day >= first:
                yield result

    def advance_through(self, last: date) -> "Calculation":
        for day in self.days_through(last):
            self.step(day)
        return self

    def open(self, day: date) -> Calculator:
        """Return the calculator during a day after the start, with its actions and fee applied and no close yet."""
        self.advance_through(day - DAY)
        self.calculator.begin_day()
        with exact():
            self.calculator.open(day)
        return self.calculator
