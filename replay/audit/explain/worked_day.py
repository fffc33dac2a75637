"""One day calculated again, with what was held at each of its moments."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from ....domain.calendars import DAY
from ....domain.numbers import ONE, round_half_up
from ....domain.rulebook.levels import Series
from ....projections.market import Market
from ....projections.methods.calculator import Calculator, Levels, Position
from ....projections.methods.explanation import Explanation, Formula, Term, spelled
from ...history.chain_links import Segment
from ...history.history import History


@dataclass(frozen=True)
class WorkedDay:
    history: History
    segment: Segment
    day: date
    # The calculation day before; None on the start date.
    previous: date | None
    explanation: Explanation[Calculator]
    # Unrounded, and times k.
    levels: Levels
    carried: tuple[str, ...]

    @property
    def market(self) -> Market:
        return self.segment.calculation.market

    def k(self, series: str) -> Decimal:
        return self.segment.factors.get(series, ONE)

    def positions(self, series: str) -> list[Position]:
        """What was in force during the day, at its closing prices."""
        return self.explanation.during.positions(self.day, series)

    def points_per_value(self, series: str) -> Decimal:
        """What one more unit of shares × price × FX adds to the level."""
        return self.k(series) * self.explanation.points_per_value(series)

    def formula(self, series: Series) -> Formula:
        if self.previous is None:
            level = self.market.base_levels[series.name]
            base = Term("base", "Base level", level)
            return Formula("the level of the start date", spelled(level), level, cell="{base}", terms=(base,))
        formula = self.explanation.formula(series)
        if (k := self.k(series.name)) == 1:
            return formula
        return Formula(
            f"k × ({formula.words})",
            f"{spelled(k)} × ({formula.numbers})",
            k * formula.level,
            formula.steps,
            f"{{k}}*({formula.cell})",
            (*formula.terms, Term("k", "k, from prospective corrections", k)),
        )


def work(history: History, day: date) -> WorkedDay:
    segment, explained = history.segment(day), history.method.explanation
    calculation = segment.calculation.advance_through(day - DAY)
    calculator, previous = calculation.calculator, calculation.calculator.last_day
    if previous is None:
        first = calculation.step(day)
        return WorkedDay(
            history,
            segment,
            day,
            None,
            explained(day, None, calculator, calculator, calculator),
            first.levels,
            first.carried,
        )

    def copy() -> Calculator:
        """To be looked at, not to go on."""
        return type(calculator)(calculator.market, calculator.saved(), calculation.reviews)

    before = copy()
    calculation.open(day)
    during, carried, levels = copy(), calculator.carried(day), calculator.levels(day, calculator.market)
    calculator.close(day, levels)
    explanation = explained(day, previous, before, during, calculator)
    return WorkedDay(history, segment, day, previous, explanation, segment.linked_levels(levels), carried)


def points(value: Decimal) -> Decimal:
    return round_half_up(value, 6)
