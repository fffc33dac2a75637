"""What an opened day's levels are calculated with. Nothing dated on the day is read but its actions and taxes."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from ....domain.calendars import DAY
from ....domain.events.intraday import SeriesTerms
from ....domain.numbers import ONE, ZERO
from ...formulas.intraday import points_per_value
from .holdings import Holdings
from .member_prices import freezes_exits, member_price, quote_currency
from .state import SHARED_BOOK


def intraday_terms(holdings: Holdings, day: date, factors: Mapping[str, Decimal]) -> dict[str, object]:
    market = holdings.market
    members = sorted(holdings.members)
    frozen = _frozen_members(holdings, day)
    currencies = holdings.valuation.currencies(day)
    terms: dict[str, object] = {
        "series": {each.name: _series_terms(holdings, each.name, factors) for each in market.rules.first.series},
        "members": [market.id_of(name, day) for name in members],
        "shares": {book: [held[name] for name in members] for book, held in holdings.state.books.items()},
        "prices": [_opening_price(holdings, name, day, is_frozen=name in frozen) for name in members],
        "fx": [market.rate_into_index(currencies[name], day - DAY) for name in members],
        "frozen": [market.id_of(name, day) for name in frozen],
    }
    if holdings.valuation.foreign_currencies(day):
        fx_decimals = market.rules.on(day).rounding.fx
        terms["currencies"] = [currencies[name] for name in members]
        terms["currency"] = market.currency
        terms["fx_decimals"] = None if fx_decimals == "none" else fx_decimals
    return terms


def _frozen_members(holdings: Holdings, day: date) -> list[str]:
    """Return the members that no tick moves. One that is frozen at its close still trades on its ex-date."""
    frozen = {name: leaving for name, leaving in sorted(holdings.state.exits.items()) if leaving.frozen}
    earlier = []
    if freezes_exits(holdings.market, day):
        earlier = [name for name, leaving in frozen.items() if leaving.ex_date < day]
    at_given_price = [name for name, leaving in frozen.items() if leaving.price is not None and name not in earlier]
    return earlier + at_given_price


def _opening_price(holdings: Holdings, name: str, day: date, *, is_frozen: bool) -> Decimal:
    """Return the price that a member has until its first tick."""
    market = holdings.market
    state = holdings.state
    if is_frozen and state.exits[name].price is not None:
        return member_price(market, state, name, day)
    eve = day - DAY
    price = member_price(market, state, name, eve)
    if price > 0 and not is_frozen:
        price = market.adjusted(name, price, eve, day)
    unit_then = quote_currency(market, state, name, eve)
    return market.converted(price, unit_then, holdings.valuation.currencies(day)[name], eve)


def _series_terms(holdings: Holdings, series: str, factors: Mapping[str, Decimal]) -> SeriesTerms:
    state = holdings.state
    if series not in state.divisors:  # Dividend points are known at the open.
        return SeriesTerms(book=SHARED_BOOK, factor=ZERO, constant=state.dividend_points)
    factor = points_per_value(factors.get(series, ONE), state.divisors[series])
    return SeriesTerms(book=holdings.book_of(series), factor=factor, constant=ZERO)
