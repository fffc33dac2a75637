"""The market value of one set of holdings. Members with a close of the day are summed exactly, in whole numbers."""

from bisect import bisect_right
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import groupby

from ....domain.lazy import cached_property
from ....domain.numbers import PRICE_DECIMALS, ZERO, all_scaled, all_unscaled
from ....domain.price_table import MISSING, Units
from ...formulas.fx import in_index_currency
from ...formulas.level import market_value
from ...market import Market
from .member_prices import member_price, quote_currency
from .state import BasketState

_SHARE_DECIMALS = 40


class _Layout:
    """The members in the order of their quote currencies, so that each currency's closes are one slice of an array."""

    def __init__(self, market: Market, state: BasketState, day: date) -> None:
        self._books = state.books
        held = next(iter(state.books.values()), {})
        self.currencies = dict.fromkeys(held, market.currency)
        # With no `instruments` rows, only a spun-off line can have another unit than the index.
        may_differ = held.keys() if market.described else held.keys() & state.spun_off.keys()
        for name in may_differ:
            self.currencies[name] = quote_currency(market, state, name, day)
        self.members = sorted(sorted(held), key=self.currencies.__getitem__)
        self.columns = market.closes.columns(self.members)
        self.places_with_exits = [place for place, name in enumerate(self.members) if name in state.exits]
        self.spans: dict[str, slice] = {}
        start = 0
        for currency, names in groupby(self.members, key=self.currencies.__getitem__):
            stop = start + len(list(names))
            self.spans[currency] = slice(start, stop)
            start = stop
        self.foreign_currencies = [currency for currency in self.spans if currency != market.currency]

    @cached_property
    def scaled_shares(self) -> dict[tuple[str, str], list[int]]:
        """The shares as whole numbers, by book and currency."""
        scaled = {}
        for book, held in self._books.items():
            for currency, span in self.spans.items():
                shares = [held[name] for name in self.members[span]]
                scaled[book, currency] = list(all_scaled(shares, _SHARE_DECIMALS))
        return scaled


@dataclass(frozen=True)
class _Quotes:
    day: date
    # In the layout's order, with zero in the place of each member that has one of the other prices.
    closes: Units
    # The prices of members that have no close, a very small one, or an exit.
    other_prices: dict[str, Decimal]


class Valuation:
    """Values one set of holdings in one market. It is made anew whenever either changes."""

    def __init__(self, market: Market, state: BasketState) -> None:
        self._market = market
        self._state = state
        # The state moves on, and a check may still ask about these holdings.
        self._state_then = state.model_copy()
        held = next(iter(state.books.values()), {})
        requoted = market.described.requoted
        self._currency_changes = sorted(day for name, days in requoted.items() if name in held for day in days)
        # By the number of those changes that have taken place.
        self._layouts: dict[int, _Layout] = {}
        self._last_quotes: _Quotes | None = None

    def currencies(self, day: date) -> dict[str, str]:
        """Return each member's quote unit."""
        return self._layout(day).currencies

    def foreign_currencies(self, day: date) -> list[str]:
        return self._layout(day).foreign_currencies

    def columns(self, day: date) -> Units:
        return self._layout(day).columns

    def values(self, day: date) -> dict[str, Decimal]:
        """Return each book's market value in the index currency."""
        layout = self._layout(day)
        quotes = self._quotes(day)
        books = self._state_then.books
        totals = dict.fromkeys(books, ZERO)
        for currency, span in layout.spans.items():
            fx = self._market.rate_into_index(currency, day)
            closes = quotes.closes[span].tolist()
            for book in books:
                shares = layout.scaled_shares[book, currency]
                totals[book] += market_value(shares, closes, _SHARE_DECIMALS + PRICE_DECIMALS, fx)
        for name, price in quotes.other_prices.items():
            share_value = in_index_currency(price, self._market.rate_into_index(layout.currencies[name], day))
            for book, held in books.items():
                totals[book] += held[name] * share_value
        return totals

    def prices(self, day: date) -> dict[str, Decimal]:
        """Return each member's price in its quote unit."""
        quotes = self._quotes(day)
        closes = all_unscaled(quotes.closes.tolist(), PRICE_DECIMALS)
        return dict(zip(self._layout(day).members, closes, strict=True)) | quotes.other_prices

    def share_values(self, day: date) -> dict[str, Decimal]:
        """Return one share of each member, in the index currency."""
        layout = self._layout(day)
        fx = {currency: self._market.rate_into_index(currency, day) for currency in layout.spans}
        prices = self.prices(day)
        return {name: in_index_currency(price, fx[layout.currencies[name]]) for name, price in prices.items()}

    def without_close(self, day: date) -> list[str]:
        closes = self._market.closes
        return sorted(name for name in self._quotes(day).other_prices if closes.close(name, day) is None)

    def carried_rates(self, day: date) -> list[str]:
        """Return the currency pairs whose rate is of an earlier day."""
        into = self._market.currency
        return [
            f"{currency}/{into}"
            for currency in self.foreign_currencies(day)
            if self._market.fx.rate(currency, into, day).is_carried_on(day)
        ]

    def _layout(self, day: date) -> _Layout:
        changes = bisect_right(self._currency_changes, day)
        if changes not in self._layouts:
            self._layouts[changes] = _Layout(self._market, self._state_then, day)
        return self._layouts[changes]

    def _quotes(self, day: date) -> _Quotes:
        """A day's step asks for the same day several times, so the last answer is kept."""
        if self._last_quotes is None or self._last_quotes.day != day:
            self._last_quotes = self._read_quotes(day)
        return self._last_quotes

    def _read_quotes(self, day: date) -> _Quotes:
        layout = self._layout(day)
        closes = self._market.closes.on(day, layout.columns)
        places = set((closes == MISSING).nonzero()[0].tolist())
        places.update(layout.places_with_exits)
        very_small = self._market.closes.very_small(day, day)
        if very_small:
            places.update(place for place, name in enumerate(layout.members) if name in very_small)
        other_prices = {}
        for place in sorted(places):
            name = layout.members[place]
            other_prices[name] = member_price(self._market, self._state, name, day)
            closes[place] = 0
        return _Quotes(day, closes, other_prices)
