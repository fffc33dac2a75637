"""The third step of a review: the selection of members among the eligible candidates."""

from ...domain.rulebook.members import Top
from ...domain.rulebook.tiers import Tiers
from ...domain.rulebook.value_quality import ValueQuality
from .context import ReviewContext
from .tiers.selection import select_tiers
from .top import select_top
from .value_quality.selection import select_value_quality


def select(context: ReviewContext, eligible: list[str]) -> list[str]:
    """Return the members, best first. Each eligible candidate is noted as taken or left, with the reason."""
    selection = context.rules.selection
    match selection:
        case Top():
            return select_top(context, eligible, selection)
        case Tiers():
            return select_tiers(context, eligible, selection)
        case ValueQuality():
            return select_value_quality(context, eligible, selection)
    for name in eligible:
        context.candidates.take(name, "in the universe")
    return eligible


def first_members(context: ReviewContext, eligible: list[str]) -> list[str]:
    """Return the members that the committee has named for the start, if it has. They replace the selection."""
    decisions = context.market.rules.decided("first-members")
    # Tiers take their first members tier by tier, in their own selection.
    if context.kind != "start" or not decisions or context.rules.selection.kind == "tiers":
        return []
    decision = decisions[-1]
    members = list(decision.members or ())
    for name in eligible:
        context.candidates.leave(name, f"not named by decision {decision.id}")
    for name in members:
        context.candidates.take(name, f"named by decision {decision.id}")
    return members
