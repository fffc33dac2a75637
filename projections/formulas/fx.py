"""Currency conversion. A rate is what one unit of a currency buys of another."""

from collections.abc import Sequence
from decimal import Decimal
from math import prod

from ...domain.numbers import ONE


def cross_rate(direct: Sequence[Decimal], inverse: Sequence[Decimal]) -> Decimal:
    """Return the rate along a chain of quotes. `inverse` are those that are quoted against the chain's direction.

    No guideline: the guidelines ask for a rate into the index currency, and this is how the market derives one.

    With GBP/USD at 1.32 and EUR/USD at 1.10, a pound buys 1.20 euros:

    >>> cross_rate(direct=[Decimal("1.32")], inverse=[Decimal("1.10")])
    Decimal('1.2')
    """
    return prod(direct, start=ONE) / prod(inverse, start=ONE)


def in_index_currency(price: Decimal, fx: Decimal) -> Decimal:
    """Return a price in the index currency.

    Aktionär §1.4, Euro Premia §3.2, SMI §2.1.

    >>> in_index_currency(Decimal(50), fx=Decimal("0.9"))
    Decimal('45.0')
    """
    return price * fx


def converted(money: Decimal, from_fx: Decimal, into_fx: Decimal) -> Decimal:
    """Return money in another currency, from the rates of both into the index currency.

    No guideline: it brings a price or the terms of an action into a share's quote unit.

    A pound buys 1.20 euros and a dollar 0.80, so 10 pounds are 15 dollars:

    >>> converted(Decimal(10), from_fx=Decimal("1.2"), into_fx=Decimal("0.8"))
    Decimal('15')
    """
    return money * from_fx / into_fx


def inverse_rate(rate: Decimal) -> Decimal:
    """Return the rate of a pair that is quoted the other way round.

    No guideline: this is the usual definition.

    >>> inverse_rate(Decimal("1.25"))
    Decimal('0.8')
    """
    return 1 / rate
