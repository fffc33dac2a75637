"""Which reviews count in a history.

A review's result is an event, so a replay takes it from the stream and does not run it. But a correction can record a
new result beside the old one, and a view can call for a review that no ledger ever recorded.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial

from ...domain.events import ReviewsRedone
from ...projections.market import Market
from ...projections.reviews import OtherReviews, Rulings, Taken, is_carried_out
from .correction import Correction
from .reading import StreamReading

# These selections keep lists of instruments from one review to the next, beside the members.
_SELECTIONS_WITH_LISTS = ("tiers", "value-quality")


@dataclass(frozen=True)
class ReviewChoice:
    """Says where a history's reviews depart from those on record. By default they do not."""

    # Reviews that are redone for a change that is being tried out, and are not recorded yet.
    trial: tuple[ReviewsRedone, ...] = ()
    # From this day on, the record is passed over and every review is run.
    run_from: date = date.max
    # In the view of another policy: what a ledger under that policy would have recorded instead.
    other: OtherReviews | None = None

    @property
    def off_record_from(self) -> date:
        """The first day whose reviews may differ from those on record."""
        if self.other is None:
            return self.run_from
        return min(self.run_from, self.other.since)

    def rulings(self, reading: StreamReading, known: Sequence[Correction], in_force: Sequence[Correction]) -> Rulings:
        """Return what a calculation needs to pick its reviews.

        `known` are all the corrections of the history, and `in_force` those that this calculation takes in.
        """
        return Rulings(
            holds=partial(_redone_review_counts, known, {correction.id for correction in in_force}),
            made_in=partial(_market_of_standing_review, reading, in_force),
            trial=self.trial,
            run_from=self.run_from,
            other=self.other,
        )


def _redone_review_counts(known: Sequence[Correction], in_force: set[str], redone: ReviewsRedone, version: int) -> bool:
    """Say whether reviews were redone with the very corrections that are in force, of those that could affect them."""
    if redone.correction and redone.correction not in in_force:
        return False
    for correction in known:
        could_affect = correction.version <= version and correction.proposal.first_day <= redone.day
        was_taken_in = correction.id not in redone.without
        if could_affect and was_taken_in != (correction.id in in_force):
            return False
    return True


def _market_of_standing_review(reading: StreamReading, in_force: Sequence[Correction], review: Taken) -> Market | None:
    """Return the inputs as they were before the first correction that let a review stand, or None if none did."""
    for correction in in_force:
        if correction.reviews != "stand" or correction.version <= review.version:
            continue
        if is_carried_out(reading.market_with(in_force), review.result, correction.last_published or date.min):
            earlier = [other for other in in_force if other.version < correction.version]
            return reading.market_with(earlier)
    return None


def has_reviews(reading: StreamReading) -> bool:
    return reading.recorded.created.rulebook.method.has_reviews


def reaches_reviews(reading: StreamReading, correction: Correction) -> bool:
    """Say whether a correction reaches back into published days, whose reviews are on record."""
    return has_reviews(reading) and correction.proposal.first_day <= (correction.last_published or date.min)


def left_reviews(reading: StreamReading, known: Sequence[Correction], correction: Correction) -> bool:
    """Say whether a review that a correction changes may still stand on record."""
    if correction.reviews or not correction.approval or not reaches_reviews(reading, correction):
        return correction.reviews == "stand"
    # An approval without a rule for reviews redid none. It noted those whose members differed, but compared no lists.
    versions = reading.market_with(known).rules.versions
    has_lists = any(rules.selection.kind in _SELECTIONS_WITH_LISTS for _, rules in versions)
    return has_lists or bool(correction.approval.reviews_differing)


def first_doubtful_day(reading: StreamReading, known: Sequence[Correction]) -> date:
    """Return the first day on which a review on record may rest on a wrong input, or `date.max` if there is none."""
    if not has_reviews(reading):
        return date.max
    days = [each.proposal.first_day for each in known if left_reviews(reading, known, each)]
    for _, late in reading.late_inputs:
        if not late.calendar and not late.reviews_checked:
            days.append(late.first_day)
    return min(days, default=date.max)
