"""The cost of the trades in a rebalance."""

from collections.abc import Mapping
from decimal import Decimal

from ...domain.numbers import ZERO


def traded_weight(before: Mapping[str, Decimal], after: Mapping[str, Decimal]) -> Decimal:
    """Return Σ |weight after − weight before|. It counts purchases and sales, so it is twice the one-way turnover.

    Euro Premia §3.2.

    B's 40% is sold, and buys 10% more of A and 30% of C:

    >>> traded_weight({"A": Decimal("0.6"), "B": Decimal("0.4")}, {"A": Decimal("0.7"), "C": Decimal("0.3")})
    Decimal('0.8')
    """
    total = ZERO
    for name in sorted(before.keys() | after.keys()):
        total += abs(after.get(name, ZERO) - before.get(name, ZERO))
    return total


def cost_ratio(cost: Decimal, traded: Decimal) -> Decimal:
    """Return the ratio by which the divisor rises to pay for a rebalance: 1 ÷ (1 − cost × traded weight).

    Euro Premia §3.2. The cost is negative for an index that is held short.

    Trading 80% at 0.03% costs 0.024%, so the ratio is 1 ÷ 0.99976:

    >>> round(cost_ratio(Decimal("0.0003"), traded=Decimal("0.8")), 8)
    Decimal('1.00024006')
    """
    return 1 / (1 - cost * traded)
