"""Gives a basket its reviews: the recorded ones on published days, and new ones after them."""

from contextlib import nullcontext, suppress
from datetime import date
from decimal import Decimal

from ...domain.aggregate.stream import events_of
from ...domain.calendars import DAY, month_end, months
from ...domain.errors import Waiting
from ...domain.events import ReviewCompleted
from ..basket.holdings import Holdings
from ..market import Market
from ..schedule import LONGEST_REVIEW, ReviewDates, Timetable
from .between import adjustments_due
from .occasion import Occasion
from .review import Reviewed, review

_NEGLIGIBLE = Decimal("1e-8")


class Reviewer:
    def __init__(self, market: Market, published_through: date | None) -> None:
        self._market = market
        self._published_through = published_through or date.min
        self._timetable = Timetable(market)
        self._months: dict[date, list[ReviewCompleted]] = {}
        self._today: tuple[date, list[ReviewCompleted]] = date.min, []
        # Those that ran here and are not in the stream.
        self.new: list[Reviewed] = []
        # From this day on, recorded reviews are also run again, to say where they would come out differently.
        self.doubt_from = date.max
        self.differences: list[str] = []

    def __call__(self, moment: str, day: date, holdings: Holdings) -> list[ReviewCompleted]:
        previous = holdings.state.day or day - DAY
        standing, new = [], []
        if day > self._published_through:
            new = self._due(moment, previous, day, holdings)
        else:
            standing = [result for result in self._recorded(previous, day) if result.moment == moment]
            if day >= self.doubt_from:
                self._compare([result for result in standing if not result.decision], moment, previous, day, holdings)
        for decision in self._market.rules.taking_effect(["rebalance"], previous, day) if moment == "close" else ():
            if all(result.decision != decision.id for result in standing):
                new.append(review(Occasion(holdings, "extraordinary", day, day, day, decision=decision.id)))
        self.new += new
        return standing + [reviewed.result for reviewed in new]

    def _due(self, moment: str, previous: date, day: date, holdings: Holdings) -> list[Reviewed]:
        if not holdings.members:
            schedule = self._market.rules.on(day).schedule
            gap = schedule.gap if schedule and schedule.first_selection == "gap" else 0
            return [review(Occasion(holdings, "start", day, self._market.planned.trading.shift(day, -gap), day))]
        scheduled = self._scheduled(previous, day) if moment == "close" else []
        ordinary = []
        for d in scheduled:
            # An index that the committee has ended does not wait for a review that it will never carry out.
            with suppress(Waiting) if d.adjustment >= self._market.rules.last_day else nullcontext():
                occasion = Occasion(holdings, "ordinary", day, d.selection, d.adjustment, d.month)
                if d.adjustment <= previous:
                    occasion.warnings.append(f"The review of {d.month:%Y-%m} is late: its calendar came after its day.")
                ordinary.append(review(occasion))
        return ordinary + adjustments_due(moment, day, holdings)

    def _scheduled(self, previous: date, day: date) -> list[ReviewDates]:
        """A calendar that came late can move a selection day across the last published day. Each review runs once."""
        rules, published = self._market.rules, self._published_through
        due = self._timetable.selections(previous, day)
        if not rules.first.start <= published < day <= published + LONGEST_REVIEW:
            return due
        amended = max((each.effective - DAY for each in rules.decided("amend") if each.effective <= day), default=None)
        since = max(published - LONGEST_REVIEW, rules.first.start, amended or date.min)
        if previous <= published:
            passed = self._timetable.selections(since, day)
            due = [dates for dates in passed if dates.adjustment >= previous or dates in due]
        recorded = events_of(self._market.recorded.stream, ReviewCompleted, "ordinary", since + DAY) if due else []
        return [dates for dates in due if all(result.month != dates.month for result in recorded)]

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

    def _compare(
        self, standing: list[ReviewCompleted], moment: str, previous: date, day: date, holdings: Holdings
    ) -> None:
        try:
            again = {reviewed.result.kind: reviewed.result for reviewed in self._due(moment, previous, day, holdings)}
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
