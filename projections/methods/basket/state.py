"""What an equity index carries from one day to the next.

Ledgers cache this state as JSON. A field's alias is its key there.
"""

from datetime import date
from decimal import Decimal

from pydantic import BaseModel, Field

from ....domain.events.reviews import Lists, ReviewCompleted, Sets

# By instrument. Replaced whole and never changed in place, so that an earlier day's can be kept.
Shares = dict[str, Decimal]
# Under the divisor method all series share one book. Under the standard method each has its own, under its name.
Books = dict[str, Shares]
SHARED_BOOK = ""


class SpunOff(BaseModel, defer_build=True):
    """A new line's stand-ins, until it has a close and an `instruments` row of its own."""

    price: Decimal
    currency: str


class Exit(BaseModel, defer_build=True):
    """The exit of a member that is still held."""

    kind: str
    ex_date: date
    # Whether nothing moves its price any more.
    frozen: bool = False
    # The price that the exit gave, and its unit.
    price: Decimal | None = None
    currency: str = ""


class Pending(BaseModel, defer_build=True, serialize_by_alias=True):
    """A review that is not yet wholly carried out."""

    review: ReviewCompleted
    steps_taken: int = 0
    start_weights: Books = Field(default_factory=dict)
    # Targets whose float shares are those of a later day than the selection day, such as a share update's.
    float_share_dates: dict[str, date] = Field(default_factory=dict, alias="figures_of")
    # Of the selection day, where the review stands and the counts on record are no longer those that it took.
    float_shares: Shares = Field(default_factory=dict)


class BasketState(BaseModel, defer_build=True, serialize_by_alias=True):
    day: date | None = None
    books: Books = Field(default_factory=dict)
    # What the last review of the whole index set. An amended weighting only changes it at the next rebalance.
    last_set: Sets = "weights"
    # By series; always 1 under the standard method.
    divisors: dict[str, Decimal] = Field(default_factory=dict)
    dividend_points: Decimal = Decimal(0)
    # Those that are not 1.
    capping_factors: dict[str, Decimal] = Field(default_factory=dict)
    # The day whose share count and free float a member's float shares rest on.
    float_share_dates: dict[str, date] = Field(default_factory=dict, alias="figures_of")
    # The last review's caps that lay above the rulebook's, in a transition or by decision. A breach goes back to them.
    eased_caps: dict[str, Decimal] = Field(default_factory=dict)
    spun_off: dict[str, SpunOff] = Field(default_factory=dict)
    exits: dict[str, Exit] = Field(default_factory=dict)
    pending: list[Pending] = Field(default_factory=list)
    lists: Lists = Field(default_factory=dict)
    # What the committee has put into a fixed universe, and taken out of it.
    admitted: list[str] = Field(default_factory=list)
    struck_off: list[str] = Field(default_factory=list)
    # In a view that runs the reviews again: those that it has taken or left otherwise than the record has it.
    moved_by_reviews: list[str] = Field(default_factory=list)
