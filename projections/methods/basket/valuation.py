"""Σ shares × price × FX, exactly. A day on which every member has a close is summed in integers."""

from datetime import date
from decimal import Decimal
from itertools import groupby

import numpy as np

from ....domain.errors import Waiting
from ....domain.lazy import cached_property
from ....domain.numbers import PRICE_DECIMALS, ZERO, scaled, unscaled
from ....domain.price_table import MISSING, Units
from ...market import Market
from .state import BasketState
from .sums import Factors

_SHARE_DECIMALS = 40


def quote_currency(market: Market, state: BasketState, instrument: str) -> str:
    if instrument in state.spun_off and instrument not in market.described:
        return state.spun_off[instrument].currency
    return market.currency_of(instrument)


def member_price(market: Market, state: BasketState, instrument: str, day: date) -> Decimal:
    """The price at which the index counts an instrument, in its quote unit."""
    if (leaving := state.exits.get(instrument)) and leaving.ex_date <= day and _freezes_exits(market, day):
        if leaving.kind != "insolvency":
            day = leaving.ex_date
        elif (session := market.sessions.trading.on_or_before(day)) >= leaving.ex_date:
            return market.closes.close(instrument, session) or ZERO
    price = market.price(instrument, day)
    if price is None and instrument in state.spun_off:
        return state.spun_off[instrument].price
    if price is None:
        raise Waiting(no_close_yet(instrument, day))
    return price


def no_close_yet(instrument: str, day: date) -> str:
    return (
        f"{instrument} has no close on or before {day}. Import one, or: "
        f'indexledger decide set-price --instrument {instrument} --effective {day} --price ... --reason "..."'
    )


def _freezes_exits(market: Market, day: date) -> bool:
    return getattr(market.rules.on(day).method, "exits", None) == "freeze"


class Valuation:
    """Of one set of holdings in one market. Made anew whenever either changes."""

    def __init__(self, market: Market, state: BasketState) -> None:
        self._market, self._state, self._books = market, state, state.books
        held = next(iter(state.books.values()), {})
        self.currencies = {name: quote_currency(market, state, name) for name in held}
        self.members = sorted(held, key=lambda name: (self.currencies[name], name))
        self.columns = market.closes.columns(self.members)
        self._leaving = np.array([name in state.exits for name in self.members], dtype=bool)
        self._by_currency: list[tuple[str, slice]] = []
        for currency, names in groupby(self.members, self.currencies.get):
            first = self._by_currency[-1][1].stop if self._by_currency else 0
            self._by_currency.append((str(currency), slice(first, first + len(list(names)))))
        self.foreign_currencies = [currency for currency, _ in self._by_currency if currency != market.currency]
        self._latest: tuple[date, Units, dict[int, Decimal]] | None = None

    @cached_property
    def _shares(self) -> dict[tuple[str, str], Factors]:
        """By book and currency, as whole numbers."""
        return {
            (book, currency): Factors([scaled(held[name], _SHARE_DECIMALS) for name in self.members[span]])
            for book, held in self._books.items()
            for currency, span in self._by_currency
        }

    def values(self, day: date) -> dict[str, Decimal]:
        """Each book's value in the index currency."""
        closes, others = self._quotes(day)
        totals = dict.fromkeys(self._books, ZERO)
        for currency, span in self._by_currency:
            fx = self._market.rate_into_index(currency, day)
            for book in totals:
                units = self._shares[book, currency].sum_of_products(closes[span])
                totals[book] += unscaled(units, _SHARE_DECIMALS + PRICE_DECIMALS) * fx
        for place, price in others.items():
            name = self.members[place]
            value = price * self._market.rate_into_index(self.currencies[name], day)
            for book, held in self._books.items():
                totals[book] += held[name] * value
        return totals

    def prices(self, day: date) -> dict[str, Decimal]:
        """In each member's quote unit."""
        closes, others = self._quotes(day)
        prices = (
            others[place] if place in others else unscaled(units, PRICE_DECIMALS)
            for place, units in enumerate(closes.tolist())
        )
        return dict(zip(self.members, prices, strict=True))

    def share_values(self, day: date) -> dict[str, Decimal]:
        """One share of each member, in the index currency."""
        fx = {currency: self._market.rate_into_index(currency, day) for currency, _ in self._by_currency}
        return {name: price * fx[self.currencies[name]] for name, price in self.prices(day).items()}

    def without_close(self, day: date) -> list[str]:
        _, others = self._quotes(day)
        names = (self.members[place] for place in others)
        return sorted(name for name in names if self._market.closes.close(name, day) is None)

    def carried_rates(self, day: date) -> list[str]:
        into = self._market.currency
        return [
            f"{currency}/{into}"
            for currency in self.foreign_currencies
            if self._market.fx.rate(currency, into, day).is_carried_on(day)
        ]

    def _quotes(self, day: date) -> tuple[Units, dict[int, Decimal]]:
        """The day's closes, with zero in the place of each member that is priced otherwise; and those prices."""
        if self._latest is None or self._latest[0] != day:
            closes = self._market.closes.on(day, self.columns)
            places = ((closes == MISSING) | self._leaving).nonzero()[0].tolist()
            others = {place: member_price(self._market, self._state, self.members[place], day) for place in places}
            if places:
                closes[places] = 0
            self._latest = day, closes, others
        return self._latest[1:]
