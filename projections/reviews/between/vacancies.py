"""What the two ways of filling a vacant seat share: who has left, who may succeed, and how that is noted."""

from collections.abc import Iterable
from datetime import date

from ....domain.actions import EXITS
from ....domain.calendars import DAY
from ....domain.events.reviews import Lists
from ....domain.rulebook.tiers import Tiers
from ...market import Market
from ..context import ReviewContext
from ..portfolio import Portfolio
from ..screens import screen
from ..tiers import bars, seats
from ..tiers.nesting import has_tiers, held, innermost_tiers, seated
from ..tiers.seats import Reasons
from ..tiers.selection_list import SelectionList, latest_list_day, list_for
from ..universe import universe


def has_left(market: Market, name: str, day: date) -> bool:
    """Say whether an exit takes a stock out by a day's open. Every index of a family finds the same, held or not."""
    method = market.rules.on(day).basket_method
    if method.exits != "remove":
        return False
    for action in market.actions.of(name, date.min, day):
        if action.kind not in EXITS:
            continue
        notice = method.insolvency_notice if action.kind == "insolvency" else 0
        if not notice or market.sessions.trading.have_passed(notice, action.ex_date, day):
            return True
    return False


def serving_notice(
    market: Market, portfolio: Portfolio, tiers: Tiers, exited: Iterable[str], planned: Lists, day: date
) -> set[str]:
    """Return those with an exit that keep their seats for now. None of them moves to another tier."""
    if market.rules.on(day).basket_method.exits != "remove" or not has_tiers(tiers, portfolio.lists):
        return set()
    on_notice = [name for name in exited if not has_left(market, name, day)]
    if not on_notice:
        return set()
    present_tier = innermost_tiers(tiers, portfolio.lists)
    planned_tier = innermost_tiers(tiers, planned)
    return {name for name in on_notice if present_tier.get(name) == planned_tier.get(name)}


def list_of_successors(context: ReviewContext, tiers: Tiers) -> SelectionList:
    """Return the latest selection list that was drawn before the day."""
    return list_for(context, latest_list_day(context.market, tiers, context.day - DAY))


def barred_successors(context: ReviewContext, tiers: Tiers, lists: Lists, listed: SelectionList) -> Reasons:
    """Return those on the list that can take no seat."""
    # The screens run in a context of their own, since their verdicts are no part of this adjustment's record.
    screening = context.fresh_copy(assumes_heavy_trading=context.assumes_heavy_trading)
    eligible = set(screen(screening, universe(screening)))
    barred = bars.barred(context, eligible, tiers, lists, listed)
    # A review under way drops whoever has had an exit since its cut-off, even one that trades on.
    cut_offs = [each.selection_day for each in context.portfolio.reviews_under_way if has_tiers(tiers, each.lists)]
    since = min([context.selection_day, *cut_offs])
    return barred | bars.exited(context.market, listed.lines, since, context.day)


def note_new_seats(context: ReviewContext, tiers: Tiers, before: Lists, after: Lists) -> None:
    members = held(tiers, after)
    old_tier = innermost_tiers(tiers, before)
    new_tier = innermost_tiers(tiers, after)
    for name in seated(tiers, after):
        if new_tier[name] == old_tier.get(name):
            continue
        reason = f"the best non-member, for a vacant seat in {new_tier[name]}"
        if name in members:
            context.candidates.take(name, reason)
        else:
            context.candidates.leave(name, reason)
    if seats.has_vacancy(tiers, after):
        context.warnings.append(f"On {context.day} the selection list has no successor for a vacant seat.")
