"""What every method does with a day: open it, value it, and close it."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Literal

from ...domain.actions import Action
from ...domain.events import ReviewCompleted
from ...domain.findings import Finding
from ..market import Market

Levels = dict[str, Decimal]


@dataclass(frozen=True)
class Adjustment:
    """A change of a divisor, of shares or of units, kept so that a level can be explained."""

    moment: Literal["open", "after-close"]
    cause: str
    what: str
    # The series of a divisor or of the standard method's shares; otherwise blank.
    series: str = ""
    instrument: str = ""
    before: Decimal | None = None
    after: Decimal | None = None
    actions: tuple[Action, ...] = ()
    review: ReviewCompleted | None = None
    decision: str | None = None


@dataclass(frozen=True)
class Position:
    """One line of a composition."""

    instrument: str
    weight: Decimal
    shares: Decimal
    price: Decimal
    currency: str
    fx: Decimal


@dataclass(frozen=True)
class Day:
    day: date
    # Unrounded, unless the method chains rounded levels.
    levels: Levels
    carried: tuple[str, ...]
    # After the close. Only for telling whether two histories hold the same.
    holdings: object
    adjustments: list[Adjustment] = field(default_factory=list)


class Watch:
    """Looks at each day of one fold before it is published. This one finds nothing."""

    def before(self, day: date) -> None:
        """Called before the day's step."""

    def findings(self, day: date) -> Iterable[Finding | None]:
        """Called after the step, even one that had to wait."""
        return ()

    def lacks(self, day: date) -> Iterable[str]:
        """After a step that had to wait: all that it would have come to wait for."""
        return ()


class Fold(ABC):
    """Takes the calculation days in order. After an error it is spent."""

    def __init__(self, market: Market) -> None:
        self.market = market
        self.adjustments: list[Adjustment] = []

    @property
    @abstractmethod
    def last_day(self) -> date | None:
        """The last day closed; None before the start."""

    @abstractmethod
    def saved(self) -> bytes:
        """The state from which the same class goes on."""

    @abstractmethod
    def start(self, day: date) -> None:
        """Buys the first holdings, at the base level."""

    @abstractmethod
    def open(self, day: date) -> None:
        """Applies the day's actions and fee."""

    @abstractmethod
    def levels(self, day: date, market: Market) -> Levels:
        """Values the opened day, at the closes and rates of any market. Changes nothing."""

    @abstractmethod
    def close(self, day: date, levels: Levels) -> None:
        """Rebalances at the day's prices."""

    @abstractmethod
    def carried(self, day: date) -> tuple[str, ...]:
        """What has no figure of the day itself. Raises Waiting if the day cannot do without."""

    @abstractmethod
    def holdings(self) -> object: ...

    @abstractmethod
    def positions(self, day: date, series: str) -> list[Position]:
        """What is held now, at a day's prices."""

    def watch(self, today: date) -> Watch:
        """Inputs dated after today are no evidence of anything."""
        return Watch()

    @abstractmethod
    def awaited(self, day: date) -> str:
        """In words, the inputs that the next day still needs."""

    def go_on_from(self, factors: Mapping[str, Decimal]) -> None:
        """Moves to its level × k. Only for a method that chains rounded levels; the others are scaled from outside."""
        raise NotImplementedError

    def step(self, day: date) -> Day:
        self.adjustments = []
        if self.last_day is None:
            self.start(day)
            rules = self.market.rules.first
            levels = {s.name: Decimal(0) if s.returns == "dividend-points" else rules.base_level for s in rules.series}
            carried = self.carried(day)
        else:
            self.open(day)
            carried, levels = self.carried(day), self.levels(day, self.market)
        self.close(day, levels)
        return Day(day, levels, carried, self.holdings(), self.adjustments)
