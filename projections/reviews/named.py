"""The securities that a rulebook's list of members means."""

from indexledger.domain.editions import Mistake
from indexledger.domain.inputs.instruments import codes_of

from .context import ReviewContext


def named_members(context: ReviewContext, members: tuple[str, ...]) -> set[str]:
    """Each is an id, as it was when the list first had it, or a code that the security has had."""
    market = context.market
    by_code, found = market.described.by_code(context.day), set()
    for name in members:
        named_on = min(day for day, rules in market.rules.versions if name in rules.universe.members)
        security = market.securities.meant_by(name, named_on)
        if security not in market.described and (sharing := by_code.get(name) or _corrected_away(context, name)):
            security = _one_of(context, sharing)
        found.add(security)
    return found


def _corrected_away(context: ReviewContext, code: str) -> list[str]:
    """A new code may have been recorded as a correction of the old. At the start there would be no member at all."""
    market = context.market
    if market.keeps(Mistake.CODE_LOSES_MEMBER) and context.kind != "start":
        return []
    rows = market.recorded.rows("instruments").values()
    return [str(row[0]) for row in rows if code in codes_of(row) and row[0] in market.described]


def _one_of(context: ReviewContext, sharing: list[str]) -> str:
    """The one that the index has known as a member; or else one that trades."""
    market, portfolio = context.market, context.portfolio
    if len(sharing) == 1 or market.keeps(Mistake.CODE_LOSES_MEMBER):
        return sharing[-1]
    known = [name for name in sharing if name in portfolio.members or name in portfolio.lists.get("named", ())]
    trading = [name for name in sharing if market.closes.latest(name, context.selection_day)]
    if not known and len(trading) > 1:
        context.warn(f"share a member's code, and {trading[-1]} is taken", trading)
    return (known or trading or sharing)[-1]
