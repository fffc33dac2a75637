"""Value traded, and its daily average (ADV), by which the guidelines measure liquidity.

In a table, closes and volumes are whole numbers of their smallest unit. It has a row for each day and a column for each
instrument.
"""

from collections.abc import Sequence
from decimal import Decimal
from operator import mul

import numpy as np
from numpy.typing import NDArray

Table = NDArray[np.int64]

# Two pieces of this length multiply to 52 bits, which leaves room in 64 for the sum of 2,048 days.
_PIECE_BITS = 26


def average_daily_value(value_traded: Decimal, trading_days: int) -> Decimal:
    """Return the value traded over a window ÷ its trading days. A day without a trade counts as a day.

    Aktionär §2.2, Euro Premia §2.1.1 step 1, Swiss Family Owned §1.5 and §2.1. A stock trades 6 million in 20 days:

    >>> average_daily_value(Decimal(6_000_000), trading_days=20)
    Decimal('300000')
    """
    return value_traded / trading_days


def value_traded_on_day(close: Decimal, volume: Decimal) -> Decimal:
    """Return the value of one day's trading in a stock, in the currency of its close.

    Euro Premia §2.1.1 step 1, SMI §3.2, Swiss Family Owned §2.1.

    >>> value_traded_on_day(Decimal("10.5"), volume=Decimal(200))
    Decimal('2100.0')
    """
    return close * volume


def value_traded(closes: Table, volumes: Table) -> list[int]:
    """Return Σ close × volume for each instrument, exactly.

    Euro Premia §2.1.1 step 1, Swiss Family Owned §2.1. One stock trades 100 at 10 and then 200 at 11:

    >>> value_traded(closes=np.array([[10], [11]]), volumes=np.array([[100], [200]]))
    [3200]
    """
    # A product can pass 64 bits. So each factor is cut into pieces, as in long multiplication.
    totals = np.zeros(closes.shape[1], dtype=object)
    volume_pieces = _pieces(volumes)
    for close_shift, close_piece in _pieces(closes).items():
        for volume_shift, volume_piece in volume_pieces.items():
            sums = (close_piece * volume_piece).sum(axis=0)
            totals += sums.astype(object) << (close_shift + volume_shift)
    return list(totals)


def converted_value_traded(closes: Table, volumes: Table, fx_rates: Sequence[int]) -> list[int]:
    """Return Σ close × volume × that day's FX rate for each instrument, exactly.

    Aktionär §2.2. One stock trades a value of 1,000 at a rate of 2, and then 2,200 at a rate of 3:

    >>> converted_value_traded(closes=np.array([[10], [11]]), volumes=np.array([[100], [200]]), fx_rates=[2, 3])
    [8600]
    """
    totals = []
    for own_closes, own_volumes in zip(closes.T.tolist(), volumes.T.tolist(), strict=True):
        daily_values = map(mul, own_closes, own_volumes)
        totals.append(sum(map(mul, daily_values, fx_rates)))
    return totals


def _pieces(table: Table) -> dict[int, Table]:
    """Return the pieces of a table's numbers, by how many bits each is shifted."""
    longest = max(int(table.max(initial=0)).bit_length(), 1)
    mask = 2**_PIECE_BITS - 1
    return {shift: (table >> shift) & mask for shift in range(0, longest, _PIECE_BITS)}
