"""An exposure K to an underlying, set at each close: leverage and short, decrement, volatility target, currency."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal
from itertools import pairwise

from ....domain.calendars import DAY
from ....domain.decisions import Decision
from ....domain.errors import Waiting
from ....domain.findings import Finding
from ....domain.inputs import Row
from ....domain.numbers import HUNDRED, ONE, ZERO, settled
from ....domain.results import counted
from ....domain.rulebook.levels import Series
from ....domain.rulebook.method_settings import AtZero
from ....domain.rulebook.strategies import Decrement, ExposureMethod, VolatilityTarget
from ...check_scope import CheckScope
from ...checks import figures_of
from ...market import Market
from ..explanation import Explanation, Formula, Quote, Term, spelled
from ..fold import Adjustment, Levels, Moment, Past, Position
from .chained import Chained, ChainedState, stopping_formula
from .interest import Accrual
from .underlying import Priced, doubt_about_underlying, objections_to
from .volatility import Risk, exposure_for, from_a_figure, from_the_past, returns_needed


def growth(exposure: Decimal, move: Decimal, cash: Decimal, interest: Decimal, costs: Decimal) -> Decimal:
    """`cash` is the part of the level that earns the day's interest; negative where it is borrowed."""
    return 1 + exposure * move + cash * interest - costs


def cash_part(exposure: Decimal, *, is_total_return: bool, is_funded: bool) -> Decimal:
    return (ONE if is_total_return else ZERO) - (exposure if is_funded else ZERO)


def yearly_costs(exposure: Decimal, method: ExposureMethod) -> Decimal:
    """A short index borrows its underlying."""
    return (method.fee_pct + method.borrowing_cost_pct * max(-exposure, ZERO)) / HUNDRED


def after_decrement(previous: Decimal, grown_by: Decimal, decrement: Decrement | None, years: Decimal) -> Decimal:
    if not decrement:
        return previous * grown_by
    if decrement.yearly_pct is None:
        return previous * grown_by - (decrement.yearly_points or ZERO) * years
    part = decrement.yearly_pct / HUNDRED * years
    return previous * (grown_by * (1 - part) if decrement.applied == "factor" else grown_by - part)


def is_volatility_measured_anew(old: VolatilityTarget | None, new: VolatilityTarget | None) -> bool:
    """A new target, cap or tolerance goes on from the volatility that has been measured so far."""
    if old and new:
        return old.measure != new.measure
    return old != new


class ExposureState(ChainedState):
    # The underlying at the close, in the index currency.
    value: Decimal
    exposure: Decimal
    risk: Risk | None = None
    # By series, the closes still to come before a reverse split.
    splits: dict[str, int]


class Exposure(Chained[ExposureState]):
    state_type = ExposureState

    def method(self, day: date) -> ExposureMethod:
        method = self.market.rules.on(day).method
        assert isinstance(method, ExposureMethod)
        return method

    def priced(self, day: date, market: Market | None = None) -> Priced:
        return Priced(market or self.market, self.method(day).underlying, day)

    def accrual(self, previous: date, day: date, market: Market) -> Accrual | None:
        return Accrual(market, interest, previous, day) if (interest := self.method(day).interest) else None

    def first_state(self, day: date) -> ExposureState:
        method, value = self.method(day), self.priced(day).value
        risk = self._risk(day, method, self.priced(day)) if method.volatility else None
        exposure = _exposure(method, risk, None)
        return ExposureState(
            day=day, levels=self.market.base_levels, value=value, exposure=exposure, risk=risk, splits={}
        )

    def open(self, day: date) -> None:
        state, method = self.state, self.method(day)
        if (before := self.method(state.day)) is not method:  # amended
            # The day's return is taken within the series that is held from today, so a switch makes no jump.
            if self.priced(day).row_name != self.priced(state.day).row_name:
                state.value = self.priced(state.day).in_series_of(self.priced(day)).value
            if self.market.edition.is_volatility_measured_anew(before.volatility, method.volatility):
                state.risk = self._risk(state.day, method, self.priced(day)) if method.volatility else None
            self._set_exposure(_exposure(method, state.risk, state.exposure), "open", "amendment")
        for series in [series for series, closes in state.splits.items() if not closes]:
            level, factor = state.levels[series], method.reverse_split.factor if method.reverse_split else ONE
            state.levels = state.levels | {series: level * factor}
            state.splits = {name: closes for name, closes in state.splits.items() if name != series}
            self.adjustments.append(Adjustment("open", "reverse split", "level", series, "", level, level * factor))

    def grown(self, day: date, market: Market) -> Levels:
        state, method = self.state, self.method(day)
        move, years = self.priced(day, market).value / state.value - 1, self.years(day)
        interest = accrual.interest if (accrual := self.accrual(state.day, day, market)) else ZERO
        costs, levels = yearly_costs(state.exposure, method) * years, {}
        for series in self.market.rules.first.series:
            cash = cash_part(state.exposure, is_total_return=series.returns == "total", is_funded=method.funded)
            grown_by = growth(state.exposure, move, cash, interest, costs)
            levels[series.name] = after_decrement(state.levels[series.name], grown_by, method.decrement, years)
        return levels

    def years(self, day: date) -> Decimal:
        return Decimal((day - self.state.day).days) / self.method(day).day_basis

    def close(self, day: date, levels: Levels) -> None:
        state, method, value = self.state, self.method(day), self.priced(day).value
        if day > state.day and state.risk and method.volatility:
            state.risk = state.risk.after((value / state.value).ln(), method.volatility)
            cause = f"a volatility of {state.risk.volatilities[0]:.4%}"
            self._set_exposure(_exposure(method, state.risk, state.exposure), "after-close", cause)
        state.value, state.splits = value, {series: closes - 1 for series, closes in state.splits.items()}
        super().close(day, levels)
        if split := method.reverse_split:
            state.splits = {name: split.notice for name in levels if 0 < levels[name] < split.below} | state.splits

    def at_zero(self, day: date) -> AtZero:
        return self.method(day).at_zero

    def carried(self, day: date) -> tuple[str, ...]:
        accrual = self.accrual(self.state.day, day, self.market) if day > self.state.day else None
        return (*self.priced(day).carried, *(accrual.carried if accrual else ()))

    def holdings(self) -> object:
        return settled(self.state.exposure)

    def positions(self, day: date, series: str) -> list[Position]:
        """Its weight is the exposure that the last close set."""
        state, priced = self.state, self.priced(day)
        units = state.exposure * state.levels[series] / state.value
        return [Position(priced.name, state.exposure, units, priced.level, priced.currency, priced.fx.value)]

    def awaited(self, day: date) -> str:
        return f"the level of {day} of {self.method(day).underlying.index}"

    def findings(self, before: ExposureState | None, day: date, scope: CheckScope) -> Iterator[Finding | None]:
        priced, method = self.priced(day), self.method(day)
        yield from priced.findings(before.day if before else None, scope)
        if before and (accrual := self.accrual(before.day, day, self.market)):
            yield from accrual.findings(scope)
        if before and method.intraday_reset_pct and any(before.levels.values()):
            value_before = self.priced(before.day).in_series_of(priced).value
            move = priced.value / value_before - 1
            if move * before.exposure < 0 and abs(move) * HUNDRED >= method.intraday_reset_pct:
                text = (
                    f"{priced.name} moves {move:+.1%} on {day}. That resets the index during the day, unseen in closes."
                )
                figures = figures_of(value_before, priced.value)
                name = priced.name if method.outside else ""
                yield Finding(day=day, name=name, text=text, check="intraday-reset", figures=figures)
        split = method.reverse_split
        for series, closes in self.state.splits.items() if self.last_day == day else ():
            if split and closes == split.notice:
                due = self.market.expected.calculation.shift(day, closes + 1)
                text = f"{series} is below {split.below:f} on {day}, and is multiplied by {split.factor:f} from {due}."
                yield Finding(day=day, name="", text=text, is_notice=True)

    def lacks(self, before: ExposureState | None, day: date) -> Iterator[str]:
        accrual = before and self.accrual(before.day, day, self.market)
        for figure in (lambda: self.priced(day).level, lambda: self.priced(day).fx, lambda: accrual and accrual.rate):
            try:
                figure()
            except Waiting as waiting:
                yield from waiting.problems

    @classmethod
    def objections(cls, past: Past, decision: Decision, *, is_named: bool) -> Iterator[str]:
        return objections_to(decision, past.market)

    @classmethod
    def doubt_about(cls, name: str, market: Market, known: Collection[str]) -> str | None:
        return doubt_about_underlying(name, market)

    def _set_exposure(self, exposure: Decimal, moment: Moment, cause: str) -> None:
        if exposure != (held := self.state.exposure):
            name = self.method(self.state.day).underlying.index
            self.adjustments.append(Adjustment(moment, cause, "exposure", "", name, held, exposure))
        self.state.exposure = exposure

    def _risk(self, day: date, method: ExposureMethod, held: Priced) -> Risk:
        """From the underlying's past through a day. A gap in it makes one return, unless it may be carried over."""
        target = method.volatility
        assert target
        if target.start_volatility_pct:
            return from_a_figure(target.start_volatility_pct / HUNDRED, target)
        days = self.market.expected.calculation.between(day - DAY * (method.looks_back_days + 1), day)
        levels = (self.priced(on).in_series_of(held) for on in days)
        past = [each for each in levels if each.is_current or each.day == day]
        _check_past(past, target, self.priced(day))
        return from_the_past([(b / a).ln() for a, b in pairwise(each.value for each in past)], target)


def _exposure(method: ExposureMethod, risk: Risk | None, held: Decimal | None) -> Decimal:
    return risk.exposure(held, method.volatility) if risk and method.volatility else method.leverage


def _check_past(past: list[Priced], target: VolatilityTarget, last: Priced) -> None:
    if len(past) <= returns_needed(target):
        raise Waiting(
            f"The volatility of {last.day} needs {last.name}'s levels of {returns_needed(target) + 1} days, and there "
            f"are {len(past)}. Import earlier ones, or create the index with a later start"
            f"{'' if target.windows else ' or with method.volatility.start_volatility_pct'}."
        )


class ExposureExplanation(Explanation[Exposure]):
    def formula(self, series: Series) -> Formula:
        fold, day, method = self.during, self.day, self.during.method(self.day)
        state, priced, basis = fold.state, fold.priced(day), method.day_basis
        level, days, move = state.levels[series.name], Decimal((day - state.day).days), priced.value / state.value - 1
        terms = [Term("level", "previous level", level), Term("exposure", "exposure", state.exposure)]
        terms += [Term("days", "days", days), Term("before", f"previous {priced.name}", state.value)]
        terms += [Term("now", priced.name, priced.level)]
        terms += [Term("fx", f"{priced.currency} rate", priced.fx.value)] if priced.fx.rows else []
        terms += [Term("move", "move", move, f"{{now}}{'*{fx}' if priced.fx.rows else ''}/{{before}}-1")]
        cell, interest = "1+{exposure}*{move}", ZERO
        cash = cash_part(state.exposure, is_total_return=series.returns == "total", is_funded=method.funded)
        if accrual := fold.accrual(state.day, day, self.market):
            part = f"{int(series.returns == 'total')}-{{exposure}}" if method.funded else ""
            terms += [*accrual.terms(), Term("cash", "cash part", cash, part)]
            cell, interest = cell + "+{cash}*{interest}", accrual.interest
        if costs := yearly_costs(state.exposure, method):
            terms.append(Term("costs", "costs a year", costs))
            cell += f"-{{costs}}*{{days}}/{basis}"
        whole, less = f"{{level}}*({cell})", f"{{decrement}}*{{days}}/{basis}"
        if (decrement := method.decrement) and decrement.yearly_pct:
            terms.append(Term("decrement", "decrement", decrement.yearly_pct / HUNDRED))
            whole = f"{whole}*(1-{less})" if decrement.applied == "factor" else f"{{level}}*({cell}-{less})"
        elif decrement and decrement.yearly_points:
            terms.append(Term("decrement", "decrement in points", decrement.yearly_points))
            whole = f"{whole}-{less}"
        grown_by = growth(state.exposure, move, cash, interest, costs * days / basis)
        formula = stopping_formula(whole, terms, after_decrement(level, grown_by, decrement, days / basis))
        return replace(formula, steps=(*formula.steps, *self._about_the_exposure()))

    def _about_the_exposure(self) -> Iterator[str]:
        state, target = self.during.state, self.during.method(self.day).volatility
        if state.risk and target:
            aim, volatility = target.target_pct / HUNDRED, state.risk.volatilities[0]
            wanted = exposure_for(volatility, target)
            yield f"exposure = min(cap, target ÷ the volatility of {counted(target.lag + 1, 'calculation day')} before)"
            held = "" if wanted == state.exposure else ", which is too near the one held to move it"
            figures = f"{spelled(target.cap_pct / HUNDRED)}, {spelled(aim)} ÷ {spelled(volatility)}"
            yield f"  = min({figures}) = {spelled(wanted)}{held}"

    def opening_values(self, series: Series) -> dict[str, Decimal]:
        return {self.during.priced(self.day).name: self.during.state.value}

    def quote(self, name: str) -> Quote:
        return self.during.priced(self.day).quote

    def other_rows(self) -> Iterator[tuple[str, Row]]:
        """The underlying's previous level, the FX rates and the fixing."""
        yield from (("fx", row) for row in self.during.priced(self.day).fx.rows)
        if self.previous:
            yield from self.during.priced(self.previous).in_series_of(self.during.priced(self.day)).rows()
            if (accrual := self.during.accrual(self.previous, self.day, self.market)) and accrual.row:
                yield "rates", accrual.row
