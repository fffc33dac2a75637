"""The rules for a member that is taken over, delisted, nationalised or insolvent."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from ....domain.actions import BIDS, EXITS, Action
from ....domain.calendars import DAY
from ....domain.rulebook import Rulebook
from ....domain.rulebook.methods import BasketMethod
from ...formulas.corporate_actions import shares_received
from ...market import Market
from .member_prices import quote_currency
from .state import BasketState, Exit


def prevailing_actions(going_ex: Sequence[Action]) -> list[Action]:
    """Return the actions to apply. Of two exits on one day, an insolvency wins."""
    insolvent = {(action.instrument, action.ex_date) for action in going_ex if action.kind == "insolvency"}

    def gives_way(action: Action) -> bool:
        is_other_exit = action.kind in EXITS and action.kind != "insolvency"
        return is_other_exit and (action.instrument, action.ex_date) in insolvent

    return [action for action in going_ex if not gives_way(action)]


def held_exit(action: Action, method: BasketMethod, currency: str) -> Exit:
    """Return what is kept of an exit whose member stays for now. An insolvent one trades on, unless it has a price."""
    trades_on = action.kind == "insolvency" and action.price is None
    is_frozen = method.exits == "freeze" and not trades_on
    return Exit(kind=action.kind, ex_date=action.ex_date, frozen=is_frozen, price=action.price, currency=currency)


def is_due_to_leave(market: Market, leaving: Exit, notice_days: int, day: date) -> bool:
    """An insolvent member leaves after its notice. Any other was frozen, and leaves once an amendment ends that."""
    has_served_notice = market.sessions.trading.have_passed(notice_days, leaving.ex_date, day)
    return has_served_notice or leaving.kind != "insolvency"


def close_since(market: Market, state: BasketState, name: str, previous: date, leaves_on: date) -> Decimal | None:
    """Return a leaver's last close if it was made after the previous level, on a day that had none.

    It is adjusted for the actions since, and is in the quote unit of the previous day.
    """
    latest = market.closes.latest(name, leaves_on - DAY)
    if latest is None:
        return None
    closed_on, close = latest
    if closed_on <= previous:
        return None
    price = market.adjusted(name, close, closed_on, leaves_on)
    unit_then = quote_currency(market, state, name, closed_on)
    return market.converted(price, unit_then, quote_currency(market, state, name, previous), previous)


def acquirer_shares(rules: Rulebook, action: Action, leaver_shares: Decimal) -> Decimal | None:
    """Return the shares that an acquirer in the index gains at the open, or None if it gains none.

    Under rules for share updates its new count follows those instead, with its capping factor.
    """
    if action.kind not in BIDS or rules.share_updates:
        return None
    return shares_received(leaver_shares, action.ratio)
