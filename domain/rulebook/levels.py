"""The parts that say what is published: series, rounding and checks."""

from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ..findings import Check
from ..model import Frozen, Name, Number, Text
from ..numbers import in_steps, round_half_up
from ..results import counted
from .fields import Count, DayCount, Factor, Percent, Positive
from .timing import DayRule
from .wording import day_rule, listed, months, pct, sentences


class Series(Frozen):
    name: Name
    returns: Literal["price", "net", "gross", "dividend-points", "excess", "total"]
    # Only for a price series: whether it adjusts for special dividends before or after tax.
    special_dividends: Literal["gross", "net"] = "gross"
    isin: Text | None = None
    ric: Text | None = None

    def in_words(self) -> str:
        tax = "before" if self.special_dividends == "gross" else "after"
        does = {
            "price": f"is a price series, adjusted for special dividends {tax} tax",
            "net": "reinvests dividends after withholding tax",
            "gross": "reinvests dividends before tax",
            "dividend-points": "adds up ordinary dividends in index points",
            "excess": "is an excess return series",
            "total": "is a total return series",
        }[self.returns]
        codes = ", ".join(filter(None, (self.isin, self.ric)))
        return f"{self.name}{codes and f' ({codes})'} {does}."


class DividendPoints(Frozen):
    """The points start again from zero on the first calculation day after this day."""

    reset_month: Annotated[int, Field(ge=1, le=12)] = 12
    reset_day: DayRule = "third-friday"

    def in_words(self) -> str:
        return f"Dividend points start from zero after {day_rule(self.reset_day)} of {months(self.reset_month)}."


class Rounding(Frozen):
    level: Annotated[int, Field(ge=0, le=12)] = 2
    divisor: Annotated[int, Field(ge=0, le=20)] = 6
    # Which level a rebalance, or a future's next day, builds on.
    carry: Literal["unrounded", "rounded"] = "unrounded"
    # These defaults are what a stored rulebook without the keys means. For a file, see `Rulebook.rounding_like`.
    fx: Annotated[int, Field(ge=0, le=20)] | Literal["none"] = 6
    close: Literal[6, "none"] = 6
    # Levels are published in multiples of this, such as 0.05.
    step: Positive | None = None

    @model_validator(mode="after")
    def _step_fits(self) -> Self:
        if self.step and round_half_up(self.step, self.level) != self.step:
            raise ValueError(f"step has more decimals than level, which is {self.level}")
        return self

    @property
    def smallest_change(self) -> Decimal:
        return self.step or Decimal(10) ** -self.level

    def published(self, level: Decimal) -> Decimal:
        return in_steps(level, self.level, self.step)

    def in_words(self) -> str:
        return sentences(
            f"Levels are published to {counted(self.level, 'decimal')}, rounded half up, and carried {self.carry}.",
            self.step and f"They move in steps of {self.step:f}.",
            f"A divisor has {self.divisor} decimals.",
            "Exchange rates are not rounded."
            if self.fx == "none"
            else f"Exchange rates are rounded to {self.fx} decimals.",
            "Closes have 6 decimals" + (", and more where they are under 0.01." if self.close == "none" else "."),
        )


UNROUNDED = Rounding.model_construct(fx="none", close="none")


class Checks(Frozen):
    """When a figure is reported, and when publication waits. No figure is ever altered."""

    warn_move_pct: Positive = Decimal(30)
    confirm_factor: Factor = Decimal(8)
    stale_days: Annotated[int, Field(ge=2, le=15)] = 10
    # Two or more members without a close wait if they weigh more than this. With 0, any one does.
    missing_weight_pct: Annotated[Number, Field(ge=0, le=100)] = Decimal(20)
    halt_notice_days: Count = 20
    # The fewest members of an index whose closes cannot all stand still by chance.
    repeated_members: Count = 5
    # On the last days with closes, a move near twofold or from `split_factor` is taken for a missing split.
    split_days: DayCount = 3
    split_tolerance_pct: Percent = Decimal(5)
    split_factor: Factor = Decimal(3)
    # How far a close may lie from what an action's terms give, and an exit's price from the last close.
    action_factor: Factor = Decimal("1.5")
    spin_off_factor: Factor = Decimal(3)
    exit_price_pct: Positive = Decimal(30)
    # Once an index has published, so many last days with closes are each checked as if no day followed.
    catch_up_days: DayCount = 5
    # Whether every close, FX rate and fixing must be there, unless a calendar, an exit or a decision explains the gap.
    strict: bool = False
    # Checks whose findings only warn.
    off: tuple[Check, ...] = ()

    def in_words(self) -> str:
        return sentences(
            "No check alters a figure. A day waits for a confirmation where an exchange's closes or a rate are late;",
            f"where members without a close weigh over {pct(self.missing_weight_pct)};",
            f"where {self.repeated_members} or more members all close as the day before;",
            f"where a figure moves {self.confirm_factor:f}-fold; where, on the last {counted(self.split_days, 'day')},",
            f"a close moves {self.split_factor:f}-fold or within {pct(self.split_tolerance_pct)} of twofold;",
            f"where a close is {self.action_factor:f}-fold from what an action gives, or a spun-off line's",
            f"{self.spin_off_factor:f}-fold from its price; and where an exit's price is over",
            f"{pct(self.exit_price_pct)} from the last close. A move of over {pct(self.warn_move_pct)}, the same close",
            f"for {self.stale_days} days, and each {self.halt_notice_days} trading days of a halt are reported.",
            self.strict and "Every close, FX rate and fixing must be there, unless a calendar, an exit or a decision",
            self.strict and "explains the gap.",
            self.off and f"These checks only warn: {listed(self.off)}.",
        )
