"""Interest from one calculation day to the next, as a fraction of the capital."""

from decimal import Decimal

BILL_DAYS = 91


def simple_interest(rate: Decimal, days: int, day_basis: int) -> Decimal:
    """Return the interest that a yearly rate earns over some days: rate × days ÷ day basis.

    No guideline: this is the money market's convention, with a basis of 360 or 365 days.

    A rate of 3.6% earns 0.03% over a weekend:

    >>> simple_interest(Decimal("0.036"), days=3, day_basis=360)
    Decimal('0.0003')
    """
    return rate * days / day_basis


def bill_interest(discount_rate: Decimal, days: int, day_basis: int) -> Decimal:
    """Return the interest of a 91-day bill, which is bought at its discount and grows evenly to its face value.

    No guideline: this is the convention of total return futures indices.

    A discount rate of 3.6% prices the bill at 1 − 0.036 × 91 ÷ 360 = 0.9909. Held to the end, it earns
    0.0091 ÷ 0.9909:

    >>> round(bill_interest(Decimal("0.036"), days=91, day_basis=360), 6)
    Decimal('0.009184')
    """
    price = 1 - discount_rate * BILL_DAYS / day_basis
    part_of_term = Decimal(days) / BILL_DAYS
    return (1 / price) ** part_of_term - 1


def compounded(level: Decimal, interest: Decimal) -> Decimal:
    """Return a deposit's level once a day's interest has been added to it.

    No guideline: this is how central banks compound their overnight rates.

    >>> compounded(Decimal(100), interest=Decimal("0.0003"))
    Decimal('100.0300')
    """
    return level * (1 + interest)


def year_fraction(days: int, day_basis: int) -> Decimal:
    """Return the part of a year for which a fee or a decrement accrues.

    No guideline: this is the money market's convention.

    >>> year_fraction(days=9, day_basis=360)
    Decimal('0.025')
    """
    return Decimal(days) / day_basis
