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
from .fold import Adjustment, Fold, Position

F = TypeVar("F", bound=Fold)
TRIAL = "trial"
_DIGITS = 12
_SIGNS = str.maketrans({"*": " × ", "/": " ÷ ", "+": " + ", "-": " − ", ",": ", "})


@dataclass(frozen=True)
class Term:
    """A figure of a formula, as a spreadsheet shows it."""

    key: str
    label: str
    value: Decimal
    # How it follows from the terms before it; blank for a given figure. See `Formula.cell`.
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
    first = min(KINDS[kind].day(row) or date.max for row in (*rows, *voids))
    return (CorrectionProposed(id=TRIAL, reason=TRIAL, first_day=first, kind=kind, rows=(*rows,), voids=(*voids,)),)


def figure(value: Decimal) -> Decimal:
    """With digits enough to check a level by hand, and few enough to read."""
    return Decimal(plain(round_half_up(value, min(max(_DIGITS - 1 - value.adjusted(), 2), 20))))


def spelled(value: Decimal) -> str:
    return format(figure(value), "f")


def formula_of(cell: str, terms: Sequence[Term], level: Decimal) -> Formula:
    """From a spreadsheet's formula in the terms' keys, so that words, numbers and workbook cannot disagree."""
    labels = {term.key: term.label for term in terms}
    figures = {term.key: f"({spelled(term.value)})" if term.value < 0 else spelled(term.value) for term in terms}

    def written(text: str, parts: Mapping[str, str]) -> str:
        return text.translate(_SIGNS).format(**parts)

    steps = [
        line
        for term in terms
        if term.cell
        for line in (
            f"{term.label} = {written(term.cell, labels)}",
            f"  = {written(term.cell, figures)} = {spelled(term.value)}",
        )
    ]
    return Formula(written(cell, labels), written(cell, figures), level, tuple(steps), cell, tuple(terms))


class Explanation(ABC, Generic[F]):
    # What it calls the step that follows a close.
    step_name = "rebalance"

    def __init__(self, day: date, previous: date | None, before: F, during: F, after: F) -> None:
        """As the day before left it, during the day, and after the close. On the start date all three are one."""
        self.day, self.previous, self.market = day, previous, after.market
        self.before, self.during, self.after = before, during, after

    @abstractmethod
    def formula(self, series: Series) -> Formula:
        """Of a day after the start. The result is worked out from the numbers shown, not taken over."""

    @abstractmethod
    def opening_values(self, series: Series) -> Mapping[str, Decimal]:
        """One unit of each position at the previous close, as the series adjusts it for the day."""

    @abstractmethod
    def quote(self, name: str) -> Quote: ...

    @abstractmethod
    def other_rows(self) -> Iterable[tuple[str, Row]]:
        """The inputs that the day used besides its prices, each with its kind."""

    def steps_near(self, first: date, last: date) -> Iterable[tuple[date, date]]:
        """Each day after whose close a step is scheduled, and the first day on which it could have been taken."""
        return ()

    def points_per_value(self, series: str) -> Decimal:
        """What one more unit of shares × price × FX adds to the level, before any k."""
        return ONE

    def contributions(self, series: Series, k: Decimal) -> list[Contribution]:
        scale, opened_at = k * self.points_per_value(series.name), self.opening_values(series) if self.previous else {}
        return [
            Contribution(
                each,
                each.shares * each.price * each.fx * scale,
                each.shares * (each.price * each.fx - opened_at[each.instrument]) * scale if self.previous else None,
            )
            for each in self.during.positions(self.day, series.name)
        ]

    def defaults(self) -> Iterable[tuple[str, str]]:
        """The rulebook's figures that stood in for inputs, each with that kind of input."""
        return ()

    def adjustments(self) -> Iterable[Adjustment]:
        return self.after.adjustments

    def is_waiting(self, review: ReviewCompleted) -> bool:
        """Whether a review had run, and had yet to take its first step."""
        return False

    def suspects(self, agreed: date, gaps: Mapping[str, Decimal]) -> Iterable[Suspect]:
        """Those of its own that arose after a day. `gaps` are the other side's levels ÷ ours − 1, by series."""
        return ()
