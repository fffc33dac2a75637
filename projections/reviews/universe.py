"""The first step of a review: the universe, which holds its candidates."""

from datetime import date

from ..market import Market
from .context import ReviewContext
from .named import NAMED_LIST, named_members


def universe(context: ReviewContext) -> list[str]:
    """Return the candidates, sorted by name: those that the rulebook lists, or else all that the market knows."""
    if context.rules.universe.members:
        return _listed_in_rulebook(context)
    return _known_to_market(context.market, context.selection_day)


def _known_to_market(market: Market, day: date) -> list[str]:
    unused = set(market.closes.struck)
    if market.securities:
        # An id that a rename has freed names no one until it has a close again.
        later_holders = set(market.closes.instruments) - set(market.closes_by_id.instruments)
        unused |= {name for name in later_holders if not market.closes.latest(name, day)}
    priced = [name for name in market.closes.instruments if name not in unused]
    known = sorted(dict.fromkeys([*priced, *market.described]))
    if market.securities:
        return [name for name in known if market.securities.has_its_id(name, day)]
    return known


def _listed_in_rulebook(context: ReviewContext) -> list[str]:
    portfolio = context.portfolio
    rules = context.rules.universe
    listed = named_members(context, rules.members)
    listed.update(portfolio.admitted)
    listed.difference_update(portfolio.struck_off)
    for name in portfolio.members.keys() - listed:
        context.candidates.leave(name, "not on the rulebook's list of members")
    if context.kind != "start" and not rules.leavers_return:
        listed = _without_leavers(context, listed)
    return sorted(listed)


def _without_leavers(context: ReviewContext, listed: set[str]) -> set[str]:
    """Leave out those that are listed and not held. One that an amendment has just named has not left, and stays."""
    named_at_start = named_members(context, context.market.rules.first.universe.members)
    named_since = set(context.portfolio.lists.get(NAMED_LIST, ()))
    context.lists[NAMED_LIST] = tuple(sorted(listed | named_since))
    named_before = named_at_start | named_since
    leavers = {name for name in listed if name in named_before and name not in context.portfolio.members}
    for name in leavers:
        context.candidates.leave(name, "it has left, and does not come back")
    return listed - leavers
