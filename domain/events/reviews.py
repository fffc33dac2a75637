"""Events that record a review, and one that was run again."""

from datetime import date
from decimal import Decimal
from itertools import repeat
from typing import Annotated, ClassVar, Literal, NamedTuple

from pydantic import Field, PlainSerializer

from ..numbers import ONE
from .base import Event, Span

ReviewKind = Literal["start", "ordinary", "extraordinary", "breach", "share-update", "replacement"]
Moment = Literal["open", "close", "after-rebalance"]
Sets = Literal["weights", "float-shares", "capping-factors", "one-share", "index-shares", "fixed-shares"]
# Lists that a selection hands to the next, such as its tiers or its side baskets.
Lists = dict[str, tuple[str, ...]]


class Target(NamedTuple):
    instrument: str
    weight: Decimal
    # What the weight was made from, so that the rest can be capped again if a target drops out.
    uncapped: Decimal = ONE
    cap: Decimal = ONE
    capping_factor: Decimal = ONE
    # Of the selection day, where the review fixes them itself.
    shares: Decimal = ONE


_DEFAULTS = tuple(Target._field_defaults.values())


def _stored(targets: tuple[Target, ...]) -> list[list[str]]:
    """A row each, without the 1s at its end."""
    rows = []
    for target in targets:
        length = 2 if target[2:] == _DEFAULTS else len(target)  # spares most targets the loop
        while length > 2 and target[length - 1] == ONE:
            length -= 1
        rows.append([target.instrument, *map(format, target[1:length], repeat("f"))])
    return rows


class ReviewCompleted(Event):
    topic: ClassVar[str] = "review.completed"

    kind: ReviewKind
    # The calculation day on which it ran, and when in that day.
    day: date
    moment: Moment = "close"
    selection_day: date
    # The first step follows this day's close. A review at the open applies at once, at the closes before.
    adjustment_day: date
    # The scheduled month of an ordinary review; its scheduled day, where a month has several.
    month: date | None = None
    # The committee decision that called for it.
    decision: str | None = None
    # What the targets set. Float shares are those of the selection day, times the capping factor. Index shares are
    # held as they are given; fixed shares are scaled to the index's value.
    sets: Sets
    targets: Annotated[tuple[Target, ...], PlainSerializer(_stored, when_used="json")]
    # None if the targets are the whole index. Otherwise only the targets and these leavers change.
    leavers: tuple[str, ...] | None = None
    lists: Lists = Field(default_factory=dict)

    @property
    def fixes_shares(self) -> bool:
        return self.sets in ("index-shares", "fixed-shares")

    @property
    def is_phased(self) -> bool:
        """Whether a rulebook's phase-in applies to it."""
        return self.sets == "weights" or self.fixes_shares

    def subject(self) -> str:
        return self.kind

    def span(self) -> Span:
        return self.day, self.day


class ReviewsRedone(Event):
    """The reviews of one moment of a day, in the place of those on record. The new ones' assessments follow."""

    topic: ClassVar[str] = "reviews.redone"

    day: date
    moment: Moment
    # The calculation day before. Reviews on record for a day between the two are replaced as well.
    after: date
    # None for late inputs.
    correction: str | None
    # The prospective corrections that it leaves out: it holds in the official history until they count.
    without: tuple[str, ...] = ()
    results: tuple[ReviewCompleted, ...]
    # The places among `results` of those that are as they were.
    kept: tuple[int, ...] = ()

    def subject(self) -> str:
        return self.correction or ""

    def span(self) -> Span:
        return self.day, self.day

    def replaces(self, review: ReviewCompleted) -> bool:
        return review.moment == self.moment and self.after < review.day <= self.day


class CandidatesAssessed(Event):
    """Each candidate's figures and why it was taken or left. Apart from the result, which replays read."""

    topic: ClassVar[str] = "candidates.assessed"

    kind: ReviewKind
    day: date
    # The first three are instrument, selected and reason.
    columns: tuple[str, ...]
    rows: list[tuple[str | None, ...]]
    notes: tuple[str, ...] = ()

    def subject(self) -> str:
        return self.kind

    def span(self) -> Span:
        return self.day, self.day
