"""Caps on groups of members, such as sectors or countries."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from ...domain.numbers import ONE, ZERO, settled
from .capping import Weights, capped_weights, caps_can_be_met

_MOST_ROUNDS = 2000
# The search ends once no weight moves by this much in a round.
_SMALLEST_MOVE = Decimal("1e-34")
# A group may end this far above its cap.
_TOLERANCE = Decimal("1e-9")


class Grouping(NamedTuple):
    """One way to divide the members into groups, and the cap on each group."""

    groups: Sequence[Sequence[str]]
    cap: Decimal
    # These members are in none of the capped groups.
    exempt: Sequence[str] = ()


def capped_in_groups(uncapped: Weights, caps: Mapping[str, Decimal], groupings: Sequence[Grouping]) -> Weights | None:
    """Return weights under the members' own caps and those of their groups, or None if there are none.

    No guideline: this is the rulebook's `caps.groups`. A group above its cap comes down by one factor, so its members
    keep their proportions. A weight is the lower of the member's own cap and its uncapped weight × the factor of each
    of its groups. With several groupings, each one's factors are found in turn under the others', until the weights
    stand still. With no groupings, as in the SMI, the result is that of `capped_weights`.

    Two banks weigh 60% and 20%. A cap of 60% on each sector multiplies both by 0.75, and the miner gets the rest:

    >>> uncapped = {"bank1": Decimal(60), "bank2": Decimal(20), "miner": Decimal(20)}
    >>> sectors = Grouping(groups=[["bank1", "bank2"], ["miner"]], cap=Decimal("0.6"))
    >>> weights = capped_in_groups(uncapped, dict.fromkeys(uncapped, Decimal(1)), [sectors])
    >>> [f"{weight:.0%}" for weight in weights.values()]
    ['45%', '15%', '40%']
    """
    if not caps_can_be_met(caps):
        return None
    factors = [dict.fromkeys(uncapped, ONE) for _ in groupings]
    values = uncapped
    earlier_weights = None
    for _ in range(_MOST_ROUNDS):
        for place, grouping in enumerate(groupings):
            without_own_factors = {name: value / factors[place][name] for name, value in values.items()}
            own_factors = _group_factors(without_own_factors, caps, grouping)
            if own_factors is None:
                return None
            factors[place] = own_factors
            values = {name: value * own_factors[name] for name, value in without_own_factors.items()}
        weights = capped_weights(values, caps)
        if len(groupings) < 2 or (earlier_weights and _stand_still(earlier_weights, weights)):
            break
        earlier_weights = weights
    return weights if _meet_group_caps(weights, groupings) else None


def _group_factors(uncapped: Weights, caps: Mapping[str, Decimal], grouping: Grouping) -> Weights | None:
    """Return each member's factor: 1 in a group under its cap, and otherwise what brings the group down to the cap."""
    capped_scales: Weights = {}
    free_groups = list(grouping.groups)
    room = ONE
    while free_groups or grouping.exempt:
        free = {name: uncapped[name] for group in (*free_groups, grouping.exempt) for name in group}
        if _total(caps, free) < settled(room):
            return None
        weights = capped_weights(free, caps, room)
        too_heavy = [group for group in free_groups if _total(weights, group) > grouping.cap]
        if not too_heavy:
            free_scale = _scale(uncapped, weights)
            return {name: min(capped_scales.get(name, free_scale) / free_scale, ONE) for name in uncapped}
        for group in too_heavy:
            group_weights = capped_weights({name: uncapped[name] for name in group}, caps, grouping.cap)
            capped_scales |= dict.fromkeys(group, _scale(uncapped, group_weights))
        free_groups = [group for group in free_groups if group not in too_heavy]
        room -= grouping.cap * len(too_heavy)
    return None


def _total(weights: Mapping[str, Decimal], names: Iterable[str]) -> Decimal:
    return settled(sum((weights[name] for name in names), ZERO))


def _scale(uncapped: Weights, weights: Weights) -> Decimal:
    """Return weight ÷ uncapped value for the members that are not at their own caps. Theirs is the largest."""
    return max(weights[name] / uncapped[name] for name in weights)


def _stand_still(before: Weights, after: Weights) -> bool:
    return all(abs(after[name] - before[name]) < _SMALLEST_MOVE for name in after)


def _meet_group_caps(weights: Weights, groupings: Sequence[Grouping]) -> bool:
    return all(
        sum(weights[name] for name in group) <= grouping.cap + _TOLERANCE
        for grouping in groupings
        for group in grouping.groups
    )
