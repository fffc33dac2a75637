"""Where a calculation gets its reviews: from the stream for published days, and by running them after those."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from typing import NamedTuple

from ...domain.calendars import DAY, month_end, months
from ...domain.events import CandidatesAssessed, ReviewCompleted, ReviewsRedone
from ...domain.events.reviews import Moment
from ...domain.findings import Finding
from ..market import Market

# This stands for the version of an event that is not recorded yet.
UNRECORDED = 2**63


class Reviewed(NamedTuple):
    """All that comes of running a review."""

    result: ReviewCompleted
    assessment: CandidatesAssessed
    warnings: tuple[str, ...] = ()
    findings: tuple[Finding, ...] = ()

    def with_findings(self, findings: Iterable[Finding]) -> "Reviewed":
        return self._replace(findings=(*self.findings, *findings))


class Taken(NamedTuple):
    """A review that counts in a history, with the version of the event that holds it."""

    result: ReviewCompleted
    version: int = UNRECORDED


class Slot(NamedTuple):
    """One moment of a calculation day."""

    previous: date
    day: date
    moment: Moment


# This runs the reviews of one slot.
Run = Callable[[], list[Reviewed]]
_VersionedEvent = tuple[int, ReviewCompleted | ReviewsRedone]


@dataclass(frozen=True)
class OtherReviews:
    """How the reviews of a ledger that another policy ruled depart from those on record."""

    # The name tells the cached states of one policy from another's.
    name: str
    # No review of an earlier day differs.
    since: date
    # These are the last published day, and the approval, at which the two ledgers part.
    last_shared_day: date
    after_version: int
    # Each event comes with the version of the last event that it would have followed.
    redone: tuple[tuple[int, ReviewsRedone], ...] = ()
    # The two ledgers took or left these instruments differently at some time.
    moved: frozenset[str] = frozenset()

    def passes_over(self, version: int, event: ReviewCompleted | ReviewsRedone) -> bool:
        """What was redone after the ledgers parted does not count, unless late inputs redid a review of both."""
        if not isinstance(event, ReviewsRedone) or version <= self.after_version:
            return False
        return bool(event.correction) or event.day > self.last_shared_day

    def with_moves(self, old: Sequence[ReviewCompleted], new: Sequence[ReviewCompleted]) -> "OtherReviews":
        return replace(self, moved=self.moved | _seated_differently(old, new))


@dataclass(frozen=True)
class Rulings:
    """What the corrections of one history mean for its reviews."""

    # This says whether the reviews that were redone in the event of some version count in this history.
    holds: Callable[[ReviewsRedone, int], bool] = lambda redone, version: True
    # For a review that a correction left standing, this gives the market in which it was made.
    made_in: Callable[[Taken], Market | None] = lambda taken: None
    # These were redone for a correction that is being tried out.
    trial: Sequence[ReviewsRedone] = ()
    # From this day on, the record is passed over and every review is run.
    run_from: date = date.max
    # This is set in the view of another policy.
    other: OtherReviews | None = None


def is_carried_out(market: Market, review: ReviewCompleted, through: date) -> bool:
    """Say whether a review has taken its first step by a day's close."""
    if review.moment == "open" or review.kind == "start":
        return review.day <= through
    earliest = review.day if review.moment == "close" else review.day + DAY
    day = max(market.rules.postponed(review.adjustment_day), earliest)
    while day <= through and (day not in market.sessions.trading or market.rules.is_disrupted(day)):
        day += DAY
    return day <= through


def seated(reviews: Sequence[ReviewCompleted]) -> set[tuple[str, str]]:
    """Return a pair of list and instrument for everyone on a review's lists. The targets are the list with no name."""
    targets = {("", target.instrument) for review in reviews for target in review.targets}
    on_lists = {(key, name) for review in reviews for key, names in review.lists.items() for name in names}
    return targets | on_lists


def _seated_differently(old: Sequence[ReviewCompleted], new: Sequence[ReviewCompleted]) -> set[str]:
    return {name for _, name in seated(old) ^ seated(new)}


class Reviews:
    """Supplies the reviews of one calculation, slot by slot."""

    def __init__(self, market: Market, published_through: date | None, rulings: Rulings | None = None) -> None:
        self.market = market
        self.rulings = rulings or Rulings()
        self.published_through = published_through or date.min
        # These ran here, and are not in the stream.
        self.new: list[Reviewed] = []
        # A review that was run again took or left these instruments otherwise than the record has it.
        self.moved: set[str] = set(self.rulings.other.moved) if self.rulings.other else set()
        # The recorded reviews of one day are read once for its three moments.
        self._day_read = date.min
        self._of_day_read: list[Taken] = []
        # No review is on record for a day between these two.
        self._none_after = date.min
        self._none_before = date.min

    @property
    def passes_over_record(self) -> bool:
        """This says whether the calculation is of a view that runs the reviews of published days again."""
        return self.rulings.run_from < date.max

    def at(self, slot: Slot, due: Run, call: Callable[[str], Reviewed]) -> list[Taken]:
        """Return the reviews of a slot. `due` runs those that the rules call for, and `call` that of a decision."""
        decisions = self._decisions_calling_a_review(slot)
        run = partial(_run_with_decisions, due, call, decisions) if decisions else due
        if slot.day > self.published_through:
            taken = []
            new = run()
        else:
            taken = self.instead_of(self._recorded(slot), slot, run)
            answered = {each.result.decision for each in taken}
            new = [call(decision) for decision in decisions if decision not in answered]
        if not new:
            return taken
        self.new += new
        return [*taken, *(Taken(reviewed.result) for reviewed in new)]

    def has_none(self, after: date, through: date) -> bool:
        """Say whether it is known already that no review of these days is on record."""
        return through > self.published_through or (self._none_after <= after and through < self._none_before)

    def standing_since(self, after: date) -> list[ReviewCompleted]:
        """Return the recorded reviews after a day that count in this history."""
        return [each.result for each in self._standing(self._events(after, self.published_through))]

    def instead_of(self, recorded: list[Taken], slot: Slot, run: Run) -> list[Taken]:
        """Return the reviews that count on a published day. An audit or a correction overrides this."""
        if slot.day < self.rulings.run_from:
            return recorded
        results = [reviewed.result for reviewed in run()]
        self.note_moves([each.result for each in recorded], results)
        return [Taken(result) for result in results]

    def note_moves(self, old: Sequence[ReviewCompleted], new: Sequence[ReviewCompleted]) -> None:
        self.moved |= _seated_differently(old, new)

    def _decisions_calling_a_review(self, slot: Slot) -> list[str]:
        if slot.moment != "close":
            return []
        return [decision.id for decision in self.market.rules.taking_effect(["rebalance"], slot.previous, slot.day)]

    def _recorded(self, slot: Slot) -> list[Taken]:
        if self.has_none(slot.previous, slot.day):
            return []
        if self._day_read != slot.day:
            self._of_day_read = self._standing(self._events(slot.previous, slot.day))
            self._day_read = slot.day
        return [each for each in self._of_day_read if each.result.moment == slot.moment]

    def _standing(self, events: Sequence[_VersionedEvent]) -> list[Taken]:
        """Return the reviews that are left once those that were redone are replaced."""
        taken: list[Taken] = []
        for version, event in events:
            if isinstance(event, ReviewCompleted):
                taken.append(Taken(event, version))
            elif self.rulings.holds(event, version):
                redone = [_as_first_recorded(result, taken, version) for result in event.results]
                taken = [each for each in taken if not event.replaces(each.result)] + redone
        # A review that a decision called for counts only in a history that has the decision.
        decisions = {decision.id for decision in self.market.rules.decided("rebalance")}
        return [each for each in taken if each.result.decision is None or each.result.decision in decisions]

    def _events(self, after: date, through: date) -> list[_VersionedEvent]:
        """Return the events of some days in the order of their versions, and note how long no other follows."""
        events: list[_VersionedEvent] = [(UNRECORDED, each) for each in self.rulings.trial]
        for month in months(after + DAY, through):
            events += self.market.recorded.reviews_of_month(month)
        other = self.rulings.other
        if other:
            events = [(version, event) for version, event in events if not other.passes_over(version, event)]
            events += other.redone
        later_days = [event.day for _, event in events if after < event.day]
        self._none_after = after
        self._none_before = min([*later_days, month_end(through) + DAY])
        in_span = [(version, event) for version, event in events if after < event.day <= through]
        return sorted(in_span, key=_version)


def _run_with_decisions(due: Run, call: Callable[[str], Reviewed], decisions: Sequence[str]) -> list[Reviewed]:
    return [*due(), *map(call, decisions)]


def _as_first_recorded(result: ReviewCompleted, earlier: Sequence[Taken], version: int) -> Taken:
    """A review that was redone with the same result keeps the version of its first event."""
    first_version = next((each.version for each in earlier if each.result == result), version)
    return Taken(result, first_version)


def _version(versioned: _VersionedEvent) -> int:
    version, _ = versioned
    return version
