"""A long/short index's day: its cash level, its gross level and its fees."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from .....domain.calendars import DAY, add_months, month_of
from .....domain.inputs import RATES, Row
from .....domain.numbers import ONE, ZERO
from .....domain.rulebook.levels import Series
from ....schedule import Timetable
from ...explanation import Explanation, Formula, Quote, Term, formula_of, spelled
from ..long_short import LongShort, Marks


class LongShortExplanation(Explanation[LongShort]):
    def formula(self, series: Series) -> Formula:
        index = self.during
        today = index.marks(self.day, self.market)
        if index.level == 0 or today.gross <= 0:
            return formula_of("MAX(0,{gross})", [Term("gross", "gross level", min(today.gross, ZERO))], ZERO)
        previous_gross = index.last_marks.gross
        fees = index.fees(self.day)
        days = index.day_count(self.day)
        basis = index.method(self.day).day_basis
        return Formula(
            words=f"previous level × gross ÷ previous gross × (1 − fees × days ÷ {basis})",
            numbers=f"{spelled(index.level)} × {spelled(today.gross)} ÷ {spelled(previous_gross)} "
            f"× (1 − {spelled(fees)} × {days} ÷ {basis})",
            level=index.after_fees(today.gross / previous_gross, self.day),
            steps=(*self._cash_steps(today), *self._gross_steps(today)),
            cell=f"{{level}}*{{gross}}/{{previous_gross}}*(1-{{fees}}*{{days}}/{basis})",
            terms=(
                Term("level", "Previous level", index.level),
                Term("previous_gross", "Previous gross level", previous_gross),
                Term("fees", "Fees a year", fees),
                Term("days", "Days", Decimal(days)),
                *self._cash_terms(today),
                *self._gross_terms(today),
            ),
        )

    @property
    def _rate_name(self) -> str:
        return self.during.method(self.day).cash_rate or "no rate"

    def _cash_steps(self, today: Marks) -> list[str]:
        index = self.during
        basis = index.method(self.day).day_basis
        interest = f"{spelled(index.rate(self.day, self.market))} × {index.day_count(self.day)} ÷ {basis}"
        return [
            f"cash = previous cash × (1 + {self._rate_name} × days ÷ {basis})",
            f"  = {spelled(index.last_marks.cash)} × (1 + {interest}) = {spelled(today.cash)}",
        ]

    def _cash_terms(self, today: Marks) -> list[Term]:
        index = self.during
        basis = index.method(self.day).day_basis
        return [
            Term("rate", self._rate_name, index.rate(self.day, self.market)),
            Term("previous_cash", "Previous cash level", index.last_marks.cash),
            Term("cash", "Cash level", today.cash, f"{{previous_cash}}*(1+{{rate}}*{{days}}/{basis})"),
        ]

    def _gross_steps(self, today: Marks) -> list[str]:
        reset = self.during.state.reset
        funding = f"{spelled(today.cash)} ÷ {spelled(reset.cash)}"
        gains = [
            f"{spelled(quantity)} × ({spelled(today.legs[leg])} − {spelled(reset.legs[leg])} × {funding})"
            for leg, quantity in self.during.state.quantities.items()
        ]
        return [
            f"gross = gross of {reset.day} + Σ quantity × (basket − basket then × cash ÷ cash then)",
            f"  = {spelled(reset.gross)} + {' + '.join(gains)} = {spelled(today.gross)}",
        ]

    def _gross_terms(self, today: Marks) -> list[Term]:
        reset = self.during.state.reset
        terms = [
            Term("gross_then", f"Gross level of {reset.day}", reset.gross),
            Term("cash_then", f"Cash level of {reset.day}", reset.cash),
        ]
        cell = "{gross_then}"
        for n, leg in enumerate(self.during.state.quantities):
            terms.append(Term(f"then{n}", f"{leg} on {reset.day}", reset.legs[leg]))
            cell += f"+{{shares[{n}]}}*({{price[{n}]}}*{{fx[{n}]}}-{{then{n}}}*{{cash}}/{{cash_then}})"
        return [*terms, Term("gross", "Gross level", today.gross, cell)]

    def points_per_value(self, series: str) -> Decimal:
        if self.previous is None:
            return ONE
        level = self.after.level
        return level / self.after.last_marks.gross if level else level

    def opening_values(self, series: Series) -> dict[str, Decimal]:
        return self.during.last_marks.legs

    def quote(self, name: str) -> Quote:
        return self.during.priced(self.day)[name].quote

    def other_rows(self) -> Iterator[tuple[str, Row]]:
        """Yield the FX rates, the cash rate, and the legs' levels on the last rebalancing date."""
        index = self.during
        for leg in index.priced(self.day).values():
            yield from (("fx", row) for row in leg.fx.rows)
        if self.previous is None:
            return
        rate_name = index.method(self.day).cash_rate
        fixing = self.market.rows(RATES).latest(self.previous, rate_name) if rate_name else None
        if fixing:
            yield "rates", fixing
        for leg in index.priced(index.state.reset.day).values():
            yield from leg.rows()

    def steps_near(self, first: date, last: date) -> list[tuple[date, date]]:
        scheduled = Timetable(self.market).selections(month_of(add_months(first, -3)) - DAY, last)
        return [(dates.adjustment, dates.selection) for dates in scheduled]
