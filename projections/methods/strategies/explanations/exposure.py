"""An exposure index's day: the underlying's move, the interest, the costs and the decrement."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

from .....domain.inputs import Row
from .....domain.numbers import HUNDRED, ZERO
from .....domain.results import counted
from .....domain.rulebook.levels import Series
from ....formulas.exposure import cash_part, exposure_growth, simple_return, yearly_costs
from ....formulas.interest import year_fraction
from ...explanation import Explanation, Formula, Quote, Term, spelled
from ..exposure import Exposure, after_decrement
from .floor import floored_formula


class ExposureExplanation(Explanation[Exposure]):
    def formula(self, series: Series) -> Formula:
        state = self.during.state
        method = self.during.method(self.day)
        level = state.levels[series.name]
        days = (self.day - state.day).days
        move = simple_return(self.during.priced(self.day).value, state.value)
        is_total_return = series.returns == "total"
        cash = cash_part(state.exposure, is_total_return=is_total_return, is_funded=method.funded)
        costs = yearly_costs(state.exposure, method.fee_pct, method.borrowing_cost_pct)
        accrual = self.during.accrual(state.day, self.day, self.market)

        terms = [
            Term("level", "previous level", level),
            Term("exposure", "exposure", state.exposure),
            Term("days", "days", Decimal(days)),
            *self._move_terms(move),
        ]
        growth_cell = "1+{exposure}*{move}"
        if accrual:
            cash_cell = f"{int(is_total_return)}-{{exposure}}" if method.funded else ""
            terms += [*accrual.terms(), Term("cash", "cash part", cash, cash_cell)]
            growth_cell += "+{cash}*{interest}"
        if costs:
            terms.append(Term("costs", "costs a year", costs))
            growth_cell += f"-{{costs}}*{{days}}/{method.day_basis}"
        cell, decrement_terms = self._with_decrement(growth_cell)

        interest = accrual.interest if accrual else ZERO
        growth = exposure_growth(state.exposure, move, cash, interest, costs * days / method.day_basis)
        result = after_decrement(level, growth, method.decrement, year_fraction(days, method.day_basis))
        formula = floored_formula(cell, terms + decrement_terms, result)
        return replace(formula, steps=(*formula.steps, *self._exposure_steps()))

    def _move_terms(self, move: Decimal) -> list[Term]:
        priced = self.during.priced(self.day)
        terms = [
            Term("before", f"previous {priced.name}", self.during.state.value),
            Term("now", priced.name, priced.level),
        ]
        if not priced.fx.rows:
            return [*terms, Term("move", "move", move, "{now}/{before}-1")]
        terms.append(Term("fx", f"{priced.currency} rate", priced.fx.value))
        return [*terms, Term("move", "move", move, "{now}*{fx}/{before}-1")]

    def _with_decrement(self, growth_cell: str) -> tuple[str, list[Term]]:
        """Return the level's whole formula, and the decrement's term if there is one."""
        method = self.during.method(self.day)
        decrement = method.decrement
        grown = f"{{level}}*({growth_cell})"
        accrued = f"{{decrement}}*{{days}}/{method.day_basis}"
        if decrement and decrement.yearly_pct:
            terms = [Term("decrement", "decrement", decrement.yearly_pct / HUNDRED)]
            if decrement.applied == "factor":
                return f"{grown}*(1-{accrued})", terms
            return f"{{level}}*({growth_cell}-{accrued})", terms
        if decrement and decrement.yearly_points:
            return f"{grown}-{accrued}", [Term("decrement", "decrement in points", decrement.yearly_points)]
        return grown, []

    def _exposure_steps(self) -> list[str]:
        state = self.during.state
        target = self.during.method(self.day).volatility
        if state.risk is None or target is None:
            return []
        wanted = state.risk.wanted_exposure(target)
        cap = spelled(target.cap_pct / HUNDRED)
        quotient = f"{spelled(target.target_pct / HUNDRED)} ÷ {spelled(state.risk.lagged_volatility)}"
        remark = "" if wanted == state.exposure else ", which is too near the one held to move it"
        return [
            f"exposure = min(cap, target ÷ the volatility of {counted(target.lag + 1, 'calculation day')} before)",
            f"  = min({cap}, {quotient}) = {spelled(wanted)}{remark}",
        ]

    def opening_values(self, series: Series) -> dict[str, Decimal]:
        return {self.during.priced(self.day).name: self.during.state.value}

    def quote(self, name: str) -> Quote:
        return self.during.priced(self.day).quote

    def other_rows(self) -> Iterator[tuple[str, Row]]:
        """Yield the FX rates, the underlying's previous level and the fixing."""
        priced = self.during.priced(self.day)
        yield from (("fx", row) for row in priced.fx.rows)
        if self.previous is None:
            return
        yield from self.during.priced(self.previous).in_series_of(priced).rows()
        accrual = self.during.accrual(self.previous, self.day, self.market)
        if accrual and accrual.row:
            yield "rates", accrual.row
