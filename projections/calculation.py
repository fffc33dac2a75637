"""One history of an index: its method folded over the days of one market, from the latest state that fits."""

from collections.abc import Iterator
from datetime import date
from typing import Protocol

from ..domain.calendars import DAY, month_of
from ..domain.numbers import exact
from .market.rules import Rules
from .methods.fold import Day, Fold
from .methods.table import method_of
from .reviews import Reviews


def ever_chains_rounded_levels(rules: Rules) -> bool:
    """Say whether any version of the rulebook builds on the rounded level."""
    return any(version.chains_rounded_levels for _, version in rules.versions)


class States(Protocol):
    """The states of this very history as each month began, and on the eve of the day last asked for."""

    def latest(self, day: date) -> bytes | None: ...

    def keep(self, month: date, fold: Fold) -> None: ...

    def keep_eve(self, day: date, fold: Fold) -> None: ...


class Calculation:
    def __init__(self, reviews: Reviews, states: States | None, first: date) -> None:
        """Ready to calculate `first`, or an earlier day that it has to go through."""
        self.reviews, self.states, self._first = reviews, states, first
        self.market = market = reviews.market
        self.fold = method_of(market.rules.first).fold(market, states.latest(first) if states else None, self.reviews)

    def days_through(self, last: date) -> Iterator[date]:
        """The calculation days still to come."""
        day = self.fold.last_day or self.market.rules.first.start - DAY
        last, calculation_days = min(last, self.market.rules.last_day), self.market.sessions.calculation
        while (day := day + DAY) <= last:
            if day in calculation_days:
                yield day

    def step(self, day: date) -> Day:
        previous = self.fold.last_day
        if self.states and previous and previous < month_of(day):
            self.states.keep(month_of(day), self.fold)
        elif self.states and previous and day == self._first:
            self.states.keep_eve(day, self.fold)
        with exact():
            return self.fold.step(day)

    def run(self, first: date, last: date) -> Iterator[Day]:
        for day in self.days_through(last):
            if (result := self.step(day)).day >= first:
                yield result

    def advance_through(self, last: date) -> "Calculation":
        for day in self.days_through(last):
            self.step(day)
        return self

    def open(self, day: date) -> Fold:
        """The fold during a day after the start: its actions and fee applied, its close still to come."""
        self.advance_through(day - DAY)
        self.fold.begin_day()
        with exact():
            self.fold.open(day)
        return self.fold
