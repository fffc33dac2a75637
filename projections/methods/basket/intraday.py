"""What an opened day's levels are calculated with. Nothing dated on the day is read but its actions and taxes."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from ....domain.calendars import DAY
from ....domain.events.intraday import SeriesTerms
from ....domain.numbers import ONE, ZERO
from .holdings import Holdings
from .valuation import member_price, quote_currency


def intraday_terms(held: Holdings, day: date, factors: Mapping[str, Decimal]) -> dict[str, object]:
    market, state = held.market, held.state
    members, freezes = sorted(held.members), held.method(day).exits == "freeze"
    frozen = [n for n, left in sorted(state.exits.items()) if freezes and left.frozen and left.ex_date < day]
    frozen += [
        n for n, left in sorted(state.exits.items()) if left.frozen and left.price is not None and n not in frozen
    ]
    eve, units, decimals = day - DAY, held.valuation.currencies(day), market.rules.on(day).rounding.fx

    def last_price(name: str) -> Decimal:
        if name in frozen and state.exits[name].price is not None:
            return member_price(market, state, name, day)
        price = member_price(market, state, name, eve)
        price = price if name in frozen or price <= 0 else market.adjusted(name, price, eve, day)
        return market.converted(price, quote_currency(market, state, name, eve), units[name], eve)

    def terms(series: str) -> SeriesTerms:
        if series not in state.divisors:  # dividend points are known at the open
            return SeriesTerms(book="", factor=ZERO, constant=state.dividend_points)
        return SeriesTerms(
            book=held.book_of(series), factor=factors.get(series, ONE) / state.divisors[series], constant=ZERO
        )

    spot = {
        "currencies": [units[name] for name in members],
        "currency": market.currency,
        "fx_decimals": None if decimals == "none" else decimals,
    }
    return {
        **(spot if held.valuation.foreign_currencies(day) else {}),
        "series": {series.name: terms(series.name) for series in market.rules.first.series},
        "members": [market.id_of(name, day) for name in members],
        "shares": {book: [shares[name] for name in members] for book, shares in state.books.items()},
        "prices": list(map(last_price, members)),
        "fx": [market.rate_into_index(units[name], eve) for name in members],
        "frozen": [market.id_of(name, day) for name in frozen],
    }
