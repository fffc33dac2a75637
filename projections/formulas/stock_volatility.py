"""The yearly volatility of single stocks, from their daily returns.

These are floats, whose last digits differ between platforms. Each result is rounded, so that a review comes out the
same everywhere.
"""

from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

TRADING_DAYS_A_YEAR = 252


def volatilities(returns: NDArray[np.float64], *, sample: bool = False) -> NDArray[np.float64]:
    """Return √(252 ÷ n × Σ (return − mean)²) for each column of n returns, or NaN if one of them is unknown.

    Euro Premia §2.1.1 step 2. The volatility of equity in step 4.2 is that of a sample, which divides by n − 1.

    Returns of +1% and −1% lie 1% from their mean. That is 1% × √252 a year, or 1% × √504 for a sample:

    >>> returns = np.array([[0.01], [-0.01]])
    >>> volatilities(returns).round(4).tolist(), volatilities(returns, sample=True).round(4).tolist()
    ([0.1587], [0.2245])
    """
    daily = returns.std(axis=0, ddof=1 if sample else 0)
    yearly: NDArray[np.float64] = daily * TRADING_DAYS_A_YEAR**0.5
    return yearly.round(12)


def sample_volatility(returns: NDArray[np.float64]) -> Decimal:
    """Return √(252 ÷ (n − 1) × Σ (return − mean)²) of one stock's n returns, or zero if it has fewer than two.

    Swiss Family Owned §1.5 and §4, where the provider gives no volatility. Returns of +1% and −1% give 1% × √504:

    >>> round(sample_volatility(np.array([0.01, -0.01])), 4)
    Decimal('0.2245')
    """
    if len(returns) < 2:
        return Decimal(0)
    yearly = float(returns.std(ddof=1)) * TRADING_DAYS_A_YEAR**0.5
    return Decimal(f"{yearly:.12g}")
