"""Filling a tier's vacant seats at the open, from the latest selection list and at the previous closes (SMI §4.2)."""

from collections.abc import Iterable
from datetime import date
from functools import partial
from typing import NamedTuple

from ....domain.events import ReviewCompleted, Target
from ....domain.events.reviews import Lists
from ....domain.numbers import ZERO
from ....domain.rulebook.tiers import Tiers
from ...formulas.free_float import float_capitalisation
from ...market import Market
from ...market.free_float import needed_float_shares
from ..cache import ReviewCache
from ..context import ReviewContext
from ..plausibility import with_findings
from ..portfolio import Portfolio
from ..record import Reviewed
from ..tiers import bars, seats
from ..tiers.nesting import PLANNED, has_tiers, leavers_and_joiners, seated
from ..tiers.seats import Reasons
from ..tiers.selection_list import note_list
from .vacancies import barred_successors, has_left, list_of_successors, note_new_seats, serving_notice


class _Seating(NamedTuple):
    """The tiers as they are, and as the last review under way will leave them, if there is one."""

    present: Lists
    planned: Lists | None

    def has_vacancy(self, tiers: Tiers) -> bool:
        return any(seats.has_vacancy(tiers, lists) for lists in self if lists)


def replacement_due(
    market: Market, portfolio: Portfolio, tiers: Tiers, previous: date, day: date, cache: ReviewCache
) -> Reviewed | None:
    """Return the replacement of a day's open, if a seat changes hands or falls vacant."""
    if not has_tiers(tiers, portfolio.lists):
        return None
    before = _seating(portfolio, tiers)
    names = {name for lists in before if lists for name in seated(tiers, lists)}
    exits = bars.exited(market, sorted(names), previous, day)
    gone = {name: reason for name, reason in exits.items() if has_left(market, name, day)}
    planned = None
    if before.planned:
        staying = serving_notice(market, portfolio, tiers, exits, before.planned, day)
        planned = seats.without(tiers, before.planned, exits.keys() - staying)
    vacated = _Seating(present=seats.without(tiers, before.present, gone), planned=planned)
    if vacated == before and not vacated.has_vacancy(tiers):
        return None

    context = ReviewContext(
        market, portfolio, "replacement", day, selection_day=previous, adjustment_day=day, cache=cache
    )
    replace = partial(_replace, tiers=tiers, before=before, vacated=vacated, gone=gone)
    reviewed = replace(context)
    return with_findings(context, reviewed, run_again=replace) if reviewed else None


def leaving_at_open(market: Market, members: Iterable[str], previous: date, day: date) -> set[str]:
    """Return the members that their exits take out at this day's open."""
    exits = bars.exited(market, members, previous, day)
    return {name for name in exits if has_left(market, name, day)}


def _seating(portfolio: Portfolio, tiers: Tiers) -> _Seating:
    planned = None
    for review in portfolio.reviews_under_way:
        if has_tiers(tiers, review.lists):
            planned = {tier: review.lists[tier] for tier in tiers.names}
    return _Seating(present={tier: portfolio.lists[tier] for tier in tiers.names}, planned=planned)


def _replace(
    context: ReviewContext, tiers: Tiers, before: _Seating, vacated: _Seating, gone: Reasons
) -> Reviewed | None:
    listed = list_of_successors(context, tiers)
    barred = barred_successors(context, tiers, vacated.present, listed)
    after = _Seating(
        present=seats.refilled(tiers, vacated.present, listed, barred),
        planned=seats.refilled(tiers, vacated.planned, listed, barred) if vacated.planned else None,
    )
    if after == before:
        return None
    note_list(context, listed)
    for name, reason in (barred | gone).items():
        context.candidates.leave(name, reason)
    context.lists = dict(after.present)
    if after.planned:
        context.lists |= {PLANNED + tier: members for tier, members in after.planned.items()}
    return _completed(context, tiers, before.present, after.present)


def _completed(context: ReviewContext, tiers: Tiers, before: Lists, after: Lists) -> Reviewed:
    market = context.market
    day = context.selection_day
    leavers, joiners = leavers_and_joiners(tiers, before, after)
    float_shares = {name: needed_float_shares(market, name, day) for name in sorted(joiners)}
    context.candidates.note("float_shares", float_shares)
    note_new_seats(context, tiers, before, after)
    targets = [
        Target(instrument=name, weight=ZERO, uncapped=float_capitalisation(shares, market.value(name, day) or ZERO))
        for name, shares in float_shares.items()
    ]
    # A member with an exit is left to the exit itself, which knows the price at which it goes.
    moving_to_another_tier = [name for name in leavers if name in seated(tiers, after)]
    result = ReviewCompleted(
        kind="replacement",
        day=context.day,
        moment="open",
        selection_day=day,
        adjustment_day=context.day,
        sets="float-shares",
        targets=tuple(targets),
        leavers=tuple(moving_to_another_tier),
        lists=context.lists,
    )
    return context.completed(result)
