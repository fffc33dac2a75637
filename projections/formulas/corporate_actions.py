"""The theoretical price of a share after a corporate action, and the number of shares that one share becomes.

`ratio` is always the number of new shares for each old one. All money is in the share's own quote unit.
"""

from decimal import Decimal
from typing import NamedTuple

from ...domain.numbers import ONE, ZERO


class Effect(NamedTuple):
    """What an action does to one share that was held before it."""

    price: Decimal
    share_factor: Decimal = ONE
    # What is paid out. Each series decides whether to reinvest it.
    cash: Decimal = ZERO


def cash_distribution(price: Decimal, amount: Decimal) -> Effect:
    """The price falls by the whole of a dividend or a repayment of capital, whatever tax is withheld.

    SMI §4.3.1 to §4.3.3, Euro Premia §3.4, Swiss Family Owned §3.4, Aktionär §4.4.

    >>> cash_distribution(Decimal(50), amount=Decimal(2))
    Effect(price=Decimal('48'), share_factor=Decimal('1'), cash=Decimal('2'))
    """
    return Effect(price - amount, cash=amount)


def dividend_adjustment(price: Decimal, amount: Decimal) -> Effect:
    """The difference between a past dividend and what was paid is reinvested later, and moves no price.

    No guideline: providers do so where a dividend was an estimate on its ex-date.

    >>> dividend_adjustment(Decimal(50), amount=Decimal("0.1"))
    Effect(price=Decimal('50'), share_factor=Decimal('1'), cash=Decimal('0.1'))
    """
    return Effect(price, cash=amount)


def spin_off(price: Decimal, ratio: Decimal, line_price: Decimal) -> Effect:
    """The parent loses the value of the new line, which joins the index.

    Aktionär §2.3 and §4.4.

    Each share of 50 is given half a share of 8:

    >>> spin_off(Decimal(50), ratio=Decimal("0.5"), line_price=Decimal(8)).price
    Decimal('46.0')
    """
    return Effect(price - line_price * ratio)


def foreign_stock_dividend(price: Decimal, ratio: Decimal, other_price: Decimal) -> Effect:
    """Shares of another company count as a cash payment of their value.

    SMI §4.3.5.

    Ten shares of 50 are given one share of 30:

    >>> foreign_stock_dividend(Decimal(50), ratio=Decimal("0.1"), other_price=Decimal(30))
    Effect(price=Decimal('47.0'), share_factor=Decimal('1'), cash=Decimal('3.0'))
    """
    value = other_price * ratio
    return Effect(price - value, cash=value)


def rights_issue(price: Decimal, ratio: Decimal, subscription_price: Decimal, dividend_disadvantage: Decimal) -> Effect:
    """New shares are bought below the market, and the price becomes the average of the old and the new.

    Euro Premia §3.5.2, Swiss Family Owned §3.5.2, Aktionär §4.4. A dividend that the new shares miss adds to their
    cost. Nobody subscribes at or above the market, so such an offer changes nothing.

    Four shares of 50 buy one at 40, which makes five shares worth 240:

    >>> rights_issue(Decimal(50), Decimal("0.25"), subscription_price=Decimal(40), dividend_disadvantage=Decimal(0))
    Effect(price=Decimal('48'), share_factor=Decimal('1.25'), cash=Decimal('0'))
    >>> rights_issue(Decimal(50), Decimal("0.25"), subscription_price=Decimal(49), dividend_disadvantage=Decimal(1))
    Effect(price=Decimal('50'), share_factor=Decimal('1'), cash=Decimal('0'))
    """
    cost = subscription_price + dividend_disadvantage
    if cost >= price:
        return Effect(price)
    share_factor = 1 + ratio
    return Effect((price + cost * ratio) / share_factor, share_factor)


def buyback(price: Decimal, ratio: Decimal, offer_price: Decimal) -> Effect:
    """A part of the shares is sold to the company above the market, which leaves less for the others.

    Aktionär §4.4. Here `ratio` is the part that is taken in. Nobody tenders at or below the market.

    One of five shares of 50 is bought for 70, which leaves four shares worth 180:

    >>> buyback(Decimal(50), ratio=Decimal("0.2"), offer_price=Decimal(70))
    Effect(price=Decimal('45'), share_factor=Decimal('0.8'), cash=Decimal('0'))
    """
    if offer_price <= price:
        return Effect(price)
    share_factor = 1 - ratio
    return Effect((price - ratio * offer_price) / share_factor, share_factor)


def stock_dividend(price: Decimal, ratio: Decimal) -> Effect:
    """Free shares are added to the old ones, and the same value is spread over all of them.

    Euro Premia §3.5.4, SMI §4.3.4, Aktionär §4.4.

    Four shares of 50 are given a fifth:

    >>> stock_dividend(Decimal("50.00"), ratio=Decimal("0.25"))
    Effect(price=Decimal('40'), share_factor=Decimal('1.25'), cash=Decimal('0'))
    """
    share_factor = 1 + ratio
    return Effect(price / share_factor, share_factor)


def split(price: Decimal, ratio: Decimal) -> Effect:
    """New shares take the place of the old ones. A ratio below 1 is a consolidation.

    Euro Premia §3.5.3, Swiss Family Owned §3.5.3 and §3.5.4, Aktionär §4.4.

    >>> split(Decimal(50), ratio=Decimal(2))
    Effect(price=Decimal('25'), share_factor=Decimal('2'), cash=Decimal('0'))
    """
    return Effect(price / ratio, ratio)


def shares_received(shares: Decimal, ratio: Decimal) -> Decimal:
    """Return the shares of a spun-off line, or of an acquirer, that a holding is given.

    Aktionär §2.3 and §4.4.

    >>> shares_received(Decimal(100), ratio=Decimal("0.5"))
    Decimal('50.0')
    """
    return shares * ratio


def price_after_actions(price: Decimal, share_factor: Decimal) -> Decimal:
    """Return an earlier price for each of the shares that one share has since become.

    No guideline: it carries the price of an exit through a split during its notice.

    >>> price_after_actions(Decimal(50), share_factor=Decimal(2))
    Decimal('25')
    """
    return price / share_factor
