"""The parts that say what is published: series, rounding and checks."""

from decimal import Decimal
from typing import Annotated, Literal

from pydantic import Field

from ..findings import Check
from ..model import Frozen, Name, Number, Text
from .fields import Count, DayCount, Factor, Percent, Positive
from .timing import DayRule


class Series(Frozen):
    name: Name
    returns: Literal["price", "net", "gross", "dividend-points", "excess"]
    # Only for a price series: whether it adjusts for special dividends before or after tax.
    special_dividends: Literal["gross", "net"] = "gross"
    isin: Text | None = None
    ric: Text | None = None


class DividendPoints(Frozen):
    """The points start again from zero on the first calculation day after this day."""

    reset_month: Annotated[int, Field(ge=1, le=12)] = 12
    reset_day: DayRule = "third-friday"


class Rounding(Frozen):
    level: Annotated[int, Field(ge=0, le=12)] = 2
    divisor: Annotated[int, Field(ge=0, le=20)] = 6
    # Which level a rebalance, or a future's next day, builds on.
    carry: Literal["unrounded", "rounded"] = "unrounded"
    # These defaults are what a stored rulebook without the keys means. For a file, see `Rulebook.rounding_like`.
    fx: Annotated[int, Field(ge=0, le=20)] | Literal["none"] = 6
    close: Literal[6, "none"] = 6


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
    # Checks whose findings only warn.
    off: tuple[Check, ...] = ()
