"""The rulebook in force on each day, and the committee's decisions."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from ...domain.decisions import Decision
from ...domain.rulebook import Rulebook
from ...domain.rulebook.versions import Version, Versions


class Rules(Versions):
    def __init__(self, first: Rulebook, decisions: Sequence[Decision]) -> None:
        super().__init__(first, [Version(each.effective, each.rulebook) for each in decisions if each.rulebook])
        # By effective date, and within one date as they were taken.
        self.decisions = sorted(decisions, key=lambda decision: decision.effective)
        # Closures and sessions, as they were taken.
        self.unplanned = [decision for decision in decisions if decision.kind in ("closure", "session")]
        self._by_kind: dict[str, list[Decision]] = defaultdict(list)
        for decision in self.decisions:
            self._by_kind[decision.kind].append(decision)
        self.last_day = min((decision.effective for decision in self._by_kind["terminate"]), default=date.max)

    def decided(self, kind: str) -> list[Decision]:
        return self._by_kind[kind]

    def taking_effect(self, kinds: Sequence[str], after: date, through: date) -> list[Decision]:
        if not self.decisions:
            return []
        return [d for d in self.decisions if after < d.effective <= through and d.kind in kinds]

    def is_disrupted(self, day: date) -> bool:
        """A disruption lasts through its `until`, or to the day before an `end-disruption`."""
        if not (starts := self._by_kind["disruption"]):
            return False
        ends = [decision.effective for decision in self._by_kind["end-disruption"]]
        return any(
            start.effective <= day <= (start.until or date.max)
            and not any(start.effective < end <= day for end in ends)
            for start in starts
        )

    def postponed(self, day: date) -> date:
        """The day on which an adjustment or roll that was scheduled for `day` takes place."""
        for decision in self._by_kind["postpone"]:
            if decision.effective == day and decision.until:
                day = decision.until
        return day

    def relaxation(self, first: date, last: date) -> Decision | None:
        """The latest decision that relaxes the caps and the minimum of members on any of these days."""
        relaxing = (
            d
            for d in reversed(self._by_kind["relax-caps"])
            if d.effective <= last and first <= (d.until or d.effective)
        )
        return next(relaxing, None)
