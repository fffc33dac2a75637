"""The returns of single stocks, from which reviews measure volatility and performance."""

from collections.abc import Iterable
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray


def log_returns(prices: NDArray[np.float64], previous_prices: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return ln(price ÷ previous price). It is NaN where either price is unknown or zero.

    Euro Premia §2.1.1 step 2. A rise from 100 to 110 is ln 1.1:

    >>> log_returns(np.array([110.0, 5.0]), previous_prices=np.array([100.0, 0.0])).round(4).tolist()
    [0.0953, nan]
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        returns: NDArray[np.float64] = np.log(prices / previous_prices)
    returns[np.isinf(returns)] = np.nan
    return returns


def compounded_return(
    first_price: Decimal, last_price: Decimal, adjustments: Iterable[tuple[Decimal, Decimal]]
) -> Decimal:
    """Return what a stock's daily returns come to over a span.

    Euro Premia §2.1.1 step 5. Each adjustment is the price before a corporate action and that price adjusted for it.

    A stock goes from 100 to 55, with a split that turns 104 into 52. Its holder gains 55 ÷ 100 × 2 − 1:

    >>> compounded_return(Decimal(100), Decimal(55), adjustments=[(Decimal(104), Decimal(52))])
    Decimal('0.10')
    """
    growth = last_price / first_price
    for before, adjusted in adjustments:
        growth *= before / adjusted
    return growth - 1
