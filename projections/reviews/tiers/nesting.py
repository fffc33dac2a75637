"""How tiers nest: who is held, and what a change in one tier does to the others."""

from ....domain.events.reviews import Lists
from ....domain.rulebook.tiers import Tiers

# A replacement puts this before a tier's name, for that tier as the review under way will leave it.
PLANNED = "planned:"


def has_tiers(tiers: Tiers, lists: Lists) -> bool:
    return all(tier.name in lists for tier in tiers.tiers)


def held(tiers: Tiers, lists: Lists) -> list[str]:
    """Return the members that this index holds: those of one tier, less those of an inner one."""
    inner = set(lists[tiers.less]) if tiers.less else set()
    return [name for name in lists[tiers.hold] if name not in inner]


def seated(tiers: Tiers, lists: Lists) -> tuple[str, ...]:
    """Return the members of every tier. The outermost one holds them all."""
    return lists[tiers.names[-1]]


def innermost_tiers(tiers: Tiers, lists: Lists) -> dict[str, str]:
    """Return the innermost tier of each member."""
    return {name: tier for tier in reversed(tiers.names) for name in lists.get(tier, ())}


def leavers_and_joiners(tiers: Tiers, before: Lists, after: Lists) -> tuple[list[str], list[str]]:
    old = held(tiers, before)
    new = held(tiers, after)
    leavers = [name for name in old if name not in new]
    joiners = [name for name in new if name not in old]
    return leavers, joiners


def after_change(tiers: Tiers, lists: Lists, tier: str, leaver: str | None, joiner: str | None) -> Lists:
    """Return the lists after a joiner has entered its tier and those around it, and a leaver has left them all.

    But where the joiner comes up from an outer tier, the leaver steps down into that one, so that each keeps its size.
    """
    changed_place = tiers.names.index(tier)
    changed = dict(lists)
    for place, name in enumerate(tiers.names):
        members = list(lists[name])
        if place > changed_place and joiner in members:
            continue
        enters = place >= changed_place or leaver in members
        if joiner and enters and joiner not in members:
            members.append(joiner)
        changed[name] = tuple(member for member in members if member != leaver)
    return changed


def after_planned_change(tiers: Tiers, lists: Lists, tier: str, leaver: str | None, joiner: str | None) -> Lists:
    """Make the same change in the lists of a review under way, which are best first.

    Where the review drops the leaver anyway, a tier would grow by one, so its lowest member makes room.
    """
    changed = after_change(tiers, lists, tier, leaver, joiner)
    if not leaver:
        return changed
    protected = {joiner}
    for each in tiers.tiers:
        members = changed[each.name]
        if len(members) > max(each.size, len(lists[each.name])):
            lowest = next((name for name in reversed(members) if name not in protected), None)
            changed[each.name] = tuple(name for name in members if name != lowest)
        protected.update(changed[each.name])
    return changed
