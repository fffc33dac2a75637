"""Nested tiers, such as the SMI inside the SMI Expanded: who is held, and what a change in one does to the others."""

from ..domain.events.reviews import Lists
from ..domain.rulebook.tiers import Tiers


def held(tiers: Tiers, lists: Lists) -> list[str]:
    inner = set(lists[tiers.less]) if tiers.less else set()
    return [name for name in lists[tiers.hold] if name not in inner]


def after_change(tiers: Tiers, lists: Lists, tier: str, leaver: str | None, joiner: str | None) -> Lists:
    """A joiner enters its tier and those around it, and a leaver leaves them all.

    But where the joiner comes up from an outer tier, the leaver steps down into that one, so that each keeps its size.
    """
    names = [each.name for each in tiers.tiers]
    changed = dict(lists)
    for place, name in enumerate(names):
        members, outside = list(lists[name]), place > names.index(tier)
        if outside and joiner in members:
            continue
        if joiner and joiner not in members and (place >= names.index(tier) or leaver in members):
            members.append(joiner)
        changed[name] = tuple(member for member in members if member != leaver)
    return changed
