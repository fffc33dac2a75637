"""The standard method has no divisor. Whatever must not move the level changes the index shares instead."""

from decimal import Decimal


def reinvestment_factor(price: Decimal, reinvested: Decimal) -> Decimal:
    """Return the factor by which a member's shares grow when its own dividend is reinvested in it.

    Swiss Family Owned §3.4.

    A share of 50 pays 10 after tax, which buys a quarter of a share at 40:

    >>> reinvestment_factor(Decimal(50), reinvested=Decimal(10))
    Decimal('1.25')
    """
    return price / (price - reinvested)


def share_factor(price: Decimal, price_after: Decimal) -> Decimal:
    """Return the factor that keeps a member's value through a rights issue, a split or the like.

    Swiss Family Owned §3.5.2 to §3.5.4. The guideline subtracts the value of a right from the price, which gives the
    same theoretical price.

    >>> share_factor(Decimal(60), price_after=Decimal(48))
    Decimal('1.25')
    """
    return price / price_after


def rescaled_shares(shares: Decimal, ratio: Decimal) -> Decimal:
    """Return a member's shares after a step that the divisor method would take by multiplying its divisor.

    No guideline: it spreads a leaver's value, a fee or a cost over all members in proportion.

    A leaver takes a fifth of the value out, so the others grow by a quarter:

    >>> rescaled_shares(Decimal("4.0"), ratio=Decimal("0.8"))
    Decimal('5')
    """
    return shares / ratio
