"""An excess return index over other indices, held long or short and funded at a cash rate."""

from collections.abc import Collection, Iterator, Mapping
from datetime import date
from decimal import Decimal

from pydantic import BaseModel

from ...domain.calendars import DAY, add_months, month_of
from ...domain.decisions import Decision
from ...domain.editions import Mistake
from ...domain.errors import Waiting
from ...domain.events.intraday import SeriesTerms
from ...domain.inputs import Row
from ...domain.numbers import HUNDRED, ONE, ZERO, round_half_up
from ...domain.rulebook.levels import Series
from ...domain.rulebook.methods import LongShortMethod
from ..market import Market
from ..reviews import Reviews
from ..schedule import Timetable
from .coming import Coming, announcements, scheduled_reviews
from .explanation import Explanation, Formula, Quote, Term, spelled
from .fold import Adjustment, Fold, Levels, Past, Position

_GAIN = "+{{shares[{0}]}}*({{price[{0}]}}-{{then{0}}}*{{cash}}/{{cash_then}})"
_NO_JUDGEMENT = "a leg's level is not set by judgement. Set the price in that index itself."


class Marks(BaseModel, defer_build=True, frozen=True):
    """A day's gross index level (GIL), cash level (CF) and levels of the legs (CP)."""

    day: date
    gross: Decimal
    cash: Decimal
    legs: dict[str, Decimal]


def cash_level(previous: Decimal, previous_rate: Decimal, day_count: int) -> Decimal:
    return previous * (1 + previous_rate * day_count / 360)


def gross_level(reset: Marks, quantities: Mapping[str, Decimal], legs: Mapping[str, Decimal], cash: Decimal) -> Decimal:
    """Since the last rebalancing date, each leg has earned its gain less the cost of funding it."""
    return reset.gross + sum(q * (legs[leg] - reset.legs[leg] * cash / reset.cash) for leg, q in quantities.items())


def index_level(previous: Decimal, gross_return: Decimal, yearly_fees: Decimal, day_count: int) -> Decimal:
    return previous * gross_return * (1 - yearly_fees * day_count / 360)


def quantity(weight: Decimal, lagged: Marks, leg: str) -> Decimal:
    return weight * lagged.gross / lagged.legs[leg]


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

    def __init__(self, market: Market, saved: bytes | None, reviews: Reviews) -> None:
        super().__init__(market, saved, reviews)
        self._series, self._has_started = market.rules.first.series[0].name, bool(saved)
        self._timetable = Timetable(market)
        if saved:
            self.state = LongShortState.model_validate_json(saved)

    @property
    def last_day(self) -> date | None:
        return self.state.recent[-1].day if self._has_started else None

    def saved(self) -> bytes:
        return self.state.model_dump_json().encode()

    def method(self, day: date) -> LongShortMethod:
        method = self.market.rules.on(day).method
        assert isinstance(method, LongShortMethod)
        return method

    def start(self, day: date) -> None:
        base = self.market.base_levels[self._series]
        first = Marks(day=day, gross=base, cash=HUNDRED, legs=self._legs(day, self.market))
        self.state = LongShortState(level=base, recent=[first], reset=first, quantities={}, due=[])
        self._has_started = True
        self._rebalance(day, "start")

    def open(self, day: date) -> None:
        """The legs have taken their own actions, and the fees are part of the level's formula."""

    def day_count(self, day: date) -> int:
        return 1 if self.method(day).day_count == "business" else (day - self.state.recent[-1].day).days

    def fees(self, day: date) -> Decimal:
        """A year."""
        return (self.method(day).structuring_fee_pct + self.method(day).replication_cost_pct) / HUNDRED

    def marks(self, day: date, market: Market) -> Marks:
        state, previous = self.state, self.state.recent[-1]
        cash = cash_level(previous.cash, market.rate(self.method(day).cash_rate, previous.day), self.day_count(day))
        legs = self._legs(day, market)
        return Marks(day=day, gross=gross_level(state.reset, state.quantities, legs, cash), cash=cash, legs=legs)

    def levels(self, day: date, market: Market) -> Levels:
        gross = self.marks(day, market).gross
        if gross <= 0:
            raise Waiting(f"The gross level falls to {gross:.6f} on {day}. Correct the legs, or terminate the index.")
        level = index_level(self.state.level, gross / self.state.recent[-1].gross, self.fees(day), self.day_count(day))
        return {self._series: self.as_carried(level, day)}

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
        """A day is funded at the rate of the day before."""
        name, previous = self.method(day).cash_rate, self.state.recent[-1].day
        if previous == day or self.market.keeps(Mistake.STALE_RATE_UNREPORTED):
            return ()
        return () if self.market.rows("rates").get((previous.isoformat(), name)) else (name,)

    def holdings(self) -> object:
        return self.state.quantities

    def positions(self, day: date, series: str) -> list[Position]:
        marks = self.state.recent[-1] if day == self.last_day else self.marks(day, self.market)
        return [
            Position(leg, held * marks.legs[leg] / marks.gross, held, marks.legs[leg], self.market.currency, ONE)
            for leg, held in self.state.quantities.items()
        ]

    def awaited(self, day: date) -> str:
        return f"the levels of {day} of {' and '.join(leg.index for leg in self.method(day).legs)}"

    def go_on_from(self, factors: Mapping[str, Decimal]) -> None:
        self.state.level = self.as_carried(self.state.level * factors[self._series], self.state.recent[-1].day)

    def opened(self, day: date, factors: Mapping[str, Decimal]) -> dict[str, object]:
        """The day's funding and fees are known at the open, so the level moves in proportion to the legs."""
        state, days = self.state, self.day_count(day)
        previous, legs = state.recent[-1], sorted(state.quantities)
        cash = cash_level(previous.cash, self.market.rate(self.method(day).cash_rate, previous.day), days)
        without_legs = gross_level(state.reset, state.quantities, dict.fromkeys(legs, ZERO), cash)
        factor = factors.get(self._series, ONE) * index_level(state.level, 1 / previous.gross, self.fees(day), days)
        return {
            "series": {self._series: SeriesTerms(book="", factor=factor, constant=factor * without_legs)},
            "members": legs,
            "shares": {"": [state.quantities[leg] for leg in legs]},
            "prices": [previous.legs[leg] for leg in legs],
            "fx": [ONE] * len(legs),
        }

    @classmethod
    def scheduled(cls, market: Market, first: date, last: date) -> list[Coming]:
        return [*announcements(market, first, last), *scheduled_reviews(market, first, last)]

    @classmethod
    def objections(cls, past: Past, decision: Decision, *, is_named: bool) -> list[str]:
        return [_NO_JUDGEMENT] if decision.kind == "set-price" else []

    @classmethod
    def doubt_about(cls, name: str, market: Market, known: Collection[str]) -> str:
        return _NO_JUDGEMENT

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

    def _legs(self, day: date, market: Market) -> dict[str, Decimal]:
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


class LongShortExplanation(Explanation[LongShort]):
    def formula(self, series: Series) -> Formula:
        fold, day = self.during, self.day
        state, rate_name, days, fees = fold.state, fold.method(day).cash_rate, fold.day_count(day), fold.fees(day)
        previous, reset, today = state.recent[-1], state.reset, fold.marks(day, self.market).legs
        rate = self.market.rate(rate_name, previous.day)
        cash = cash_level(previous.cash, rate, days)
        gross = gross_level(reset, state.quantities, today, cash)
        held = [each.instrument for each in fold.positions(day, series.name)]
        funding = f"{spelled(cash)} ÷ {spelled(reset.cash)}"
        legs = " + ".join(
            f"{spelled(units)} × ({spelled(today[leg])} − {spelled(reset.legs[leg])} × {funding})"
            for leg, units in state.quantities.items()
        )
        return Formula(
            "previous level × gross ÷ previous gross × (1 − fees × days ÷ 360)",
            f"{spelled(state.level)} × {spelled(gross)} ÷ {spelled(previous.gross)} "
            f"× (1 − {spelled(fees)} × {days} ÷ 360)",
            index_level(state.level, gross / previous.gross, fees, days),
            (
                f"cash = previous cash × (1 + {rate_name} × days ÷ 360)",
                f"  = {spelled(previous.cash)} × (1 + {spelled(rate)} × {days} ÷ 360) = {spelled(cash)}",
                f"gross = gross of {reset.day} + Σ quantity × (basket − basket then × cash ÷ cash then)",
                f"  = {spelled(reset.gross)} + {legs} = {spelled(gross)}",
            ),
            "{level}*{gross}/{previous_gross}*(1-{fees}*{days}/360)",
            (
                Term("level", "Previous level", state.level),
                Term("previous_gross", "Previous gross level", previous.gross),
                Term("fees", "Fees a year", fees),
                Term("days", "Days", Decimal(days)),
                Term("rate", rate_name, rate),
                Term("previous_cash", "Previous cash level", previous.cash),
                Term("cash", "Cash level", cash, "{previous_cash}*(1+{rate}*{days}/360)"),
                Term("gross_then", f"Gross level of {reset.day}", reset.gross),
                Term("cash_then", f"Cash level of {reset.day}", reset.cash),
                *(Term(f"then{n}", f"{leg} on {reset.day}", reset.legs[leg]) for n, leg in enumerate(held)),
                Term("gross", "Gross level", gross, "{gross_then}" + "".join(map(_GAIN.format, range(len(held))))),
            ),
        )

    def points_per_value(self, series: str) -> Decimal:
        return self.after.state.level / self.after.state.recent[-1].gross if self.previous else ONE

    def opening_values(self, series: Series) -> dict[str, Decimal]:
        return self.during.state.recent[-1].legs

    def quote(self, name: str) -> Quote:
        return Quote("baskets", self.market.row("baskets", (self.day.isoformat(), name)))

    def other_rows(self) -> Iterator[tuple[str, Row]]:
        """The cash rate, and the legs' levels on the last rebalancing date."""
        market, fold = self.market, self.during
        if self.previous:
            if row := market.rows("rates").latest(self.previous, fold.method(self.day).cash_rate):
                yield "rates", row
            then = (market.row("baskets", (fold.state.reset.day.isoformat(), leg)) for leg in fold.state.quantities)
            yield from (("baskets", row) for row in then if row)

    def steps_near(self, first: date, last: date) -> list[tuple[date, date]]:
        scheduled = Timetable(self.market).selections(month_of(add_months(first, -3)) - DAY, last)
        return [(dates.adjustment, dates.selection) for dates in scheduled]
