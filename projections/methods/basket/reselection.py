"""Selecting a review again, when an amendment or a relaxation of the caps takes effect before it is carried out.

The review runs again on the day on which the decision takes effect, with the inputs of its own selection day. So the
decision changes nothing before its date, and the result does not depend on when the decision was recorded.
"""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import NamedTuple

from ....domain.calendars import DAY
from ....domain.decisions import MEMBER_CHANGES, Decision
from ....domain.editions import Mistake
from ....domain.events import ReviewCompleted
from ....domain.numbers import ZERO
from ....domain.rulebook import Rulebook
from ...market import Market
from ...reviews import Reviewed
from ...reviews.between.breach import capped_again
from ...reviews.context import ReviewContext
from ...reviews.review import review
from ...schedule import ReviewDates, Timetable
from .holdings import Holdings
from .member_changes import follow_member_change, note_in_universe
from .portfolio import portfolio_of
from .state import Pending


class ReviewToSelect(NamedTuple):
    """The days of a review that is to be selected now, and what calls for it."""

    selection: date
    adjustment: date
    # An ordinary review has its month, unless it is of a given composition. An extraordinary one has its decision.
    month: date | None
    decision: str | None


def decisions_on_reviews(market: Market, previous: date, day: date) -> list[Decision]:
    """Return the decisions that take effect today and can change a review under way.

    A withdrawn one is among them, since the review may have been selected while it stood.
    """
    if not market.rules.decisions or market.keeps(Mistake.REVIEW_MISSES_DECISION):
        return []
    decisions = [*market.rules.decisions, *market.withdrawn]
    return [each for each in decisions if each.kind in ("amend", "relax-caps") and previous < each.effective <= day]


class Reselection:
    """The close of one day on which such decisions take effect."""

    def __init__(self, holdings: Holdings, timetable: Timetable, causes: Sequence[Decision], day: date) -> None:
        assert holdings.state.day
        self._holdings = holdings
        self._market = holdings.market
        self._timetable = timetable
        self._causes = causes
        self._previous = holdings.state.day
        self._day = day

    def drop_rescheduled(self) -> None:
        """Drop each review that the new schedule selects on a later day. It then runs in the ordinary way."""
        state = self._holdings.state
        state.pending = [each for each in state.pending if not self._is_selected_later(each)]

    def run(self, scheduled_today: Sequence[ReviewDates]) -> tuple[list[Reviewed], Holdings]:
        """Return the reviews that come out otherwise, and a copy of the holdings that has them under way."""
        trial = self._copy_of(self._holdings, self._holdings.state.pending)
        changed = []
        for reviewed in self._reviews(trial, scheduled_today):
            before = [_outcome(each.review) for each in trial.state.pending]
            self.take_up(trial, Pending(review=reviewed.result))
            if [_outcome(each.review) for each in trial.state.pending] != before:
                changed.append(reviewed)
        return changed, trial

    def _reviews(self, trial: Holdings, scheduled_today: Sequence[ReviewDates]) -> Iterator[Reviewed]:
        for wanted in self._wanted(scheduled_today):
            yield self._with_notice(self._select(trial, wanted))
        for first in (each.review for each in self._holdings.state.pending):
            if first.kind == "breach" and trial.holds_float_shares(self._day) and self._terms_change(first):
                yield self._with_notice(capped_again(self._market, portfolio_of(trial, self._day), first, self._day))

    def has_selected(self, result: ReviewCompleted) -> bool:
        """Say whether one of today's reviews is of an earlier selection day, and so comes from `run`."""
        return result.kind in ("ordinary", "extraordinary", "breach") and result.selection_day <= self._previous

    def take_up(self, holdings: Holdings, new: Pending) -> None:
        """Put a review in the place of its first selection, and apply the changes of members decided since."""
        pending = holdings.state.pending
        if new.review.kind == "breach":
            # It only sets the capping factors of those that are still members on its day.
            holdings.state.pending = [new if each.review.kind == "breach" else each for each in pending]
            return
        place = _place_of(_wanted_of(new.review), pending)
        if place is None:
            pending.append(new)
        else:
            new.figures_of = {
                name: on for name, on in pending[place].figures_of.items() if on > new.review.selection_day
            }
            pending[place] = new
        for decision in self._member_changes_since(new.review.selection_day):
            follow_member_change(holdings, new, decision, self._day)

    def _member_changes_since(self, selection_day: date) -> list[Decision]:
        return self._market.rules.taking_effect(MEMBER_CHANGES, selection_day - DAY, self._previous)

    def _before_member_changes(self, holdings: Holdings, selection_day: date) -> Holdings:
        """Return the members as the committee had left them by a selection day. Its later changes are applied after.

        Otherwise a buffer would fill a leaver's place twice, and a new listing would need closes from before it traded.
        """
        members = dict(holdings.members)
        for decision in reversed(self._member_changes_since(selection_day)):
            if decision.joiner:
                members.pop(decision.joiner, None)
            if decision.leaver:
                # A selection asks who is a member, and never how many shares are held.
                members.setdefault(decision.leaver, ZERO)
        books = dict.fromkeys(holdings.state.books, members)
        state = holdings.state.model_copy(update={"books": books, "admitted": [], "struck_off": []})
        for decision in self._market.rules.taking_effect(MEMBER_CHANGES, date.min, selection_day - DAY):
            note_in_universe(state, decision)
        return Holdings(self._market, state)

    def _wanted(self, scheduled_today: Sequence[ReviewDates]) -> Iterator[ReviewToSelect]:
        pending = self._holdings.state.pending
        for each in filter(_can_be_selected_again, pending):
            wanted = self._as_scheduled_now(each.review)
            if wanted != _wanted_of(each.review) or self._terms_change(each.review):
                yield wanted
        # The new schedule can have a selection day that has passed, for a rebalance that is still to come.
        months_under_way = {each.review.month for each in pending}
        for dates in self._timetable.under_way(self._previous, self._day):
            is_before_termination = dates.adjustment < self._market.rules.last_day
            if is_before_termination and dates.month not in months_under_way and dates not in scheduled_today:
                yield ReviewToSelect(dates.selection, dates.adjustment, dates.month, None)

    def _as_scheduled_now(self, result: ReviewCompleted) -> ReviewToSelect:
        """A review keeps its days unless the schedule in force gives its month other ones."""
        own = _wanted_of(result)
        planned = [
            ReviewToSelect(dates.selection, dates.adjustment, dates.month, None)
            for dates in self._timetable.near(self._day)
            if dates.month == result.month
        ]
        return planned[0] if planned and own not in planned else own

    def _is_selected_later(self, pending: Pending) -> bool:
        return _can_be_selected_again(pending) and self._as_scheduled_now(pending.review).selection > self._previous

    def _terms_change(self, result: ReviewCompleted) -> bool:
        if result.adjustment_day >= self._market.rules.last_day:
            return False
        rules = self._market.rules
        is_relaxed = any(each.kind == "relax-caps" for each in self._causes)
        return is_relaxed or _review_rules(rules.on(self._previous)) != _review_rules(rules.on(self._day))

    def _select(self, trial: Holdings, wanted: ReviewToSelect) -> Reviewed:
        # A buffer favours the members that earlier reviews leave, not those of this review's own first selection.
        earlier = trial.state.pending[: _place_of(wanted, trial.state.pending)]
        context = ReviewContext(
            market=self._market,
            portfolio=portfolio_of(
                self._before_member_changes(self._copy_of(trial, earlier), wanted.selection), self._day
            ),
            kind="extraordinary" if wanted.decision else "ordinary",
            day=self._day,
            selection_day=wanted.selection,
            adjustment_day=wanted.adjustment,
            month=wanted.month,
            decision=wanted.decision,
        )
        return review(context)

    def _with_notice(self, reviewed: Reviewed) -> Reviewed:
        selection_day = reviewed.result.selection_day
        causes = ", ".join(each.id for each in self._causes)
        notice = f"The review of {selection_day} is selected on {self._day}, to follow decision {causes}."
        assessment = reviewed.assessment.model_copy(update={"notes": (*reviewed.assessment.notes, notice)})
        return reviewed._replace(assessment=assessment, warnings=(*reviewed.warnings, notice))

    def _copy_of(self, holdings: Holdings, pending: Sequence[Pending]) -> Holdings:
        copies = [each.model_copy(update={"figures_of": dict(each.figures_of)}) for each in pending]
        return Holdings(self._market, holdings.state.model_copy(update={"pending": copies}))


def _can_be_selected_again(pending: Pending) -> bool:
    """Only a review of the whole index can, and only until it has taken its first step."""
    result = pending.review
    is_whole = result.leavers is None and result.kind in ("ordinary", "extraordinary", "replacement")
    return is_whole and not pending.steps_taken


def _wanted_of(result: ReviewCompleted) -> ReviewToSelect:
    return ReviewToSelect(result.selection_day, result.adjustment_day, result.month, result.decision)


def _place_of(wanted: ReviewToSelect, pending: Sequence[Pending]) -> int | None:
    """Return where the first selection of the same review stands among those under way, if it does."""
    for place, each in enumerate(pending):
        first = _wanted_of(each.review)
        is_same = first.month == wanted.month if wanted.month else first == wanted
        if is_same and _can_be_selected_again(each):
            return place
    return None


def _review_rules(rules: Rulebook) -> tuple[object, ...]:
    """Return the parts of a rulebook that a selection and its weights depend on."""
    return rules.universe, rules.free_float, rules.selection, rules.weighting, rules.caps


def _outcome(result: ReviewCompleted) -> tuple[object, ...]:
    return _wanted_of(result), result.sets, result.targets, result.lists
