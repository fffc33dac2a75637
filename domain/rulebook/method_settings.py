"""What the settings of every method answer for, and the parts that several of them share."""

from abc import abstractmethod
from collections.abc import Sequence
from decimal import Decimal
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from ..model import Currency, Frozen, Name, Number, Text
from ..numbers import PRICE_DECIMALS
from ..results import counted
from .fields import CostPercent, DayCount, Positive
from .wording import pct, sentences

DayBasis = Literal[360, 365]
# What becomes of a level that would fall to zero or below.
AtZero = Literal["wait", "stop"]


class Underlying(Frozen):
    """An index of this ledger, or an outside one whose levels come as `prices`."""

    index: Text
    series: Name | None = None
    outside: bool = False
    # This is the underlying's currency, if it differs from that of the index that holds it.
    currency: Currency | None = None
    # For so many calculation days in a row, an outside one may have no level: its own holidays.
    carry_days: DayCount = 0

    @model_validator(mode="after")
    def _says_where_it_is(self) -> Self:
        if self.outside == bool(self.series):
            raise ValueError("give `series` for an index of this ledger, or else `outside = true`")
        return self

    def in_words(self) -> str:
        where = self.series or "an outside index"
        return f"{self.index} ({where}{f', converted from {self.currency}' if self.currency else ''})"


class Leg(Underlying):
    weight_pct: Annotated[Number, Field(ge=-1000, le=1000)]


class Interest(Frozen):
    """An interest rate, and how it accrues from one calculation day to the next."""

    rate: Text
    day_basis: DayBasis = 360
    # The fixing of so many calculation days before counts.
    lag: Annotated[int, Field(ge=1, le=10)] = 1
    spread_pct: CostPercent = Decimal(0)
    quoted_as: Literal["yield", "91-day-bill"] = "yield"
    # For so many calendar days after its own a fixing is the current one, as that of a weekly auction is.
    holds_days: Annotated[int, Field(ge=0, le=400)] = 0
    # For so many more it may stand in, once a later fixing shows that the rate had a holiday.
    gap_days: Annotated[int, Field(ge=0, le=30)] = 5
    confirm_move_points: Positive = Decimal(5)

    def in_words(self) -> str:
        days = counted(self.lag, "calculation day")
        return sentences(
            f"Interest accrues at {self.rate} of {days} before, over calendar days, {self.day_basis} to the year.",
            self.spread_pct and f"A spread of {pct(self.spread_pct)} is added.",
            self.quoted_as == "91-day-bill" and "The rate is the discount rate of a 91-day bill.",
            self.holds_days and f"A fixing holds for {counted(self.holds_days, 'day')} more.",
        )


class MethodSettings(Frozen):
    """What the rest of the product may ask about a method without calculating it."""

    # The kinds of decision that apply to it, beyond those that apply to every index.
    decisions: ClassVar[tuple[str, ...]] = ()
    # Whether members are chosen in reviews, which are recorded.
    has_reviews: ClassVar[bool] = False
    # Whether its formula can give a level below zero, as that of a future with a negative settlement does.
    can_fall_below_zero: ClassVar[bool] = False

    @property
    def underlyings(self) -> tuple[Underlying, ...]:
        return ()

    @property
    def held(self) -> tuple[Underlying, ...]:
        """The indices of this ledger whose levels it takes."""
        return tuple(each for each in self.underlyings if not each.outside)

    @property
    def outside(self) -> tuple[Underlying, ...]:
        return tuple(each for each in self.underlyings if each.outside)

    @property
    def inputs(self) -> tuple[str, ...]:
        """An import that names no index gives these kinds of input to an index of this method."""
        is_converted = any(each.currency for each in self.underlyings)
        return (*(["prices"] if self.outside else ()), *(["fx"] if is_converted else ()))

    @property
    def priced_by(self) -> str:
        """The kind of input that prices its positions."""
        return "prices" if self.outside else "baskets"

    @property
    def has_intraday_levels(self) -> bool:
        return False

    @property
    def is_proportional(self) -> bool:
        """Say whether twice the level today gives twice every later one. If so, a link factor can scale its levels."""
        return True

    @property
    def has_splits(self) -> bool:
        """Whether its level can be multiplied from one day to the next."""
        return False

    @property
    def leg_decimals(self) -> int:
        """The levels of the indices that it holds are rounded to this many decimals."""
        return PRICE_DECIMALS

    @property
    def looks_back_days(self) -> int:
        """It needs the levels of its underlyings from this many days before its start."""
        return 0

    @property
    def rate_names(self) -> tuple[str, ...]:
        return ()

    @property
    def feed(self) -> str | None:
        """Names what its files are of, where their rows do not."""
        return None

    def misfit_series(self, returns: Sequence[str]) -> str | None:
        """Return the validation error if this method cannot calculate series with these `returns`."""
        return None if list(returns) == ["excess"] else 'series: this method has one, with returns = "excess"'

    @abstractmethod
    def in_words(self) -> str: ...

    def _costs(self) -> list[str]:
        return [
            f"{name.removesuffix('_pct').replace('_', ' ').capitalize()}: {value:f}% "
            f"{'of the turnover' if name == 'transaction_cost_pct' else 'a year'}."
            for name, value in self
            if name.endswith(("cost_pct", "fee_pct")) and value
        ]


def misfit_without_cash(returns: Sequence[str]) -> str | None:
    """With no interest to tell series apart, there is one, and it is whatever its underlyings are."""
    is_one = len(returns) == 1 and returns[0] != "dividend-points"
    return None if is_one else "series: with no interest rate this method has one, which is not dividend points"


def at_zero_in_words(at_zero: AtZero) -> str:
    if at_zero == "stop":
        return "A level that would fall to zero or below is zero, and stays so."
    return "A day whose level would fall to zero or below waits."
