"""Nested tiers, such as the SMI inside the SMI Expanded: who is held, and what a change in one does to the others."""

from ....domain.events.reviews import Lists
from ....domain.rulebook.tiers import Tiers

# Before a tier's name in a replacement's lists: that tier as the review under way will leave it.
PLANNED = "planned:"


def has_tiers(tiers: Tiers, lists: Lists) -> bool:
    return all(tier.name in lists for tier in tiers.tiers)


def held(tiers: Tiers, lists: Lists) -> list[str]:
    inner = set(lists[tiers.less]) if tiers.less else set()
    return [name for name in lists[tiers.hold] if name not in inner]


def leavers_and_joiners(tiers: Tiers, before: Lists, after: Lists) -> tuple[list[str], list[str]]:
    old, new = held(tiers, before), held(tiers, after)
    return [name for name in old if name not in new], [name for name in new if name not in old]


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


def after_planned_change(tiers: Tiers, lists: Lists, tier: str, leaver: str | None, joiner: str | None) -> Lists:
    """In a review's lists, which are best first. Where it drops the leaver anyway, the lowest member makes room."""
    changed, inner = after_change(tiers, lists, tier, leaver, joiner), {joiner}
    for each in tiers.tiers if leaver else ():
        if len(members := changed[each.name]) > max(each.size, len(lists[each.name])):
            lowest = [name for name in members if name not in inner][-1:]
            changed[each.name] = tuple(name for name in members if name not in lowest)
        inner |= set(changed[each.name])
    return changed
