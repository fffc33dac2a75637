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
        # These are in order of effective date, and within one date in the order in which they were taken.
        self.decisions = sorted(decisions, key=lambda decision: decision.effective)
        # These are the closures and extra sessions, in the order in which they were taken.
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
        return [each for each in self.decisions if after < each.effective <= through and each.kind in kinds]

    def is_disrupted(self, day: date) -> bool:
        """A disruption lasts through its `until`, or to the day before an `end-disruption`."""
        starts = self._by_kind["disruption"]
        if not starts:
            return False
        ends = [decision.effective for decision in self._by_kind["end-disruption"]]
        for start in starts:
            is_covered = start.effective <= day <= (start.until or date.max)
            if is_covered and not any(start.effective < end <= day for end in ends):
                return True
        return False

    def postponed(self, day: date) -> date:
        """Return the day on which an adjustment or roll that was scheduled for `day` takes place."""
        for decision in self._by_kind["postpone"]:
            if decision.effective == day and decision.until:
                day = decision.until
        return day

    def relaxation(self, first: date, last: date) -> Decision | None:
        """Return the latest decision that relaxes the caps and the minimum of members on any of these days."""
        for decision in reversed(self._by_kind["relax-caps"]):
            if decision.effective <= last and first <= (decision.until or decision.effective):
                return decision
        return None
