"""Who gets a tier's seats: at the yearly selection, and when one falls vacant."""

from collections.abc import Collection, Iterable, Mapping
from datetime import date

from indexledger.domain.actions import Action
from indexledger.domain.calendars import add_months
from indexledger.domain.decisions import Decision
from indexledger.domain.editions import Mistake
from indexledger.domain.events.reviews import Lists
from indexledger.domain.rulebook.tiers import Tier, Tiers
from indexledger.projections.market import Market
from indexledger.projections.market.exits import barring_exit, exit_since
from indexledger.projections.schedule import Timetable

from .selection_list import Listed, SelectionList

# By instrument: why it has its seat, or why it can have none.
Reasons = dict[str, str]


def with_tolerance(tier: Tier, lines: Iterable[Listed], members: Collection[str], inner: Collection[str]) -> Reasons:
    """The ranks up to `admit`, then members ranked up to `keep`, then the best of the rest."""
    open_to = [line for line in lines if not passed_over(tier, line, line.instrument in members)]
    seats: Reasons = {}
    for line in open_to:
        if line.rank <= tier.admit:
            seats[line.instrument] = f"rank {line.rank} is {tier.admit} or better"
    for line in open_to:
        if line.rank <= tier.keep and line.instrument in members:
            seats.setdefault(line.instrument, f"a member, and rank {line.rank} is {tier.keep} or better")
    for line in open_to:
        seats.setdefault(line.instrument, f"rank {line.rank} is among the best of the rest")
    room = tier.size - len(inner)
    taken = {*inner, *[name for name in seats if name not in inner][:room]}
    return {name: seats.get(name, "it is in an inner tier") for name in (*seats, *inner) if name in taken}


def passed_over(tier: Tier, line: Listed, is_member: bool) -> str | None:
    """A share that is mostly traded abroad must earn its seat by its turnover alone too."""
    needed = tier.keep if is_member else tier.admit
    if line.mostly_abroad and line.turnover_rank > needed:
        return f"mostly traded abroad, and rank {line.turnover_rank} by turnover is not {needed} or better"
    return None


def is_short(tiers: Tiers, lists: Lists) -> bool:
    return any(len(lists[tier.name]) < tier.size for tier in tiers.tiers)


def without(tiers: Tiers, lists: Lists, leavers: Collection[str]) -> Lists:
    return {tier: tuple(name for name in lists[tier] if name not in leavers) for tier in tiers.names}


def refilled(tiers: Tiers, lists: Lists, listed: SelectionList, barred: Mapping[str, str]) -> Lists:
    """Each vacancy goes to the best non-member. One who moves up from an outer tier leaves that tier's size alone."""
    filled: Lists = {}
    inner: tuple[str, ...] = ()
    for tier in tiers.tiers:
        members = list(dict.fromkeys((*lists[tier.name], *inner)))
        waiting = [
            name
            for name, line in listed.lines.items()
            if name not in members and name not in barred and not passed_over(tier, line, is_member=False)
        ]
        filled[tier.name] = inner = (*members, *waiting[: max(tier.size - len(members), 0)])
    return filled


def being_delisted(market: Market, tiers: Tiers, names: Iterable[str], day: date) -> Reasons:
    confirmed = (name for name in names if market.fact(name, tiers.delisting_fact, day) not in (None, "false", "0"))
    return dict.fromkeys(confirmed, "its delisting is confirmed")


def exited(market: Market, names: Iterable[str], since: date, through: date) -> Reasons:
    return _reasons(exit_since(market, name, since, through) for name in names)


def barred_by_exit(market: Market, names: Iterable[str], day: date) -> Reasons:
    return _reasons(barring_exit(market, name, day) for name in names)


def _reasons(exits: Iterable[Action | None]) -> Reasons:
    return {each.instrument: f"{each.kind} on {each.ex_date}" for each in exits if each}


def struck_off(market: Market, tiers: Tiers, members: Collection[str], day: date) -> Reasons:
    """Those that the committee took out. The lists go on ranking them by the time before, for one window."""
    decisions = market.rules.taking_effect(("remove", "replace"), add_months(day, -tiers.window_months), day)
    outside = (each for each in decisions if each.instrument not in members and not _sold_a_line(market, each))
    return {str(each.instrument): f"taken out by decision {each.id}" for each in outside}


def _sold_a_line(market: Market, decision: Decision) -> bool:
    """A spun-off line is held without a seat until the next review."""
    if decision.kind != "remove" or market.keeps(Mistake.SOLD_LINE_BARRED):
        return False
    day = decision.effective
    reviews = Timetable(market).selections(add_months(day, -13), day)
    since = max([add_months(day, -12), *(dates.adjustment for dates in reviews if dates.adjustment < day)])
    return any(
        each.kind == "spin_off" and each.other == decision.instrument for each in market.actions.between(since, day)
    )
