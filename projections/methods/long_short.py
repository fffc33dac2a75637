"""An index over other indices, held long or short, and funded at a cash rate if it has one."""

from collections.abc import Collection, Iterator, Mapping
from datetime import date
from decimal import Decimal

from pydantic import BaseModel

from ...domain.calendars import DAY, add_months, month_of
from ...domain.decisions import Decision
from ...domain.editions import Mistake
from ...domain.events.intraday import SeriesTerms
from ...domain.findings import Finding
from ...domain.inputs import Row
from ...domain.numbers import HUNDRED, ONE, ZERO
from ...domain.rulebook.levels import Series
from ...domain.rulebook.method_settings import Interest
from ...domain.rulebook.methods import LongShortMethod
from ..check_scope import CheckScope
from ..market import Market
from ..reviews import Reviews
from ..schedule import Timetable
from .coming import Coming, announcements, scheduled_reviews
from .explanation import Explanation, Formula, Quote, Term, formula_of, spelled
from .fold import Adjustment, Fold, Levels, Past, Position, Watch
from .strategies.chained import above_zero, stop_notice
from .strategies.interest import Accrual
from .strategies.underlying import Priced, doubt_about_underlying, objections_to

_GAIN = "+{{shares[{0}]}}*({{price[{0}]}}*{{fx[{0}]}}-{{then{0}}}*{{cash}}/{{cash_then}})"


class Marks(BaseModel, defer_build=True, frozen=True):
    """A day's gross index level (GIL), cash level (CF) and levels of the legs (CP)."""

    day: date
    gross: Decimal
    cash: Decimal
    legs: dict[str, Decimal]


def cash_level(previous: Decimal, previous_rate: Decimal, day_count: int, basis: int = 360) -> Decimal:
    return previous * (1 + previous_rate * day_count / basis)


def gross_level(reset: Marks, quantities: Mapping[str, Decimal], legs: Mapping[str, Decimal], cash: Decimal) -> Decimal:
    """Since the last rebalancing date, each leg has earned its gain less the cost of funding it."""
    return reset.gross + sum(q * (legs[leg] - reset.legs[leg] * cash / reset.cash) for leg, q in quantities.items())


def index_level(
    previous: Decimal, gross_return: Decimal, yearly_fees: Decimal, day_count: int, basis: int = 360
) -> Decimal:
    return previous * gross_return * (1 - yearly_fees * day_count / basis)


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
        previous = self.state.recent[-1].day
        if self.method(day) is self.method(previous):
            return
        for name, before in self.priced(previous).items():
            now = self.priced(day)[name]
            if now.row_name != before.row_name:
                self._switch_series(name, before.in_series_of(now).value / before.value)

    def _switch_series(self, leg: str, link_factor: Decimal) -> None:
        """Express a leg's past levels and its quantity in the series that an amendment switches to.

        The position keeps its value and its gain so far, and earns the new series' returns from here on.
        """

        def linked(marks: Marks) -> Marks:
            return marks.model_copy(update={"legs": marks.legs | {leg: marks.legs[leg] * link_factor}})

        state = self.state
        held = state.quantities[leg]
        state.recent = [linked(marks) for marks in state.recent]
        state.reset = linked(state.reset)
        state.quantities = state.quantities | {leg: held / link_factor}
        cause = "amendment: another series"
        self.adjustments.append(Adjustment("open", cause, "quantity", "", leg, held, state.quantities[leg]))

    def day_count(self, day: date) -> int:
        return 1 if self.method(day).day_count == "business" else (day - self.state.recent[-1].day).days

    def fees(self, day: date) -> Decimal:
        """A year."""
        return (self.method(day).structuring_fee_pct + self.method(day).replication_cost_pct) / HUNDRED

    def rate(self, day: date, market: Market) -> Decimal:
        """A day is funded at the rate of the day before."""
        name = self.method(day).cash_rate
        return market.rate(name, self.state.recent[-1].day) if name else ZERO

    def cash(self, day: date, market: Market) -> Decimal:
        previous = self.state.recent[-1].cash
        return cash_level(previous, self.rate(day, market), self.day_count(day), self.method(day).day_basis)

    def priced(self, day: date, market: Market | None = None) -> dict[str, Priced]:
        return {leg.index: Priced(market or self.market, leg, day) for leg in self.method(day).legs}

    def marks(self, day: date, market: Market) -> Marks:
        state, cash, legs = self.state, self.cash(day, market), self._legs(day, market)
        return Marks(day=day, gross=gross_level(state.reset, state.quantities, legs, cash), cash=cash, legs=legs)

    def levels(self, day: date, market: Market) -> Levels:
        state, method = self.state, self.method(day)
        gross = state.level and above_zero(self.marks(day, market).gross, method.at_zero, "The gross level", day)
        growth = gross and gross / state.recent[-1].gross
        level = index_level(state.level, growth, self.fees(day), self.day_count(day), method.day_basis)
        return {self._series: self.as_carried(level, day)}

    def close(self, day: date, levels: Levels) -> None:
        state, rules, previous = self.state, self.market.rules, self.state.recent[-1].day
        if day == previous:
            return
        state.level, state.recent = (
            levels[self._series],
            [*state.recent, self.marks(day, self.market)][-self._KEPT_DAYS :],
        )
        state.due = self._due_with_scheduled(previous, day)
        state.due += [decision.effective for decision in rules.taking_effect(["rebalance"], previous, day)]
        later = [due for due in state.due if rules.postponed(due) > day]
        if not state.level:
            state.quantities = dict.fromkeys(state.quantities, ZERO)
        elif len(later) < len(state.due) and day in self.market.sessions.trading and not rules.is_disrupted(day):
            state.due = later
            self._rebalance(day, "rebalancing date")

    def _due_with_scheduled(self, previous: date, day: date) -> list[date]:
        """Return the rebalancing dates that are due, with those that the schedule adds today."""
        rules, timetable = self.market.rules, self._timetable
        is_rescheduled = rules.on(day).schedule != rules.on(previous).schedule
        if not is_rescheduled or self.market.keeps(Mistake.REVIEW_MISSES_DECISION):
            return [*self.state.due, *(dates.adjustment for dates in timetable.selections(previous, day))]
        superseded = {dates.adjustment for dates in timetable.under_way(previous, previous)}
        standing = [due for due in self.state.due if due not in superseded]
        return [*standing, *(dates.adjustment for dates in timetable.under_way(previous, day))]

    def carried(self, day: date) -> tuple[str, ...]:
        name, previous = self.method(day).cash_rate, self.state.recent[-1].day
        legs = tuple(dict.fromkeys(each for leg in self.priced(day).values() for each in leg.carried))
        if not name or previous == day or self.market.keeps(Mistake.STALE_RATE_UNREPORTED):
            return legs
        if watched := self.method(day).watched_rate:
            return (*legs, *Accrual(self.market, watched, previous, day).carried)
        return legs if self.market.rows("rates").get((previous.isoformat(), name)) else (*legs, name)

    def watch(self, scope: CheckScope) -> Watch:
        return _LegWatch(self, scope)

    def holdings(self) -> object:
        return self.state.quantities

    def positions(self, day: date, series: str) -> list[Position]:
        marks = self.state.recent[-1] if day == self.last_day else self.marks(day, self.market)
        held = ((self.priced(day)[leg], units) for leg, units in self.state.quantities.items())
        return [
            Position(leg.name, units * leg.value / (marks.gross or ONE), units, leg.level, leg.currency, leg.fx.value)
            for leg, units in held
        ]

    def awaited(self, day: date) -> str:
        return f"the levels of {day} of {' and '.join(leg.index for leg in self.method(day).legs)}"

    def go_on_from(self, factors: Mapping[str, Decimal]) -> None:
        self.state.level = self.as_carried(self.state.level * factors[self._series], self.state.recent[-1].day)

    def opened(self, day: date, factors: Mapping[str, Decimal]) -> dict[str, object]:
        """The day's funding and fees are known at the open, so the level moves in proportion to the legs."""
        state, days = self.state, self.day_count(day)
        previous, legs = state.recent[-1], sorted(state.quantities)
        without_legs = gross_level(
            state.reset, state.quantities, dict.fromkeys(legs, ZERO), self.cash(day, self.market)
        )
        per_gross = state.level and 1 / previous.gross
        factor = index_level(state.level, per_gross, self.fees(day), days, self.method(day).day_basis)
        factor *= factors.get(self._series, ONE)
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
    def objections(cls, past: Past, decision: Decision, *, is_named: bool) -> Iterator[str]:
        return objections_to(decision, past.market)

    @classmethod
    def doubt_about(cls, name: str, market: Market, known: Collection[str]) -> str | None:
        return doubt_about_underlying(name, market)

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
        """In the index currency."""
        return {name: leg.value for name, leg in self.priced(day, market).items()}


class _LegWatch(Watch):
    def __init__(self, fold: LongShort, scope: CheckScope) -> None:
        self._fold = fold
        self._scope = scope

    def before(self, day: date) -> None:
        self._previous = self._fold.last_day
        self._had_a_level = bool(self._previous and self._fold.state.level)

    def findings(self, day: date) -> Iterator[Finding | None]:
        fold, previous = self._fold, self._previous
        for leg in fold.priced(day).values():
            yield from leg.findings(previous, self._scope)
        method = fold.method(day)
        watched = method.watched_rate
        if not watched and method.cash_rate and fold.market.rules.on(day).checks.strict:
            watched = Interest(rate=method.cash_rate)
        if previous and watched:
            yield from Accrual(fold.market, watched, previous, day).findings(self._scope)
        if self._had_a_level and not fold.state.level:
            yield stop_notice(fold.market.rules.first.series[0].name, day)


class LongShortExplanation(Explanation[LongShort]):
    def formula(self, series: Series) -> Formula:
        fold, day = self.during, self.day
        state, method, days, fees = fold.state, fold.method(day), fold.day_count(day), fold.fees(day)
        previous, reset, today = state.recent[-1], state.reset, fold.marks(day, self.market).legs
        rate_name, basis = method.cash_rate or "no rate", method.day_basis
        rate, cash = fold.rate(day, self.market), fold.cash(day, self.market)
        gross = gross_level(reset, state.quantities, today, cash)
        if not state.level or gross <= 0:
            return formula_of("MAX(0,{gross})", [Term("gross", "gross level", min(gross, ZERO))], ZERO)
        held = [each.instrument for each in fold.positions(day, series.name)]
        funding = f"{spelled(cash)} ÷ {spelled(reset.cash)}"
        legs = " + ".join(
            f"{spelled(units)} × ({spelled(today[leg])} − {spelled(reset.legs[leg])} × {funding})"
            for leg, units in state.quantities.items()
        )
        return Formula(
            f"previous level × gross ÷ previous gross × (1 − fees × days ÷ {basis})",
            f"{spelled(state.level)} × {spelled(gross)} ÷ {spelled(previous.gross)} "
            f"× (1 − {spelled(fees)} × {days} ÷ {basis})",
            index_level(state.level, gross / previous.gross, fees, days, basis),
            (
                f"cash = previous cash × (1 + {rate_name} × days ÷ {basis})",
                f"  = {spelled(previous.cash)} × (1 + {spelled(rate)} × {days} ÷ {basis}) = {spelled(cash)}",
                f"gross = gross of {reset.day} + Σ quantity × (basket − basket then × cash ÷ cash then)",
                f"  = {spelled(reset.gross)} + {legs} = {spelled(gross)}",
            ),
            f"{{level}}*{{gross}}/{{previous_gross}}*(1-{{fees}}*{{days}}/{basis})",
            (
                Term("level", "Previous level", state.level),
                Term("previous_gross", "Previous gross level", previous.gross),
                Term("fees", "Fees a year", fees),
                Term("days", "Days", Decimal(days)),
                Term("rate", rate_name, rate),
                Term("previous_cash", "Previous cash level", previous.cash),
                Term("cash", "Cash level", cash, f"{{previous_cash}}*(1+{{rate}}*{{days}}/{basis})"),
                Term("gross_then", f"Gross level of {reset.day}", reset.gross),
                Term("cash_then", f"Cash level of {reset.day}", reset.cash),
                *(Term(f"then{n}", f"{leg} on {reset.day}", reset.legs[leg]) for n, leg in enumerate(held)),
                Term("gross", "Gross level", gross, "{gross_then}" + "".join(map(_GAIN.format, range(len(held))))),
            ),
        )

    def points_per_value(self, series: str) -> Decimal:
        state = self.after.state
        return state.level and state.level / state.recent[-1].gross if self.previous else ONE

    def opening_values(self, series: Series) -> dict[str, Decimal]:
        return self.during.state.recent[-1].legs

    def quote(self, name: str) -> Quote:
        return self.during.priced(self.day)[name].quote

    def other_rows(self) -> Iterator[tuple[str, Row]]:
        """The cash rate, the FX rates, and the legs' levels on the last rebalancing date."""
        fold, rate_name = self.during, self.during.method(self.day).cash_rate
        yield from (("fx", row) for leg in fold.priced(self.day).values() for row in leg.fx.rows)
        if self.previous:
            if rate_name and (row := self.market.rows("rates").latest(self.previous, rate_name)):
                yield "rates", row
            yield from (row for leg in fold.priced(fold.state.reset.day).values() for row in leg.rows())

    def steps_near(self, first: date, last: date) -> list[tuple[date, date]]:
        scheduled = Timetable(self.market).selections(month_of(add_months(first, -3)) - DAY, last)
        return [(dates.adjustment, dates.selection) for dates in scheduled]
