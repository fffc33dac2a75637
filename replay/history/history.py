"""An index's levels as a function of one stream and of how each correction was ruled.

The corrected history has every correction from the start. The official history has the restated ones from the start,
and takes in each prospective one at a chain link, after its last published date: see `chain_links.py`.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ...domain.aggregate.stream import Stream
from ...domain.calendars import DAY, month_of
from ...domain.decisions import Decision
from ...domain.errors import Waiting
from ...domain.events import ReviewsRedone
from ...domain.events.corrections import Factors
from ...domain.lazy import cached_property
from ...domain.problems import Problem
from ...domain.problems.codes import general
from ...projections.calculation import Calculation
from ...projections.market import Market, Recorded
from ...projections.methods.calculator import Calculator, Day
from ...projections.methods.table import Method, method_of
from ...projections.reviews import OtherReviews, Reviews, Rulings
from ..ports import FoldState
from .cache_keys import key_parts
from .chain_links import LinkFactors, Segment, can_scale_levels, go_on_from_linked_level
from .correction import Correction, approved_corrections
from .fold_cache import CachedStates, FoldCache
from .reading import StreamReading
from .review_choice import ReviewChoice, first_doubtful_day, has_reviews, left_reviews, reaches_reviews

# Makes the object that supplies a calculation's reviews, from its market, the last published day and the rulings.
MakesReviews = Callable[[Market, date | None, Rulings], Reviews]

_NO_REASON = Problem(general.NOTE)


class Limit(NamedTuple):
    """Says where a view ends because the view of an index that it holds ends there. By default it never does."""

    first_unreached: date = date.max
    reason: Problem = _NO_REASON


@dataclass(frozen=True, eq=False)
class History:
    """Holds a stream's corrections and how each was ruled. It never changes: a view or a policy makes a new one."""

    reading: StreamReading
    # In the order of their approval.
    corrections: tuple[Correction, ...]
    # The link factors that need no calculating, such as those that an approval recorded.
    given_factors: Factors = field(default_factory=dict)
    review_choice: ReviewChoice = field(default_factory=ReviewChoice)
    limit: Limit = field(default_factory=Limit)
    # The day that counts as the last published one, if it is not the stream's.
    assumed_published_through: date | None = None

    @classmethod
    def of(cls, stream: Stream, cache: FoldCache, earlier: Recorded | None = None) -> "History":
        """Return the official history, with each correction as it was ruled.

        `earlier` is what was read of the same stream at a lower version.
        """
        corrections = approved_corrections(stream)
        # Each approval records every link factor that is in force after it.
        last_approval = corrections[-1].approval if corrections else None
        factors = last_approval.factors if last_approval else {}
        return cls(StreamReading(stream, cache, earlier), corrections, factors)

    # These make other histories of the same stream.

    def with_corrections(self, corrections: Sequence[Correction]) -> "History":
        """Return the history with these corrections instead. Its link factors are calculated anew."""
        return replace(self, corrections=tuple(corrections), given_factors={})

    def with_correction(self, correction: Correction) -> "History":
        """Return the history with one correction more.

        A restatement changes the link factor of each chain link that it reaches back to, so those are calculated anew.
        """
        reach = date.max if correction.is_chain_link else correction.proposal.first_day
        unaffected = {each.id for each in self.corrections if each.is_linked_before(reach)}
        factors = {reference: given for reference, given in self.given_factors.items() if reference in unaffected}
        return replace(self, corrections=(*self.corrections, correction), given_factors=factors)

    def with_factors_fixed(self) -> "History":
        """Return the history with all its link factors calculated, as an approval records them."""
        return replace(self, given_factors=self.factors())

    def restated(self) -> "History":
        """Return the history with every correction from the start, and with the reviews on record."""
        return self.with_corrections([replace(correction, outcome="restate") for correction in self.corrections])

    def corrected(self) -> "History":
        """Return what a new ledger would publish. The reviews on record serve until the first that may be wrong."""
        return self.restated().running_reviews_from(first_doubtful_day(self.reading, self.corrections))

    def with_reviews(self, redone: Sequence[ReviewsRedone]) -> "History":
        """Return the history with reviews that are redone, and not recorded yet."""
        return replace(self, review_choice=replace(self.review_choice, trial=tuple(redone)))

    def with_other_reviews(self, other: OtherReviews) -> "History":
        return replace(self, review_choice=replace(self.review_choice, other=other))

    def running_reviews_from(self, day: date) -> "History":
        return replace(self, review_choice=replace(self.review_choice, run_from=day))

    def as_published_through(self, day: date | None) -> "History":
        """Return the history as if a day were the last published one. With None, the stream's own is."""
        return replace(self, assumed_published_through=day)

    def limited_to(self, limit: Limit) -> "History":
        """Return the history that ends at a limit, or at its own if that comes first."""
        return replace(self, limit=min(self.limit, limit))

    # These tell what the stream holds.

    @property
    def stream(self) -> Stream:
        return self.reading.stream

    @property
    def recorded(self) -> Recorded:
        return self.reading.recorded

    @property
    def cache(self) -> FoldCache:
        return self.reading.cache

    @property
    def published_through(self) -> date | None:
        return self.assumed_published_through or self.reading.published_through

    @property
    def decisions(self) -> list[tuple[int, Decision]]:
        """The decisions that were recorded without a correction, each with its version."""
        return self.reading.decisions

    @property
    def method(self) -> Method:
        return method_of(self.recorded.created.rulebook)

    @property
    def edition(self) -> int:
        upgrades = [correction.proposal.edition or 0 for correction in self.corrections]
        return max([self.recorded.edition, *upgrades])

    @property
    def has_voids(self) -> bool:
        """Say whether any recorded row has been taken away."""
        return bool(self.recorded.retracted) or any(correction.proposal.voids for correction in self.corrections)

    @cached_property
    def market(self) -> Market:
        """The inputs with every correction and every decision."""
        return self.market_with(self.corrections)

    @cached_property
    def inputs(self) -> Market:
        """The inputs as corrected, without the prices that the committee set or disregarded."""
        return self.reading.inputs_with(self.corrections)

    @property
    def uncorrected(self) -> Market:
        return self.reading.uncorrected

    def market_with(self, corrections: Sequence[Correction]) -> Market:
        return self.reading.market_with(corrections)

    # These tell which reviews count. The rules are in `review_choice.py`.

    @property
    def has_reviews(self) -> bool:
        return has_reviews(self.reading)

    @property
    def off_record_from(self) -> date:
        return self.review_choice.off_record_from

    def reaches_reviews(self, correction: Correction) -> bool:
        return reaches_reviews(self.reading, correction)

    def left_reviews(self, correction: Correction) -> bool:
        return left_reviews(self.reading, self.corrections, correction)

    def rulings(self, corrections: Sequence[Correction]) -> Rulings:
        return self.review_choice.rulings(self.reading, self.corrections, corrections)

    # These calculate the official levels.

    @cached_property
    def chain_links(self) -> tuple[Correction, ...]:
        """The prospective corrections, in order."""
        return tuple(correction for correction in self.corrections if correction.is_chain_link)

    @cached_property
    def _link_factors(self) -> LinkFactors:
        return LinkFactors(self, self.given_factors)

    def factors(self) -> Factors:
        """Return every link factor in force, by correction and series."""
        return self._link_factors.all() if self.chain_links else {}

    def in_force_after(self, chain_links: Sequence[Correction]) -> list[Correction]:
        """Return the corrections that count once some chain links are passed: those, and every restatement."""
        passed = {correction.id for correction in chain_links}
        return [each for each in self.corrections if not each.is_chain_link or each.id in passed]

    def official(self, first: date, last: date) -> Iterator[Day]:
        """Yield the calculation days of a period with their official levels, unrounded."""
        while first <= last:
            self.check_reaches(first)
            through = min(last, self.end_of_segment(first), self.limit.first_unreached - DAY)
            segment = self.segment(first)
            for day in segment.calculation.run(first, through):
                yield segment.scaled(day)
            first = through + DAY

    def rounded(self, day: Day) -> dict[str, Decimal]:
        """Return a day's levels as they are published."""
        rounding = self.market.rules.on(day.day).rounding
        return {series: rounding.published(level) for series, level in day.levels.items()}

    def check_reaches(self, day: date) -> None:
        """Raise Waiting if the history ends before a day."""
        if day >= self.limit.first_unreached:
            raise Waiting(self.limit.reason)

    def end_of_segment(self, day: date) -> date:
        """Return the last published date of the next chain link on or after a day, or `date.max` if none follows."""
        ends = [correction.last_published or date.max for correction in self.chain_links]
        return min((end for end in ends if end >= day), default=date.max)

    def segment(self, day: date, kind: MakesReviews = Reviews) -> Segment:
        """Return the segment that covers a day, ready to calculate it."""
        if day > self.limit.first_unreached:
            raise Waiting(self.limit.reason)
        passed = [correction for correction in self.chain_links if correction.is_linked_before(day)]
        corrections = self.in_force_after(passed)
        link = passed[-1] if passed else None
        if link is None or not link.continuous:
            return Segment(self.calculation(corrections, day, kind), corrections, factors={}, chain_link=link)
        factors = self._link_factors.of(link)
        if can_scale_levels(self.market, self.market_with(corrections)):
            return Segment(self.calculation(corrections, day, kind), corrections, factors=factors, chain_link=link)
        assert link.last_published
        calculation = self.calculation(corrections, link.last_published, kind)
        go_on_from_linked_level(calculation, link.last_published, factors)
        return Segment(calculation, corrections, factors={}, chain_link=link)

    def after_close(self, day: date) -> Segment:
        """Return the segment whose holdings the next level uses, calculated through a day's close.

        On the last published date of a chain link, that is the segment after the link.
        """
        is_linked_here = self.end_of_segment(day) == day
        segment = self.segment(day + DAY if is_linked_here else day)
        segment.calculation.advance_through(day)
        return segment

    def calculation(self, corrections: Sequence[Correction], first: date, kind: MakesReviews = Reviews) -> Calculation:
        """Return a calculation that has some corrections from the start, ready to calculate `first`."""
        reviews = kind(self.market_with(corrections), self.published_through, self.rulings(corrections))
        return Calculation(reviews, self._cached_states(corrections), first)

    def calculator_after(self, day: date) -> Calculator:
        """Return the calculator after a day's close, with every correction. Publication goes on from there."""
        return self.calculation(self.corrections, day).advance_through(day).calculator

    def fold_states(self) -> list[FoldState]:
        """Return the monthly states, with every correction, that the store lacks."""
        if not self.published_through:
            return []
        last = min(self.published_through, self.market.rules.last_day)
        month = month_of(last)
        states = self._cached_states(self.corrections)
        if month > self.recorded.created.rulebook.start and not states.has(month):
            self.calculation(self.corrections, last).advance_through(last)
        return states.made_through(month)

    def _cached_states(self, corrections: Sequence[Correction]) -> CachedStates:
        parts = key_parts(self.reading, corrections, self.review_choice)
        return CachedStates(self.cache, parts, self.published_through)
