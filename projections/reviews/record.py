"""An index's reviews: those on record for published days, and new ones after them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from operator import itemgetter
from typing import NamedTuple

from ...domain.calendars import DAY, month_end, months
from ...domain.events import CandidatesAssessed, ReviewCompleted, ReviewsRedone
from ...domain.events.reviews import Moment
from ...domain.findings import Finding
from ..market import Market

# The version of what is not recorded yet.
UNRECORDED = 2**63


class Reviewed(NamedTuple):
    result: ReviewCompleted
    assessment: CandidatesAssessed
    warnings: tuple[str, ...] = ()
    findings: tuple[Finding, ...] = ()


class Taken(NamedTuple):
    """A review as a history takes it."""

    result: ReviewCompleted
    # Of the event that holds it.
    version: int = UNRECORDED


class Slot(NamedTuple):
    """One moment of a calculation day."""

    previous: date
    day: date
    moment: Moment


Run = Callable[[], list[Reviewed]]


@dataclass(frozen=True)
class OtherReviews:
    """How the reviews of a ledger that another policy ruled depart from those on record."""

    # Tells the cached states of one policy from another's.
    name: str
    # No review of an earlier day differs.
    since: date
    # The last published day, and the approval, at which the two ledgers part.
    last_shared_day: date
    after_version: int
    # Each with the version of the last event that it would have followed.
    redone: tuple[tuple[int, ReviewsRedone], ...] = ()
    # Instruments that either ledger took or left otherwise at some time.
    moved: frozenset[str] = frozenset()

    def passes_over(self, version: int, event: ReviewCompleted | ReviewsRedone) -> bool:
        """What was redone after the ledgers parted does not count, unless late inputs redid a review of both."""
        if not isinstance(event, ReviewsRedone) or version <= self.after_version:
            return False
        return bool(event.correction) or event.day > self.last_shared_day

    def with_moves(self, old: Sequence[ReviewCompleted], new: Sequence[ReviewCompleted]) -> "OtherReviews":
        return replace(self, moved=self.moved | {name for _, name in seated(old) ^ seated(new)})


@dataclass(frozen=True)
class Rulings:
    """What the corrections of one history mean for its reviews."""

    # Whether reviews that were redone, in the event of some version, hold in this history.
    holds: Callable[[ReviewsRedone, int], bool] = lambda redone, version: True
    # For a review that was left standing whole: the market in which it was made.
    made_in: Callable[[Taken], Market | None] = lambda taken: None
    # Redone for a correction that is being tried out.
    trial: Sequence[ReviewsRedone] = ()
    # From this day on, the record is passed over and every review is run.
    run_from: date = date.max
    # In the view of another policy.
    other: OtherReviews | None = None


def is_carried_out(market: Market, review: ReviewCompleted, through: date) -> bool:
    """Whether it has taken its first step by a day's close."""
    if review.moment == "open" or review.kind == "start":
        return review.day <= through
    day = max(market.rules.postponed(review.adjustment_day), review.day + DAY * (review.moment != "close"))
    while day <= through and (day not in market.sessions.trading or market.rules.is_disrupted(day)):
        day += DAY
    return day <= through


def seated(reviews: Sequence[ReviewCompleted]) -> set[tuple[str, str]]:
    """Who is a target, and who is on which list."""
    targets = {("", target.instrument) for review in reviews for target in review.targets}
    return targets | {(key, name) for review in reviews for key, names in review.lists.items() for name in names}


class Reviews:
    def __init__(self, market: Market, published_through: date | None, rulings: Rulings | None = None) -> None:
        self.market, self.rulings = market, rulings or Rulings()
        self.published_through = published_through or date.min
        self._today: tuple[date, list[Taken]] = date.min, []
        # No review is on record for a day between these two.
        self._none_after = self._none_before = date.min
        # Those that ran here and are not in the stream.
        self.new: list[Reviewed] = []
        # Instruments that a review which was run again took or left otherwise. A view is run in several pieces.
        is_view = self.rulings.run_from < date.max
        self.moved: set[str] = market.derived.setdefault(("moved", self.rulings.run_from), set()) if is_view else set()
        if self.rulings.other:
            self.moved |= self.rulings.other.moved

    def at(self, slot: Slot, due: Run, call: Callable[[str], Reviewed]) -> list[Taken]:
        """`due` runs those that the rules call for, and `call` that of a decision."""
        decided = slot.moment == "close" and self.market.rules.taking_effect(["rebalance"], slot.previous, slot.day)
        called = [decision.id for decision in decided] if decided else ()
        run: Run = (lambda: [*due(), *map(call, called)]) if called else due
        taken: list[Taken] = []
        if slot.day > self.published_through:
            new = run()
        else:
            taken = self.instead_of(self._recorded(slot), slot, run)
            new = [call(name) for name in called if all(each.result.decision != name for each in taken)]
        self.new += new
        return [*taken, *(Taken(reviewed.result) for reviewed in new)] if new else taken

    def has_none(self, after: date, through: date) -> bool:
        """Whether it is known already that no review of these days is on record."""
        return through > self.published_through or (self._none_after <= after and through < self._none_before)

    def instead_of(self, recorded: list[Taken], slot: Slot, run: Run) -> list[Taken]:
        if slot.day < self.rulings.run_from:
            return recorded
        results = [reviewed.result for reviewed in run()]
        self.note_moves([each.result for each in recorded], results)
        return list(map(Taken, results))

    def note_moves(self, old: Sequence[ReviewCompleted], new: Sequence[ReviewCompleted]) -> None:
        self.moved.update(name for _, name in seated(old) ^ seated(new))

    def _recorded(self, slot: Slot) -> list[Taken]:
        if self.has_none(slot.previous, slot.day):
            return []
        if self._today[0] != slot.day:
            self._today = slot.day, self._standing(self._events(slot.previous, slot.day))
        return [each for each in self._today[1] if each.result.moment == slot.moment]

    def _standing(self, events: Sequence[tuple[int, ReviewCompleted | ReviewsRedone]]) -> list[Taken]:
        """One that a decision called for counts only in a history that has the decision."""
        taken: list[Taken] = []
        for version, event in events:
            if isinstance(event, ReviewCompleted):
                taken.append(Taken(event, version))
            elif self.rulings.holds(event, version):
                versions = [next((v for r, v in taken if r == result), version) for result in event.results]
                taken = [each for each in taken if not event.replaces(each.result)]
                taken += map(Taken, event.results, versions)
        decided = {None, *(decision.id for decision in self.market.rules.decided("rebalance"))}
        return [each for each in taken if each.result.decision in decided]

    def _events(self, after: date, through: date) -> list[tuple[int, ReviewCompleted | ReviewsRedone]]:
        """In order of version."""
        events: list[tuple[int, ReviewCompleted | ReviewsRedone]] = [(UNRECORDED, each) for each in self.rulings.trial]
        for month in months(after + DAY, through):
            events += self.market.recorded.reviews_of_month(month)
        if other := self.rulings.other:
            events = [*(each for each in events if not other.passes_over(*each)), *other.redone]
        later = [event.day for _, event in events if after < event.day]
        self._none_after, self._none_before = after, min([*later, month_end(through) + DAY])
        return sorted([each for each in events if after < each[1].day <= through], key=itemgetter(0))
