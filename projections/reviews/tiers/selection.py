"""A review's tiers. Every index of a family selects all of them, and then holds its own part."""

from collections.abc import Mapping, Sequence
from datetime import date

from ....domain.decisions import Decision
from ....domain.events.reviews import Lists
from ....domain.rulebook.tiers import Tier, Tiers
from ..context import ReviewContext
from . import bars, seats
from .nesting import has_tiers, held, innermost_tiers, seated
from .seats import Reasons
from .selection_list import Listed, SelectionList, last_month_end, latest_list_day, list_for, note_list


def select_tiers(context: ReviewContext, eligible: list[str], tiers: Tiers) -> list[str]:
    """Return the members that this index holds, and hand on the members of every tier to the next review."""
    lists = _new_lists(context, eligible, tiers)
    context.lists |= lists
    context.candidates.note("tier", innermost_tiers(tiers, lists))
    if tiers.less:
        for name in lists[tiers.less]:
            context.candidates.leave(name, f"it is in {tiers.less}")
    for tier in tiers.tiers:
        found = len(lists[tier.name])
        if found < tier.size:
            text = f"The review of {context.selection_day} finds only {found} of {tier.name}'s {tier.size}."
            context.warnings.append(text)
    return held(tiers, lists)


def _new_lists(context: ReviewContext, eligible: list[str], tiers: Tiers) -> Lists:
    """One review a year selects from the selection list. The others keep the members."""
    known = [lists for lists in context.portfolio.present_and_planned_lists if has_tiers(tiers, lists)]
    if not known:
        # This is the start, or an amendment has brought in these tiers.
        present = {name: context.portfolio.lists.get(name, ()) for name in tiers.names}
        return _select_from_list(context, eligible, tiers, present, context.selection_day)
    present = known[-1]
    if context.month and context.month.month == tiers.review_month:
        list_day = _yearly_list_day(context, tiers)
        if list_for(context, list_day).lines:
            return _select_from_list(context, eligible, tiers, present, list_day)
        warning = f"There are no closes and share counts for a selection list of {list_day}: members stay."
        context.warnings.append(warning)
    return _keep_members(context, eligible, tiers, present)


def _yearly_list_day(context: ReviewContext, tiers: Tiers) -> date:
    list_day = last_month_end((tiers.list_month,), context.adjustment_day)
    if list_day > context.selection_day:
        # An announcement looks ahead to a review whose list is not drawn yet.
        return latest_list_day(context.market, tiers, context.selection_day)
    return list_day


def _select_from_list(
    context: ReviewContext, eligible: list[str], tiers: Tiers, present: Lists, list_day: date
) -> Lists:
    """Fill the tiers from the inside out. At the start, a decision may name a tier's members instead."""
    decisions = context.market.rules.decided("first-members") if context.kind == "start" else []
    named = {decision.tier: decision for decision in decisions}
    if named.keys() >= set(tiers.names):
        listed = SelectionList(list_day)
    else:
        listed = list_for(context, list_day)
        note_list(context, listed)
    barred = _barred_at_selection(context, eligible, tiers, present, listed)
    open_lines = [line for name, line in listed.lines.items() if name not in barred]

    lists: Lists = {}
    inner: tuple[str, ...] = ()
    for place, tier in enumerate(tiers.tiers):
        decision = named.get(tier.name)
        if decision:
            taken = dict.fromkeys((*inner, *(decision.members or ())), f"named by decision {decision.id}")
        else:
            lines = _allowed_by_outer_tiers(open_lines, tiers.tiers[place + 1 :], named)
            taken = seats.with_tolerance(tier, lines, present[tier.name], inner)
        lists[tier.name] = tuple(sorted(taken, key=listed.rank_of))
        inner = lists[tier.name]
        if tier.name != tiers.hold:
            continue
        for name in eligible:
            if decision:
                context.candidates.leave(name, f"not named by decision {decision.id}")
            else:
                context.candidates.leave(name, _why_unseated(name, tier, name in present[tier.name], listed, barred))
        for name, reason in taken.items():
            context.candidates.take(name, reason)
    return lists


def _barred_at_selection(
    context: ReviewContext, eligible: list[str], tiers: Tiers, present: Lists, listed: SelectionList
) -> Reasons:
    """A member whose delisting was confirmed too late for this review is not barred yet."""
    barred = bars.barred(context, set(eligible), tiers, present, listed)
    for name in bars.being_delisted(context.market, tiers, seated(tiers, present), context.selection_day):
        if name not in bars.leaving_at_review(context, tiers, [name]):
            barred.pop(name, None)
    return barred


def _allowed_by_outer_tiers(
    lines: list[Listed], outer_tiers: Sequence[Tier], named: Mapping[str | None, Decision]
) -> list[Listed]:
    """A decision names an outer tier whole, or names only what that tier adds to the inner one."""
    for outer in outer_tiers:
        if outer.name not in named:
            continue
        members = named[outer.name].members or ()
        if len(members) >= outer.size:
            lines = [line for line in lines if line.instrument in members]
        else:
            lines = [line for line in lines if line.instrument not in members]
    return lines


def _why_unseated(name: str, tier: Tier, is_member: bool, listed: SelectionList, barred: Reasons) -> str:
    if name in barred:
        return barred[name]
    line = listed.lines.get(name)
    if not line:
        return listed.left_out.get(name, f"not on the list of {listed.day}")
    return seats.passed_over(tier, line, is_member) or f"no seat is left for rank {line.rank}"


def _keep_members(context: ReviewContext, eligible: list[str], tiers: Tiers, present: Lists) -> Lists:
    """Between two selections, only an exit or a confirmed delisting frees a seat."""
    leavers = bars.leaving_at_review(context, tiers, seated(tiers, present))
    lists = seats.without(tiers, present, leavers)
    if seats.has_vacancy(tiers, lists):
        listed = list_for(context, latest_list_day(context.market, tiers, context.selection_day))
        note_list(context, listed)
        barred = bars.barred(context, set(eligible), tiers, lists, listed)
        lists = seats.refilled(tiers, lists, listed, barred)
    for name in eligible:
        context.candidates.leave(name, leavers.get(name, "not a member, and this review does not select"))
    for name in lists[tiers.hold]:
        reason = "a member" if name in present[tiers.hold] else "the best non-member, for a vacant seat"
        context.candidates.take(name, reason)
    return lists
