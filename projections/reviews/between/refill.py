"""Filling the seats that fall vacant between a review's cut-off and its day, by making the review again."""

from dataclasses import replace
from datetime import date
from functools import partial

from indexledger.domain.events import ReviewCompleted
from indexledger.domain.events.reviews import Lists
from indexledger.domain.rulebook.tiers import Tiers
from indexledger.projections.market import Market
from indexledger.projections.reviews.portfolio import Portfolio
from indexledger.projections.reviews.record import Reviewed

from ..context import ReviewContext
from ..review import checked, what_it_sets
from ..statistics import average_daily_value
from ..tiers import seats
from ..tiers.nesting import has_tiers, held
from ..tiers.selecting import note_list
from ..weighting import targets
from .replacement import keeping_seats, note_new_seats, open_to_successors


def refills_due(market: Market, portfolio: Portfolio, previous: date, day: date, tiers: Tiers) -> list[Reviewed | None]:
    """Make each review under way again if it has a vacant seat. The new one takes its place."""
    due = []
    for pending in portfolio.under_way:
        review = pending.review
        if pending.steps_taken or _follows_replacements(portfolio, review, day) or not has_tiers(tiers, review.lists):
            continue
        gone = seats.exited(market, review.lists[tiers.names[-1]], review.selection_day, day)
        if review.sets == "float-shares":
            staying = keeping_seats(market, portfolio, gone, tiers, review.lists, day)
            gone = {name: why for name, why in gone.items() if name not in staying}
        if seats.is_short(tiers, seats.without(tiers, review.lists, gone)):
            context = ReviewContext(market, portfolio, "replacement", day, previous, review.adjustment_day)
            due.append(checked(partial(_refilled, review=review, tiers=tiers, gone=gone), context))
    return due


def _follows_replacements(portfolio: Portfolio, review: ReviewCompleted, day: date) -> bool:
    """A review of float shares follows the replacements at the open, but has missed them if it is selected today."""
    return review.sets == "float-shares" and portfolio.holds_float_shares and review.day < day


def _refilled(context: ReviewContext, review: ReviewCompleted, tiers: Tiers, gone: seats.Reasons) -> Reviewed | None:
    vacated = seats.without(tiers, review.lists, gone)
    listed, barred = open_to_successors(context, tiers, vacated)
    filled = seats.refilled(tiers, vacated, listed, barred)
    if filled == vacated:
        return None
    note_list(context, listed)
    for name, why in (barred | gone).items():
        context.leave(name, why)
    for name in held(tiers, filled):
        context.take(name, "a member")
    note_new_seats(context, tiers, review.lists, filled)
    changes = {"kind": "replacement", "day": context.day, "lists": review.lists | filled}
    result = review.model_copy(update=changes)
    if held(tiers, filled) != held(tiers, review.lists):
        at_cut_off = replace(context, kind=review.kind, selection_day=review.selection_day)
        result = _weighted_again(at_cut_off, result, tiers, filled)
    return Reviewed(result, context.assessment(), tuple(context.warnings))


def _weighted_again(at_cut_off: ReviewContext, review: ReviewCompleted, tiers: Tiers, lists: Lists) -> ReviewCompleted:
    """Every member is weighted and capped by its own values of the cut-off day."""
    members = held(tiers, lists)
    liquidity = at_cut_off.rules.universe.liquidity
    if liquidity and at_cut_off.rules.caps.illiquid:
        at_cut_off.adv, _ = average_daily_value(at_cut_off.market, members, liquidity, at_cut_off.selection_day)
    sets, weighted = what_it_sets(at_cut_off, targets(at_cut_off, members), None)
    return review.model_copy(update={"sets": sets, "targets": tuple(weighted)})
