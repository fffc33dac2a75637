"""Who gets a tier's seats: at the yearly selection, and when one falls vacant."""

from collections.abc import Collection, Iterable

from ....domain.events.reviews import Lists
from ....domain.rulebook.tiers import Tier, Tiers
from ...formulas.selection_buffer import Admission, select_with_buffer
from .selection_list import Listed, SelectionList

# For each instrument, this says why it has its seat, or why it can have none.
Reasons = dict[str, str]


def with_tolerance(tier: Tier, lines: Iterable[Listed], members: Collection[str], inner: Collection[str]) -> Reasons:
    """Fill a tier from a selection list, with its tolerance zone. The members of the inner tier have their seats."""
    ranks = {line.instrument: line.rank for line in lines if not passed_over(tier, line, line.instrument in members)}
    seats = select_with_buffer(ranks, members, count=tier.size, admit=tier.admit, keep=tier.keep, reserved=inner)
    reasons = {name: _reason_for_seat(tier, admission, ranks[name]) for name, admission in seats.items()}
    for name in inner:
        reasons.setdefault(name, "it is in an inner tier")
    return reasons


def _reason_for_seat(tier: Tier, admission: Admission, rank: int) -> str:
    if admission is Admission.BY_RANK:
        return f"rank {rank} is {tier.admit} or better"
    if admission is Admission.AS_MEMBER:
        return f"a member, and rank {rank} is {tier.keep} or better"
    return f"rank {rank} is among the best of the rest"


def passed_over(tier: Tier, line: Listed, is_member: bool) -> str | None:
    """A share that is mostly traded abroad must also earn its seat by its turnover alone (SMI §3.2.4 and §3.2.5)."""
    needed = tier.keep if is_member else tier.admit
    if line.mostly_abroad and line.turnover_rank > needed:
        return f"mostly traded abroad, and rank {line.turnover_rank} by turnover is not {needed} or better"
    return None


def has_vacancy(tiers: Tiers, lists: Lists) -> bool:
    return any(len(lists[tier.name]) < tier.size for tier in tiers.tiers)


def without(tiers: Tiers, lists: Lists, leavers: Collection[str]) -> Lists:
    return {tier: tuple(name for name in lists[tier] if name not in leavers) for tier in tiers.names}


def refilled(tiers: Tiers, lists: Lists, listed: SelectionList, barred: Collection[str]) -> Lists:
    """Give each vacant seat to the best non-member. Whoever enters a tier enters those around it too."""
    filled: Lists = {}
    inner: tuple[str, ...] = ()
    for tier in tiers.tiers:
        members = list(dict.fromkeys((*lists[tier.name], *inner)))
        successors = [
            name
            for name, line in listed.lines.items()
            if name not in members and name not in barred and not passed_over(tier, line, is_member=False)
        ]
        vacancies = max(tier.size - len(members), 0)
        filled[tier.name] = (*members, *successors[:vacancies])
        inner = filled[tier.name]
    return filled
