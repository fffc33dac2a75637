"""Filling a tier's vacant seats at the open, from the latest selection list and at the previous closes."""

from collections.abc import Iterable
from datetime import date
from functools import partial

from indexledger.domain.actions import EXITS
from indexledger.domain.calendars import DAY
from indexledger.domain.events import ReviewCompleted, Target
from indexledger.domain.events.reviews import Lists
from indexledger.domain.numbers import ZERO
from indexledger.domain.rulebook.tiers import Tiers
from indexledger.projections.market import Market
from indexledger.projections.market.free_float import needed_float_shares
from indexledger.projections.reviews.context import equity_method
from indexledger.projections.reviews.portfolio import Portfolio
from indexledger.projections.reviews.record import Reviewed

from ..context import ReviewContext
from ..review import checked
from ..tiers import seats
from ..tiers.nesting import PLANNED, has_tiers, held
from ..tiers.selecting import barred, note_list
from ..tiers.selection_list import SelectionList, latest_list_day, list_for
from ..universe import universe


def replacement_due(market: Market, portfolio: Portfolio, previous: date, day: date, tiers: Tiers) -> Reviewed | None:
    """It covers the tiers as they are and, after a cut-off, as the review under way will leave them."""
    market, state = market, portfolio
    if not has_tiers(tiers, state.lists):
        return None
    before = [state.lists, *[p.review.lists for p in state.under_way if has_tiers(tiers, p.review.lists)][-1:]]
    exits = seats.exited(market, sorted({name for lists in before for name in lists[tiers.names[-1]]}), previous, day)
    gone = {name: why for name, why in exits.items() if _has_left(market, name, day)}
    staying = keeping_seats(market, portfolio, exits, tiers, before[-1], day)
    after = [
        seats.without(tiers, before[0], gone),
        *(seats.without(tiers, b, exits.keys() - staying) for b in before[1:]),
    ]
    if not any(
        seats.is_short(tiers, lists) or _differ(tiers, lists, old) for lists, old in zip(after, before, strict=True)
    ):
        return None
    refill = partial(_refilled, tiers=tiers, before=before, after=after, gone=gone)
    return checked(refill, ReviewContext(market, portfolio, "replacement", day, previous, day))


def _refilled(
    context: ReviewContext, tiers: Tiers, before: list[Lists], after: list[Lists], gone: seats.Reasons
) -> Reviewed | None:
    listed, out = open_to_successors(context, tiers, after[0])
    after = [seats.refilled(tiers, lists, listed, out) for lists in after]
    if not any(_differ(tiers, lists, old) for lists, old in zip(after, before, strict=True)):
        return None
    note_list(context, listed)
    for name, why in (out | gone).items():
        context.leave(name, why)
    context.lists = after[0] | {PLANNED + tier: members for lists in after[1:] for tier, members in lists.items()}
    return _recorded(context, tiers, before[0], after[0])


def open_to_successors(context: ReviewContext, tiers: Tiers, lists: Lists) -> tuple[SelectionList, seats.Reasons]:
    """Return the latest selection list, and those on it that can take no seat."""
    market, day = context.market, context.day
    listed = list_for(context, latest_list_day(market, tiers, day - DAY))
    eligible = set(universe(context.again(generous=context.generous)))
    # A review under way drops whoever has had an exit since its cut-off, even one that trades on.
    under_way = (each.review for each in context.portfolio.under_way if has_tiers(tiers, each.review.lists))
    since = min([context.selection_day, *(review.selection_day for review in under_way)])
    return listed, barred(context, eligible, tiers, lists, listed) | seats.exited(market, listed.lines, since, day)


def keeping_seats(
    market: Market, portfolio: Portfolio, exits: seats.Reasons, tiers: Tiers, planned: Lists, day: date
) -> set[str]:
    """Return those that are still serving their notice. Each keeps its seat, but does not move to another index."""
    present = portfolio.lists
    if equity_method(market, day).exits != "remove" or not has_tiers(tiers, present):
        return set()
    on_notice = (name for name in exits if not _has_left(market, name, day))
    return {name for name in on_notice if _seat(tiers, present, name) == _seat(tiers, planned, name)}


def leaving_at_open(market: Market, members: Iterable[str], previous: date, day: date) -> set[str]:
    """Return the members that their exits take out at this day's open."""
    exits = seats.exited(market, members, previous, day)
    return {name for name in exits if _has_left(market, name, day)}


def _has_left(market: Market, name: str, day: date) -> bool:
    """Whether its exit takes it out by this day's open. Every index of the family must find the same, held or not."""
    market, method = market, equity_method(market, day)
    exits = (action for action in market.actions.of(name, date.min, day) if action.kind in EXITS)
    return method.exits == "remove" and any(
        action.kind != "insolvency"
        or not method.insolvency_notice
        or market.sessions.trading.have_passed(method.insolvency_notice, action.ex_date, day)
        for action in exits
    )


def _seat(tiers: Tiers, lists: Lists, name: str) -> str | None:
    return next((tier for tier in tiers.names if name in lists[tier]), None)


def _differ(tiers: Tiers, one: Lists, other: Lists) -> bool:
    return any(one[tier] != other[tier] for tier in tiers.names)


def note_new_seats(context: ReviewContext, tiers: Tiers, before: Lists, after: Lists) -> None:
    members = held(tiers, after)
    for name in after[tiers.names[-1]]:
        seat = _seat(tiers, after, name)
        if seat != _seat(tiers, before, name):
            note = context.take if name in members else context.leave
            note(name, f"the best non-member, for a vacant seat in {seat}")
    if seats.is_short(tiers, after):
        context.warnings.append(f"On {context.day} the selection list has no successor for a vacant seat.")


def _recorded(context: ReviewContext, tiers: Tiers, before: Lists, after: Lists) -> Reviewed:
    """A member with an exit is left to the exit itself, which knows the price at which it goes."""
    market, day = context.market, context.selection_day
    old, new = held(tiers, before), held(tiers, after)
    floating = {name: needed_float_shares(market, name, day) for name in sorted(new) if name not in old}
    context.note("float_shares", floating)
    note_new_seats(context, tiers, before, after)
    result = ReviewCompleted(
        kind="replacement",
        day=context.day,
        moment="open",
        selection_day=day,
        adjustment_day=context.day,
        sets="float-shares",
        targets=tuple(
            Target(instrument=name, weight=ZERO, uncapped=shares * (market.value(name, day) or ZERO))
            for name, shares in floating.items()
        ),
        leavers=tuple(name for name in old if name not in new and name in after[tiers.names[-1]]),
        lists=context.lists,
    )
    return Reviewed(result, context.assessment(), tuple(context.warnings))
