"""Which formula each kind of corporate action takes."""

from decimal import Decimal

from ..domain.actions import Action
from ..domain.numbers import ZERO
from .formulas import corporate_actions
from .formulas.corporate_actions import Effect


def effect(action: Action, price: Decimal) -> Effect:
    """Return what an action does to one share, from its price before. The action's money is in that price's unit."""
    amount = action.amount or ZERO
    stated_price = action.price or ZERO
    match action.kind:
        case "dividend" | "capital_repayment" | "special_dividend":
            return corporate_actions.cash_distribution(price, amount)
        case "dividend_adjustment":
            return corporate_actions.dividend_adjustment(price, amount)
        case "spin_off":
            return corporate_actions.spin_off(price, action.ratio, line_price=stated_price)
        case "foreign_stock_dividend":
            return corporate_actions.foreign_stock_dividend(price, action.ratio, other_price=stated_price)
        case "rights":
            return corporate_actions.rights_issue(price, action.ratio, stated_price, dividend_disadvantage=amount)
        case "buyback":
            return corporate_actions.buyback(price, action.ratio, offer_price=stated_price)
        case "stock_dividend":
            return corporate_actions.stock_dividend(price, action.ratio)
        case "split":
            return corporate_actions.split(price, action.ratio)
    return Effect(price)
