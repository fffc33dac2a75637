"""The calculator that every method provides: a day's open, level and close, and all that is asked about them."""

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


class FloatShareInputs(NamedTuple):
    """What a member's index shares were made from, where they were."""

    shares_outstanding: Decimal | None = None
    free_float: Decimal | None = None
    capping_factor: Decimal | None = None


@dataclass(frozen=True)
class Day:
    day: date
    # They are unrounded, unless the method chains rounded levels.
    levels: Levels
    carried: tuple[str, ...]
    # What is held after the close. It only serves to tell whether two histories hold the same.
    holdings: object
    adjustments: list[Adjustment] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)


class Past(Protocol):
    """An index's history, as far as a method needs it to look ahead."""

    @property
    def market(self) -> Market: ...

    @property
    def published_through(self) -> date | None: ...

    def calculator_after(self, day: date) -> Any:
        """Return the method's calculator after a published day's close."""


class Validator:
    """A validator that checks each day of one calculator before it is published. This base class finds nothing."""

    def before(self, day: date) -> None:
        """Note how things stand before the day's step."""

    def findings(self, day: date, notices: Sequence[str]) -> Iterable[Finding | None]:
        """Check the day after its step, even one that had to wait. `notices` are those that the step returned."""
        return ()

    def lacks(self, day: date) -> Iterable[str]:
        """Return every input that a step which had to wait would have come to wait for."""
        return ()


class Calculator(ABC):
    """A calculator takes the calculation days in order. After an error it cannot be used again."""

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
        """Return the state from which the same class can go on."""

    @abstractmethod
    def start(self, day: date) -> None:
        """Buy the first holdings, at the base level."""

    @abstractmethod
    def open(self, day: date) -> None:
        """Apply the day's actions and fee."""

    @abstractmethod
    def levels(self, day: date, market: Market) -> Levels:
        """Value the opened day at the closes and rates of any market. This changes nothing."""

    @abstractmethod
    def close(self, day: date, levels: Levels) -> None:
        """Rebalance at the day's prices."""

    @abstractmethod
    def carried(self, day: date) -> tuple[str, ...]:
        """Return the names that have no value of the day itself. Raise Waiting if the day cannot do without."""

    @abstractmethod
    def holdings(self) -> object:
        """Return something that compares equal between two histories if they hold the same."""

    @abstractmethod
    def positions(self, day: date, series: str) -> list[Position]:
        """Return what is held now, at a day's prices."""

    def opening_positions(self, previous: date, series: str) -> list[Position]:
        """Return what is held once a day is open, at the previous day's prices as its actions adjust them."""
        return self.positions(previous, series)

    def float_share_inputs(self, instrument: str, day: date) -> FloatShareInputs:
        return FloatShareInputs()

    def after_action(self, action: Action, held: Position, day: date, series: str) -> Position:
        """Return what an action that is still to come would make of a position, going by a day's prices."""
        return held

    def pro_forma(self, day: date) -> Iterator[tuple[ReviewCompleted, "Calculator"]]:
        """Yield each review under way, with this calculator as it would be if that were carried out at this close."""
        return iter(())

    def close_with_turnover(self, day: date, levels: Levels, series: str) -> Decimal | None:
        """Close the day, and return the part of the index that was traded one way, if the method counts it."""
        self.close(day, levels)
        return None

    def validator(self, scope: CheckScope) -> Validator:
        return Validator()

    @abstractmethod
    def awaited(self, day: date) -> str:
        """Say in words which inputs the next day still needs."""

    @property
    def divisors(self) -> Mapping[str, Decimal]:
        """Each series' divisor. In a method with none, a link factor is shown as a part of the shares."""
        return {}

    @property
    def standing_shares(self) -> object:
        """This compares equal on days with the same composition. It is None if every day has its own."""
        return None

    def opened(self, day: date, factors: Mapping[str, Decimal]) -> dict[str, object]:
        """Return the terms of DayOpened, for a method with intraday levels. `factors` are the link factors."""
        raise NotImplementedError

    def go_on_from(self, factors: Mapping[str, Decimal]) -> None:
        """Multiply the levels by their link factors. This is needed where they are rounded, or their size matters."""
        raise NotImplementedError

    def can_trade_on(self, day: date) -> bool:
        """Say whether a rebalance or a roll can take place at a day's close."""
        return day in self.market.sessions.trading and not self.market.rules.is_disrupted(day)

    def as_carried(self, level: Decimal, day: date) -> Decimal:
        """Return the level that the next day builds on."""
        rounding = self.market.rules.on(day).rounding
        return rounding.published(level) if rounding.carry == "rounded" else level

    @classmethod
    def last_day_with_data(cls, market: Market, today: date) -> date | None:
        span = market.priced
        return span[1] if span else None

    @classmethod
    def scheduled(cls, market: Market, first: date, last: date) -> Iterable[Coming]:
        """Return the method's dates in a span, and perhaps some around it."""
        return ()

    @classmethod
    def dates_ahead(cls, market: Market, first: date, last: date) -> list[Coming]:
        first = max(first, market.rules.first.start + DAY)
        last = min(last, market.rules.last_day)
        decided = (
            Coming(each.effective, "decision", f"{each.id}: {each.kind} {each.instrument or ''}".strip())
            for each in market.rules.decisions
        )
        every = (*cls.scheduled(market, first, last), *decided)
        return sorted((each for each in every if first <= each.day <= last), key=lambda each: each.day)

    @classmethod
    def is_adjustment_day(cls, market: Market, day: date) -> bool:
        return any(each.is_first_step for each in cls.dates_ahead(market, day, day))

    @classmethod
    def objections(cls, past: Past, decision: Decision, *, is_named: bool) -> Iterable[str]:
        """Say why a decision cannot be taken. `is_named` is false where the index only follows a sibling."""
        return ()

    @classmethod
    @abstractmethod
    def doubt_about(cls, name: str, market: Market, known: Collection[str]) -> str | None:
        """Say what to do about a name that the index has no use for. `known` are its instruments."""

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
