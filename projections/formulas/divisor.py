"""The divisor, which keeps the level where it is when the market value changes for any reason but prices.

Each cause gives a ratio, and the divisor is multiplied by it. The fee and the transaction cost have modules of their
own. The value changes of a day's corporate actions are added up first, so that the divisor is rounded only once.
"""

from decimal import Decimal


def starting_divisor(market_value: Decimal, base_level: Decimal) -> Decimal:
    """Return the divisor that gives the first composition its base level.

    Euro Premia §3.2, SMI §1.3.

    >>> starting_divisor(Decimal(5000), base_level=Decimal(100))
    Decimal('50')
    """
    return market_value / base_level


def adjusted_divisor(divisor: Decimal, ratio: Decimal) -> Decimal:
    """Return the divisor after one step, before it is rounded.

    SMI §2.2 and §4.3, Euro Premia §3.2, §3.4 and §3.5, Aktionär §4.1.

    A dividend of 20 on an index worth 1,000 lowers a total return divisor by 2%:

    >>> adjusted_divisor(Decimal(10), action_ratio(Decimal(1000), value_change=Decimal(-20)))
    Decimal('9.80')
    """
    return divisor * ratio


def action_ratio(market_value: Decimal, value_change: Decimal) -> Decimal:
    """Return the ratio for a day's corporate actions: (M + Δ) ÷ M, at the previous day's prices and FX rates.

    SMI §2.2 and §4.3, Euro Premia §3.4 and §3.5.2. M is the index's market value, and Δ is the change in it. A leaver
    takes value out, and so does a dividend: its Δ is minus shares × FX × the amount that the series reinvests. A price
    series reinvests no regular dividend, so its divisor stays. An index that is worth nothing has no ratio, and gives
    zero.

    A rights issue brings 50 into an index worth 1,000:

    >>> action_ratio(Decimal(1000), value_change=Decimal(50))
    Decimal('1.05')
    """
    if not market_value:
        return Decimal(0)
    return (market_value + value_change) / market_value


def capital_change(
    shares: Decimal, price: Decimal, price_after: Decimal, share_factor: Decimal, fx: Decimal
) -> Decimal:
    """Return the Δ of a rights issue or a buyback: the holding's value after it less its value before.

    Euro Premia §3.5.2, SMI §2.2.

    100 shares at 50 become 125 shares at 48, because 25 new ones are paid for at 40:

    >>> capital_change(Decimal(100), Decimal(50), price_after=Decimal(48), share_factor=Decimal("1.25"), fx=Decimal(1))
    Decimal('1000.00')
    """
    return shares * (price_after * share_factor - price) * fx


def price_change(shares: Decimal, price: Decimal, price_after: Decimal, fx: Decimal) -> Decimal:
    """Return the value that a holding gains when its price changes and its shares do not.

    It is the Δ of any action in a price-weighted index, for which there is no guideline. It is also what an index
    gains or loses when a member leaves at another price than its last close (SMI §4.2, Aktionär §4.4).

    One share is split in two, and the index still holds one:

    >>> price_change(Decimal(1), Decimal(100), price_after=Decimal(50), fx=Decimal(1))
    Decimal('-50')
    """
    return shares * (price_after - price) * fx


def rebalancing_ratio(value_before: Decimal, value_after: Decimal) -> Decimal:
    """Return the ratio for new index shares, with the old and the new ones valued at the same prices.

    Euro Premia §3.2, SMI §2.2 and §4.1.

    >>> rebalancing_ratio(value_before=Decimal(1000), value_after=Decimal(1200))
    Decimal('1.2')
    """
    return value_after / value_before


def rounded_level_ratio(level: Decimal, rounded_level: Decimal) -> Decimal:
    """Return the ratio that makes an index go on from its published level after a rebalance.

    No guideline: some providers do so, and a rulebook asks for it with `rounding.carry`.

    >>> rounded_level_ratio(Decimal("100.004"), rounded_level=Decimal("100.00"))
    Decimal('1.00004')
    """
    return level / rounded_level


def starting_value(base_level: Decimal, divisor: Decimal) -> Decimal:
    """Return the market value that an index of weights buys at its start, so that it begins at its base level.

    No guideline: this is the formula of the level, solved for the market value.

    >>> starting_value(Decimal(100), divisor=Decimal(1000))
    Decimal('100000')
    """
    return base_level * divisor
