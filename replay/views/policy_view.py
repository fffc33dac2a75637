"""The history of a ledger that had the same events, and in which another policy ruled every correction.

Up to the first correction that the policy rules otherwise, that ledger is the one on record. From there on its life is
gone through again: it runs the reviews up to each approval, measures the correction, rules on it and redoes reviews.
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
from ..history.history import Correction, History
from ..history.sizes import Size, size_between, size_of
from ..reviews.redoing import Redone, redo


def under_policy(history: History, policy: Policy) -> History:
    """Where the policy asks the committee, the recorded outcome counts."""
    for place, correction in enumerate(history.corrections):
        if not _is_ruled_alike(history, correction, policy):
            return rule_in_turn(history, history.corrections[:place], history.corrections[place:], policy)
    return history


def rule_in_turn(
    history: History, settled: Sequence[Correction], to_rule: Sequence[Correction], policy: Policy
) -> History:
    """Take the settled corrections as they are, and let the policy rule on each of the others."""
    ruled = history.ruled(settled)
    if not to_rule:
        return ruled
    if history.has_reviews:
        ruled = ruled.with_other_reviews(_leaving_the_record(history, to_rule, policy))
    published = to_rule[0].last_published or date.min
    for place, correction in enumerate(to_rule):
        # A view of a leg may stop before the day.
        last = min(correction.last_published or date.min, history.stop[0] - DAY)
        try:
            ruled = _with_reviews_run(ruled.as_published_through(last), published + DAY, correction.version - 1)
            ruled = _with_ruling(ruled, correction, policy.of(correction.proposal.about))
        except Waiting:
            # No ledger gets past this point. The view runs the reviews as it goes, and stops at the same obstacle.
            ruled = ruled.ruled([*ruled.corrections, *(_by_recorded_size(each, policy) for each in to_rule[place:])])
            published = min(published, *(each.proposal.first_day - DAY for each in to_rule[place:]))
            break
        published = max(published, last)
    ruled = ruled.as_published_through(history.published_through)
    if history.has_reviews:
        ruled.run_from = published + DAY
    return ruled


def _is_ruled_alike(history: History, recorded: Correction, whole: Policy) -> bool:
    ruled = _by_recorded_size(recorded, whole)
    if ruled.outcome != recorded.outcome or (recorded.is_splice and ruled.continuous != recorded.continuous):
        return False
    lets_stand = whole.of(recorded.proposal.about).reviews == "stand"
    if not history.reaches_reviews(recorded):
        return True
    return recorded.reviews == "stand" if lets_stand else not history.left_reviews(recorded)


def _by_recorded_size(correction: Correction, whole: Policy) -> Correction:
    policy = whole.of(correction.proposal.about)
    approval = correction.approval
    size = Size(None, approval.age, approval.impact_bp) if approval else Size()
    return replace(_by_size(correction, size, policy), reviews=policy.reviews)


def _by_size(correction: Correction, size: Size, policy: Policy) -> Correction:
    says = policy.rule(size.age, size.impact_bp)
    outcome = correction.outcome if says == "committee" else says
    return replace(correction, outcome=outcome, continuous=policy.prospective == "continuous")


def _leaving_the_record(history: History, to_rule: Sequence[Correction], policy: Policy) -> OtherReviews:
    last_shared_day = to_rule[0].last_published or date.min
    other = OtherReviews(
        name=sha256(policy.model_dump_json().encode()).hexdigest(),
        since=min(last_shared_day + DAY, *(each.proposal.first_day for each in to_rule)),
        last_shared_day=last_shared_day,
        after_version=to_rule[0].version,
    )
    for record in history.stream.select([ReviewsRedone]):
        event = record.read(ReviewsRedone)
        if other.passes_over(record.header.version, event):
            first_made = events_of(history.stream, ReviewCompleted, None, event.after + DAY, event.day)
            other = other.with_moves([each for each in first_made if event.replaces(each)], event.results)
    return other


def _with_reviews_run(history: History, first: date, version: int) -> History:
    """Run the reviews from a day on, as the publications up to a version would have."""
    last = history.published_through or date.min
    if first > last or not history.has_reviews:
        return history
    differing: list[Redone] = []
    running = partial(_Running, first=first, differing=differing)
    history.calculation(history.corrections, first, running).advance_through(last)
    return _with_redone(history, differing, version)


def _with_ruling(before: History, recorded: Correction, policy: Policy) -> History:
    """The steps are those of an approval: see `corrections/impact.py`."""
    correction, redone = _as_restatement(before, recorded, policy)
    restating = _with_redone(before.with_correction(correction), redone, correction.version)
    size = _size(before, restating, correction.proposal.first_day) if policy.measures else Size()
    ruled = _by_size(correction, size, policy)
    if not ruled.is_splice:
        return _with_redone(before.with_correction(ruled), redone, ruled.version)
    after = before.with_correction(ruled)
    return _with_redone(after, redo(before, after, ruled.proposal.first_day, ruled), ruled.version)


def _as_restatement(before: History, recorded: Correction, policy: Policy) -> tuple[Correction, list[Redone]]:
    """Return the correction with its rule for reviews, and the reviews that it redoes."""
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


def _changes_one_carried_out(history: History, redone: Sequence[Redone]) -> bool:
    """One that the correction itself calls for is new, and has nothing to stand in its place."""
    last = history.published_through or date.min
    pairs = [(old, new) for each in redone for old, new in each.pairs if old or not (new and new.decision)]
    return any(is_carried_out(history.market, review, last) for pair in pairs for review in pair if review)


def _size(before: History, restating: History, first: date) -> Size:
    """The larger of the change to the corrected history, and of that to the official levels."""
    last = before.published_through or date.min
    if first > last:
        return Size()
    old = {day.day: before.rounded(day) for day in before.official(first, last)}
    new = {day.day: restating.rounded(day) for day in restating.official(first, last)}
    corrected = size_between(before.corrected(), restating.corrected(), first, last)
    return corrected.or_larger(size_of(before, old, new, old))


def _with_redone(history: History, redone: Sequence[Redone], version: int) -> History:
    other = history.other_reviews
    if not other:
        return history
    for each in redone:
        other = replace(other.with_moves(each.old, each.event.results), redone=(*other.redone, (version, each.event)))
    return history.with_other_reviews(other)


class _Running(Reviews):
    """Runs every review from a day on, and notes those that differ from the record."""

    def __init__(
        self, market: Market, published_through: date | None, rulings: Rulings, *, first: date, differing: list[Redone]
    ) -> None:
        super().__init__(market, published_through, rulings)
        self._first = first
        self._differing = differing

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
        self._differing.append(Redone(event, old))
        return list(map(Taken, new))
