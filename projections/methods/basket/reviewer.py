"""Which reviews are due, and when."""

from contextlib import nullcontext, suppress
from datetime import date
from functools import partial

from ....domain.aggregate.stream import events_of
from ....domain.calendars import DAY
from ....domain.errors import Waiting
from ....domain.events import ReviewCompleted
from ....domain.events.reviews import Moment
from ...market.free_float import float_shares
from ...reviews import Reviewed, Reviews, Slot, Taken
from ...reviews.between import adjustments_due, can_adjust
from ...reviews.context import ReviewContext
from ...reviews.given import is_given_between
from ...reviews.review import review
from ...schedule import LONGEST_REVIEW, ReviewDates, Timetable
from .holdings import Holdings
from .portfolio import portfolio_of
from .reselection import Reselection, decisions_on_reviews
from .state import Pending, Shares
from .under_way import take_up


class Reviewer:
    def __init__(self, holdings: Holdings, reviews: Reviews) -> None:
        self._holdings, self._market, self._reviews = holdings, holdings.market, reviews
        self._timetable = Timetable(self._market)
        self._can_adjust = any(can_adjust(rules) for _, rules in self._market.rules.versions)

    def at(self, moment: Moment, day: date) -> list[Pending]:
        """Return the reviews of one moment of a day. For the moments, see ReviewCompleted.moment."""
        previous = self._holdings.state.day or day - DAY
        if moment != "close" and not self._can_adjust and self._reviews.has_none(previous, day):
            return []
        due = partial(self._due, moment, previous, day)
        taken = self._reviews.at(Slot(previous, day, moment), due, partial(self._called_for, day))
        return list(map(self._pending, taken))

    def review_at_close(self, previous: date, day: date) -> None:
        """Put the reviews of a day's close under way."""
        reselection = self._reselection(previous, day)
        if reselection:
            reselection.drop_rescheduled()
        for pending in self.at("close", day):
            if reselection and reselection.has_selected(pending.review):
                reselection.take_up(self._holdings, pending)
            else:
                take_up(self._holdings.state, [pending])

    def _reselection(self, previous: date, day: date) -> Reselection | None:
        causes = decisions_on_reviews(self._market, previous, day)
        return Reselection(self._holdings, self._timetable, causes, day) if causes else None

    def _called_for(self, day: date, decision: str) -> Reviewed:
        return review(
            ReviewContext(
                self._holdings.market,
                portfolio_of(self._holdings, day),
                "extraordinary",
                day,
                day,
                day,
                decision=decision,
            )
        )

    def _pending(self, taken: Taken) -> Pending:
        return Pending(review=taken.result, float_shares=self._as_it_was_made(taken))

    def _as_it_was_made(self, taken: Taken) -> Shares:
        """A review that stands keeps its float shares, where a correction has changed them since."""
        review = taken.result
        if review.sets != "float-shares" or not (then := self._reviews.rulings.made_in(taken)):
            return {}
        counts = ((t.instrument, float_shares(then, t.instrument, review.selection_day)) for t in review.targets)
        return {name: x for name, x in counts if x and x != float_shares(self._market, name, review.selection_day)}

    def _due(self, moment: str, previous: date, day: date) -> list[Reviewed]:
        holdings = self._holdings
        if not holdings.members:
            schedule = self._market.rules.on(day).schedule
            gap = schedule.gap if schedule and schedule.first_selection == "gap" else 0
            return [
                review(
                    ReviewContext(
                        holdings.market,
                        portfolio_of(holdings, day),
                        "start",
                        day,
                        self._market.planned.trading.shift(day, -gap),
                        day,
                    )
                )
            ]
        if moment != "close":
            return adjustments_due(self._market, portfolio_of(holdings, day), moment, holdings.state.day, day)
        scheduled = self._scheduled(previous, day)
        selected_again: list[Reviewed] = []
        if reselection := self._reselection(previous, day):
            selected_again, holdings = reselection.run(scheduled)
        ordinary = self._ordinary(holdings, scheduled, previous, day)
        return [
            *selected_again,
            *ordinary,
            *adjustments_due(self._market, portfolio_of(holdings, day), moment, previous, day),
        ]

    def _ordinary(self, holdings: Holdings, scheduled: list[ReviewDates], previous: date, day: date) -> list[Reviewed]:
        ordinary = []
        for d in scheduled:
            # An index that the committee has ended does not wait for a review that it will never carry out.
            with suppress(Waiting) if d.adjustment >= self._market.rules.last_day else nullcontext():
                context = ReviewContext(
                    holdings.market, portfolio_of(holdings, day), "ordinary", day, d.selection, d.adjustment, d.month
                )
                if d.adjustment <= previous:
                    context.warnings.append(f"The review of {d.month:%Y-%m} is late: its calendar came after its day.")
                ordinary.append(review(context))
        if self._market.rules.on(day).selection.kind == "given" and is_given_between(self._market, previous, day):
            # It takes the place of a scheduled reset that is carried out with it.
            ordinary = [each for each in ordinary if each.result.adjustment_day > day]
            ordinary.insert(
                0, review(ReviewContext(holdings.market, portfolio_of(holdings, day), "ordinary", day, day, day))
            )
        return ordinary

    def _scheduled(self, previous: date, day: date) -> list[ReviewDates]:
        """A calendar that came late can move a selection day across the last published day. Each review runs once."""
        rules, published = self._market.rules, self._reviews.published_through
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
