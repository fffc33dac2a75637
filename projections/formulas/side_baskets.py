"""The side baskets of the best value and the best quality stocks. The one that did better tilts the next selection."""

from collections.abc import Sequence
from decimal import Decimal

from ...domain.numbers import HUNDRED, ZERO, settled

EVEN_WEIGHT = Decimal("0.5")


def basket_performance(member_returns: Sequence[Decimal]) -> Decimal:
    """Return the performance of a side basket: the mean of its members' returns since it was selected.

    Euro Premia §2.1.1 step 5. Returns of 10% and −4% give 3%:

    >>> basket_performance([Decimal("0.10"), Decimal("-0.04")])
    Decimal('0.03')
    """
    return sum(member_returns, ZERO) / len(member_returns)


def tilted_value_weight(
    value_performance: Decimal, quality_performance: Decimal, *, above_points: Decimal, tilt_pct: Decimal
) -> Decimal:
    """Return the weight of the value rank in the global rank. The quality rank has the rest.

    Euro Premia §2.1.1 step 5. A basket that leads by more than `above_points` percentage points gives its rank a
    weight of `tilt_pct`. Otherwise both ranks weigh the same. A lead of 3 points is enough, and one of 2.5 is not:

    >>> tilted_value_weight(Decimal("0.04"), Decimal("0.01"), above_points=Decimal("2.5"), tilt_pct=Decimal(80))
    Decimal('0.8')
    >>> tilted_value_weight(Decimal("0.035"), Decimal("0.01"), above_points=Decimal("2.5"), tilt_pct=Decimal(80))
    Decimal('0.5')
    """
    # The lead is settled beside 100, so that the last working digits of a small difference do not count.
    lead_points = settled(HUNDRED + (value_performance - quality_performance) * HUNDRED) - HUNDRED
    if lead_points > above_points:
        return tilt_pct / HUNDRED
    if -lead_points > above_points:
        return 1 - tilt_pct / HUNDRED
    return EVEN_WEIGHT
