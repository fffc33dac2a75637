"""The price at which an equity index counts an instrument that has no ordinary close."""

from datetime import date
from decimal import Decimal

from ....domain.errors import Waiting
from ....domain.numbers import ZERO
from ....domain.rulebook.methods import BasketMethod
from ...market import Market
from ...missing_closes import no_close_yet
from .state import BasketState, Exit


def quote_currency(market: Market, state: BasketState, instrument: str, day: date) -> str:
    described = market.described.on(instrument, day)
    if described:
        return described.currency
    if instrument in state.spun_off:
        return state.spun_off[instrument].currency
    return market.currency


def freezes_exits(market: Market, day: date) -> bool:
    method = market.rules.on(day).method
    return isinstance(method, BasketMethod) and method.exits == "freeze"


def member_price(market: Market, state: BasketState, instrument: str, day: date) -> Decimal:
    """Return the price at which the index counts an instrument on a day, in its quote unit of that day."""
    leaving = state.exits.get(instrument)
    if leaving is None or day < leaving.ex_date or not freezes_exits(market, day):
        return _last_price(market, state, instrument, day, day)
    unit = quote_currency(market, state, instrument, day)
    if leaving.price is not None:
        return market.converted(leaving.price, leaving.currency, unit, day)
    if leaving.frozen:
        return _last_price(market, state, instrument, leaving.ex_date, day)
    session = market.edition.valued_session(market, instrument, leaving, day)
    if session is None:
        return _last_price(market, state, instrument, day, day)
    close = market.closes.close(instrument, session) or ZERO
    return market.converted(close, quote_currency(market, state, instrument, session), unit, day)


def _last_price(market: Market, state: BasketState, instrument: str, priced_on: date, day: date) -> Decimal:
    """Return the latest close by `priced_on`, in the quote unit of `day`. A new line may have only its stand-in."""
    price = market.price(instrument, priced_on)
    if price is None and instrument in state.spun_off:
        return state.spun_off[instrument].price
    if price is None:
        raise Waiting(no_close_yet(instrument, priced_on))
    if priced_on == day:
        return price
    unit_then = quote_currency(market, state, instrument, priced_on)
    return market.converted(price, unit_then, quote_currency(market, state, instrument, day), day)


def valued_session(market: Market, instrument: str, insolvency: Exit, day: date) -> date | None:
    """Return the trading day whose close, or else zero, an insolvent member takes; None if it is before the insolvency.

    In a disruption the member's value is carried from the day before.
    """
    trading = market.sessions.trading
    session = trading.on_or_before(day)
    while session >= insolvency.ex_date:
        if not market.rules.is_disrupted(session) or market.closes.close(instrument, session) is not None:
            return session
        session = trading.shift(session, -1)
    return None
