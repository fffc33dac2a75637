"""The bookkeeping of reviews that are selected again. `reviews/reselection.py` says which those are, and why."""

from collections.abc import Sequence
from datetime import date

from ....domain.calendars import DAY
from ....domain.decisions import MEMBER_CHANGES, Decision
from ....domain.numbers import ZERO
from ...reviews import Reviewed
from ...reviews.reselection import Reselection, ReviewToSelect, outcome
from ...schedule import ReviewDates
from .holdings import Holdings
from .member_changes import follow_member_change, note_in_universe
from .portfolio import as_under_way, portfolio_of
from .state import Pending


def drop_rescheduled(holdings: Holdings, reselection: Reselection) -> None:
    """Drop each review that the new schedule selects on a later day. It then runs in the ordinary way."""
    state = holdings.state
    state.pending = [each for each in state.pending if not reselection.is_selected_later(as_under_way(each))]


def select_again(
    holdings: Holdings, reselection: Reselection, scheduled_today: Sequence[ReviewDates]
) -> tuple[list[Reviewed], Holdings]:
    """Return the reviews that come out otherwise, and a copy of the holdings that has them under way."""
    day = reselection.day
    under_way = [as_under_way(each) for each in holdings.state.pending]
    trial = _copy_with(holdings, holdings.state.pending)
    changed = []
    for wanted in reselection.to_select(under_way, scheduled_today):
        reviewed = reselection.select(wanted, portfolio_of(_as_at_selection(trial, wanted, reselection), day))
        if _changes_a_review(trial, reviewed, reselection):
            changed.append(reviewed)
    breaches = [each.review for each in under_way if each.review.kind == "breach"]
    for breach in breaches:
        if trial.holds_float_shares(day) and reselection.changes_terms_of(breach):
            reviewed = reselection.cap_again(breach, portfolio_of(trial, day))
            if _changes_a_review(trial, reviewed, reselection):
                changed.append(reviewed)
    return changed, trial


def replace_first_selection(holdings: Holdings, new: Pending, reselection: Reselection) -> None:
    """Put a review in the place of its first selection, and apply the changes of members that were decided since."""
    state = holdings.state
    if new.review.kind == "breach":
        # It only sets the capping factors of those that are still members on its day.
        state.pending = [new if each.review.kind == "breach" else each for each in state.pending]
        return
    selection_day = new.review.selection_day
    place = _place_of(ReviewToSelect.like(new.review), holdings)
    if place is None:
        state.pending.append(new)
    else:
        # Float shares that were updated after the selection day stay updated.
        new.float_share_dates = {
            name: day for name, day in state.pending[place].float_share_dates.items() if day > selection_day
        }
        # A phase-in may begin at the weights of the close before, which only the first selection has seen.
        new.start_weights = state.pending[place].start_weights
        state.pending[place] = new
    for decision in _member_changes_since(selection_day, reselection):
        follow_member_change(holdings, new, decision, reselection.day)


def _changes_a_review(trial: Holdings, reviewed: Reviewed, reselection: Reselection) -> bool:
    """Put a review under way in the trial copy, and say whether that changes what the index will buy."""
    before = [outcome(each.review) for each in trial.state.pending]
    replace_first_selection(trial, Pending(review=reviewed.result), reselection)
    return [outcome(each.review) for each in trial.state.pending] != before


def _as_at_selection(holdings: Holdings, wanted: ReviewToSelect, reselection: Reselection) -> Holdings:
    """Return a copy with the members as the committee had left them by a review's selection day.

    Its later changes are applied to the result. Otherwise a buffer would fill a leaver's place twice, and a new
    listing would need closes from before it traded.
    """
    # A buffer favours the members that earlier reviews leave, and not those of this review's own first selection.
    earlier_reviews = holdings.state.pending[: _place_of(wanted, holdings)]
    members = dict(holdings.members)
    for decision in reversed(_member_changes_since(wanted.selection, reselection)):
        if decision.joiner:
            members.pop(decision.joiner, None)
        if decision.leaver:
            # A selection asks who is a member, and never how many shares are held.
            members.setdefault(decision.leaver, ZERO)
    books = dict.fromkeys(holdings.state.books, members)
    changes = {"books": books, "pending": earlier_reviews, "admitted": [], "struck_off": []}
    state = holdings.state.model_copy(update=changes)
    for decision in holdings.market.rules.taking_effect(MEMBER_CHANGES, date.min, wanted.selection - DAY):
        note_in_universe(state, decision)
    return Holdings(holdings.market, state)


def _place_of(wanted: ReviewToSelect, holdings: Holdings) -> int | None:
    return wanted.place_among([as_under_way(each) for each in holdings.state.pending])


def _member_changes_since(selection_day: date, reselection: Reselection) -> list[Decision]:
    return reselection.market.rules.taking_effect(MEMBER_CHANGES, selection_day - DAY, reselection.previous)


def _copy_with(holdings: Holdings, pending: Sequence[Pending]) -> Holdings:
    copies = [each.model_copy(update={"float_share_dates": dict(each.float_share_dates)}) for each in pending]
    return Holdings(holdings.market, holdings.state.model_copy(update={"pending": copies}))
