"""Filling a tier's vacant seats at the open, from the latest selection list and at the previous closes."""

from datetime import date
from functools import partial

from indexledger.domain.actions import EXITS
from indexledger.domain.calendars import DAY
from indexledger.domain.events import ReviewCompleted, Target
from indexledger.domain.events.reviews import Lists
from indexledger.domain.numbers import ZERO
from indexledger.domain.rulebook.tiers import Tiers
from indexledger.projections.market.free_float import needed_float_shares
from indexledger.projections.reviews import Reviewed

from ...holdings import Holdings
from ...tiers import PLANNED, has_tiers, held
from ..occasion import Occasion
from ..review import checked
from ..tiers import seats
from ..tiers.selecting import barred, note_list
from ..tiers.selection_list import SelectionList, latest_list_day, list_for
from ..universe import universe


def replacement_due(holdings: Holdings, previous: date, day: date, tiers: Tiers) -> Reviewed | None:
    """It covers the tiers as they are and, after a cut-off, as the review under way will leave them."""
    market, state = holdings.market, holdings.state
    if not has_tiers(tiers, state.lists):
        return None
    before = [state.lists, *[p.review.lists for p in state.pending if has_tiers(tiers, p.review.lists)][-1:]]
    exits = seats.exited(market, sorted({name for lists in before for name in lists[tiers.names[-1]]}), previous, day)
    gone = {name: why for name, why in exits.items() if _has_left(holdings, name, day)}
    staying = keeping_seats(holdings, exits, tiers, before[-1], day)
    after = [
        seats.without(tiers, before[0], gone),
        *(seats.without(tiers, b, exits.keys() - staying) for b in before[1:]),
    ]
    if not any(
        seats.is_short(tiers, lists) or _differ(tiers, lists, old) for lists, old in zip(after, before, strict=True)
    ):
        return None
    refill = partial(_refilled, tiers=tiers, before=before, after=after, gone=gone)
    return checked(refill, Occasion(holdings, "replacement", day, previous, day))


def _refilled(
    occasion: Occasion, tiers: Tiers, before: list[Lists], after: list[Lists], gone: seats.Reasons
) -> Reviewed | None:
    listed, out = open_to_successors(occasion, tiers, after[0])
    after = [seats.refilled(tiers, lists, listed, out) for lists in after]
    if not any(_differ(tiers, lists, old) for lists, old in zip(after, before, strict=True)):
        return None
    note_list(occasion, listed)
    for name, why in (out | gone).items():
        occasion.leave(name, why)
    occasion.lists = after[0] | {PLANNED + tier: members for lists in after[1:] for tier, members in lists.items()}
    return _recorded(occasion, tiers, before[0], after[0])


def open_to_successors(occasion: Occasion, tiers: Tiers, lists: Lists) -> tuple[SelectionList, seats.Reasons]:
    """Return the latest selection list, and those on it that can take no seat."""
    market, day = occasion.market, occasion.day
    listed = list_for(occasion, latest_list_day(market, tiers, day - DAY))
    eligible = set(universe(occasion.again(generous=occasion.generous)))
    # A review under way drops whoever has had an exit since its cut-off, even one that trades on.
    under_way = (each.review for each in occasion.holdings.state.pending if has_tiers(tiers, each.review.lists))
    since = min([occasion.selection_day, *(review.selection_day for review in under_way)])
    return listed, barred(occasion, eligible, tiers, lists, listed) | seats.exited(market, listed.lines, since, day)


def keeping_seats(holdings: Holdings, exits: seats.Reasons, tiers: Tiers, planned: Lists, day: date) -> set[str]:
    """Return those that are still serving their notice. Each keeps its seat, but does not move to another index."""
    present = holdings.state.lists
    if holdings.method(day).exits != "remove" or not has_tiers(tiers, present):
        return set()
    on_notice = (name for name in exits if not _has_left(holdings, name, day))
    return {name for name in on_notice if _seat(tiers, present, name) == _seat(tiers, planned, name)}


def leaving_at_open(holdings: Holdings, previous: date, day: date) -> set[str]:
    """Return the members that their exits take out at this day's open."""
    exits = seats.exited(holdings.market, holdings.members, previous, day)
    return {name for name in exits if _has_left(holdings, name, day)}


def _has_left(holdings: Holdings, name: str, day: date) -> bool:
    """Whether its exit takes it out by this day's open. Every index of the family must find the same, held or not."""
    market, method = holdings.market, holdings.method(day)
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


def note_new_seats(occasion: Occasion, tiers: Tiers, before: Lists, after: Lists) -> None:
    members = held(tiers, after)
    for name in after[tiers.names[-1]]:
        seat = _seat(tiers, after, name)
        if seat != _seat(tiers, before, name):
            note = occasion.take if name in members else occasion.leave
            note(name, f"the best non-member, for a vacant seat in {seat}")
    if seats.is_short(tiers, after):
        occasion.warnings.append(f"On {occasion.day} the selection list has no successor for a vacant seat.")


def _recorded(occasion: Occasion, tiers: Tiers, before: Lists, after: Lists) -> Reviewed:
    """A member with an exit is left to the exit itself, which knows the price at which it goes."""
    market, day = occasion.market, occasion.selection_day
    old, new = held(tiers, before), held(tiers, after)
    floating = {name: needed_float_shares(market, name, day) for name in sorted(new) if name not in old}
    occasion.note("float_shares", floating)
    note_new_seats(occasion, tiers, before, after)
    result = ReviewCompleted(
        kind="replacement",
        day=occasion.day,
        moment="open",
        selection_day=day,
        adjustment_day=occasion.day,
        sets="float-shares",
        targets=tuple(
            Target(instrument=name, weight=ZERO, uncapped=shares * (market.value(name, day) or ZERO))
            for name, shares in floating.items()
        ),
        leavers=tuple(name for name in old if name not in new and name in after[tiers.names[-1]]),
        lists=occasion.lists,
    )
    return Reviewed(result, occasion.assessment(), tuple(occasion.warnings))
