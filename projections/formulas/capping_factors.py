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


def with_capping_factor(uncapped: Decimal, factor: Decimal) -> Decimal:
    """Return what an index holds of a capped member, in shares or in value.

    SMI §2.1.

    >>> with_capping_factor(Decimal(80), factor=Decimal("0.25"))
    Decimal('20.00')
    """
    return uncapped * factor


def without_capping_factor(held: Decimal, factor: Decimal) -> Decimal:
    """Return what an index would hold of a member if it were not capped, in shares or in value.

    SMI §2.1 and §2.3.

    >>> without_capping_factor(Decimal("20.00"), factor=Decimal("0.25"))
    Decimal('80')
    """
    return held / factor


def factor_after_cut(factor: Decimal, shares: Decimal, cut_shares: Decimal) -> Decimal:
    """Return a member's capping factor once a cap has cut its index shares between reviews.

    No guideline: it keeps the index shares equal to the float shares × the capping factor.

    A member that was capped to 80% loses half of its shares:

    >>> factor_after_cut(Decimal("0.8"), shares=Decimal(800), cut_shares=Decimal(400))
    Decimal('0.40')
    """
    return factor * (cut_shares / shares)
