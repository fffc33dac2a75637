"""An index that holds other indices, its legs, long or short, and funds them at a cash rate."""

from collections.abc import Iterable
from decimal import Decimal


def cash_level(previous: Decimal, previous_rate: Decimal, days: int, day_basis: int) -> Decimal:
    """Return the cash level, which grows at the rate of the day before.

    Euro Premia §3.1.4.

    >>> cash_level(Decimal(100), previous_rate=Decimal("0.036"), days=1, day_basis=360)
    Decimal('100.0100')
    """
    return previous * (1 + previous_rate * days / day_basis)


def leg_quantity(weight: Decimal, gross_level: Decimal, leg_level: Decimal) -> Decimal:
    """Return the units of a leg that a rebalance sets, from the levels of a day shortly before it.

    Euro Premia §3.1.3.

    Half of a gross level of 120 is sold short in a leg that stands at 200:

    >>> leg_quantity(Decimal("-0.5"), gross_level=Decimal(120), leg_level=Decimal(200))
    Decimal('-0.3')
    """
    return weight * gross_level / leg_level


def leg_gain(quantity: Decimal, level: Decimal, level_then: Decimal, cash: Decimal, cash_then: Decimal) -> Decimal:
    """Return what a leg has earned since the last rebalancing date, less the cost of funding it.

    Euro Premia §3.1.2.

    The leg rose from 200 to 210 while cash grew by 1%, so each unit has gained 8:

    >>> leg_gain(Decimal("0.5"), Decimal(210), level_then=Decimal(200), cash=Decimal(101), cash_then=Decimal(100))
    Decimal('4.0')
    """
    funded = level_then * cash / cash_then
    return quantity * (level - funded)


def gross_level(gross_then: Decimal, leg_gains: Iterable[Decimal]) -> Decimal:
    """Return the level before fees: that of the last rebalancing date, plus each leg's gain since.

    Euro Premia §3.1.2.

    >>> gross_level(Decimal(120), leg_gains=[Decimal(4), Decimal("-1.5")])
    Decimal('122.5')
    """
    return gross_then + sum(leg_gains)


def net_level(previous: Decimal, growth: Decimal, yearly_fees: Decimal, days: int, day_basis: int) -> Decimal:
    """Return the published level, which grows as the gross level does, less the fees.

    Euro Premia §3.1.1.

    The gross level gains 2%, and a day of fees at 3.6% a year takes 0.01% of the 102:

    >>> net_level(Decimal(100), Decimal("1.02"), yearly_fees=Decimal("0.036"), days=1, day_basis=360)
    Decimal('101.989800')
    """
    return previous * growth * (1 - yearly_fees * days / day_basis)


def switched_quantity(quantity: Decimal, link_factor: Decimal) -> Decimal:
    """Return a leg's quantity in another of its series. `link_factor` is the new series' level ÷ the old one's.

    No guideline: it keeps the position's value when an amendment switches the series.

    0.6 units at a level of 100 are worth as much as 0.4 units at 150:

    >>> switched_quantity(Decimal("0.6"), link_factor=Decimal("1.5"))
    Decimal('0.4')
    """
    return quantity / link_factor


def gross_growth(gross: Decimal, previous_gross: Decimal) -> Decimal:
    """Return the factor by which the gross level has grown since the day before.

    Euro Premia §3.1.1.

    >>> gross_growth(Decimal("122.4"), previous_gross=Decimal(120))
    Decimal('1.02')
    """
    return gross / previous_gross
