"""Joins the equity calculator to its reviews. It gives them a picture of the index, and takes their results."""

from collections.abc import Iterable
from datetime import date
from functools import partial

from ....domain.calendars import DAY
from ....domain.events.reviews import Moment
from ...market.free_float import float_shares
from ...reviews import Reviewed, Reviews, Slot, Taken
from ...reviews.between.due import adjustments_due, can_adjust
from ...reviews.cache import ReviewCache
from ...reviews.due import extraordinary_review, first_review, has_new_composition, ordinary_reviews, scheduled_dates
from ...reviews.reselection import Reselection
from ...schedule import Timetable
from .holdings import Holdings
from .portfolio import portfolio_of
from .reselection import drop_rescheduled, replace_first_selection, select_again
from .state import Pending, Shares
from .under_way import add_under_way


class Reviewer:
    def __init__(self, holdings: Holdings, reviews: Reviews) -> None:
        self._holdings = holdings
        self._market = holdings.market
        self._reviews = reviews
        self._timetable = Timetable(self._market)
        self._cache = ReviewCache()
        self._can_adjust = any(can_adjust(rules) for _, rules in self._market.rules.versions)

    def first_reviews(self, day: date) -> list[Pending]:
        """Return the review that the index starts with, and then any that a decision calls for on that day."""
        due = partial(self._first_review, day)
        taken = self._reviews.at(Slot(day - DAY, day, "close"), due, partial(self._extraordinary_review, day))
        return self._as_pending(taken)

    def review_at_close(self, previous: date, day: date) -> None:
        """Put the reviews of a day's close under way."""
        reselection = self._reselection(previous, day)
        if reselection:
            drop_rescheduled(self._holdings, reselection)
        due = partial(self._due_at_close, previous, day, reselection)
        taken = self._reviews.at(Slot(previous, day, "close"), due, partial(self._extraordinary_review, day))
        for pending in self._as_pending(taken):
            if reselection and reselection.has_selected(pending.review):
                replace_first_selection(self._holdings, pending, reselection)
            else:
                add_under_way(self._holdings.state, [pending])

    def adjustments(self, moment: Moment, day: date) -> list[Pending]:
        """Return the adjustments between reviews that are due at a day's open, or after its rebalance."""
        previous = self._holdings.state.day or day - DAY
        if not self._can_adjust and self._reviews.has_none(previous, day):
            return []
        due = partial(self._adjustments_due, self._holdings, moment, day)
        taken = self._reviews.at(Slot(previous, day, moment), due, partial(self._extraordinary_review, day))
        return self._as_pending(taken)

    def has_moved(self, names: Iterable[str | None]) -> bool:
        """Say whether a review that was run again took or left one of these otherwise than the record has it."""
        return any(name in self._reviews.moved or name in self._holdings.state.moved_by_reviews for name in names)

    def _first_review(self, day: date) -> list[Reviewed]:
        return [first_review(self._market, portfolio_of(self._holdings, day), day, self._cache)]

    def _extraordinary_review(self, day: date, decision: str) -> Reviewed:
        return extraordinary_review(self._market, portfolio_of(self._holdings, day), day, decision, self._cache)

    def _due_at_close(self, previous: date, day: date, reselection: Reselection | None) -> list[Reviewed]:
        """Run the reviews that a decision selects again, then the ordinary ones, and then the adjustments."""
        market = self._market
        holdings = self._holdings
        scheduled = scheduled_dates(market, self._timetable, previous, day, self._reviews)
        reviews: list[Reviewed] = []
        if reselection:
            reviews, holdings = select_again(holdings, reselection, scheduled)
        if scheduled or has_new_composition(market, previous, day):
            reviews += ordinary_reviews(market, portfolio_of(holdings, day), scheduled, previous, day, self._cache)
        return reviews + self._adjustments_due(holdings, "close", day)

    def _adjustments_due(self, holdings: Holdings, moment: Moment, day: date) -> list[Reviewed]:
        if not self._can_adjust:
            return []
        return adjustments_due(self._market, portfolio_of(holdings, day), moment, holdings.state.day, day, self._cache)

    def _reselection(self, previous: date, day: date) -> Reselection | None:
        causes = self._market.edition.decisions_on_reviews(self._market, previous, day)
        if not causes:
            return None
        return Reselection(self._market, self._timetable, causes, previous, day, self._cache)

    def _as_pending(self, taken: list[Taken]) -> list[Pending]:
        self._keep_moves()
        return [Pending(review=each.result, float_shares=self._float_shares_as_selected(each)) for each in taken]

    def _keep_moves(self) -> None:
        """A view is calculated in pieces, each from a saved state, so the state carries on who has been moved."""
        if self._reviews.moved and self._reviews.passes_over_record:
            state = self._holdings.state
            state.moved_by_reviews = sorted(self._reviews.moved.union(state.moved_by_reviews))

    def _float_shares_as_selected(self, taken: Taken) -> Shares:
        """A review that a correction left standing keeps its float shares. Return those that have changed since."""
        review = taken.result
        if review.sets != "float-shares":
            return {}
        market_then = self._reviews.rulings.made_in(taken)
        if not market_then:
            return {}
        changed = {}
        for target in review.targets:
            shares_then = float_shares(market_then, target.instrument, review.selection_day)
            if shares_then and shares_then != float_shares(self._market, target.instrument, review.selection_day):
                changed[target.instrument] = shares_then
        return changed
