"""A futures index's day: the growth of the contracts held, and the interest."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from .....domain.calendars import add_months
from .....domain.inputs import SETTLEMENTS, Row
from .....domain.numbers import ZERO
from .....domain.rulebook.levels import Series
from ....formulas.futures import futures_level
from ...explanation import Explanation, Formula, Quote, Term
from ..futures import Futures
from ..settlements import settlement, settlement_quote
from .floor import floored_formula


class FuturesExplanation(Explanation[Futures]):
    step_name = "roll"

    def formula(self, series: Series) -> Formula:
        state = self.during.state
        level = state.levels[series.name]
        growth = self.during.growth(self.day, self.market)
        terms = [Term("level", "previous level", level)]
        for n, (name, weight) in enumerate(state.weights.items()):
            terms.append(Term(f"w{n}", f"weight of {name}", weight))
            terms.append(Term(f"now{n}", name, settlement(self.market, name, self.day)))
            terms.append(Term(f"before{n}", f"previous {name}", state.settlements[name]))
        terms.append(Term("growth", "growth", growth, self._growth_cell()))
        accrual = self.during.accrual(state.day, self.day, self.market)
        if series.returns != "total" or accrual is None:
            return floored_formula("{level}*{growth}", terms, futures_level(level, growth, ZERO))
        terms += [Term("days", "days", Decimal(accrual.days)), *accrual.terms()]
        return floored_formula("{level}*({growth}+{interest})", terms, futures_level(level, growth, accrual.interest))

    def _growth_cell(self) -> str:
        places = range(len(self.during.state.weights))
        if self.during.method(self.day).weights_of == "value":
            return "1" + "".join(f"+{{w{n}}}*({{now{n}}}/{{before{n}}}-1)" for n in places)
        now = "+".join(f"{{w{n}}}*{{now{n}}}" for n in places)
        before = "+".join(f"{{w{n}}}*{{before{n}}}" for n in places)
        return f"({now})/({before})"

    def opening_values(self, series: Series) -> dict[str, Decimal]:
        return self.during.state.settlements

    def quote(self, name: str) -> Quote:
        return settlement_quote(self.market, name, self.day)

    def other_rows(self) -> Iterator[tuple[str, Row]]:
        """Yield the previous settlements, those of contracts that are rolled into, and the fixing."""
        held = self.during.state.weights
        previous = self.previous or self.day
        for name in held | self.after.state.weights:
            row = self.market.rows(SETTLEMENTS).latest(previous if name in held else self.day, name)
            if row:
                yield "settlements", row
        accrual = self.during.accrual(previous, self.day, self.market)
        if self.previous and accrual and accrual.row:
            yield "rates", accrual.row

    def steps_near(self, first: date, last: date) -> list[tuple[date, date]]:
        rolls = self.during.chain(first).rolls(first, add_months(last, 6))
        return [(roll.first_day, date.min) for roll in rolls if roll.first_day <= last]
