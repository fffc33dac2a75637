"""The UCITS rule on concentration, usually 5/10/40: none above 10%, and those above 5% at most 40% together."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

from ...domain.numbers import ZERO, settled
from .capping import Weights, members_above
from .group_caps import Grouping, capped_in_groups


def capped_for_ucits(
    uncapped: Weights,
    caps: Mapping[str, Decimal],
    groupings: Sequence[Grouping],
    *,
    cap: Decimal,
    large_above: Decimal,
    large_together: Decimal,
) -> Weights | None:
    """Return weights that meet the UCITS rule as well as the other caps, or None if there are none.

    No guideline: this is the rulebook's `caps.ucits`. While the large members weigh too much together, the smallest of
    them comes down to the threshold. No small member may then rise above the threshold in its place.

    Say that those above 20% may weigh 50% together. A and B weigh 65%, so B comes down to 20%. The others share its 10
    points in proportion, and each grows by a seventh:

    >>> uncapped = {"A": Decimal(35), "B": Decimal(30), "C": Decimal(14), "D": Decimal(14), "E": Decimal(7)}
    >>> no_caps = dict.fromkeys(uncapped, Decimal(1))
    >>> weights = capped_for_ucits(
    ...     uncapped, no_caps, [], cap=Decimal("0.45"), large_above=Decimal("0.2"), large_together=Decimal("0.5")
    ... )
    >>> [f"{weight:.0%}" for weight in weights.values()]
    ['40%', '20%', '16%', '16%', '8%']
    """
    limits = {name: min(caps[name], cap) for name in uncapped}
    while True:
        weights = capped_in_groups(uncapped, limits, groupings)
        if not weights:
            return None
        large = _largest_first(members_above(weights, large_above), weights, uncapped)
        if settled(sum((weights[name] for name in large), ZERO)) <= large_together:
            return weights
        staying_large = large[:-1]
        limits = {name: limit if name in staying_large else min(limit, large_above) for name, limit in limits.items()}


def _largest_first(names: list[str], weights: Weights, uncapped: Weights) -> list[str]:
    return sorted(names, key=lambda name: (-weights[name], -uncapped[name], name))
