"""The securities that a rulebook's list of members means."""

from ...domain.inputs import INSTRUMENTS
from .context import ReviewContext

# Under this name, reviews hand on every security that the rulebook's list has meant so far.
NAMED_LIST = "named"


def named_members(context: ReviewContext, members: tuple[str, ...]) -> set[str]:
    """Return the security of each name, which is an id as it was when the list first had it, or a code."""
    market = context.market
    by_code = market.described.by_code(context.day)
    securities = set()
    for name in members:
        first_named_on = min(day for day, rules in market.rules.versions if name in rules.universe.members)
        security = market.securities.meant_by(name, first_named_on)
        if security not in market.described:
            holders = by_code.get(name)
            if not holders:
                holders = market.edition.former_holders_of_code(context, name)
            if holders:
                security = market.edition.member_among_holders(context, holders)
        securities.add(security)
    return securities


def former_holders_of_code(context: ReviewContext, code: str) -> list[str]:
    """Return the securities that had a code until a correction replaced it, since a new code may be recorded so."""
    market = context.market
    rows = map(INSTRUMENTS.typed, market.recorded.rows(INSTRUMENTS.name).values())
    return [row.instrument for row in rows if code in row.codes and row.instrument in market.described]


def member_among_holders(context: ReviewContext, holders: list[str]) -> str:
    """Choose among the securities that share a code: one that the index has known, or else one that trades."""
    if len(holders) == 1:
        return holders[0]
    portfolio = context.portfolio
    known = [name for name in holders if name in portfolio.members or name in portfolio.lists.get(NAMED_LIST, ())]
    if known:
        return known[-1]
    trading = [name for name in holders if context.market.closes.latest(name, context.selection_day)]
    if len(trading) > 1:
        context.warn_of_candidates(f"share a member's code, and {trading[-1]} is taken", trading)
    return trading[-1] if trading else holders[-1]
