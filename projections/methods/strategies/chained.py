"""What the methods share in which each level builds on the one before."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from decimal import Decimal
from typing import Generic, TypeVar

from pydantic import BaseModel

from ....domain.errors import Waiting
from ....domain.findings import Finding
from ....domain.numbers import ZERO
from ....domain.rulebook.method_settings import AtZero
from ...check_scope import CheckScope
from ...market import Market
from ...reviews import Reviews
from ..explanation import Formula, Term, formula_of
from ..fold import Fold, Levels, Watch


class ChainedState(BaseModel, defer_build=True):
    day: date
    levels: dict[str, Decimal]


S = TypeVar("S", bound=ChainedState)


def above_zero(level: Decimal, at_zero: AtZero, what: str, day: date) -> Decimal:
    if level <= 0 and at_zero == "wait":
        raise Waiting(
            f"{what} falls to {level:.6f} on {day}. Correct the inputs, terminate the index, "
            'or amend its rulebook with method.at_zero = "stop".'
        )
    return max(level, ZERO)


def stop_notice(series: str, day: date) -> Finding:
    return Finding(day=day, name="", text=f"{series} falls to zero on {day}, and stays there.", is_notice=True)


def stopping_formula(cell: str, terms: list[Term], level: Decimal) -> Formula:
    return formula_of(cell, terms, level) if level > 0 else formula_of(f"MAX(0,{cell})", terms, ZERO)


class Chained(Fold, Generic[S]):
    state: S
    state_type: type[S]

    def __init__(self, market: Market, saved: bytes | None, reviews: Reviews) -> None:
        super().__init__(market, saved, reviews)
        if saved:
            self.state = self.state_type.model_validate_json(saved)
        self._has_started = bool(saved)

    @abstractmethod
    def first_state(self, day: date) -> S: ...

    @abstractmethod
    def grown(self, day: date, market: Market) -> Levels:
        """By the method's formula alone: not rounded, and perhaps below zero."""

    @abstractmethod
    def at_zero(self, day: date) -> AtZero: ...

    @abstractmethod
    def findings(self, before: S | None, day: date, scope: CheckScope) -> Iterable[Finding | None]:
        """Check a day's inputs. `before` is None on the start date."""

    def lacks(self, before: S | None, day: date) -> Iterable[str]:
        """As `Watch.lacks`."""
        return ()

    @property
    def last_day(self) -> date | None:
        return self.state.day if self._has_started else None

    def saved(self) -> bytes:
        return self.state.model_dump_json().encode()

    def start(self, day: date) -> None:
        self.state, self._has_started = self.first_state(day), True

    def open(self, day: date) -> None:
        """There are no actions, and fees are part of the level's formula."""

    def levels(self, day: date, market: Market) -> Levels:
        at_zero, before = self.at_zero(day), self.state.levels
        return {
            series: before[series] and above_zero(self.as_carried(level, day), at_zero, series, day)
            for series, level in self.grown(day, market).items()
        }

    def close(self, day: date, levels: Levels) -> None:
        self.state.day, self.state.levels = day, dict(levels)

    def go_on_from(self, factors: Mapping[str, Decimal]) -> None:
        state = self.state
        state.levels = {name: self.as_carried(level * factors[name], state.day) for name, level in state.levels.items()}

    def watch(self, scope: CheckScope) -> Watch:
        return _ChainedWatch(self, scope)


class _ChainedWatch(Watch, Generic[S]):
    def __init__(self, fold: Chained[S], scope: CheckScope) -> None:
        self._fold = fold
        self._scope = scope

    def before(self, day: date) -> None:
        self._before = self._fold.state.model_copy() if self._fold.last_day else None

    def findings(self, day: date) -> Iterator[Finding | None]:
        fold, before = self._fold, self._before
        yield from fold.findings(before, day, self._scope)
        for series, level in before.levels.items() if before else ():
            if level and not fold.state.levels[series]:
                yield stop_notice(series, day)

    def lacks(self, day: date) -> Iterable[str]:
        return self._fold.lacks(self._before, day)
