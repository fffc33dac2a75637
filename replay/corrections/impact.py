"""What a correction would change, and what the index's policy makes of that."""

from collections.abc import Iterable, Sequence
from datetime import date
from typing import Literal, NamedTuple

from ...domain.errors import Refused, Waiting
from ...domain.events import CorrectionProposed, PublishedDay, ReviewCompleted, ReviewsRedone
from ...domain.lazy import cached_property
from ...domain.policies import Outcome, Policy, ReviewRule
from ...domain.problems import Place, Problem
from ...projections.methods.calculator import Day
from ...projections.reviews import is_carried_out
from ..history.correction import Correction
from ..history.history import History
from ..history.sizes import Size, size_between, size_of
from ..history.taken_over import Restated, changes_between, taken_over
from ..publishing.published import for_publication, standing
from ..reviews.redoing import Redone, redo


class Impact:
    """The corrected history with and without a correction, and the official levels that it would replace."""

    def __init__(
        self,
        history: History,
        proposal: CorrectionProposed,
        reviews: ReviewRule | None,
        *,
        counts_taken_over: bool = True,
    ) -> None:
        """With no rule for reviews, it is measured as approvals without one were: on the reviews on record."""
        self.counts_taken_over = (
            counts_taken_over and proposal.is_of_taken_over_levels and bool(history.published_through)
        )
        self.history, self.proposal, self.reviews = history, proposal, reviews
        self.policy = policy_for(history, proposal)
        self._last = history.published_through or date.min
        self.size = Size()
        self._redone: dict[bool, Sequence[Redone]] = {}

    def measure(self) -> None:
        """Raises Waiting if published days cannot be calculated with it."""
        self.size = self._measured().or_larger(self._size_in_taken_over())

    def _size_in_taken_over(self) -> Size:
        if not self.restated_taken_over:
            return Size()
        old = {was.day: was.levels for was, _ in self.restated_taken_over if was}
        new = {now.day: now.levels for _, now in self.restated_taken_over}
        published = [*(day.day for day in taken_over(self.history, None, None)), *self._official]
        return size_of(self.history, old, new, published)

    def _measured(self) -> Size:
        first, history = self.proposal.first_day, self.history
        if first > self._last:
            return Size()
        if not self.reviews:
            return size_between(history.restated(), self.ruled("restate").restated(), first, self._last)
        after = self._restating.corrected()
        # With no chain link and no review left standing, the official history is the corrected one.
        known = () if after.review_choice.run_from < date.max or history.chain_links else self._restated_days
        corrected = size_between(history.corrected(), after, first, self._last, known)
        old = {was.day: was.levels for was, _ in self.restated if was}
        new = {now.day: now.levels for _, now in self.restated}
        return corrected.or_larger(size_of(history, old, new, self._official))

    @property
    def policy_says(self) -> Outcome | Literal["committee"]:
        return self.policy.rule(self.size.age, self.size.impact_bp)

    def redone(self, outcome: Outcome) -> Sequence[Redone]:
        if (key := self._reaches_chain_links(outcome)) not in self._redone:
            correction = self._correction(outcome)
            after = self.history.with_correction(correction)
            self._redone[key] = redo(self.history, after, self.proposal.first_day, correction) if self.reviews else []
        return self._redone[key]

    def take_as_redone(self, outcome: Outcome, events: Iterable[ReviewsRedone]) -> None:
        """A recorded review is not run again to check an approval."""
        self._redone[self._reaches_chain_links(outcome)] = list(map(Redone, events))

    def ruled(self, outcome: Outcome) -> History:
        events = [each.event for each in self.redone(outcome)]
        return self.history.with_correction(self._correction(outcome)).with_reviews(events)

    @cached_property
    def restated(self) -> Restated:
        """The official levels that a restatement would replace, each with what would replace it."""
        first, old = self.proposal.first_day, self._official
        if first > self._last:
            return []
        new = {day.day: for_publication(self._restating, day) for day in self._restated_days}
        new |= {day: PublishedDay(day=day, levels={}) for day in old.keys() - new.keys()}
        return [(old.get(day), new[day]) for day in sorted(new) if day not in old or old[day].levels != new[day].levels]

    @cached_property
    def restated_taken_over(self) -> Restated:
        """The taken-over levels that a restatement would replace. They are read from the rows, and have no event."""
        return changes_between(self.history, self._restating) if self.counts_taken_over else []

    @property
    def all_restated(self) -> Restated:
        return [*self.restated_taken_over, *self.restated]

    @cached_property
    def _restating(self) -> History:
        return self.ruled("restate")

    @cached_property
    def _restated_days(self) -> list[Day]:
        return list(self._restating.official(self.proposal.first_day, self._last))

    @cached_property
    def _official(self) -> dict[date, PublishedDay]:
        published = standing(self.history.stream, self.proposal.first_day, self._last)
        return {day: publication.day for day, publication in published.items()}

    def _reaches_chain_links(self, outcome: Outcome) -> bool:
        """Only then does the outcome bear on which reviews are redone."""
        ends = (link.last_published or date.min for link in self.history.chain_links)
        return outcome == "restate" and any(self.proposal.first_day <= end for end in ends)

    def _correction(self, outcome: Outcome) -> Correction:
        history, continuous = self.history, self.policy.prospective == "continuous"
        version, last = history.stream.version + 1, history.published_through
        return Correction(self.proposal, version, outcome, last, continuous, None, self.reviews)


def policy_for(history: History, proposal: CorrectionProposed) -> Policy:
    return history.market.rules.on(history.published_through or date.min).policy.of(proposal.about)


class Assessed(NamedTuple):
    impact: Impact
    # The reviews that come out otherwise when they are run again, as they were and as they would be.
    changed: Sequence[tuple[ReviewCompleted | None, ReviewCompleted | None]] = ()
    # Why they cannot be run again, if so.
    obstacle: Problem | None = None

    def stands(self, old: ReviewCompleted | None, new: ReviewCompleted | None) -> bool:
        history = self.impact.history
        last = history.published_through or date.min
        is_called = new and new.decision and not old
        done = any(is_carried_out(history.market, review, last) for review in (old, new) if review)
        return self.impact.reviews == "stand" and done and not is_called


def assess(history: History, proposal: CorrectionProposed, wanted: ReviewRule | None = None) -> Assessed:
    """By the policy's rule for reviews, unless another is wanted. If they cannot be redone, it shows them standing."""
    redoing, whole = Impact(history, proposal, "redo"), Impact(history, proposal, "stand")
    try:
        try:
            pairs = [pair for each in redoing.redone("restate") for pair in each.pairs]
        except Waiting as waiting:
            assessed = Assessed(whole, (), waiting.as_one())
        else:
            assessed = Assessed(whole, [pair for place, pair in enumerate(pairs) if pair not in pairs[:place]])
            # Where no review that is carried out differs, there is nothing to stand.
            if (wanted or redoing.policy.reviews) == "redo" or not any(assessed.stands(*pair) for pair in pairs):
                assessed = assessed._replace(impact=redoing)
        assessed.impact.measure()
    except Waiting as waiting:
        index_id = history.stream.index_id
        problem = waiting.as_one().prefixed(
            f"{index_id}: with {proposal.id}, published days could not be calculated. ",
            place=Place(index=index_id, reference=proposal.id),
        )
        raise Refused(problem) from None
    return assessed
