"""An exposure to an underlying, set at each close: leverage and short, decrement, volatility target, currency."""

from collections.abc import Collection, Iterator
from datetime import date
from decimal import Decimal
from itertools import pairwise

from ....domain.calendars import DAY
from ....domain.decisions import Decision
from ....domain.errors import Waiting
from ....domain.findings import Finding
from ....domain.numbers import HUNDRED, ONE, ZERO, settled
from ....domain.problems import Place, Problem
from ....domain.problems.codes import calculation
from ....domain.rulebook.method_settings import AtZero
from ....domain.rulebook.strategies import Decrement, ExposureMethod, VolatilityTarget
from ...check_scope import CheckScope
from ...checks import figures_of
from ...formulas.decrement import less_percentage, less_percentage_as_factor, less_points
from ...formulas.exposure import (
    accrued_costs,
    after_reverse_split,
    cash_part,
    exposure_growth,
    grown_level,
    simple_return,
    underlying_units,
    yearly_costs,
)
from ...formulas.interest import year_fraction
from ...formulas.volatility_target import log_return
from ...market import Market
from ..calculator import Adjustment, Levels, Moment, Past, Position
from .chained import Chained, ChainedState, problems_of
from .interest import Accrual
from .underlying import Priced, doubt_about_underlying, objections_to
from .volatility import Risk, returns_needed, risk_from_returns, risk_from_volatility


def after_decrement(previous: Decimal, growth: Decimal, decrement: Decrement | None, years: Decimal) -> Decimal:
    """Return the day's level, by the formula that the rulebook's decrement calls for."""
    if decrement is None:
        return grown_level(previous, growth)
    if decrement.yearly_pct is None:
        return less_points(previous, growth, decrement.yearly_points or ZERO, years)
    if decrement.applied == "factor":
        return less_percentage_as_factor(previous, growth, decrement.yearly_pct, years)
    return less_percentage(previous, growth, decrement.yearly_pct, years)


class ExposureState(ChainedState):
    # The underlying at the close, in the index currency.
    value: Decimal
    exposure: Decimal
    risk: Risk | None = None
    # By series, the closes still to come before a reverse split.
    splits: dict[str, int]


class Exposure(Chained[ExposureState, ExposureMethod]):
    state_type = ExposureState
    settings_type = ExposureMethod

    def priced(self, day: date, market: Market | None = None) -> Priced:
        return Priced(market or self.market, self.method(day).underlying, day)

    def accrual(self, previous: date, day: date, market: Market) -> Accrual | None:
        interest = self.method(day).interest
        return Accrual(market, interest, previous, day) if interest else None

    def first_state(self, day: date) -> ExposureState:
        method = self.method(day)
        priced = self.priced(day)
        value = priced.value
        risk = self._measure_risk(day, method, priced)
        exposure = _next_exposure(method, risk, held=None)
        levels = self.market.base_levels
        return ExposureState(day=day, levels=levels, value=value, exposure=exposure, risk=risk, splits={})

    def open(self, day: date) -> None:
        if self.method(day) is not self.method(self.state.day):
            self._follow_amendment(day)
        due = [series for series, closes_to_come in self.state.splits.items() if closes_to_come == 0]
        for series in due:
            self._reverse_split(series, day)

    def _follow_amendment(self, day: date) -> None:
        state = self.state
        method = self.method(day)
        held_before = self.priced(state.day)
        held = self.priced(day)
        # The day's return is taken within the series that is held from today, so a switch makes no jump.
        if held.row_name != held_before.row_name:
            state.value = held_before.in_series_of(held).value
        if self.market.edition.is_volatility_measured_anew(self.method(state.day).volatility, method.volatility):
            state.risk = self._measure_risk(state.day, method, held)
        self._set_exposure(_next_exposure(method, state.risk, state.exposure), "open", "amendment")

    def _reverse_split(self, series: str, day: date) -> None:
        state = self.state
        split = self.method(day).reverse_split
        before = state.levels[series]
        after = after_reverse_split(before, split.factor if split else ONE)
        state.levels = state.levels | {series: after}
        state.splits = {name: closes for name, closes in state.splits.items() if name != series}
        self.adjustments.append(Adjustment("open", "reverse split", "level", series, before=before, after=after))

    def grown(self, day: date, market: Market) -> Levels:
        state = self.state
        method = self.method(day)
        move = simple_return(self.priced(day, market).value, state.value)
        years = year_fraction((day - state.day).days, method.day_basis)
        accrual = self.accrual(state.day, day, market)
        interest = accrual.interest if accrual else ZERO
        costs = accrued_costs(yearly_costs(state.exposure, method.fee_pct, method.borrowing_cost_pct), years)
        levels = {}
        for series in self.market.rules.first.series:
            cash = cash_part(state.exposure, is_total_return=series.returns == "total", is_funded=method.funded)
            growth = exposure_growth(state.exposure, move, cash, interest, costs)
            levels[series.name] = after_decrement(state.levels[series.name], growth, method.decrement, years)
        return levels

    def at_zero(self, day: date) -> AtZero:
        return self.method(day).at_zero

    def close(self, day: date, levels: Levels) -> None:
        state = self.state
        method = self.method(day)
        value = self.priced(day).value
        if day > state.day and state.risk and method.volatility:
            state.risk = state.risk.after(log_return(value, state.value), method.volatility)
            cause = f"a volatility of {state.risk.lagged_volatility:.4%}"
            self._set_exposure(_next_exposure(method, state.risk, state.exposure), "after-close", cause)
        state.value = value
        super().close(day, levels)
        state.splits = {series: closes_to_come - 1 for series, closes_to_come in state.splits.items()}
        split = method.reverse_split
        if split:
            announced = {series: split.notice for series, level in levels.items() if 0 < level < split.below}
            # A split that was announced earlier keeps its day.
            state.splits = announced | state.splits

    def _set_exposure(self, exposure: Decimal, moment: Moment, cause: str) -> None:
        held = self.state.exposure
        if exposure != held:
            name = self.method(self.state.day).underlying.index
            self.adjustments.append(Adjustment(moment, cause, "exposure", instrument=name, before=held, after=exposure))
        self.state.exposure = exposure

    def _measure_risk(self, day: date, method: ExposureMethod, held: Priced) -> Risk | None:
        """Measure the underlying's past through a day. A gap in it makes one return, unless it may be carried over."""
        target = method.volatility
        if target is None:
            return None
        if target.start_volatility_pct:
            return risk_from_volatility(target.start_volatility_pct / HUNDRED, target)
        days = self.market.expected.calculation.between(day - DAY * (method.looks_back_days + 1), day)
        every_day = [self.priced(each).in_series_of(held) for each in days]
        past = [each for each in every_day if each.is_current or each.day == day]
        if len(past) <= returns_needed(target):
            raise Waiting(_short_history(self.priced(day), target, len(past)))
        values = [each.value for each in past]
        return risk_from_returns([log_return(value, previous) for previous, value in pairwise(values)], target)

    def carried(self, day: date) -> tuple[str, ...]:
        carried = self.priced(day).carried
        accrual = self.accrual(self.state.day, day, self.market)
        if accrual and day > self.state.day:
            return carried + accrual.carried
        return carried

    def holdings(self) -> object:
        return settled(self.state.exposure)

    def positions(self, day: date, series: str) -> list[Position]:
        """The underlying's weight is the exposure that the last close set."""
        state = self.state
        held = self.priced(day)
        units = underlying_units(state.exposure, state.levels[series], state.value)
        return [Position(held.name, state.exposure, units, price=held.level, currency=held.currency, fx=held.fx.value)]

    def awaited(self, day: date) -> str:
        return f"the level of {day} of {self.method(day).underlying.index}"

    def findings(self, before: ExposureState | None, day: date, scope: CheckScope) -> Iterator[Finding | None]:
        yield from self.priced(day).findings(before.day if before else None, scope)
        if before:
            accrual = self.accrual(before.day, day, self.market)
            if accrual:
                yield from accrual.findings(scope)
            yield self._unseen_reset(before, day)
        if self.last_day == day:
            yield from self._split_notices(day)

    def _unseen_reset(self, before: ExposureState, day: date) -> Finding | None:
        """Report a move against the index that is large enough to have reset it during the day."""
        method = self.method(day)
        if not method.intraday_reset_pct or not any(before.levels.values()):
            return None
        priced = self.priced(day)
        value_before = self.priced(before.day).in_series_of(priced).value
        move = simple_return(priced.value, value_before)
        if move * before.exposure >= 0 or abs(move) * HUNDRED < method.intraday_reset_pct:
            return None
        return Finding(
            day=day,
            name=priced.name if method.outside else "",
            text=f"{priced.name} moves {move:+.1%} on {day}. That resets the index during the day, unseen in closes.",
            check="intraday-reset",
            figures=figures_of(value_before, priced.value),
        )

    def _split_notices(self, day: date) -> Iterator[Finding]:
        split = self.method(day).reverse_split
        for series, closes_to_come in self.state.splits.items():
            if split and closes_to_come == split.notice:
                due = self.market.expected.calculation.shift(day, closes_to_come + 1)
                text = f"{series} is below {split.below:f} on {day}, and is multiplied by {split.factor:f} from {due}."
                yield Finding(day=day, name="", text=text, is_notice=True)

    def lacks(self, before: ExposureState | None, day: date) -> Iterator[str]:
        priced = self.priced(day)
        yield from problems_of(lambda: priced.level)
        yield from problems_of(lambda: priced.fx)
        accrual = self.accrual(before.day, day, self.market) if before else None
        if accrual:
            yield from problems_of(lambda: accrual.rate)

    @classmethod
    def objections(cls, past: Past, decision: Decision, *, is_named: bool) -> Iterator[Problem]:
        return objections_to(decision, past.market)

    @classmethod
    def doubt_about(cls, name: str, market: Market, known: Collection[str]) -> Problem | None:
        return doubt_about_underlying(name, market)


def _next_exposure(method: ExposureMethod, risk: Risk | None, held: Decimal | None) -> Decimal:
    if risk and method.volatility:
        return risk.next_exposure(held, method.volatility)
    return method.leverage


def _short_history(last: Priced, target: VolatilityTarget, count: int) -> Problem:
    alternative = "" if target.windows else " or with method.volatility.start_volatility_pct"
    return Problem(
        calculation.SHORT_HISTORY,
        f"The volatility of {last.day} needs {last.name}'s levels of {returns_needed(target) + 1} days, and there "
        f"are {count}. Import earlier ones, or create the index with a later start{alternative}.",
        place=Place(day=last.day, instrument=last.name),
    )
