"""Which reviews are selected again, when an amendment or a relaxation of the caps takes effect before their rebalance.

A review runs again on the day on which the decision takes effect, with the inputs of its own selection day. So the
decision changes nothing before its date, and the result does not depend on when the decision was recorded.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from ...domain.decisions import Decision
from ...domain.events import ReviewCompleted
from ...domain.rulebook import Rulebook
from ..market import Market
from ..schedule import ReviewDates, Timetable
from .between.breach import capped_again
from .cache import ReviewCache
from .context import ReviewContext
from .portfolio import Portfolio, UnderWay
from .record import Reviewed
from .review import review


class ReviewToSelect(NamedTuple):
    """The days of a review that is to be selected now, and what calls for it."""

    selection: date
    adjustment: date
    # An ordinary review has its month, unless it is of a given composition. An extraordinary one has its decision.
    month: date | None
    decision: str | None = None

    @classmethod
    def like(cls, result: ReviewCompleted) -> "ReviewToSelect":
        return cls(result.selection_day, result.adjustment_day, result.month, result.decision)

    @classmethod
    def on(cls, dates: ReviewDates) -> "ReviewToSelect":
        return cls(dates.selection, dates.adjustment, dates.month)

    def place_among(self, under_way: Sequence[UnderWay]) -> int | None:
        """Return where the first selection of this review stands among those under way, if it does."""
        for place, each in enumerate(under_way):
            first = ReviewToSelect.like(each.review)
            is_same = first.month == self.month if self.month else first == self
            if is_same and _can_be_selected_again(each):
                return place
        return None


def decisions_on_reviews(market: Market, previous: date, day: date) -> list[Decision]:
    """Return the decisions that take effect today and can change a review under way.

    A withdrawn one is among them, since the review may have been selected while it stood.
    """
    if not market.rules.decisions:
        return []
    decisions = [*market.rules.decisions, *market.withdrawn]
    return [each for each in decisions if each.kind in ("amend", "relax-caps") and previous < each.effective <= day]


@dataclass(frozen=True)
class Reselection:
    """The close of one day on which such decisions take effect."""

    market: Market
    timetable: Timetable
    causes: Sequence[Decision]
    previous: date
    day: date
    cache: ReviewCache

    def to_select(self, under_way: Sequence[UnderWay], scheduled_today: Sequence[ReviewDates]) -> list[ReviewToSelect]:
        """Return the reviews whose days or rules change, and those that a new schedule would have selected by now."""
        wanted = []
        for each in filter(_can_be_selected_again, under_way):
            now = self._as_scheduled_now(each.review)
            if now != ReviewToSelect.like(each.review) or self.changes_terms_of(each.review):
                wanted.append(now)
        months_under_way = {each.review.month for each in under_way}
        for dates in self.timetable.under_way(self.previous, self.day):
            is_before_termination = dates.adjustment < self.market.rules.last_day
            if is_before_termination and dates.month not in months_under_way and dates not in scheduled_today:
                wanted.append(ReviewToSelect.on(dates))
        return wanted

    def select(self, wanted: ReviewToSelect, portfolio: Portfolio) -> Reviewed:
        context = ReviewContext(
            self.market,
            portfolio,
            kind="extraordinary" if wanted.decision else "ordinary",
            day=self.day,
            selection_day=wanted.selection,
            adjustment_day=wanted.adjustment,
            month=wanted.month,
            decision=wanted.decision,
            cache=self.cache,
        )
        return self._with_notice(review(context))

    def cap_again(self, breach: ReviewCompleted, portfolio: Portfolio) -> Reviewed:
        return self._with_notice(capped_again(self.market, portfolio, breach, self.day))

    def has_selected(self, result: ReviewCompleted) -> bool:
        """Say whether one of today's reviews is of an earlier selection day, and so was selected again."""
        return result.kind in ("ordinary", "extraordinary", "breach") and result.selection_day <= self.previous

    def is_selected_later(self, under_way: UnderWay) -> bool:
        """Say whether the new schedule gives a review a selection day that is still to come."""
        return _can_be_selected_again(under_way) and self._as_scheduled_now(under_way.review).selection > self.previous

    def changes_terms_of(self, result: ReviewCompleted) -> bool:
        rules = self.market.rules
        if result.adjustment_day >= rules.last_day:
            return False
        is_relaxed = any(each.kind == "relax-caps" for each in self.causes)
        return is_relaxed or _review_rules(rules.on(self.previous)) != _review_rules(rules.on(self.day))

    def _as_scheduled_now(self, result: ReviewCompleted) -> ReviewToSelect:
        """A review keeps its days unless the schedule in force gives its month other ones."""
        own = ReviewToSelect.like(result)
        planned = [ReviewToSelect.on(dates) for dates in self.timetable.near(self.day) if dates.month == result.month]
        return planned[0] if planned and own not in planned else own

    def _with_notice(self, reviewed: Reviewed) -> Reviewed:
        selection_day = reviewed.result.selection_day
        causes = ", ".join(each.id for each in self.causes)
        notice = f"The review of {selection_day} is selected on {self.day}, to follow decision {causes}."
        assessment = reviewed.assessment.model_copy(update={"notes": (*reviewed.assessment.notes, notice)})
        return reviewed._replace(assessment=assessment, warnings=(*reviewed.warnings, notice))


def outcome(result: ReviewCompleted) -> tuple[object, ...]:
    """Return what must differ for a second selection to be worth recording."""
    return ReviewToSelect.like(result), result.sets, result.targets, result.lists


def _can_be_selected_again(under_way: UnderWay) -> bool:
    """Only a review of the whole index can, and only until it has taken its first step."""
    result = under_way.review
    is_whole = result.leavers is None and result.kind in ("ordinary", "extraordinary", "replacement")
    return is_whole and not under_way.steps_taken


def _review_rules(rules: Rulebook) -> tuple[object, ...]:
    """Return the parts of a rulebook that a selection and its weights depend on."""
    return rules.universe, rules.free_float, rules.selection, rules.weighting, rules.caps
