"""The ordinary dividends of an index, counted in points of its price series."""

from decimal import Decimal


def dividend_points(points_before: Decimal, ordinary_cash: Decimal, price_divisor: Decimal) -> Decimal:
    """Return the points after a day's dividends. `ordinary_cash` is Σ index shares × dividend × FX, before tax.

    SMI §2.4 and §4.3.

    Dividends of 500 add 2.5 points where the divisor is 200:

    >>> dividend_points(Decimal(10), ordinary_cash=Decimal(500), price_divisor=Decimal(200))
    Decimal('12.5')
    """
    return points_before + ordinary_cash / price_divisor
