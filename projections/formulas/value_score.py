"""The value score: how cheap a stock is against its sector, over several ratios such as book to price."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from decimal import Decimal
from statistics import median


def sector_relative(ratios: Mapping[str, Decimal], sectors: Mapping[str, str | None]) -> dict[str, Decimal]:
    """Return each stock's ratio less the median of its sector.

    Euro Premia §2.1.1 step 3. The median of the two banks is 3, and a miner that is alone is its own median:

    >>> ratios = {"A": Decimal(2), "B": Decimal(4), "C": Decimal(9)}
    >>> sector_relative(ratios, sectors={"A": "banks", "B": "banks", "C": "mines"})
    {'A': Decimal('-1'), 'B': Decimal('1'), 'C': Decimal('0')}
    """
    by_sector = defaultdict(list)
    for name, ratio in ratios.items():
        by_sector[sectors[name]].append(ratio)
    medians = {sector: median(its_ratios) for sector, its_ratios in by_sector.items()}
    return {name: ratio - medians[sectors[name]] for name, ratio in ratios.items()}


def total_value_score(doubled_ranks: Sequence[int]) -> Decimal:
    """Return the mean of a stock's ranks by each ratio. They are given doubled, as `ranks.doubled_rank` makes them.

    Euro Premia §2.1.1 step 3. Ranks of 2.5, 4 and 1 have a mean of 2.5:

    >>> total_value_score([5, 8, 2])
    Decimal('2.5')
    """
    return Decimal(sum(doubled_ranks)) / (2 * len(doubled_ranks))
