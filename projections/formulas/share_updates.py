"""The changes of a share count or a free float that are too large to wait for the next review."""

from decimal import Decimal

from ...domain.numbers import HUNDRED, settled


def share_count_growth(old_count: Decimal, new_count: Decimal, share_factor: Decimal) -> Decimal:
    """Return the change of a share count, apart from what corporate actions have made of each share.

    SMI §4.2. The actions' own share factor is in the index already, and is no change.

    1,000 shares were split in two, and there are 2,300 afterwards. That is 15% more than the split explains:

    >>> share_count_growth(Decimal(1000), new_count=Decimal(2300), share_factor=Decimal(2)).normalize()
    Decimal('0.15')
    """
    expected_count = old_count * share_factor
    return settled(new_count / expected_count) - 1


def is_large_count_change(growth: Decimal, above_pct: Decimal) -> bool:
    """Say whether a share count has risen or fallen by more than the limit.

    SMI §4.2. A change of exactly the limit is not large:

    >>> is_large_count_change(Decimal("-0.15"), above_pct=Decimal(10))
    True
    >>> is_large_count_change(Decimal("0.10"), above_pct=Decimal(10))
    False
    """
    return abs(growth) > above_pct / HUNDRED


def is_large_float_change(old: Decimal, new: Decimal, above_points: Decimal, above_pct: Decimal | None) -> bool:
    """Say whether a free float has moved by more than the limit: `above_pct` of itself if given, or else in points.

    SMI §4.2. A move from 40% to 44% is 4 points, but it is 10% of the old free float:

    >>> is_large_float_change(Decimal("0.40"), Decimal("0.44"), above_points=Decimal(5), above_pct=None)
    False
    >>> is_large_float_change(Decimal("0.40"), Decimal("0.44"), above_points=Decimal(5), above_pct=Decimal(5))
    True
    """
    limit_points = old * above_pct if above_pct else above_points
    return abs(new - old) > limit_points / HUNDRED
