"""The level of an equity index, and what each member adds to it."""

from collections.abc import Sequence
from decimal import Decimal
from operator import mul

from ...domain.numbers import unscaled


def market_value(shares: Sequence[int], prices: Sequence[int], decimals: int, fx: Decimal) -> Decimal:
    """Return Σ shares × price × FX for the members that are quoted in one currency.

    SMI §2.1, Euro Premia §3.2, Swiss Family Owned §3.1. Shares and prices are given as scaled whole numbers, so that
    the sum is exact whatever its order. `decimals` is the number of places of a share count and a price together.

    10 shares at 20.50 and 4 shares at 100.00 are worth 605, which is 544.50 at an FX rate of 0.9:

    >>> market_value([10, 4], [2050, 10000], decimals=2, fx=Decimal("0.9"))
    Decimal('544.500')
    """
    total = sum(map(mul, shares, prices))
    return unscaled(total, decimals) * fx


def holding_value(shares: Decimal, price: Decimal, fx: Decimal) -> Decimal:
    """Return what one member's shares are worth in the index currency. The price may be any amount for each share.

    SMI §2.1, Euro Premia §3.2.

    >>> holding_value(Decimal(10), price=Decimal(20), fx=Decimal("0.9"))
    Decimal('180.0')
    """
    return shares * price * fx


def index_level(value: Decimal, divisor: Decimal) -> Decimal:
    """Return the level: the members' market value ÷ the divisor. The standard method's divisor is always 1.

    SMI §2.1, Euro Premia §3.2, Aktionär §4.1, Swiss Family Owned §3.1.

    >>> index_level(Decimal(1050), divisor=Decimal(10))
    Decimal('105')
    """
    return value / divisor


def member_weight(shares: Decimal, share_value: Decimal, index_value: Decimal) -> Decimal:
    """Return a member's part of the index's market value. `share_value` is one share in the index currency.

    Euro Premia §3.2, Swiss Family Owned §2.2.

    10 shares of 20 are a fifth of an index that is worth 1,000:

    >>> member_weight(Decimal(10), share_value=Decimal(20), index_value=Decimal(1000))
    Decimal('0.2')
    """
    return shares * share_value / index_value
