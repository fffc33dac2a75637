"""The global rank, which weighs a stock's value rank against its quality rank."""

from decimal import Decimal

from .ranks import Ranks


def relative_ranks(ranks: Ranks) -> dict[str, float]:
    """Return 1 − rank ÷ the number of ranked stocks. This is the guideline's Value Rank or Quality Rank.

    Euro Premia §2.1.1 steps 3 and 4. The best of four stocks has 0.75, and the worst has 0:

    >>> relative_ranks({"A": 1, "B": 2, "C": 3, "D": 4})
    {'A': 0.75, 'B': 0.5, 'C': 0.25, 'D': 0.0}
    """
    count = len(ranks)
    return {name: (count - rank) / count for name, rank in ranks.items()}


def scaled_global_ranks(value: Ranks, quality: Ranks, value_weight: Decimal) -> dict[str, Decimal]:
    """Return weight × Value Rank + (1 − weight) × Quality Rank for each stock that has both, times both counts.

    Euro Premia §2.1.1 step 5. Multiplying by both counts avoids a division, whose rounding could break a tie.

    Of two stocks, A leads by value and B by quality. A has 0.8 × 0.5 + 0.2 × 0 = 0.4, which is 1.6 ÷ (2 × 2):

    >>> scaled_global_ranks({"A": 1, "B": 2}, {"B": 1, "A": 2}, value_weight=Decimal("0.8"))
    {'A': Decimal('1.6'), 'B': Decimal('0.4')}
    """
    value_count = len(value)
    quality_count = len(quality)
    scaled = {}
    for name in value:
        if name in quality:
            value_part = value_weight * (value_count - value[name]) * quality_count
            quality_part = (1 - value_weight) * (quality_count - quality[name]) * value_count
            scaled[name] = value_part + quality_part
    return scaled
