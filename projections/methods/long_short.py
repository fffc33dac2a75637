"""An excess return index over other indices, held long or short and funded at a cash rate."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from pydantic import BaseModel

from ...domain.errors import Waiting
from ...domain.numbers import HUNDRED, ONE, round_half_up
from ...domain.rulebook.methods import LongShortMethod
from ..market import Market
from ..schedule import Timetable
from .fold import Adjustment, Fold, Levels, Position


class Marks(BaseModel, defer_build=True, frozen=True):
    """A day's gross index level (GIL), cash level (CF) and basket levels (CP)."""

    day: date
    gross: Decimal
    cash: Decimal
    baskets: dict[str, Decimal]


def cash_level(previous: Decimal, previous_rate: Decimal, day_count: int) -> Decimal:
    return previous * (1 + previous_rate * day_count / 360)


def gross_level(
    reset: Marks, quantities: Mapping[str, Decimal], baskets: Mapping[str, Decimal], cash: Decimal
) -> Decimal:
    """Since the last rebalancing date, each basket has earned its gain less the cost of funding it."""
    return reset.gross + sum(
        q * (baskets[leg] - reset.baskets[leg] * cash / reset.cash) for leg, q in quantities.items()
    )


def index_level(previous: Decimal, gross_return: Decimal, yearly_fees: Decimal, day_count: int) -> Decimal:
    return previous * gross_return * (1 - yearly_fees * day_count / 360)


def quantity(weight: Decimal, lagged: Marks, leg: str) -> Decimal:
    return weight * lagged.gross / lagged.baskets[leg]


class LongShortState(BaseModel, defer_build=True):
    level: Decimal
    # The latest days, oldest first; enough of them for the lag of the quantities.
    recent: list[Marks]
    reset: Marks
    quantities: dict[str, Decimal]
    # Scheduled rebalancing dates that have not been met yet.
    due: list[date]


class LongShort(Fold):
    state: LongShortState
    _KEPT_DAYS = 21

    def __init__(self, market: Market, saved: bytes | None) -> None:
        super().__init__(market)
        self._series = market.rules.first.series[0].name
        self._timetable = Timetable(market)
        if saved:
            self.state = LongShortState.model_validate_json(saved)

    @property
    def last_day(self) -> date | None:
        return self.state.recent[-1].day if hasattr(self, "state") else None

    def saved(self) -> bytes:
        return self.state.model_dump_json().encode()

    def method(self, day: date) -> LongShortMethod:
        method = self.market.rules.on(day).method
        assert isinstance(method, LongShortMethod)
        return method

    def start(self, day: date) -> None:
        base = self.market.rules.first.base_level
        first = Marks(day=day, gross=base, cash=HUNDRED, baskets=self._baskets(day, self.market))
        self.state = LongShortState(level=base, recent=[first], reset=first, quantities={}, due=[])
        self._rebalance(day, "start")

    def open(self, day: date) -> None:
        """The baskets have taken their own actions, and the fees are part of the level's formula."""

    def day_count(self, day: date) -> int:
        return 1 if self.method(day).day_count == "business" else (day - self.state.recent[-1].day).days

    def marks(self, day: date, market: Market) -> Marks:
        state, previous = self.state, self.state.recent[-1]
        cash = cash_level(previous.cash, market.rate(self.method(day).cash_rate, previous.day), self.day_count(day))
        baskets = self._baskets(day, market)
        return Marks(
            day=day, gross=gross_level(state.reset, state.quantities, baskets, cash), cash=cash, baskets=baskets
        )

    def levels(self, day: date, market: Market) -> Levels:
        method, gross = self.method(day), self.marks(day, market).gross
        if gross <= 0:
            raise Waiting(
                f"The gross level falls to {gross:.6f} on {day}. Correct the baskets, or terminate the index."
            )
        fees = (method.structuring_fee_pct + method.replication_cost_pct) / HUNDRED
        level = index_level(self.state.level, gross / self.state.recent[-1].gross, fees, self.day_count(day))
        return {self._series: self._as_carried(level, day)}

    def close(self, day: date, levels: Levels) -> None:
        state, rules, previous = self.state, self.market.rules, self.state.recent[-1].day
        if day == previous:
            return
        state.level, state.recent = (
            levels[self._series],
            [*state.recent, self.marks(day, self.market)][-self._KEPT_DAYS :],
        )
        state.due += [dates.adjustment for dates in self._timetable.selections(previous, day)]
        state.due += [decision.effective for decision in rules.taking_effect(["rebalance"], previous, day)]
        later = [due for due in state.due if rules.postponed(due) > day]
        if len(later) < len(state.due) and day in self.market.sessions.trading and not rules.is_disrupted(day):
            state.due = later
            self._rebalance(day, "rebalancing date")

    def carried(self, day: date) -> tuple[str, ...]:
        return ()

    def holdings(self) -> object:
        return self.state.quantities

    def positions(self, day: date, series: str) -> list[Position]:
        marks = self.state.recent[-1] if day == self.last_day else self.marks(day, self.market)
        return [
            Position(leg, held * marks.baskets[leg] / marks.gross, held, marks.baskets[leg], self.market.currency, ONE)
            for leg, held in self.state.quantities.items()
        ]

    def awaited(self, day: date) -> str:
        return f"the levels of {day} of {' and '.join(leg.index for leg in self.method(day).legs)}"

    def go_on_from(self, factors: Mapping[str, Decimal]) -> None:
        self.state.level = self._as_carried(self.state.level * factors[self._series], self.state.recent[-1].day)

    def _rebalance(self, day: date, cause: str) -> None:
        state, method = self.state, self.method(day)
        # Days before the start count as the start.
        lagged = state.recent[max(len(state.recent) - 1 - method.quantity_lag, 0)]
        before = state.quantities
        state.reset = state.recent[-1]
        state.quantities = {leg.index: quantity(leg.weight_pct / HUNDRED, lagged, leg.index) for leg in method.legs}
        cause = f"{cause}, with the levels of {lagged.day}"
        self.adjustments += [
            Adjustment("after-close", cause, "quantity", "", leg, before.get(leg), held)
            for leg, held in state.quantities.items()
        ]

    def _baskets(self, day: date, market: Market) -> dict[str, Decimal]:
        method, levels = self.method(day), {}
        for leg in method.legs:
            if not (row := market.rows("baskets").get((day.isoformat(), leg.index))):
                raise Waiting(f"{leg.index} is not published for {day}. See: indexledger status")
            levels[leg.index] = round_half_up(Decimal(str(row[2])), method.basket_decimals)
            if levels[leg.index] <= 0:
                raise Waiting(
                    f"{leg.index} stands at {levels[leg.index]} on {day}. Correct it, or terminate the index."
                )
        return levels

    def _as_carried(self, level: Decimal, day: date) -> Decimal:
        rounding = self.market.rules.on(day).rounding
        return round_half_up(level, rounding.level) if rounding.carry == "rounded" else level
