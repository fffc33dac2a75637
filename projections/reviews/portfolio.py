"""What a review may know about the index that it reviews."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import NamedTuple, Protocol

from ...domain.events import ReviewCompleted
from ...domain.events.reviews import Lists
from ...domain.numbers import ONE
from ..formulas.capping_factors import without_capping_factor


class UnderWay(NamedTuple):
    """A review that is selected, but not yet wholly carried out."""

    review: ReviewCompleted
    # How many steps of its rebalance are taken.
    steps_taken: int


class HeldExit(NamedTuple):
    """The merger, delisting or insolvency of a member that the index still holds."""

    kind: str
    ex_date: date
    is_frozen: bool


class Valuer(Protocol):
    """Values in the index currency, at the prices at which the index counts its members."""

    def purchase_value(self, name: str, day: date) -> Decimal:
        """Return what one share costs to buy. Publication waits if that is not above zero."""

    def share_values(self, day: date) -> Mapping[str, Decimal]:
        """Return the value of one share of each member."""

    def weights(self, day: date) -> Mapping[str, Decimal]:
        """Return each member's weight after a day's close."""


@dataclass(frozen=True, kw_only=True)
class Portfolio:
    """A read-only picture of what an index holds. With no arguments, it is that of an index that has not started."""

    # The index shares of each member.
    members: Mapping[str, Decimal] = field(default_factory=dict)
    # Whether the rulebook asks for float shares, and a rebalance has bought them.
    holds_float_shares: bool = False
    # The named lists that earlier reviews handed on, such as the members of each tier.
    lists: Lists = field(default_factory=dict)
    # The oldest review comes first.
    under_way: Sequence[UnderWay] = ()
    exits: Mapping[str, HeldExit] = field(default_factory=dict)
    # A member that is not here has a capping factor of 1.
    capping_factors: Mapping[str, Decimal] = field(default_factory=dict)
    # The last review's caps that lay above the rulebook's, in a transition or by decision.
    eased_caps: Mapping[str, Decimal] = field(default_factory=dict)
    # The day whose share count and free float each member's float shares rest on.
    float_share_dates: Mapping[str, date] = field(default_factory=dict)
    # The committee has put these into the rulebook's list of members, and taken these out of it.
    admitted: Sequence[str] = ()
    struck_off: Sequence[str] = ()
    valuer: Valuer | None = None

    @property
    def prices(self) -> Valuer:
        assert self.valuer, "Only a selection list is drawn without an index, and it values no member."
        return self.valuer

    @property
    def reviews_under_way(self) -> list[ReviewCompleted]:
        return [each.review for each in self.under_way]

    @property
    def present_and_planned_lists(self) -> list[Lists]:
        """The lists as they are, and then as each review under way will leave them."""
        return [self.lists, *(each.review.lists for each in self.under_way)]

    def float_shares_held(self, name: str) -> Decimal:
        """Return a member's index shares without its capping factor."""
        return without_capping_factor(self.members[name], self.capping_factors.get(name, ONE))
