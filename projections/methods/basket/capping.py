"""Capping of weights."""

from collections.abc import Mapping
from decimal import Decimal

from ....domain.numbers import ONE, settled


def can_be_met(caps: Mapping[str, Decimal]) -> bool:
    return settled(sum(caps.values(), Decimal(0))) >= 1


def capped(uncapped: Mapping[str, Decimal], caps: Mapping[str, Decimal]) -> dict[str, Decimal]:
    """Sets each weight above its cap to the cap, spreads the excess over the others in proportion, and repeats.

    `uncapped` may be in any unit. The caps must sum to 100% or more.
    """
    weights: dict[str, Decimal] = {}
    free = dict(uncapped)
    while free:
        room, total = ONE - sum(weights.values()), sum(free.values())
        spread = {name: figure * room / total for name, figure in free.items()}
        over = [name for name, weight in spread.items() if weight > caps[name]]
        weights.update({name: caps[name] for name in over} or spread)
        free = {name: figure for name, figure in free.items() if name not in weights}
    return {name: weights[name] for name in uncapped}


def capping_factors(uncapped: Mapping[str, Decimal], weights: Mapping[str, Decimal]) -> dict[str, Decimal]:
    """What each member's float shares are multiplied by to give it its weight: 1 for those not capped."""
    scales = {name: weights[name] / figure for name, figure in uncapped.items()}
    largest = max(scales.values())
    return {name: ONE if settled(scale / largest) == 1 else scale / largest for name, scale in scales.items()}
