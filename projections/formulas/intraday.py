"""Levels during the day. All but the prices and the spot FX rates is known at the open."""

from collections.abc import Mapping
from decimal import Decimal

from ...domain.numbers import ONE, ZERO


def intraday_level(constant: Decimal, factor: Decimal, value: Decimal) -> Decimal:
    """Return a second's level from the value of what is held, at the last prices.

    SMI §2.6, Aktionär §1.4, Euro Premia §1.4. The open fixes `factor` and `constant`. In an equity index the constant
    is 0, and in a long/short index it holds the day's funding.

    Under a divisor of 10, members that are worth 1,050 give a level of 105:

    >>> intraday_level(constant=Decimal(0), factor=Decimal("0.1"), value=Decimal(1050))
    Decimal('105.0')
    """
    return constant + factor * value


def points_per_value(link_factor: Decimal, divisor: Decimal) -> Decimal:
    """Return an equity index's `factor` for `intraday_level`: the points that one unit of market value adds.

    SMI §2.1 and §2.6. The link factor is 1 unless there was a prospective correction.

    >>> points_per_value(link_factor=Decimal(1), divisor=Decimal(10))
    Decimal('0.1')
    """
    return link_factor / divisor


def spot_move(spot: Decimal, opening_rate: Decimal) -> Decimal:
    """Return the factor by which a currency has moved against the index currency since the open.

    Aktionär §1.4.

    >>> spot_move(Decimal("0.918"), opening_rate=Decimal("0.9"))
    Decimal('1.02')
    """
    return spot / opening_rate


def value_at_spot(values: Mapping[str, Decimal], moves: Mapping[str, Decimal]) -> Decimal:
    """Return the market value at spot rates. `values` has each currency's members, valued at its opening rate.

    Aktionär §1.4. The dollar has gained 2%, and the euro has no spot rate:

    >>> value_at_spot({"EUR": Decimal(600), "USD": Decimal(400)}, moves={"USD": Decimal("1.02")})
    Decimal('1008.00')
    """
    return sum((value * moves.get(currency, ONE) for currency, value in values.items()), ZERO)
