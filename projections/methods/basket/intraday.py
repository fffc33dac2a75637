"""What an opened day's levels are calculated with. Nothing dated on the day is read but its actions and taxes."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal

from ....domain.calendars import DAY
from ....domain.events.intraday import SeriesTerms
from ....domain.numbers import ONE, ZERO
from .holdings import Holdings
from .valuation import member_price


def intraday_terms(held: Holdings, day: date, factors: Mapping[str, Decimal]) -> dict[str, object]:
    market, state = held.market, held.state
    members, freezes = sorted(held.members), held.method(day).exits == "freeze"
    frozen = [
        n for n, left in sorted(state.exits.items()) if freezes and left.kind != "insolvency" and left.ex_date < day
    ]

    def last_price(name: str) -> Decimal:
        price = member_price(market, state, name, day - DAY)
        return price if name in frozen or price <= 0 else market.adjusted(name, price, day - DAY, day)

    def terms(series: str) -> SeriesTerms:
        if series not in state.divisors:  # dividend points are known at the open
            return SeriesTerms(book="", factor=ZERO, constant=state.dividend_points)
        return SeriesTerms(
            book=held.book_of(series), factor=factors.get(series, ONE) / state.divisors[series], constant=ZERO
        )

    return {
        "series": {series.name: terms(series.name) for series in market.rules.first.series},
        "members": members,
        "shares": {book: [shares[name] for name in members] for book, shares in state.books.items()},
        "prices": list(map(last_price, members)),
        "fx": [market.rate_into_index(held.valuation.currencies[name], day - DAY) for name in members],
        "frozen": frozen,
    }
