"""Running reviews again after a correction or a late input, from the first day that it can touch."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from functools import partial

from ...domain.errors import Waiting
from ...domain.events import CandidatesAssessed, ReviewCompleted, ReviewsRedone
from ...projections.calculation import Calculation
from ...projections.market import Market
from ...projections.reviews import Reviewed, Reviews, Rulings, Run, Slot, Taken, is_carried_out
from ..history.correction import Correction
from ..history.history import History
from ..writing.unit_of_work import UnitOfWork
from .changes import Review

# What the reviews of one moment come out as, or None if they wait.
Results = list[ReviewCompleted] | None


@dataclass(frozen=True)
class Redone:
    """Holds the reviews of one moment, run again with another result."""

    event: ReviewsRedone
    # The results that the event replaces.
    old: Sequence[ReviewCompleted] = ()
    # The candidates of each new result.
    assessments: Sequence[CandidatesAssessed] = ()

    @property
    def pairs(self) -> Iterator[tuple[Review, Review]]:
        """Each review that changed, as it was and as it is."""
        old = {(review.kind, review.decision): review for review in self.old}
        new = {(review.kind, review.decision): review for review in self.event.results}
        for key in old | new:
            if old.get(key) != new.get(key):
                yield old.get(key), new.get(key)


def record_redone(work: UnitOfWork, redone: Sequence[Redone]) -> None:
    for each in redone:
        work.record(each.event)
        for assessment in each.assessments:
            work.record(assessment)


def redo(before: History, after: History, first: date, cause: Correction | None = None) -> list[Redone]:
    """Return the reviews from `first` on that come out otherwise in `after`. Raise Waiting if one cannot finish.

    `cause` is the correction that `after` has and `before` lacks, or None for late inputs. A review is redone only if
    this very change makes it come out otherwise, so one that an earlier correction left standing stays.
    """
    last = after.published_through
    if not last or not after.has_reviews:
        return []
    links = after.chain_links
    # Each segment of the official history has reviews of its own. A prospective correction is in the last one only.
    first_segment = len(links) if cause and cause.is_chain_link else 0
    redone: list[Redone] = []
    for passed in range(first_segment, len(links) + 1):
        to_come = links[passed:]
        through = min(to_come[0].last_published or last, last) if to_come else last
        if first > through:
            continue
        corrections = after.in_force_after(links[:passed])
        unchanged = _Unchanged(before, [each for each in corrections if each is not cause])
        without = tuple(link.id for link in to_come)
        redoing = partial(_Redoing, first=first, unchanged=unchanged, cause=cause, without=without)
        history = after.with_reviews([each.event for each in redone])
        calculation = history.calculation(corrections, first, redoing).advance_through(through)
        assert isinstance(calculation.reviews, _Redoing)
        redone += calculation.reviews.redone
    return redone


class _Probe(Reviews):
    """Goes on with the reviews on record, and notes in `found` what those of `day` would come out as."""

    def __init__(self, market: Market, published_through: date | None, rulings: Rulings) -> None:
        super().__init__(market, published_through, rulings)
        self.day = date.min
        self.found: dict[Slot, Results] = {}

    def has_none(self, after: date, through: date) -> bool:
        """No moment of the probed day may be passed over, even if it has no review on record."""
        return through != self.day and super().has_none(after, through)

    def instead_of(self, recorded: list[Taken], slot: Slot, run: Run) -> list[Taken]:
        if slot.day == self.day:
            self.found[slot] = None
            with suppress(Waiting):
                self.found[slot] = [reviewed.result for reviewed in run()]
        return recorded


class _Unchanged:
    """Tells what the reviews come out as without the change. It calculates only as far as it is asked."""

    def __init__(self, history: History, corrections: Sequence[Correction]) -> None:
        self._history = history
        self._corrections = corrections
        self._calculation: Calculation | None = None

    def gives(self, slot: Slot, results: Results) -> bool:
        if self._calculation is None:
            self._calculation = self._history.calculation(self._corrections, slot.day, _Probe)
        probe = self._calculation.reviews
        assert isinstance(probe, _Probe)
        probe.day = slot.day
        self._calculation.advance_through(slot.day)
        return slot in probe.found and probe.found[slot] == results


class _Redoing(Reviews):
    """Runs every review from a day on, and lists in `redone` those that the change makes come out otherwise."""

    def __init__(
        self,
        market: Market,
        published_through: date | None,
        rulings: Rulings,
        *,
        first: date,
        unchanged: _Unchanged,
        cause: Correction | None,
        without: tuple[str, ...],
    ) -> None:
        """`without` are the ids of the prospective corrections that this segment does not have yet."""
        super().__init__(market, published_through, rulings)
        self._first = first
        self._unchanged = unchanged
        self._without = without
        self._cause_id = cause.id if cause else None
        self._lets_stand = cause is not None and cause.reviews == "stand"
        self.redone: list[Redone] = []

    def instead_of(self, recorded: list[Taken], slot: Slot, run: Run) -> list[Taken]:
        if slot.day < self._first:
            return recorded
        old = [each.result for each in recorded]
        try:
            again = run()
        except Waiting:
            all_stand = self._lets_stand and all(map(self._is_carried_out, old))
            if all_stand or self._unchanged.gives(slot, None):
                return recorded
            raise
        results = [reviewed.result for reviewed in again]
        new = self._with_standing(old, results) if self._lets_stand else results
        if new == old or self._unchanged.gives(slot, results):
            return recorded
        self.note_moves(old, new)
        self.redone.append(self._as_redone(slot, old, new, again))
        # A result that has not changed keeps the version at which it was recorded.
        return [recorded[old.index(result)] if result in old else Taken(result) for result in new]

    def _is_carried_out(self, review: ReviewCompleted) -> bool:
        return is_carried_out(self.market, review, self.published_through)

    def _with_standing(self, old: list[ReviewCompleted], results: list[ReviewCompleted]) -> list[ReviewCompleted]:
        """Return the old reviews that are carried out, and the new ones that are to come or newly called for."""
        known_decisions = {None, *(review.decision for review in old)}
        standing = [review for review in old if self._is_carried_out(review)]
        taken = [each for each in results if not self._is_carried_out(each) or each.decision not in known_decisions]
        return standing + taken

    def _as_redone(
        self, slot: Slot, old: list[ReviewCompleted], new: list[ReviewCompleted], again: list[Reviewed]
    ) -> Redone:
        event = ReviewsRedone(
            day=slot.day,
            moment=slot.moment,
            after=slot.previous,
            correction=self._cause_id,
            without=self._without,
            results=tuple(new),
            kept=tuple(place for place, result in enumerate(new) if result in old),
        )
        assessments = [each.assessment for each in again if each.result in new and each.result not in old]
        return Redone(event, old, assessments)
