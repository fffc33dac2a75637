"""Capping factors, by which an index of float shares holds less of a capped member."""

from collections.abc import Mapping
from decimal import Decimal

from ...domain.numbers import ONE, settled


def capping_factors(uncapped: Mapping[str, Decimal], weights: Mapping[str, Decimal]) -> dict[str, Decimal]:
    """Return what each member's float shares are multiplied by to give it its weight. It is 1 unless it is capped.

    SMI §2.1 and §2.3. A is worth 80 and B 20. To weigh 50%, A must count as 20, which is a quarter of its value:

    >>> capping_factors({"A": Decimal(80), "B": Decimal(20)}, weights={"A": Decimal("0.5"), "B": Decimal("0.5")})
    {'A': Decimal('0.25'), 'B': Decimal('1')}
    """
    scales = {name: weights[name] / value for name, value in uncapped.items()}
    uncapped_scale = max(scales.values())
    factors = {}
    for name, scale in scales.items():
        factor = scale / uncapped_scale
        factors[name] = ONE if settled(factor) == 1 else factor
    return factors
