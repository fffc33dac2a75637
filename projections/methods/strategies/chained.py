"""The base class of the methods in which each level builds on the one before."""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import ClassVar, Generic, TypeVar

from pydantic import BaseModel

from ....domain.errors import Waiting
from ....domain.findings import Finding
from ....domain.numbers import ZERO
from ....domain.problems import Place, Problem
from ....domain.problems.codes import calculation
from ....domain.rulebook.method_settings import AtZero, MethodSettings
from ...check_scope import CheckScope
from ...formulas.link_factor import linked_level
from ...market import Market
from ...reviews import Reviews
from ..calculator import Calculator, Levels, Validator


class ChainedState(BaseModel, defer_build=True):
    """The last day that was closed, and its levels as they are carried.

    A field is replaced whole and never changed in place, because the checks keep a shallow copy of the day before.
    """

    day: date
    levels: dict[str, Decimal]


State = TypeVar("State", bound=ChainedState)
Settings = TypeVar("Settings", bound=MethodSettings)


def settings_on(market: Market, day: date, settings_type: type[Settings]) -> Settings:
    """Return the rulebook's `method` table that is in force on a day. No amendment can change its kind."""
    settings = market.rules.on(day).method
    assert isinstance(settings, settings_type)
    return settings


def floored_at_zero(level: Decimal, at_zero: AtZero, what: str, day: date) -> Decimal:
    """Return a level that is at least zero, or wait if the rulebook does not let it fall so far."""
    if level <= 0 and at_zero == "wait":
        raise Waiting(
            Problem(
                calculation.LEVEL_AT_ZERO,
                f"{what} falls to {level:.6f} on {day}. Correct the inputs, terminate the index, "
                'or amend its rulebook with method.at_zero = "stop".',
                place=Place(day=day),
            )
        )
    return max(level, ZERO)


def problems_of(lookup: Callable[[], object]) -> Iterable[str]:
    """Return what looking up an input would wait for."""
    try:
        lookup()
    except Waiting as waiting:
        return waiting.problems
    return ()


class Chained(Calculator, Generic[State, Settings]):
    """Keeps the state, carries each level as the rulebook rounds it, and watches for a level that falls to zero."""

    state: State
    state_type: type[State]
    settings_type: type[Settings]
    # False where the level is a sum of gains, which can pass through zero and come back.
    stays_at_zero: ClassVar[bool] = True

    def __init__(self, market: Market, saved: bytes | None, reviews: Reviews) -> None:
        super().__init__(market, saved, reviews)
        self._has_started = bool(saved)
        if saved:
            self.state = self.state_type.model_validate_json(saved)

    @abstractmethod
    def first_state(self, day: date) -> State:
        """Return the state at the start date's close, with the base levels."""

    @abstractmethod
    def grown(self, day: date, market: Market) -> Levels:
        """Return the day's levels by the method's formula alone. They are not rounded, and may be below zero."""

    @abstractmethod
    def at_zero(self, day: date) -> AtZero | None:
        """Say what happens when a grown level is zero or below. With None it is taken as it is."""

    @abstractmethod
    def findings(self, before: State | None, day: date, scope: CheckScope) -> Iterable[Finding | None]:
        """Check a day's inputs. `before` is None on the start date."""

    def lacks(self, before: State | None, day: date) -> Iterable[str]:
        """Return every input that a day which had to wait would have come to wait for."""
        return ()

    def method(self, day: date) -> Settings:
        return settings_on(self.market, day, self.settings_type)

    @property
    def last_day(self) -> date | None:
        return self.state.day if self._has_started else None

    def saved(self) -> bytes:
        return self.state.model_dump_json().encode()

    def start(self, day: date) -> None:
        self.state = self.first_state(day)
        self._has_started = True

    def open(self, day: date) -> None:
        """There are no corporate actions, and fees are part of the level's formula."""

    def levels(self, day: date, market: Market) -> Levels:
        return {series: self._carried_level(series, level, day) for series, level in self.grown(day, market).items()}

    def _carried_level(self, series: str, grown: Decimal, day: date) -> Decimal:
        level = self.as_carried(grown, day)
        at_zero = self.at_zero(day)
        if at_zero is None:
            return level
        previous = self.state.levels[series]
        if previous == 0:
            return previous
        return floored_at_zero(level, at_zero, series, day)

    def close(self, day: date, levels: Levels) -> None:
        self.state.day = day
        self.state.levels = dict(levels)

    def go_on_from(self, factors: Mapping[str, Decimal]) -> None:
        linked = {}
        for series, level in self.state.levels.items():
            linked[series] = self.as_carried(linked_level(level, factors[series]), self.state.day)
        self.state.levels = linked

    def validator(self, scope: CheckScope) -> Validator:
        return _ChainedValidator(self, scope)


class _ChainedValidator(Validator, Generic[State, Settings]):
    def __init__(self, calculator: Chained[State, Settings], scope: CheckScope) -> None:
        self._calculator = calculator
        self._scope = scope
        self._before: State | None = None

    def before(self, day: date) -> None:
        self._before = self._calculator.state.model_copy() if self._calculator.last_day else None

    def findings(self, day: date, notices: Sequence[str]) -> Iterator[Finding | None]:
        calculator = self._calculator
        yield from calculator.findings(self._before, day, self._scope)
        if self._before is None or not calculator.stays_at_zero:
            return
        for series, previous in self._before.levels.items():
            if previous != 0 and calculator.state.levels[series] == 0:
                text = f"{series} falls to zero on {day}, and stays there."
                yield Finding(day=day, name="", text=text, is_notice=True)

    def lacks(self, day: date) -> Iterable[str]:
        return self._calculator.lacks(self._before, day)
