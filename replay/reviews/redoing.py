"""Running reviews again after a correction or a late input, from the first day that it can touch."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from functools import partial

from ...domain.errors import Waiting
from ...domain.events import CandidatesAssessed, ReviewCompleted, ReviewsRedone
from ...projections.calculation import Calculation
from ...projections.market import Market
from ...projections.reviews import Reviewed, Reviews, Rulings, Run, Slot, Taken, is_carried_out
from ..history.history import Correction, History
from ..writing.draft import Draft

# What a slot's reviews come out as; None if they wait.
Results = list[ReviewCompleted] | None


@dataclass(frozen=True)
class Redone:
    event: ReviewsRedone
    old: Sequence[ReviewCompleted] = ()
    assessments: Sequence[CandidatesAssessed] = ()

    @property
    def pairs(self) -> Iterator[tuple[ReviewCompleted | None, ReviewCompleted | None]]:
        """Each review that changed, as it was and as it is."""
        old, new = ({(each.kind, each.decision): each for each in side} for side in (self.old, self.event.results))
        return ((old.get(key), new.get(key)) for key in {**old, **new} if old.get(key) != new.get(key))


def record_redone(draft: Draft, redone: Sequence[Redone]) -> None:
    for event in (event for each in redone for event in (each.event, *each.assessments)):
        draft.record(event)


def redo(before: History, after: History, first: date, cause: Correction | None = None) -> list[Redone]:
    """In each stretch of the official history that has the change. Raises Waiting if a review cannot finish.

    A review is redone only if this change makes it come out otherwise. So one that was left standing stays.
    """
    last, splices, redone = after.published_through, after.splices, list[Redone]()
    if not last or not after.has_reviews:
        return []
    for count in range(len(splices) if cause and cause.is_splice else 0, len(splices) + 1):
        through = min(splices[count].last_published or last, last) if splices[count:] else last
        if first <= through:
            corrections = after.with_splices(splices[:count])
            unchanged = _Unchanged(partial(before.calculation, [each for each in corrections if each is not cause]))
            without = tuple(splice.id for splice in splices[count:])
            kind = partial(_Redoing, first=first, unchanged=unchanged, cause=cause, without=without, redone=redone)
            history = after.with_reviews([each.event for each in redone])
            history.calculation(corrections, first, kind).advance_through(through)
    return redone


class _Probe(Reviews):
    """Takes the reviews on record, and notes what those of one day would come out as."""

    day = date.min

    def __init__(self, market: Market, published_through: date | None, rulings: Rulings) -> None:
        super().__init__(market, published_through, rulings)
        self.found: dict[Slot, Results] = {}

    def has_none(self, after: date, through: date) -> bool:
        """No moment of its day is passed over."""
        return through != self.day and super().has_none(after, through)

    def instead_of(self, recorded: list[Taken], slot: Slot, run: Run) -> list[Taken]:
        if slot.day == self.day:
            self.found[slot] = None
            with suppress(Waiting):
                self.found[slot] = [reviewed.result for reviewed in run()]
        return recorded


class _Unchanged:
    """What the reviews come out as without the change. Only calculated as far as it is asked."""

    def __init__(self, start: Callable[[date, type[_Probe]], Calculation]) -> None:
        self._start = start
        self._calculation: Calculation | None = None

    def gives(self, slot: Slot, results: Results) -> bool:
        self._calculation = self._calculation or self._start(slot.day, _Probe)
        probe = self._calculation.reviews
        assert isinstance(probe, _Probe)
        probe.day = slot.day
        self._calculation.advance_through(slot.day)
        return slot in probe.found and probe.found[slot] == results


class _Redoing(Reviews):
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
        redone: list[Redone],
    ) -> None:
        super().__init__(market, published_through, rulings)
        self._first, self._unchanged, self._without, self._redone = first, unchanged, without, redone
        self._cause, self._stands = cause and cause.id, bool(cause and cause.reviews == "stand")

    def instead_of(self, recorded: list[Taken], slot: Slot, run: Run) -> list[Taken]:
        if slot.day < self._first:
            return recorded
        old = [each.result for each in recorded]
        try:
            again = run()
        except Waiting:
            if (self._stands and all(map(self._is_done, old))) or self._unchanged.gives(slot, None):
                return recorded
            raise
        results = [reviewed.result for reviewed in again]
        new = self._with_standing(old, results) if self._stands else results
        if new == old or self._unchanged.gives(slot, results):
            return recorded
        self.note_moves(old, new)
        self._redone.append(self._as_redone(slot, old, new, again))
        return [next((each for each in recorded if each.result == result), Taken(result)) for result in new]

    def _is_done(self, review: ReviewCompleted) -> bool:
        return is_carried_out(self.market, review, self.published_through)

    def _with_standing(self, old: list[ReviewCompleted], results: list[ReviewCompleted]) -> list[ReviewCompleted]:
        """Those carried out, those still to come, and one that the correction itself calls for."""
        called = {None, *(each.decision for each in old)}
        done = [each for each in old if self._is_done(each)]
        return done + [each for each in results if not self._is_done(each) or each.decision not in called]

    def _as_redone(
        self, slot: Slot, old: list[ReviewCompleted], new: list[ReviewCompleted], again: list[Reviewed]
    ) -> Redone:
        event = ReviewsRedone(
            day=slot.day,
            moment=slot.moment,
            after=slot.previous,
            correction=self._cause,
            without=self._without,
            results=tuple(new),
            kept=tuple(place for place, result in enumerate(new) if result in old),
        )
        return Redone(event, old, [each.assessment for each in again if each.result in new and each.result not in old])
