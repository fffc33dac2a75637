"""The yearly fee of an equity index."""

from decimal import Decimal

from ...domain.numbers import HUNDRED

DAY_BASIS = 360


def fee_ratio(fee_pct: Decimal, calendar_days: int) -> Decimal:
    """Return the ratio by which the divisor rises to take the fee out: 1 ÷ (1 − fee × days ÷ 360).

    Aktionär §4.1.

    A fee of 1.2% a year is 0.01% over a weekend, so the ratio is 1 ÷ 0.9999:

    >>> round(fee_ratio(Decimal("1.2"), calendar_days=3), 8)
    Decimal('1.00010001')
    """
    accrued = fee_pct / HUNDRED * calendar_days / DAY_BASIS
    return 1 / (1 - accrued)
