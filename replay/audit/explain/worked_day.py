"""One day calculated again, with what was held at each of its moments."""

from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from ....domain.calendars import DAY
from ....domain.numbers import ONE, plain, round_half_up
from ....projections.basket.basket import Basket
from ....projections.market import Market
from ....projections.methods.fold import Fold, Levels, Position
from ....projections.methods.long_short import LongShort
from ....projections.methods.rolling_future import RollingFuture
from ...history import History, Segment

_DIGITS = 12


@dataclass(frozen=True)
class WorkedDay:
    history: History
    segment: Segment
    day: date
    # The calculation day before; None on the start date.
    previous: date | None
    # As the day before left it, and during the day. On the start date, both have the first holdings.
    before: Fold
    during: Fold
    # After the close, with the day's adjustments.
    after: Fold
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
        return self.during.positions(self.day, series)

    def points_per_value(self, series: str) -> Decimal:
        """What one more unit of shares × price × FX adds to the level."""
        match self.during:
            case Basket() as basket:
                return self.k(series) / basket.state.divisors[series]
            case LongShort() as fold if self.previous:
                return self.levels[series] / fold.marks(self.day, self.market).gross
        return self.k(series)


def work(history: History, day: date) -> WorkedDay:
    segment = history.segment(day)
    calculation = segment.calculation.advance_through(day - DAY)
    fold, previous = calculation.fold, calculation.fold.last_day
    if previous is None:
        first = calculation.step(day)
        return WorkedDay(history, segment, day, None, fold, fold, fold, first.levels, first.carried)
    before = _copy(fold)
    during = _copy(calculation.open(day))
    carried, levels = fold.carried(day), fold.levels(day, fold.market)
    fold.close(day, levels)
    return WorkedDay(history, segment, day, previous, before, during, fold, segment.times_k(levels), carried)


def _copy(fold: Fold) -> Fold:
    """To be looked at, not to go on."""
    if isinstance(fold, Basket):
        return Basket(fold.market, fold.saved(), lambda *_: [])
    assert isinstance(fold, RollingFuture | LongShort)
    return type(fold)(fold.market, fold.saved())


def figure(value: Decimal) -> Decimal:
    """With digits enough to check a level by hand, and few enough to read."""
    return Decimal(plain(round_half_up(value, min(max(_DIGITS - 1 - value.adjusted(), 2), 20))))


def points(value: Decimal) -> Decimal:
    return round_half_up(value, 6)
