"""A rebalance that is spread over several days."""

from decimal import Decimal


def phased_weight(start: Decimal, target: Decimal, step: int, steps: int) -> Decimal:
    """Return a member's weight after one of some equal steps from its starting weight to its target.

    Swiss Family Owned §2.2, Euro Premia §2.2.2.

    From 10% to 20% in five steps, the second leads to 14%:

    >>> phased_weight(Decimal("0.10"), target=Decimal("0.20"), step=2, steps=5)
    Decimal('0.14')
    """
    if step == steps:
        return target
    return start + step * (target - start) / steps
