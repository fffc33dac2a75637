"""Filling the seats that fall vacant between a review's cut-off and its day, by making the review again."""

from dataclasses import replace
from datetime import date
from functools import partial

from ....domain.events import ReviewCompleted
from ....domain.rulebook.tiers import Tiers
from ...market import Market
from ..cache import ReviewCache
from ..caps import apply_caps
from ..context import ReviewContext
from ..liquidity import average_daily_value
from ..plausibility import with_findings
from ..portfolio import Portfolio
from ..purchase import purchase_of_weights
from ..record import Reviewed
from ..tiers import bars, seats
from ..tiers.nesting import has_tiers, held, seated
from ..tiers.seats import Reasons
from ..tiers.selection_list import note_list
from ..weighting import uncapped_weights
from .vacancies import barred_successors, list_of_successors, note_new_seats, serving_notice


def refills_due(
    market: Market, portfolio: Portfolio, tiers: Tiers, previous: date, day: date, cache: ReviewCache
) -> list[Reviewed]:
    """Make each review under way again if it has a vacant seat. The new one takes its place."""
    refills = []
    for under_way in portfolio.under_way:
        review = under_way.review
        if under_way.steps_taken or _follows_replacements(portfolio, review, day) or not has_tiers(tiers, review.lists):
            continue
        gone = bars.exited(market, seated(tiers, review.lists), review.selection_day, day)
        if review.sets == "float-shares":
            staying = serving_notice(market, portfolio, tiers, gone, review.lists, day)
            gone = {name: reason for name, reason in gone.items() if name not in staying}
        if not seats.has_vacancy(tiers, seats.without(tiers, review.lists, gone)):
            continue
        context = ReviewContext(market, portfolio, "replacement", day, previous, review.adjustment_day, cache=cache)
        refill = partial(_refill, review=review, tiers=tiers, gone=gone)
        reviewed = refill(context)
        if reviewed:
            refills.append(with_findings(context, reviewed, run_again=refill))
    return refills


def _follows_replacements(portfolio: Portfolio, review: ReviewCompleted, day: date) -> bool:
    """A review of float shares follows the replacements at the open, but has missed them if it is selected today."""
    return review.sets == "float-shares" and portfolio.holds_float_shares and review.day < day


def _refill(context: ReviewContext, review: ReviewCompleted, tiers: Tiers, gone: Reasons) -> Reviewed | None:
    vacated = seats.without(tiers, review.lists, gone)
    listed = list_of_successors(context, tiers)
    barred = barred_successors(context, tiers, vacated, listed)
    filled = seats.refilled(tiers, vacated, listed, barred)
    if filled == vacated:
        return None
    members = held(tiers, filled)
    note_list(context, listed)
    for name, reason in (barred | gone).items():
        context.candidates.leave(name, reason)
    for name in members:
        context.candidates.take(name, "a member")
    note_new_seats(context, tiers, review.lists, filled)
    result = review.model_copy(update={"kind": "replacement", "day": context.day, "lists": review.lists | filled})
    if members != held(tiers, review.lists):
        # The copy shares the table of candidates, the notes and the findings, so the new weights are recorded here.
        at_cut_off = replace(context, kind=review.kind, selection_day=review.selection_day)
        result = _weighted_again(at_cut_off, result, members)
    return context.completed(result)


def _weighted_again(at_cut_off: ReviewContext, review: ReviewCompleted, members: list[str]) -> ReviewCompleted:
    """Weight and cap every member by its own values of the cut-off day."""
    liquidity = at_cut_off.rules.universe.liquidity
    if liquidity and at_cut_off.rules.caps.illiquid:
        at_cut_off.adv = average_daily_value(at_cut_off.market, members, liquidity, at_cut_off.selection_day).adv
    uncapped = uncapped_weights(at_cut_off, members)
    targets = apply_caps(at_cut_off, uncapped)
    purchase = purchase_of_weights(at_cut_off, targets)
    return review.model_copy(update={"sets": purchase.sets, "targets": purchase.targets})
