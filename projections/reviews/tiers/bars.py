"""What takes a member's seat away, or bars a stock on the selection list from getting one."""

from collections.abc import Collection, Iterable
from datetime import date

from ....domain.actions import Action
from ....domain.calendars import DAY, add_months
from ....domain.decisions import Decision
from ....domain.events.reviews import Lists
from ....domain.rulebook.tiers import Tiers
from ...market import Market
from ...market.exits import barring_exit, exit_since
from ...schedule import Timetable
from ..context import ReviewContext
from .nesting import seated
from .seats import Reasons
from .selection_list import SelectionList


def barred(
    context: ReviewContext, eligible: Collection[str], tiers: Tiers, lists: Lists, listed: SelectionList
) -> Reasons:
    """Return those on the list that can take no seat. Of several reasons, the last one here is given."""
    market = context.market
    day = context.selection_day
    members = seated(tiers, lists)
    reasons = {name: "no longer in the universe" for name in listed.lines if name not in eligible}
    reasons |= _struck_off(market, tiers, members, day)
    reasons |= being_delisted(market, tiers, listed.lines, day)
    reasons |= _reasons_of(barring_exit(market, name, day) for name in listed.lines if name not in members)
    reasons |= exited(market, [name for name in listed.lines if name in members], day, day)
    return reasons


def leaving_at_review(context: ReviewContext, tiers: Tiers, members: Collection[str]) -> Reasons:
    """Return the members that have had an exit, or whose delisting was confirmed in time for this review."""
    market = context.market
    day = context.selection_day
    notice_begins = market.planned.trading.shift(context.adjustment_day, -tiers.delisting_notice)
    # A frozen member leaves even if it trades on. Every index of the family must find the same, held or not.
    freezes_exits = market.rules.on(day).basket_method.exits == "freeze"
    exits_since = _previous_selection_day(market, day) if freezes_exits else day
    delisted = being_delisted(market, tiers, members, min(day, notice_begins))
    return delisted | exited(market, members, exits_since, day)


def _previous_selection_day(market: Market, day: date) -> date:
    reviews = Timetable(market).selections(add_months(day, -13), day - DAY)
    return max((dates.selection for dates in reviews), default=market.rules.first.start)


def being_delisted(market: Market, tiers: Tiers, names: Iterable[str], day: date) -> Reasons:
    confirmed = [name for name in names if market.fact(name, tiers.delisting_fact, day) not in (None, "false", "0")]
    return dict.fromkeys(confirmed, "its delisting is confirmed")


def exited(market: Market, names: Iterable[str], since: date, through: date) -> Reasons:
    return _reasons_of(exit_since(market, name, since, through) for name in names)


def _reasons_of(exits: Iterable[Action | None]) -> Reasons:
    return {action.instrument: f"{action.kind} on {action.ex_date}" for action in exits if action}


def _struck_off(market: Market, tiers: Tiers, members: Collection[str], day: date) -> Reasons:
    """Return those that the committee took out. For one window, the lists still rank them by the time before."""
    decisions = market.rules.taking_effect(("remove", "replace"), add_months(day, -tiers.window_months), day)
    return {
        str(decision.instrument): f"taken out by decision {decision.id}"
        for decision in decisions
        if decision.instrument not in members and market.edition.removal_bars_selection(market, decision)
    }


def removal_bars_selection(market: Market, decision: Decision) -> bool:
    """Any removal bars a stock but the sale of a spun-off line, which was held without a seat since the last review."""
    if decision.kind != "remove":
        return True
    day = decision.effective
    reviews = Timetable(market).selections(add_months(day, -13), day)
    rebalance_days = [dates.adjustment for dates in reviews if dates.adjustment < day]
    since = max([add_months(day, -12), *rebalance_days])
    spun_off = {action.other for action in market.actions.between(since, day) if action.kind == "spin_off"}
    return decision.instrument not in spun_off
