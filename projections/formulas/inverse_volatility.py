"""Inverse-volatility weights, which give the calmer stock the larger weight."""

from collections.abc import Mapping
from decimal import Decimal


def inverse_volatilities(volatilities: Mapping[str, Decimal]) -> dict[str, Decimal]:
    """Return 1 ÷ volatility for each member. Before the caps, its weight is its part of the sum of these.

    Swiss Family Owned §1.5. Volatilities of 12.5% and 50% give 8 and 2, and so weights of 80% and 20%:

    >>> inverse_volatilities({"A": Decimal("0.125"), "B": Decimal("0.5")})
    {'A': Decimal('8'), 'B': Decimal('2')}
    """
    return {name: 1 / volatility for name, volatility in volatilities.items()}
