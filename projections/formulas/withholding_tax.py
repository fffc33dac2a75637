"""The tax that an issuer's country keeps of a dividend."""

from decimal import Decimal


def net_dividend(gross: Decimal, tax_rate: Decimal) -> Decimal:
    """Return what a net series reinvests of a dividend.

    Euro Premia §3.4, Swiss Family Owned §3.4, Aktionär §4.1.

    >>> net_dividend(Decimal(2), tax_rate=Decimal("0.35"))
    Decimal('1.30')
    """
    return gross * (1 - tax_rate)
