"""An index's reviews: the recorded ones on published days, and new ones after them."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ..domain.aggregate.stream import events_of
from ..domain.calendars import DAY, month_end, months
from ..domain.errors import Waiting
from ..domain.events import CandidatesAssessed, ReviewCompleted
from ..domain.findings import Finding
from .market import Market

_NEGLIGIBLE = Decimal("1e-8")


class Reviewed(NamedTuple):
    result: ReviewCompleted
    assessment: CandidatesAssessed
    warnings: tuple[str, ...] = ()
    findings: tuple[Finding, ...] = ()


class Reviews:
    def __init__(self, market: Market, published_through: date | None) -> None:
        self._market = market
        self.published_through = published_through or date.min
        self._months: dict[date, list[ReviewCompleted]] = {}
        self._today: tuple[date, list[ReviewCompleted]] = date.min, []
        # Those that ran here and are not in the stream.
        self.new: list[Reviewed] = []
        # From this day on, recorded reviews are also run again, to say where they would come out differently.
        self.doubt_from = date.max
        self.differences: list[str] = []

    def at(
        self, moment: str, previous: date, day: date, due: Callable[[], list[Reviewed]], call: Callable[[str], Reviewed]
    ) -> list[ReviewCompleted]:
        """`due` runs those that the rules call for at this moment of a day, and `call` that of a decision."""
        standing, new = [], []
        if day > self.published_through:
            new = due()
        else:
            standing = [result for result in self._recorded(previous, day) if result.moment == moment]
            if day >= self.doubt_from:
                self._compare([result for result in standing if not result.decision], day, due)
        for decision in self._market.rules.taking_effect(["rebalance"], previous, day) if moment == "close" else ():
            if all(result.decision != decision.id for result in standing):
                new.append(call(decision.id))
        self.new += new
        return standing + [reviewed.result for reviewed in new]

    def _recorded(self, after: date, through: date) -> list[ReviewCompleted]:
        """One that a decision called for counts only in a history that has the decision."""
        if self._today[0] != through:
            recorded = [result for month in months(after + DAY, through) for result in self._of_month(month)]
            decided = {None, *(decision.id for decision in self._market.rules.decided("rebalance"))}
            self._today = through, [r for r in recorded if after < r.day <= through and r.decision in decided]
        return self._today[1]

    def _of_month(self, month: date) -> list[ReviewCompleted]:
        if month not in self._months:
            stream = self._market.recorded.stream
            self._months = {month: events_of(stream, ReviewCompleted, None, month, month_end(month))}
        return self._months[month]

    def _compare(self, standing: list[ReviewCompleted], day: date, due: Callable[[], list[Reviewed]]) -> None:
        try:
            again = {reviewed.result.kind: reviewed.result for reviewed in due()}
        except Waiting as waiting:
            self.differences.append(f"A review on {day} would have waited: {waiting}")
            return
        recorded = {result.kind: result for result in standing}
        for kind in sorted(recorded.keys() | again.keys()):
            # What the rules would have called for stays due on each later day, since it is not carried out.
            if kind not in recorded and any(text.endswith(f"a {kind} review.") for text in self.differences):
                continue
            if difference := _difference(recorded.get(kind), again.get(kind), kind, day):
                self.differences.append(difference)


def _difference(recorded: ReviewCompleted | None, again: ReviewCompleted | None, kind: str, day: date) -> str | None:
    if recorded is None:
        return f"{day} would have called for a {kind} review."
    named = f"The {kind} review of {recorded.selection_day}"
    if again is None:
        return f"{named} would not have been called for."
    old, new = (
        {t.instrument: t.weight if r.sets == "weights" else t.capping_factor for t in r.targets}
        for r in (recorded, again)
    )
    if old.keys() != new.keys():
        taken, left = (
            ", ".join(sorted(names)) or "none" for names in (new.keys() - old.keys(), old.keys() - new.keys())
        )
        return f"{named} would have had other members (in: {taken}; out: {left})."
    largest = max(old, key=lambda name: abs(new[name] - old[name]), default=None)
    if largest and abs(new[largest] - old[largest]) > _NEGLIGIBLE:
        what = "weights" if recorded.sets == "weights" else "capping factors"
        return f"{named} would have set other {what} ({largest}: {new[largest]:.8f}, not {old[largest]:.8f})."
    return None
