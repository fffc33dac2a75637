"""What an index held after each close of a period."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from ...domain.calendars import DAY
from ...domain.numbers import ONE
from ...projections.methods.calculator import Calculator
from ..history.history import History


@dataclass(frozen=True)
class Close:
    """Good until the next one is asked for, since the calculator moves on."""

    day: date
    calculator: Calculator
    # By series, the link factor that prospective corrections have left.
    factors: dict[str, Decimal]

    def lines(self, series: str) -> Iterator[tuple[str, Decimal, Decimal, Decimal, str, Decimal]]:
        """Instrument, weight, shares, price, currency and FX. With no divisor to carry it, k is part of the shares."""
        k = ONE if self.calculator.divisors else self.factors.get(series, ONE)
        for held in self.calculator.positions(self.day, series):
            name = self.calculator.market.id_of(held.instrument, self.day)
            yield name, held.weight, held.shares * k, held.price, held.currency, held.fx


def closes(history: History, first: date | None, last: date | None, *, linked: bool = True) -> Iterator[Close]:
    """Yield the close of each published day of the official history.

    If `linked`, the last published date of a chain link has the holdings that the next level uses.
    """
    first = max(first or date.min, history.recorded.created.rulebook.start)
    last = min(last or date.max, history.published_through or date.min)
    while first <= last:
        through = min(last, history.end_of_segment(first))
        segment = history.segment(first)
        for day in segment.calculation.run(first, through):
            history.check_reaches(day.day)
            is_chain_link = linked and history.end_of_segment(day.day) == day.day
            held = history.after_close(day.day) if is_chain_link else segment
            yield Close(day.day, held.calculation.calculator, held.factors)
        first = through + DAY
