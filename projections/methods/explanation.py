"""How a method accounts for one day's level, with that day's numbers."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Generic, TypeVar

from ...domain.events import CorrectionProposed, ReviewCompleted
from ...domain.inputs import KINDS, Row
from ...domain.numbers import ONE, plain, round_half_up
from ...domain.rulebook.levels import Series
from .calculator import Adjustment, Calculator, Position

F = TypeVar("F", bound=Calculator)
TRIAL = "trial"
_DIGITS = 12
_SIGNS = str.maketrans({"*": " × ", "/": " ÷ ", "+": " + ", "-": " − ", ",": ", "})


@dataclass(frozen=True)
class Term:
    """A value in a formula, as a spreadsheet shows it."""

    key: str
    label: str
    value: Decimal
    # How it follows from the terms before it; blank for a given value. See `Formula.cell`.
    cell: str = ""


@dataclass(frozen=True)
class Formula:
    words: str
    numbers: str
    level: Decimal
    # How its terms came about.
    steps: tuple[str, ...] = ()
    # The level as a spreadsheet's formula. In braces stand a term's key, `value` for the sum of the positions' values,
    # and `shares[n]`, `price[n]` or `fx[n]` for those of the n-th position.
    cell: str = "{value}"
    terms: tuple[Term, ...] = ()


@dataclass(frozen=True)
class Contribution:
    position: Position
    # None where a level is no sum of its members.
    points: Decimal | None
    # None on the start date.
    change: Decimal | None


@dataclass(frozen=True)
class Quote:
    """The input row behind a price. `note` says why, if that is not simply the day's own."""

    kind: str
    row: Row | None
    note: str | None = None


@dataclass(frozen=True)
class Suspect:
    """A fault that could lie behind a break, as the corrections that would put it into our own history."""

    cause: str
    subject: str
    detail: str
    changes: tuple[CorrectionProposed, ...]


def trial_edit(kind: str, rows: Sequence[Row] = (), voids: Sequence[Row] = ()) -> tuple[CorrectionProposed]:
    """Return a correction that is only tried, and never recorded."""
    first_day = min(KINDS[kind].day(row) or date.max for row in (*rows, *voids))
    trial = CorrectionProposed(
        id=TRIAL, reason=TRIAL, first_day=first_day, kind=kind, rows=tuple(rows), voids=tuple(voids)
    )
    return (trial,)


def figure(value: Decimal) -> Decimal:
    """Return a value with digits enough to check a level by hand, and few enough to read."""
    decimals = _DIGITS - 1 - value.adjusted()
    return Decimal(plain(round_half_up(value, min(max(decimals, 2), 20))))


def spelled(value: Decimal) -> str:
    return format(figure(value), "f")


def formula_of(cell: str, terms: Sequence[Term], level: Decimal) -> Formula:
    """Write the words and the numbers from a spreadsheet's formula, so that the three cannot disagree."""
    labels = {term.key: term.label for term in terms}
    numbers = {term.key: f"({spelled(term.value)})" if term.value < 0 else spelled(term.value) for term in terms}
    steps = []
    for term in terms:
        if term.cell:
            steps.append(f"{term.label} = {_written(term.cell, labels)}")
            steps.append(f"  = {_written(term.cell, numbers)} = {spelled(term.value)}")
    return Formula(
        words=_written(cell, labels),
        numbers=_written(cell, numbers),
        level=level,
        steps=tuple(steps),
        cell=cell,
        terms=tuple(terms),
    )


def _written(cell: str, parts: Mapping[str, str]) -> str:
    return cell.translate(_SIGNS).format(**parts)


class Explanation(ABC, Generic[F]):
    # What it calls the step that follows a close.
    step_name = "rebalance"

    def __init__(self, day: date, previous: date | None, before: F, during: F, after: F) -> None:
        """The calculator is given before the open, during the day, and after the close. At the start all are one."""
        self.day = day
        self.previous = previous
        self.before = before
        self.during = during
        self.after = after
        self.market = after.market

    @abstractmethod
    def formula(self, series: Series) -> Formula:
        """Return the formula of a day after the start. Its result is worked out from the numbers that it shows."""

    @abstractmethod
    def opening_values(self, series: Series) -> Mapping[str, Decimal]:
        """Return one unit of each position at the previous close, as the series adjusts it for the day."""

    @abstractmethod
    def quote(self, name: str) -> Quote: ...

    @abstractmethod
    def other_rows(self) -> Iterable[tuple[str, Row]]:
        """Return the inputs that the day used besides its prices, each with its kind."""

    def steps_near(self, first: date, last: date) -> Iterable[tuple[date, date]]:
        """Return each day with a scheduled step, and the first day on which that step could have been taken."""
        return ()

    def points_per_value(self, series: str) -> Decimal:
        """Return what one more unit of shares × price × FX adds to the level, before any link factor."""
        return ONE

    def contributions(self, series: Series, k: Decimal) -> list[Contribution]:
        """Return each position's points, and what it added to the day's change. `k` is the link factor."""
        scale = k * self.points_per_value(series.name)
        opened_at = self.opening_values(series) if self.previous else {}
        contributions = []
        for held in self.during.positions(self.day, series.name):
            points = held.shares * held.price * held.fx * scale
            change = None
            if self.previous:
                change = held.shares * (held.price * held.fx - opened_at[held.instrument]) * scale
            contributions.append(Contribution(held, points, change))
        return contributions

    def defaults(self) -> Iterable[tuple[str, str]]:
        """Return the rulebook's values that stood in for inputs, each with that kind of input."""
        return ()

    def adjustments(self) -> Iterable[Adjustment]:
        return self.after.adjustments

    def is_waiting(self, review: ReviewCompleted) -> bool:
        """Say whether a review had run, and had yet to take its first step."""
        return False

    def suspects(self, agreed: date, gaps: Mapping[str, Decimal]) -> Iterable[Suspect]:
        """Return the method's own suspects since a day. `gaps` are the other side's levels ÷ ours − 1, by series."""
        return ()
