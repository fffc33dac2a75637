"""What every method answers for: a day's open, value and close, and all that is asked about them."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any, Literal, NamedTuple, Protocol

from ...domain.actions import Action
from ...domain.calendars import DAY
from ...domain.decisions import Decision
from ...domain.errors import Refused
from ...domain.events import ReviewCompleted
from ...domain.findings import Finding
from ...domain.problems import Place, Problem, Remedy
from ...domain.problems.codes import calculation
from ...domain.results import Table
from ..check_scope import CheckScope
from ..market import Market
from ..reviews import Reviews
from .coming import Coming

Levels = dict[str, Decimal]
Moment = Literal["open", "after-close"]


@dataclass(frozen=True)
class Adjustment:
    """A change of a divisor, of shares or of units, kept so that a level can be explained."""

    moment: Moment
    cause: str
    # What changed, such as "divisor" or "shares". It is blank in a cause that is yet to be given its changes.
    what: str = ""
    # The series of a divisor or of the standard method's shares; otherwise blank.
    series: str = ""
    instrument: str = ""
    before: Decimal | None = None
    after: Decimal | None = None
    actions: tuple[Action, ...] = ()
    review: ReviewCompleted | None = None
    decision: str | None = None


@dataclass
class Journal:
    """The record of one day's step. It is given to each function that changes the holdings."""

    adjustments: list[Adjustment] = field(default_factory=list)
    # What the day's publication should mention.
    notices: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Position:
    """One line of a composition."""

    instrument: str
    weight: Decimal
    shares: Decimal
    price: Decimal
    currency: str
    fx: Decimal


class FloatFigures(NamedTuple):
    """What a member's index shares were made from, where they were."""

    shares_outstanding: Decimal | None = None
    free_float: Decimal | None = None
    capping_factor: Decimal | None = None


@dataclass(frozen=True)
class Day:
    day: date
    # Unrounded, unless the method chains rounded levels.
    levels: Levels
    carried: tuple[str, ...]
    # After the close. Only for telling whether two histories hold the same.
    holdings: object
    adjustments: list[Adjustment] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)


class Past(Protocol):
    """An index's history, as far as a method needs it to look ahead."""

    @property
    def market(self) -> Market: ...

    @property
    def published_through(self) -> date | None: ...

    def fold_after(self, day: date) -> Any:
        """The method's own fold after a published day's close."""


class Watch:
    """Looks at each day of one fold before it is published. This one finds nothing."""

    def before(self, day: date) -> None:
        """Called before the day's step."""

    def findings(self, day: date, notices: Sequence[str]) -> Iterable[Finding | None]:
        """Check the day after its step, even one that had to wait. `notices` are those that the step returned."""
        return ()

    def lacks(self, day: date) -> Iterable[str]:
        """After a step that had to wait: all that it would have come to wait for."""
        return ()


class Fold(ABC):
    """Takes the calculation days in order. After an error it is spent."""

    def __init__(self, market: Market, saved: bytes | None, reviews: Reviews) -> None:
        self.market = market
        self.journal = Journal()

    @property
    def adjustments(self) -> list[Adjustment]:
        """The changes of the day that was begun last."""
        return self.journal.adjustments

    def begin_day(self) -> None:
        self.journal = Journal()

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

    def opening_positions(self, previous: date, series: str) -> list[Position]:
        """Once a day is open: what is held, at the previous day's prices as its actions adjust them."""
        return self.positions(previous, series)

    def float_figures(self, instrument: str, day: date) -> FloatFigures:
        return FloatFigures()

    def after_action(self, action: Action, held: Position, day: date, series: str) -> Position:
        """What an action that is still to come would make of a position, going by a day's prices."""
        return held

    def pro_forma(self, day: date) -> Iterator[tuple[ReviewCompleted, "Fold"]]:
        """After a day's close: each review under way, with this fold as it would be were that carried out now."""
        return iter(())

    def close_with_turnover(self, day: date, levels: Levels, series: str) -> Decimal | None:
        """As `close`. Returns the part of the index that was traded, one way; None if the method counts none."""
        self.close(day, levels)
        return None

    def watch(self, scope: CheckScope) -> Watch:
        return Watch()

    @abstractmethod
    def awaited(self, day: date) -> str:
        """In words, the inputs that the next day still needs."""

    @property
    def divisors(self) -> Mapping[str, Decimal]:
        """By series. With none to carry it, the k of a prospective correction is part of the shares."""
        return {}

    @property
    def standing_shares(self) -> object:
        """What compares equal on days with the same composition; None if every day has its own."""
        return None

    def opened(self, day: date, factors: Mapping[str, Decimal]) -> dict[str, object]:
        """For a method with intraday levels: the terms of DayOpened, from `series` on. `factors` are the k."""
        raise NotImplementedError

    def go_on_from(self, factors: Mapping[str, Decimal]) -> None:
        """Moves to its level × k. Only where a level is carried rounded, or its size matters to the method."""
        raise NotImplementedError

    def can_trade_on(self, day: date) -> bool:
        """Say whether a rebalance or a roll can take place at a day's close."""
        return day in self.market.sessions.trading and not self.market.rules.is_disrupted(day)

    def as_carried(self, level: Decimal, day: date) -> Decimal:
        """The level that the next day builds on."""
        rounding = self.market.rules.on(day).rounding
        return rounding.published(level) if rounding.carry == "rounded" else level

    @classmethod
    def last_day_with_data(cls, market: Market, today: date) -> date | None:
        span = market.priced
        return span and span[1]

    @classmethod
    def scheduled(cls, market: Market, first: date, last: date) -> Iterable[Coming]:
        """Its dates in a span, and perhaps some around it."""
        return ()

    @classmethod
    def dates_ahead(cls, market: Market, first: date, last: date) -> list[Coming]:
        first, last = max(first, market.rules.first.start + DAY), min(last, market.rules.last_day)
        decided = (
            Coming(d.effective, "decision", f"{d.id}: {d.kind} {d.instrument or ''}".strip())
            for d in market.rules.decisions
        )
        every = (*cls.scheduled(market, first, last), *decided)
        return sorted((each for each in every if first <= each.day <= last), key=lambda each: each.day)

    @classmethod
    def is_adjustment_day(cls, market: Market, day: date) -> bool:
        return any(each.is_first_step for each in cls.dates_ahead(market, day, day))

    @classmethod
    def objections(cls, past: Past, decision: Decision, *, is_named: bool) -> Iterable[str]:
        """To a decision of a kind that applies to it. `is_named` is false where it only follows a sibling."""
        return ()

    @classmethod
    @abstractmethod
    def doubt_about(cls, name: str, market: Market, known: Collection[str]) -> str | None:
        """What to do about a name that is none of its prices; None if it is one. `known` are its instruments."""

    @classmethod
    def selection_list(cls, past: Past, day: date | None) -> Table:
        name = past.market.rules.first.name
        text = f"{name} is not selected from a selection list. See: "
        remedy = Remedy("candidates", index=name)
        raise Refused(Problem(calculation.NOT_IN_THIS_METHOD, text, remedy, place=Place(index=name)))

    @classmethod
    def announcement(cls, past: Past, day: date | None) -> Table:
        name = past.market.rules.first.name
        text = f"{name} has no reviews of shares and free float. See: "
        remedy = Remedy("reviews", index=name)
        raise Refused(Problem(calculation.NOT_IN_THIS_METHOD, text, remedy, place=Place(index=name)))

    def step(self, day: date) -> Day:
        self.begin_day()
        if self.last_day is None:
            self.start(day)
            levels = dict(self.market.base_levels)
            carried = self.carried(day)
        else:
            self.open(day)
            carried = self.carried(day)
            levels = self.levels(day, self.market)
        self.close(day, levels)
        return Day(day, levels, carried, self.holdings(), self.journal.adjustments, self.journal.notices)
