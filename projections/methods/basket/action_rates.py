"""The FX rates that convert a corporate action which is stated in another currency than its share."""

from contextlib import suppress
from datetime import date

from ....domain.errors import Waiting
from .holdings import Holdings


def carried_action_rates(holdings: Holdings, previous: date, day: date) -> list[str]:
    """Return the currency pairs that the day's actions need, and that have no rate of the previous day itself."""
    market = holdings.market
    pairs = []
    for action in market.actions.between(previous, day):
        if not action.currency or action.instrument not in holdings.members:
            continue
        if action.currency == holdings.valuation.currencies(previous)[action.instrument]:
            continue
        with suppress(Waiting):  # An action that was not applied needs no rate.
            if market.fx.rate(action.currency, market.currency, previous).is_carried_on(previous):
                pairs.append(f"{action.currency}/{market.currency}")
    return pairs
