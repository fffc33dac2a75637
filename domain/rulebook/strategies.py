"""The settings of a compounded rate, and of an exposure to an underlying."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from ..model import Frozen, Number, Text
from ..results import counted
from .fields import CostPercent, DayCount, Factor, Percent, Positive, WindowDays
from .method_settings import (
    AtZero,
    DayBasis,
    Interest,
    MethodSettings,
    Underlying,
    at_zero_in_words,
    misfit_without_cash,
)
from .wording import listed, pct, sentences


class CompoundedRateMethod(MethodSettings):
    priced_by: ClassVar[str] = "rates"

    kind: Literal["compounded-rate"]
    rate: Text
    day_basis: DayBasis = 360
    spread_pct: CostPercent = Decimal(0)
    confirm_move_points: Positive = Decimal(5)
    # Where its days are those with a fixing: the most weekdays in a row that can be holidays.
    longest_holiday: DayCount = 4
    at_zero: AtZero = "wait"

    @property
    def interest(self) -> Interest:
        """Each of its days is a fixing day, so no fixing stands in for another."""
        terms = ("rate", "day_basis", "spread_pct", "confirm_move_points")
        return Interest(gap_days=0, **{term: getattr(self, term) for term in terms})

    @property
    def rate_names(self) -> tuple[str, ...]:
        return (self.rate,)

    def misfit_series(self, returns: Sequence[str]) -> str | None:
        return None if list(returns) == ["total"] else 'series: this method has one, with returns = "total"'

    def in_words(self) -> str:
        return f"The level is a deposit that is renewed each day. {self.interest.in_words()}"


class VolatilityTarget(Frozen):
    target_pct: Percent
    cap_pct: Annotated[Number, Field(gt=0, le=1000)] = Decimal(150)
    # The variance is the largest of those weighted by each decay, and of those over each window.
    decays: tuple[Annotated[Number, Field(gt=0, lt=1)], ...] = ()
    windows: tuple[WindowDays, ...] = ()
    # Whether a window's variance is a sample's, around its mean.
    around_mean: bool = False
    days_a_year: Annotated[int, Field(ge=1, le=366)] = 252
    # The exposure that a close sets is the one worked out so many calculation days before.
    lag: Annotated[int, Field(ge=0, le=10)] = 0
    # It only moves when that differs from the one held by more than this part of it.
    tolerance_pct: Annotated[Number, Field(ge=0, le=100)] = Decimal(0)
    # What the decays begin with on the start date, in place of the underlying's past.
    start_volatility_pct: Positive | None = None

    @model_validator(mode="after")
    def _has_a_measure(self) -> Self:
        if not self.decays and not self.windows:
            raise ValueError("give decays, such as [0.94, 0.97], or windows, such as [20, 60]")
        if self.start_volatility_pct and self.windows:
            raise ValueError("start_volatility_pct is for decays alone; a window needs the underlying's past")
        return self

    @property
    def measure(self) -> tuple[object, ...]:
        """The settings that say how the volatility is measured, and not what exposure follows from it."""
        return self.decays, self.windows, self.around_mean, self.days_a_year, self.lag, self.start_volatility_pct

    def in_words(self) -> str:
        measures = [*(f"a decay of {each:f}" for each in self.decays), *(f"{each} days" for each in self.windows)]
        return sentences(
            f"The exposure is {pct(self.target_pct)} ÷ the volatility, and at most {pct(self.cap_pct)}.",
            f"The volatility is the largest of those measured with {listed(measures)}, from logarithmic returns,",
            f"{self.days_a_year} to the year.",
            self.windows and self.around_mean and "A window's is a sample's, around its mean.",
            self.start_volatility_pct and f"It begins at {pct(self.start_volatility_pct)}.",
            self.lag and f"Each close takes the exposure of {counted(self.lag, 'day')} before.",
            self.tolerance_pct and f"It only moves by more than {pct(self.tolerance_pct)} of the one held.",
        )


class Decrement(Frozen):
    """A year's, in percent of the level or in points."""

    yearly_pct: Percent | None = None
    yearly_points: Positive | None = None
    applied: Literal["subtracted", "factor"] = "subtracted"

    @model_validator(mode="after")
    def _is_one_or_the_other(self) -> Self:
        if bool(self.yearly_pct) == bool(self.yearly_points):
            raise ValueError("give either yearly_pct or yearly_points")
        if self.yearly_points and self.applied == "factor":
            raise ValueError("points can only be subtracted")
        return self

    def in_words(self) -> str:
        size = pct(self.yearly_pct) if self.yearly_pct else f"{self.yearly_points:f} points"
        return f"A decrement of {size} a year is {'subtracted' if self.applied == 'subtracted' else 'a factor'}."


class ReverseSplit(Frozen):
    below: Positive
    factor: Factor
    # Calculation days between the close that is below, and the one after which the level is multiplied.
    notice: DayCount = 0

    def in_words(self) -> str:
        days = counted(self.notice, "calculation day")
        return f"{days} after a close below {self.below:f}, the level is multiplied by {self.factor:f}."


class ExposureMethod(MethodSettings):
    kind: Literal["exposure"]
    underlying: Underlying
    # A fixed exposure, negative for a short index; or else `volatility` sets it.
    leverage: Annotated[Number, Field(ge=-25, le=25)] = Decimal(1)
    volatility: VolatilityTarget | None = None
    interest: Interest | None = None
    # False for an underlying that is an excess return itself.
    funded: bool = True
    fee_pct: CostPercent = Decimal(0)
    borrowing_cost_pct: CostPercent = Decimal(0)
    decrement: Decrement | None = None
    # Of fees, costs and the decrement.
    day_basis: DayBasis = 360
    at_zero: AtZero = "wait"
    reverse_split: ReverseSplit | None = None
    # The move against the index at which its provider resets it during the day.
    intraday_reset_pct: Positive | None = None

    @model_validator(mode="after")
    def _has_one_exposure(self) -> Self:
        if self.volatility and self.leverage != 1:
            raise ValueError("[method.volatility] sets the exposure, so leave `leverage` out")
        return self

    @property
    def underlyings(self) -> tuple[Underlying, ...]:
        return (self.underlying,)

    @property
    def is_proportional(self) -> bool:
        return not (self.reverse_split or (self.decrement and self.decrement.yearly_points))

    @property
    def has_splits(self) -> bool:
        return bool(self.reverse_split)

    @property
    def leg_decimals(self) -> int:
        return 12

    @property
    def looks_back_days(self) -> int:
        return 730 if self.volatility else 0

    @property
    def rate_names(self) -> tuple[str, ...]:
        return (self.interest.rate,) if self.interest else ()

    def misfit_series(self, returns: Sequence[str]) -> str | None:
        if not self.interest:
            return misfit_without_cash(returns)
        return None if {*returns} <= {"excess", "total"} else "series.returns: use excess or total"

    def in_words(self) -> str:
        return sentences(
            f"Each day the level takes the return of {self.underlying.in_words()}, times the exposure.",
            self.volatility.in_words() if self.volatility else f"The exposure is {self.leverage:f}.",
            self.interest and self.interest.in_words(),
            self.interest and f"The exposure pays {'it' if self.funded else 'none'}. A total return series earns it.",
            *self._costs(),
            self.decrement and self.decrement.in_words(),
            (self._costs() or self.decrement) and f"These accrue over calendar days, {self.day_basis} to the year.",
            at_zero_in_words(self.at_zero),
            self.reverse_split and self.reverse_split.in_words(),
            self.intraday_reset_pct and f"A move of {pct(self.intraday_reset_pct)} against the index waits.",
        )
