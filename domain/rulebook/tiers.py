"""Selection into nested tiers of fixed size, from a list ranked by capitalisation and turnover."""

from decimal import Decimal
from typing import Annotated, Literal

from pydantic import Field

from ..model import Frozen, Name, Number, Text
from .fields import Count, DayCount, Month, Months, WindowMonths


class Tier(Frozen):
    name: Name
    size: Count
    # Ranks up to `admit` are taken; members ranked up to `keep` come next.
    admit: Count
    keep: Count


class Tiers(Frozen):
    kind: Literal["tiers"]
    # Innermost first: each tier holds the one before it.
    tiers: Annotated[tuple[Tier, ...], Field(min_length=1)]
    # The index holds one tier, less an inner one.
    hold: Name
    less: Name | None = None
    review_month: Month = 9
    list_month: Month = 6
    provisional_months: Months = (3, 9, 12)
    window_months: WindowMonths = 12
    new_listing_days: DayCount = 5
    foreign_fact: Text = "foreign_turnover_share"
    foreign_above: Number = Decimal("0.5")
