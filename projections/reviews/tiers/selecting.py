"""A review's tiers. Every index of a family selects all of them, and then holds its own part."""

from collections.abc import Collection
from dataclasses import fields
from datetime import date

from indexledger.domain.calendars import DAY, add_months
from indexledger.domain.events.reviews import Lists
from indexledger.domain.rulebook.tiers import Tiers
from indexledger.projections.reviews.context import equity_method
from indexledger.projections.schedule import Timetable

from ..context import ReviewContext
from . import seats
from .nesting import has_tiers, held
from .seats import Reasons
from .selection_list import Listed, SelectionList, last_month_end, latest_list_day, list_for


def select_tiers(context: ReviewContext, universe: list[str], tiers: Tiers) -> list[str]:
    state = context.portfolio
    known = [lists for lists in (state.lists, *(p.review.lists for p in state.under_way)) if has_tiers(tiers, lists)]
    present = known[-1] if known else {name: state.lists.get(name, ()) for name in tiers.names}
    if not known:  # the start, or an amendment that brought in these tiers
        lists = _select(context, universe, tiers, present, context.selection_day)
    elif context.month and context.month.month == tiers.review_month:
        lists = _select_yearly(context, universe, tiers, present)
    else:
        lists = _keep(context, universe, tiers, present)
    context.lists |= lists
    context.note("tier", {name: tier for tier in reversed(tiers.names) for name in lists[tier]})
    for name in lists[tiers.less] if tiers.less else ():
        context.leave(name, f"it is in {tiers.less}")
    context.warnings += [
        f"The review of {context.selection_day} finds only {len(lists[tier.name])} of {tier.name}'s {tier.size}."
        for tier in tiers.tiers
        if len(lists[tier.name]) < tier.size
    ]
    return held(tiers, lists)


def note_list(context: ReviewContext, listed: SelectionList) -> None:
    context.notes.append(f"The selection list is that of {listed.day}.")
    for figure in fields(Listed):
        if figure.name not in ("instrument", "mostly_abroad"):
            context.note(figure.name, {name: getattr(line, figure.name) for name, line in listed.lines.items()})


def barred(
    context: ReviewContext, universe: Collection[str], tiers: Tiers, lists: Lists, listed: SelectionList
) -> Reasons:
    """Those on the list that can take no seat."""
    market, day, seated = context.market, context.selection_day, lists[tiers.names[-1]]
    return {
        **{name: "no longer in the universe" for name in listed.lines if name not in universe},
        **seats.struck_off(market, tiers, seated, day),
        **seats.being_delisted(market, tiers, listed.lines, day),
        **seats.barred_by_exit(market, (name for name in listed.lines if name not in seated), day),
        **seats.exited(market, (name for name in listed.lines if name in seated), day, day),
    }


def _select_yearly(context: ReviewContext, universe: list[str], tiers: Tiers, present: Lists) -> Lists:
    market, day = context.market, context.selection_day
    list_day = last_month_end((tiers.list_month,), context.adjustment_day)
    if list_day > day:  # looking ahead to a review whose list is not drawn yet
        list_day = latest_list_day(market, tiers, day)
    if list_for(context, list_day).lines:
        return _select(context, universe, tiers, present, list_day)
    context.warnings.append(f"There are no closes and share counts for a selection list of {list_day}: members stay.")
    return _keep(context, universe, tiers, present)


def _select(context: ReviewContext, universe: list[str], tiers: Tiers, present: Lists, list_day: date) -> Lists:
    decisions = context.market.rules.decided("first-members") if context.kind == "start" else []
    named = {decision.tier: decision for decision in decisions}
    listed = SelectionList(list_day, {}, {})
    if not named.keys() >= set(tiers.names):
        note_list(context, listed := list_for(context, list_day))
    out = barred(context, set(universe), tiers, present, listed)
    for name in seats.being_delisted(context.market, tiers, present[tiers.names[-1]], context.selection_day):
        if name not in _leavers(context, tiers, [name]):  # its notice is too short for this review
            out.pop(name, None)
    lists: Lists = {}
    inner: tuple[str, ...] = ()
    for place, tier in enumerate(tiers.tiers):
        lines = [line for name, line in listed.lines.items() if name not in out]
        for outer in (outer for outer in tiers.tiers[place + 1 :] if outer.name in named):
            # A decision names an outer tier whole, or only what it adds to the inner one.
            members = named[outer.name].members or ()
            lines = [line for line in lines if (line.instrument in members) == (len(members) >= outer.size)]
        if decision := named.get(tier.name):
            taken = dict.fromkeys((*inner, *(decision.members or ())), f"named by decision {decision.id}")
        else:
            taken = seats.with_tolerance(tier, lines, present[tier.name], inner)
        lists[tier.name] = inner = tuple(sorted(taken, key=lambda name: _rank(listed, name)))
        if tier.name == tiers.hold:
            for name in universe:
                line = listed.lines.get(name)
                passed = line and seats.passed_over(tier, line, name in present[tier.name])
                unseated = f"no seat is left for rank {line.rank}" if line else f"not on the list of {list_day}"
                unnamed = decision and f"not named by decision {decision.id}"
                context.leave(name, unnamed or out.get(name) or passed or listed.left_out.get(name) or unseated)
            for name, reason in taken.items():
                context.take(name, reason)
    return lists


def _rank(listed: SelectionList, name: str) -> int:
    return listed.lines[name].rank if name in listed.lines else 0


def _keep(context: ReviewContext, universe: list[str], tiers: Tiers, present: Lists) -> Lists:
    """Between two selections only an exit or a confirmed delisting frees a seat."""
    market, day = context.market, context.selection_day
    leavers = _leavers(context, tiers, present[tiers.names[-1]])
    lists = seats.without(tiers, present, leavers)
    if seats.is_short(tiers, lists):
        note_list(context, listed := list_for(context, latest_list_day(market, tiers, day)))
        lists = seats.refilled(tiers, lists, listed, barred(context, set(universe), tiers, lists, listed))
    for name in universe:
        context.leave(name, leavers.get(name, "not a member, and this review does not select"))
    for name in lists[tiers.hold]:
        context.take(name, "a member" if name in present[tiers.hold] else "the best non-member, for a vacant seat")
    return lists


def _leavers(context: ReviewContext, tiers: Tiers, members: Collection[str]) -> Reasons:
    market, day = context.market, context.selection_day
    confirmed_by = min(day, market.planned.trading.shift(context.adjustment_day, -tiers.delisting_notice))
    # A frozen member leaves even if it trades on. Every index of the family must find the same, held or not.
    frozen = equity_method(market, day).exits == "freeze"
    reviews = Timetable(market).selections(add_months(day, -13), day - DAY) if frozen else ()
    since = max((dates.selection for dates in reviews), default=market.rules.first.start) if frozen else day
    return seats.being_delisted(market, tiers, members, confirmed_by) | seats.exited(market, members, since, day)
