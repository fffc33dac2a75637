"""The policy view: what a ledger would have published with the same events, had another policy ruled every correction.

Up to the first correction that the policy rules otherwise, that ledger is the one on record. From there on, its life is
gone through again. For each correction in turn:

1. It publishes up to the day of the approval, and runs the reviews that fall due on the way.
2. It measures the correction as a restatement, as an approval does in `corrections/impact.py`.
3. The policy rules on that size: restate, or correct prospectively.
4. It redoes the reviews that the correction changes.

Each step takes a `History` and returns a new one. Nothing is recorded.
"""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from hashlib import sha256

from ...domain.aggregate.stream import events_of
from ...domain.calendars import DAY
from ...domain.errors import Waiting
from ...domain.events import ReviewCompleted, ReviewsRedone
from ...domain.policies import Policy
from ...projections.market import Market
from ...projections.reviews import OtherReviews, Reviews, Rulings, Run, Slot, Taken, is_carried_out
from ..history.correction import Correction
from ..history.history import History
from ..history.sizes import Size, size_between, size_of
from ..reviews.redoing import Redone, redo


def under_policy(history: History, policy: Policy) -> History:
    """Return the history whose official levels are those that a ledger under the policy would have published.

    Where the policy leaves a ruling to the committee, the recorded outcome counts.
    """
    for place, correction in enumerate(history.corrections):
        if not _is_ruled_alike(history, correction, policy):
            settled = history.corrections[:place]
            to_rule = history.corrections[place:]
            return rule_in_turn(history, settled, to_rule, policy)
    return history


def rule_in_turn(
    history: History, settled: Sequence[Correction], to_rule: Sequence[Correction], policy: Policy
) -> History:
    """Return the history that has the settled corrections as they are, and each of the others as the policy rules."""
    view = history.with_corrections(settled)
    if not to_rule:
        return view
    if history.has_reviews:
        view = view.with_other_reviews(_departure_from_record(history, to_rule, policy))
    # The view knows its reviews through this day. It runs the later ones as it calculates.
    reviewed_through = to_rule[0].last_published or date.min
    for place, correction in enumerate(to_rule):
        # The view of a leg may end before the day of the approval.
        last_published = min(correction.last_published or date.min, history.limit.first_unreached - DAY)
        try:
            then = view.as_published_through(last_published)
            view = _with_reviews_run(then, reviewed_through + DAY, correction.version - 1)
            view = _with_ruling(view, correction, policy.of(correction.proposal.about))
        except Waiting:
            # No ledger gets past this point. The view runs the reviews as it goes, and stops at the same obstacle.
            remaining = [_ruled_by_recorded_size(each, policy) for each in to_rule[place:]]
            view = view.with_corrections([*view.corrections, *remaining])
            reviewed_through = min(reviewed_through, *(each.proposal.first_day - DAY for each in remaining))
            break
        if last_published == correction.last_published:
            view = _with_factors_fixed(view)
        reviewed_through = max(reviewed_through, last_published)
    view = view.as_published_through(history.published_through)
    if history.has_reviews:
        view = view.running_reviews_from(reviewed_through + DAY)
    return view


def _is_ruled_alike(history: History, recorded: Correction, policy: Policy) -> bool:
    """Say whether the policy would have done with a correction, and with its reviews, just what was done."""
    ruled = _ruled_by_recorded_size(recorded, policy)
    if ruled.outcome != recorded.outcome:
        return False
    if recorded.is_chain_link and ruled.continuous != recorded.continuous:
        return False
    if not history.reaches_reviews(recorded):
        return True
    if ruled.reviews == "stand":
        return recorded.reviews == "stand"
    return not history.left_reviews(recorded)


def _ruled_by_recorded_size(correction: Correction, whole_policy: Policy) -> Correction:
    """Return a correction as the policy rules it, given the age and the impact that its approval recorded."""
    policy = whole_policy.of(correction.proposal.about)
    approval = correction.approval
    size = Size(age=approval.age, impact_bp=approval.impact_bp) if approval else Size()
    ruled = _ruled_by_size(correction, size, policy)
    return replace(ruled, reviews=policy.reviews)


def _ruled_by_size(correction: Correction, size: Size, policy: Policy) -> Correction:
    """Return a correction with the outcome that the policy gives to one of this size."""
    ruling = policy.rule(size.age, size.impact_bp)
    outcome = correction.outcome if ruling == "committee" else ruling
    return replace(correction, outcome=outcome, continuous=policy.prospective == "continuous")


def _departure_from_record(history: History, to_rule: Sequence[Correction], policy: Policy) -> OtherReviews:
    """Return the point at which the view's reviews part from the record's, with none of its own yet.

    What the recorded ledger redid after that point does not count in the view. The instruments that it moved are noted.
    """
    last_shared_day = to_rule[0].last_published or date.min
    other = OtherReviews(
        name=sha256(policy.model_dump_json().encode()).hexdigest(),
        since=min(last_shared_day + DAY, *(each.proposal.first_day for each in to_rule)),
        last_shared_day=last_shared_day,
        after_version=to_rule[0].version,
    )
    for record in history.stream.select([ReviewsRedone]):
        redone = record.read(ReviewsRedone)
        if other.passes_over(record.header.version, redone):
            first_made = events_of(history.stream, ReviewCompleted, first=redone.after + DAY, last=redone.day)
            replaced = [review for review in first_made if redone.replaces(review)]
            other = other.with_moves(replaced, redone.results)
    return other


def _with_reviews_run(view: History, first: date, version: int) -> History:
    """Return the view with the reviews that it would have recorded from `first` through its last published day.

    They count as recorded at `version`.
    """
    last = view.published_through or date.min
    if first > last or not view.has_reviews:
        return view
    calculation = view.calculation(view.corrections, first, partial(_Running, first=first))
    calculation.advance_through(last)
    assert isinstance(calculation.reviews, _Running)
    return _with_redone(view, calculation.reviews.differing, version)


def _with_ruling(before: History, recorded: Correction, policy: Policy) -> History:
    """Return the view after one more approval: with the correction as the policy rules it, and its reviews redone."""
    first = recorded.proposal.first_day
    restatement, redone = _as_restatement(before, recorded, policy)
    size = Size()
    if policy.measures:
        restated = _with_redone(before.with_correction(restatement), redone, recorded.version)
        size = _size_of_restatement(before, restated, first)
    ruled = _ruled_by_size(restatement, size, policy)
    after = before.with_correction(ruled)
    if ruled.is_chain_link:
        # A prospective correction is in force in fewer segments, so other reviews are redone.
        redone = redo(before, after, first, ruled)
    return _with_redone(after, redone, recorded.version)


def _with_factors_fixed(view: History) -> History:
    """Return the view with its link factors, so that no later ruling calculates them again."""
    try:
        return view.with_factors_fixed()
    except Waiting:
        # The levels before that chain link can still be given. The view waits when it gets there.
        return view


def _as_restatement(before: History, recorded: Correction, policy: Policy) -> tuple[Correction, list[Redone]]:
    """Return the correction as a restatement, and the reviews that it would redo.

    Under a policy that lets reviews stand, they stand only if redoing would change one that is carried out, or wait.
    """
    first = recorded.proposal.first_day
    redoing = replace(recorded, outcome="restate", reviews="redo")
    try:
        redone = redo(before, before.with_correction(redoing), first, redoing)
        if policy.reviews == "redo" or not _changes_one_carried_out(before, redone):
            return redoing, redone
    except Waiting:
        if policy.reviews == "redo":
            raise
    standing = replace(redoing, reviews="stand")
    return standing, redo(before, before.with_correction(standing), first, standing)


def _changes_one_carried_out(view: History, redone: Sequence[Redone]) -> bool:
    """Say whether any redone review had begun to take effect by the last published day."""
    last = view.published_through or date.min
    for each in redone:
        for old, new in each.pairs:
            if old is None and new and new.decision:
                # The correction itself calls for this one, so no earlier review could stand in its place.
                continue
            if any(is_carried_out(view.market, review, last) for review in (old, new) if review):
                return True
    return False


def _size_of_restatement(before: History, restated: History, first: date) -> Size:
    """Return the larger of two changes: that to the official levels, and that to the corrected history."""
    last = before.published_through or date.min
    if first > last:
        return Size()
    old = {day.day: before.rounded(day) for day in before.official(first, last)}
    new = {day.day: restated.rounded(day) for day in restated.official(first, last)}
    to_official = size_of(before, old, new, published=old)
    to_corrected = size_between(before.corrected(), restated.corrected(), first, last)
    return to_corrected.or_larger(to_official)


def _with_redone(view: History, redone: Sequence[Redone], version: int) -> History:
    """Return the view with more reviews of its own, which count as recorded at `version`."""
    other = view.review_choice.other
    if other is None:
        return view
    for each in redone:
        other = other.with_moves(each.old, each.event.results)
        other = replace(other, redone=(*other.redone, (version, each.event)))
    return view.with_other_reviews(other)


class _Running(Reviews):
    """Runs every review from a day on, and lists in `differing` those that come out otherwise than on record."""

    def __init__(self, market: Market, published_through: date | None, rulings: Rulings, *, first: date) -> None:
        super().__init__(market, published_through, rulings)
        self._first = first
        self.differing: list[Redone] = []

    def instead_of(self, recorded: list[Taken], slot: Slot, run: Run) -> list[Taken]:
        if slot.day < self._first:
            return recorded
        old = [each.result for each in recorded]
        new = [reviewed.result for reviewed in run()]
        if new == old:
            return recorded
        self.note_moves(old, new)
        event = ReviewsRedone(
            day=slot.day, moment=slot.moment, after=slot.previous, correction=None, results=tuple(new)
        )
        self.differing.append(Redone(event, old))
        return [Taken(result) for result in new]
