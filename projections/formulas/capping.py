"""Capping: no member weighs more than its cap, and what is cut goes to the others in proportion."""

from collections.abc import Mapping
from decimal import Decimal

from ...domain.numbers import ONE, ZERO, settled

Weights = dict[str, Decimal]


def caps_can_be_met(caps: Mapping[str, Decimal]) -> bool:
    """Say whether the members can weigh 100% together without one passing its cap.

    Swiss Family Owned §1.5 and §1.6 leave the index to the committee if they cannot. Four caps of 20% reach only 80%:

    >>> caps_can_be_met(dict.fromkeys("ABCD", Decimal("0.2")))
    False
    >>> caps_can_be_met(dict.fromkeys("ABCDE", Decimal("0.2")))
    True
    """
    return settled(sum(caps.values(), ZERO)) >= 1


def capped_weights(uncapped: Mapping[str, Decimal], caps: Mapping[str, Decimal], whole: Decimal = ONE) -> Weights:
    """Return weights that sum to `whole`, and follow the uncapped values as far as the caps allow.

    SMI §2.3, Swiss Family Owned §1.5. Each weight above its cap is set to the cap. The others share what is left in
    proportion, which can lift one of them over its own cap, so the step is repeated. The uncapped values may be in any
    unit. The caps must sum to `whole` or more. The SMI's 18% is its rulebook's `caps.cap_pct`. A review comes here
    through `capped_in_groups`, whether or not it has caps on groups.

    Take 60, 30 and 10 under a cap of 40%. A is cut to 40%, and B and C share 60% as 45% and 15%. Then B is cut too:

    >>> uncapped = {"A": Decimal(60), "B": Decimal(30), "C": Decimal(10)}
    >>> capped_weights(uncapped, dict.fromkeys("ABC", Decimal("0.4")))
    {'A': Decimal('0.4'), 'B': Decimal('0.4'), 'C': Decimal('0.2')}
    """
    weights: Weights = {}
    free = dict(uncapped)
    while free:
        room = whole - sum(weights.values())
        total = sum(free.values())
        in_proportion = {name: value * room / total for name, value in free.items()}
        at_cap = {name: caps[name] for name, weight in in_proportion.items() if weight > caps[name]}
        if not at_cap:
            weights.update(in_proportion)
            break
        weights.update(at_cap)
        free = {name: value for name, value in free.items() if name not in at_cap}
    return {name: weights[name] for name in uncapped}


def members_above(weights: Mapping[str, Decimal], limit: Decimal) -> list[str]:
    """Return the members that weigh more than a limit. Enough of them are a breach of the caps.

    SMI §2.3. A member that is exactly at the limit is not above it:

    >>> members_above({"A": Decimal("0.21"), "B": Decimal("0.2"), "C": Decimal("0.59")}, limit=Decimal("0.2"))
    ['A', 'C']
    """
    return [name for name, weight in weights.items() if settled(weight) > limit]
