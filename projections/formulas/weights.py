"""Weights as parts of a whole, and what a change of members between reviews does to them. Mappings are by member."""

from collections.abc import Mapping
from decimal import Decimal

from ...domain.numbers import ONE, ZERO


def weights_from_values(values: Mapping[str, Decimal]) -> dict[str, Decimal]:
    """Return each member's part of the total value.

    Euro Premia §3.2, Swiss Family Owned §2.2.

    >>> weights_from_values({"A": Decimal(600), "B": Decimal(400)})
    {'A': Decimal('0.6'), 'B': Decimal('0.4')}
    """
    total = sum(values.values())
    return {name: value / total for name, value in values.items()}


def newcomer_weight(members_before: int) -> Decimal:
    """Return the weight of a newcomer for which the committee names none: the average weight, once it has joined.

    No guideline: it carries out a committee's decision to add a member.

    >>> newcomer_weight(members_before=4)
    Decimal('0.2')
    """
    return ONE / (members_before + 1)


def values_after_cuts(values: Mapping[str, Decimal], cut_weights: Mapping[str, Decimal]) -> dict[str, Decimal]:
    """Return the values that give some members their capped weights, while the others keep their values.

    No guideline: it holds a member that joins between reviews, and its group, to their caps.

    A and B keep their 800. C is cut to a fifth, so the 800 are four fifths, and C is worth 200:

    >>> values = {"A": Decimal(500), "B": Decimal(300), "C": Decimal(700)}
    >>> values_after_cuts(values, cut_weights={"C": Decimal("0.2")})
    {'C': Decimal('200')}
    """
    others_value = sum((value for name, value in values.items() if name not in cut_weights), ZERO)
    others_weight = 1 - sum(cut_weights.values(), ZERO)
    return {name: others_value * weight / others_weight for name, weight in cut_weights.items()}


def rescaled_after_cuts(weights: Mapping[str, Decimal], cut: Mapping[str, Decimal]) -> dict[str, Decimal]:
    """Return the weights with some of them cut, and all then scaled by one factor to the total that they had.

    No guideline: it keeps a joiner from being phased in from a starting weight that is above its cap.

    A is cut from 70% to 20%. That leaves 50% in all, so both weights double:

    >>> rescaled_after_cuts({"A": Decimal("0.7"), "B": Decimal("0.3")}, cut={"A": Decimal("0.2")})
    {'A': Decimal('0.4'), 'B': Decimal('0.6')}
    """
    lowered = {**weights, **cut}
    scale = sum(weights.values(), ZERO) / sum(lowered.values(), ZERO)
    return {name: weight * scale for name, weight in lowered.items()}
