"""A compounded rate's day: the fixing, and the interest that it earns."""

from collections.abc import Iterator
from decimal import Decimal

from .....domain.inputs import Row
from .....domain.numbers import ONE
from .....domain.rulebook.levels import Series
from ....formulas.interest import compounded
from ...explanation import Explanation, Formula, Quote, Term
from ..compounded_rate import CompoundedRate
from .floor import floored_formula


class CompoundedRateExplanation(Explanation[CompoundedRate]):
    def formula(self, series: Series) -> Formula:
        level = self.during.state.levels[series.name]
        accrual = self.during.accrual(self.day, self.market)
        terms = [Term("level", "previous level", level), Term("days", "days", Decimal(accrual.days)), *accrual.terms()]
        return floored_formula("{level}*(1+{interest})", terms, compounded(level, accrual.interest))

    def opening_values(self, series: Series) -> dict[str, Decimal]:
        return {self.during.method(self.day).rate: ONE}

    def quote(self, name: str) -> Quote:
        accrual = self.during.accrual(self.day, self.market)
        if self.previous and accrual.carried:
            return Quote("rates", accrual.row, "no fixing of its own")
        return Quote("rates", accrual.row)

    def other_rows(self) -> Iterator[tuple[str, Row]]:
        row = self.during.accrual(self.day, self.market).row if self.previous else None
        if row:
            yield "rates", row
