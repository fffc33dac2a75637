"""An index over other indices, held long or short, and funded at a cash rate if it has one."""

from collections.abc import Collection, Iterator, Mapping
from datetime import date
from decimal import Decimal

from pydantic import BaseModel

from ....domain.decisions import Decision
from ....domain.events.intraday import SeriesTerms
from ....domain.findings import Finding
from ....domain.inputs import RATES
from ....domain.numbers import HUNDRED, ONE, ZERO
from ....domain.problems import Problem
from ....domain.rulebook.method_settings import Interest
from ....domain.rulebook.methods import LongShortMethod
from ...check_scope import CheckScope
from ...formulas.level import member_weight
from ...formulas.link_factor import link_factor, linked_level
from ...formulas.long_short import (
    cash_level,
    gross_growth,
    gross_level,
    leg_gain,
    leg_quantity,
    net_level,
    switched_quantity,
)
from ...market import Market
from ...reviews import Reviews
from ...schedule import Timetable
from ..calculator import Adjustment, Levels, Past, Position
from ..coming import Coming, announcements, scheduled_reviews
from .chained import Chained, ChainedState, floored_at_zero
from .interest import Accrual
from .underlying import Priced, doubt_about_underlying, objections_to

# The longest `quantity_lag`, and the day itself.
_DAYS_KEPT = 21


class Marks(BaseModel, defer_build=True, frozen=True):
    """One day's gross level, cash level and levels of the legs. The guideline calls them GIL, CF and CP."""

    day: date
    gross: Decimal
    cash: Decimal
    legs: dict[str, Decimal]

    def with_leg_linked(self, leg: str, factor: Decimal) -> "Marks":
        legs = self.legs | {leg: linked_level(self.legs[leg], factor)}
        return self.model_copy(update={"legs": legs})


class LongShortState(ChainedState):
    # The latest days, oldest first. There are enough of them for the lag of the quantities.
    recent: list[Marks]
    # The last rebalancing date, and the quantities that it set.
    reset: Marks
    quantities: dict[str, Decimal]
    # Rebalancing dates that have not been met yet.
    due: list[date]


def rescheduled_dates(timetable: Timetable, due: list[date], previous: date, day: date) -> list[date]:
    """Return the rebalancing dates that are due once an amendment has changed the schedule."""
    superseded = {dates.adjustment for dates in timetable.under_way(previous, previous)}
    standing = [each for each in due if each not in superseded]
    return standing + [dates.adjustment for dates in timetable.under_way(previous, day)]


def with_newly_scheduled(timetable: Timetable, due: list[date], previous: date, day: date) -> list[date]:
    return due + [dates.adjustment for dates in timetable.selections(previous, day)]


def carried_cash_rate(market: Market, method: LongShortMethod, previous: date, day: date) -> tuple[str, ...]:
    """Return the cash rate's name if the day is funded at an old fixing."""
    if method.watched_rate:
        return Accrual(market, method.watched_rate, previous, day).carried
    if not method.cash_rate or market.rows(RATES).get((previous.isoformat(), method.cash_rate)):
        return ()
    return (method.cash_rate,)


class LongShort(Chained[LongShortState, LongShortMethod]):
    state_type = LongShortState
    settings_type = LongShortMethod

    def __init__(self, market: Market, saved: bytes | None, reviews: Reviews) -> None:
        super().__init__(market, saved, reviews)
        # The method has only one series.
        self.series = market.rules.first.series[0].name
        self._timetable = Timetable(market)

    @property
    def level(self) -> Decimal:
        return self.state.levels[self.series]

    @property
    def last_marks(self) -> Marks:
        return self.state.recent[-1]

    def first_state(self, day: date) -> LongShortState:
        levels = self.market.base_levels
        marks = Marks(day=day, gross=levels[self.series], cash=HUNDRED, legs=self._leg_values(day, self.market))
        return LongShortState(day=day, levels=levels, recent=[marks], reset=marks, quantities={}, due=[])

    def start(self, day: date) -> None:
        super().start(day)
        self._rebalance(day, "start")

    def open(self, day: date) -> None:
        """The legs have taken their own corporate actions. Only an amendment can change anything at the open."""
        previous = self.state.day
        if self.method(day) is self.method(previous):
            return
        for name, before in self.priced(previous).items():
            now = self.priced(day)[name]
            if now.row_name != before.row_name:
                self._switch_series(name, link_factor(before.in_series_of(now).value, before.value))

    def _switch_series(self, leg: str, factor: Decimal) -> None:
        """Express a leg's past levels and its quantity in the series that an amendment switches to.

        The position keeps its value and its gain so far, and earns the new series' returns from here on.
        """
        state = self.state
        before = state.quantities[leg]
        after = switched_quantity(before, factor)
        state.recent = [marks.with_leg_linked(leg, factor) for marks in state.recent]
        state.reset = state.reset.with_leg_linked(leg, factor)
        state.quantities = state.quantities | {leg: after}
        cause = "amendment: another series"
        self.adjustments.append(Adjustment("open", cause, "quantity", instrument=leg, before=before, after=after))

    def grown(self, day: date, market: Market) -> Levels:
        if self.level == 0:
            return {self.series: self.level}
        gross = floored_at_zero(self.marks(day, market).gross, self.method(day).at_zero, "The gross level", day)
        growth = gross_growth(gross, self.last_marks.gross) if gross else ZERO
        return {self.series: self.after_fees(growth, day)}

    def at_zero(self, day: date) -> None:
        """It is the gross level that has the floor, so `grown` sees to it."""

    def after_fees(self, growth: Decimal, day: date) -> Decimal:
        return net_level(self.level, growth, self.fees(day), self.day_count(day), self.method(day).day_basis)

    def marks(self, day: date, market: Market) -> Marks:
        cash = self.cash(day, market)
        legs = self._leg_values(day, market)
        return Marks(day=day, gross=self._gross(legs, cash), cash=cash, legs=legs)

    def _gross(self, legs: Mapping[str, Decimal], cash: Decimal) -> Decimal:
        reset = self.state.reset
        gains = [
            leg_gain(quantity, legs[leg], level_then=reset.legs[leg], cash=cash, cash_then=reset.cash)
            for leg, quantity in self.state.quantities.items()
        ]
        return gross_level(reset.gross, gains)

    def day_count(self, day: date) -> int:
        if self.method(day).day_count == "business":
            return 1
        return (day - self.state.day).days

    def fees(self, day: date) -> Decimal:
        """Return both fees together, as a fraction a year."""
        method = self.method(day)
        return (method.structuring_fee_pct + method.replication_cost_pct) / HUNDRED

    def rate(self, day: date, market: Market) -> Decimal:
        """A day is funded at the rate of the day before."""
        name = self.method(day).cash_rate
        return market.rate(name, self.state.day) if name else ZERO

    def cash(self, day: date, market: Market) -> Decimal:
        return cash_level(self.last_marks.cash, self.rate(day, market), self.day_count(day), self.method(day).day_basis)

    def priced(self, day: date, market: Market | None = None) -> dict[str, Priced]:
        return {leg.index: Priced(market or self.market, leg, day) for leg in self.method(day).legs}

    def _leg_values(self, day: date, market: Market) -> dict[str, Decimal]:
        """Return each leg's level in the index currency."""
        return {name: leg.value for name, leg in self.priced(day, market).items()}

    def close(self, day: date, levels: Levels) -> None:
        state = self.state
        previous = state.day
        if day == previous:
            return
        marks = self.marks(day, self.market)
        super().close(day, levels)
        state.recent = [*state.recent, marks][-_DAYS_KEPT:]
        state.due = self._due_dates(previous, day)
        if self.level == 0:
            state.quantities = dict.fromkeys(state.quantities, ZERO)
            return
        later = [due for due in state.due if self.market.rules.postponed(due) > day]
        if later != state.due and self.can_trade_on(day):
            state.due = later
            self._rebalance(day, "rebalancing date")

    def _due_dates(self, previous: date, day: date) -> list[date]:
        """Return the rebalancing dates that are due, with those that the schedule and the committee add today."""
        rules = self.market.rules
        if rules.on(day).schedule == rules.on(previous).schedule:
            due = with_newly_scheduled(self._timetable, self.state.due, previous, day)
        else:
            due = self.market.edition.rescheduled_dates(self._timetable, self.state.due, previous, day)
        return due + [decision.effective for decision in rules.taking_effect(["rebalance"], previous, day)]

    def _rebalance(self, day: date, cause: str) -> None:
        state = self.state
        method = self.method(day)
        # Days before the start count as the start.
        lagged = state.recent[max(len(state.recent) - 1 - method.quantity_lag, 0)]
        cause = f"{cause}, with the levels of {lagged.day}"
        quantities = {}
        for leg in method.legs:
            before = state.quantities.get(leg.index)
            after = leg_quantity(leg.weight_pct / HUNDRED, lagged.gross, lagged.legs[leg.index])
            quantities[leg.index] = after
            self.adjustments.append(
                Adjustment("after-close", cause, "quantity", instrument=leg.index, before=before, after=after)
            )
        state.reset = self.last_marks
        state.quantities = quantities

    def carried(self, day: date) -> tuple[str, ...]:
        legs = tuple(dict.fromkeys(name for leg in self.priced(day).values() for name in leg.carried))
        if day == self.state.day:
            return legs
        return legs + self.market.edition.carried_cash_rate(self.market, self.method(day), self.state.day, day)

    def findings(self, before: LongShortState | None, day: date, scope: CheckScope) -> Iterator[Finding | None]:
        previous = before.day if before else None
        for leg in self.priced(day).values():
            yield from leg.findings(previous, scope)
        method = self.method(day)
        watched = method.watched_rate
        if not watched and method.cash_rate and self.market.rules.on(day).checks.strict:
            watched = Interest(rate=method.cash_rate)
        if previous and watched:
            yield from Accrual(self.market, watched, previous, day).findings(scope)

    def holdings(self) -> object:
        return self.state.quantities

    def positions(self, day: date, series: str) -> list[Position]:
        marks = self.last_marks if day == self.last_day else self.marks(day, self.market)
        priced = self.priced(day)
        positions = []
        for name, quantity in self.state.quantities.items():
            leg = priced[name]
            weight = member_weight(quantity, leg.value, marks.gross or ONE)
            positions.append(Position(name, weight, quantity, price=leg.level, currency=leg.currency, fx=leg.fx.value))
        return positions

    def awaited(self, day: date) -> str:
        names = " and ".join(leg.index for leg in self.method(day).legs)
        return f"the levels of {day} of {names}"

    def opened(self, day: date, factors: Mapping[str, Decimal]) -> dict[str, object]:
        """The day's funding and fees are known at the open, so the level moves in proportion to the legs."""
        legs = sorted(self.state.quantities)
        gross_without_legs = self._gross(dict.fromkeys(legs, ZERO), self.cash(day, self.market))
        growth_per_gross = gross_growth(ONE, self.last_marks.gross) if self.level else self.level
        factor = linked_level(self.after_fees(growth_per_gross, day), factors.get(self.series, ONE))
        return {
            "series": {self.series: SeriesTerms(book="", factor=factor, constant=factor * gross_without_legs)},
            "members": legs,
            "shares": {"": [self.state.quantities[leg] for leg in legs]},
            "prices": [self.last_marks.legs[leg] for leg in legs],
            "fx": [ONE] * len(legs),
        }

    @classmethod
    def scheduled(cls, market: Market, first: date, last: date) -> list[Coming]:
        return [*announcements(market, first, last), *scheduled_reviews(market, first, last)]

    @classmethod
    def objections(cls, past: Past, decision: Decision, *, is_named: bool) -> Iterator[Problem]:
        return objections_to(decision, past.market)

    @classmethod
    def doubt_about(cls, name: str, market: Market, known: Collection[str]) -> Problem | None:
        return doubt_about_underlying(name, market)
