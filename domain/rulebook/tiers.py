"""Selection into nested tiers of fixed size, from a list ranked by capitalisation and turnover."""

from decimal import Decimal
from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ..model import Frozen, Name, Number, Text
from ..results import counted
from .fields import Count, DayCount, Month, Range, WindowMonths
from .wording import months, plausible_range


class Tier(Frozen):
    name: Name
    size: Count
    # Ranks up to `admit` are taken; members ranked up to `keep` come next.
    admit: Count
    keep: Count

    @model_validator(mode="after")
    def _zone_surrounds_the_size(self) -> Self:
        if not self.admit <= self.size <= self.keep:
            raise ValueError("admit must not exceed size, nor size keep")
        return self


class Tiers(Frozen):
    kind: Literal["tiers"]
    # Innermost first: each tier holds the one before it.
    tiers: Annotated[tuple[Tier, ...], Field(min_length=1)]
    # The index holds one tier, less an inner one.
    hold: Name
    less: Name | None = None
    # This month's review selects, from the list drawn at the end of `list_month`. The others keep the members.
    review_month: Month = 9
    list_month: Month = 6
    # How long before that review its changes of members are announced.
    announce_months: Annotated[int, Field(ge=0, le=6)] = 2
    # Lists drawn at the end of these months only name successors.
    provisional_months: tuple[Month, ...] = (3, 9, 12)
    window_months: WindowMonths = 12
    # A new listing's first sessions, whose turnover does not count.
    new_listing_days: DayCount = 5
    # Where this fact is above `foreign_above`, a share must qualify by its turnover alone too.
    foreign_fact: Text = "foreign_turnover_share"
    foreign_above: Number = Decimal("0.5")
    # The fact's lowest and highest plausible value. A review waits for a confirmation of any other.
    foreign_range: Range | None = None
    # Once this fact is true, a member leaves at the first review that is `delisting_notice` trading days away.
    delisting_fact: Text = "delisting_confirmed"
    delisting_notice: DayCount = 5

    @property
    def names(self) -> list[str]:
        return [tier.name for tier in self.tiers]

    @model_validator(mode="after")
    def _tiers_nest(self) -> Self:
        names = self.names
        if len(set(names)) < len(names) or any(inner.size >= outer.size for inner, outer in pairwise(self.tiers)):
            raise ValueError("give each tier its own name, and a larger size than the one before it")
        if self.hold not in names:
            raise ValueError(f"hold must name a tier: {', '.join(names)}")
        if self.less and self.less not in names[: names.index(self.hold)]:
            raise ValueError(f"less must name a tier that is listed before {self.hold}")
        return self

    def in_words(self) -> str:
        tiers = " ".join(
            f"The {tier.size} seats of {tier.name} go to ranks 1 to {tier.admit}, then to members ranked up to "
            f"{tier.keep}, then to the best of the rest."
            for tier in self.tiers
        )
        foreign_range = f"{plausible_range(self.foreign_range)} " if self.foreign_range else ""
        return (
            f"The universe is ranked by float capitalisation and turnover over {self.window_months} months. {tiers} "
            f"The index holds {self.hold}{f', less {self.less}' if self.less else ''}. "
            f"The list of the end of {months(self.list_month)} is applied at the review of "
            f"{months(self.review_month)}, and announced {counted(self.announce_months, 'month')} before. "
            "The best non-member on the latest list fills a vacant seat; lists are also drawn for that at the end of "
            f"{months(*self.provisional_months)}. A new listing's first {self.new_listing_days} sessions do not count. "
            f"Where {self.foreign_fact} is above {self.foreign_above:f}, a share must qualify by turnover alone too. "
            f"{foreign_range}Once {self.delisting_fact} is true, a member leaves at the first review that is "
            f"{counted(self.delisting_notice, 'trading day')} away."
        )
