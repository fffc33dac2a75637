"""Σ shares × price × FX, exactly. A day on which every member has a close is summed in integers."""

from bisect import bisect_right
from datetime import date
from decimal import Decimal
from functools import partial
from itertools import groupby

from ....domain.editions import Mistake
from ....domain.errors import Waiting
from ....domain.lazy import cached_property
from ....domain.numbers import PRICE_DECIMALS, ZERO, all_scaled, all_unscaled, unscaled
from ....domain.price_table import MISSING, Units
from ...market import Market
from ...missing_closes import no_close_yet
from .state import BasketState, Exit
from .sums import Factors

_SHARE_DECIMALS = 40


def quote_currency(market: Market, state: BasketState, instrument: str, day: date) -> str:
    if described := market.described.on(instrument, day):
        return described.currency
    return state.spun_off[instrument].currency if instrument in state.spun_off else market.currency


def member_price(market: Market, state: BasketState, instrument: str, day: date) -> Decimal:
    """The price at which the index counts an instrument, in its quote unit."""
    priced_on, unit = day, partial(quote_currency, market, state, instrument)
    if (leaving := state.exits.get(instrument)) and leaving.ex_date <= day and _freezes_exits(market, day):
        if leaving.price is not None:
            return market.converted(leaving.price, leaving.currency, unit(day), day)
        if leaving.frozen:
            priced_on = leaving.ex_date
        elif session := valued_session(market, instrument, leaving, day):
            return market.converted(market.closes.close(instrument, session) or ZERO, unit(session), unit(day), day)
    if (price := market.price(instrument, priced_on)) is not None:
        return price if priced_on == day else market.converted(price, unit(priced_on), unit(day), day)
    if instrument in state.spun_off:
        return state.spun_off[instrument].price
    raise Waiting(no_close_yet(instrument, priced_on))


def valued_session(market: Market, instrument: str, insolvency: Exit, day: date) -> date | None:
    """The trading day whose close, or else zero, an insolvent member takes. In a disruption its value is carried."""
    trading, carries = market.sessions.trading, not market.keeps(Mistake.ZERO_IN_DISRUPTION)
    session = trading.on_or_before(day)
    while carries and market.rules.is_disrupted(session) and market.closes.close(instrument, session) is None:
        if (session := trading.shift(session, -1)) < insolvency.ex_date:
            break
    return session if session >= insolvency.ex_date else None


def _freezes_exits(market: Market, day: date) -> bool:
    return getattr(market.rules.on(day).method, "exits", None) == "freeze"


class Valuation:
    """Of one set of holdings in one market. Made anew whenever either changes."""

    def __init__(self, market: Market, state: BasketState) -> None:
        self._market, self._state, self._books = market, state, state.books
        self._held, requoted = next(iter(state.books.values()), {}), market.described.requoted
        self._requoted = sorted(day for name, days in requoted.items() if name in self._held for day in days)
        # As it is now: the state moves on, and a check may still ask about these holdings.
        self._state_then = state.model_copy()
        self._arranged_for: int | None = None
        self._latest: tuple[date, tuple[Units, dict[int, Decimal]]] | None = None

    def currencies(self, day: date) -> dict[str, str]:
        """Each member's quote unit."""
        self._arrange(day)
        return self._units

    def foreign_currencies(self, day: date) -> list[str]:
        self._arrange(day)
        return self._foreign

    def columns(self, day: date) -> Units:
        self._arrange(day)
        return self._columns

    def _arrange(self, day: date) -> None:
        """By currency, and again only when a member changes its own."""
        if self._arranged_for == (changes := bisect_right(self._requoted, day)):
            return
        market, state, held, self._arranged_for = self._market, self._state_then, self._held, changes
        vars(self).pop("_shares", None)
        # With no `instruments` rows, only a spun-off line can have another unit than the index.
        self._units = dict.fromkeys(held, market.currency)
        for name in held if market.described else state.spun_off.keys() & held.keys():
            self._units[name] = quote_currency(market, state, name, day)
        self._members = sorted(sorted(held), key=self._units.__getitem__)
        self._columns = market.closes.columns(self._members)
        self._leaving = [place for place, name in enumerate(self._members) if name in state.exits]
        self._by_currency: list[tuple[str, slice]] = []
        for currency, names in groupby(self._members, self._units.get):
            first = self._by_currency[-1][1].stop if self._by_currency else 0
            self._by_currency.append((str(currency), slice(first, first + len(list(names)))))
        self._foreign = [currency for currency, _ in self._by_currency if currency != market.currency]
        self._latest = None

    @cached_property
    def _shares(self) -> dict[tuple[str, str], Factors]:
        """By book and currency, as whole numbers."""
        return {
            (book, currency): Factors([*all_scaled(map(held.__getitem__, self._members[span]), _SHARE_DECIMALS)])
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
            name = self._members[place]
            value = price * self._market.rate_into_index(self._units[name], day)
            for book, held in self._books.items():
                totals[book] += held[name] * value
        return totals

    def prices(self, day: date) -> dict[str, Decimal]:
        """In each member's quote unit."""
        closes, others = self._quotes(day)
        prices = dict(zip(self._members, all_unscaled(closes.tolist(), PRICE_DECIMALS), strict=True))
        return prices | {self._members[place]: price for place, price in others.items()}

    def share_values(self, day: date) -> dict[str, Decimal]:
        """One share of each member, in the index currency."""
        self._arrange(day)
        fx = {currency: self._market.rate_into_index(currency, day) for currency, _ in self._by_currency}
        return {name: price * fx[self._units[name]] for name, price in self.prices(day).items()}

    def without_close(self, day: date) -> list[str]:
        _, others = self._quotes(day)
        if not others:
            return []
        names = (self._members[place] for place in others)
        return sorted(name for name in names if self._market.closes.close(name, day) is None)

    def carried_rates(self, day: date) -> list[str]:
        into = self._market.currency
        return [
            f"{currency}/{into}"
            for currency in self.foreign_currencies(day)
            if self._market.fx.rate(currency, into, day).is_carried_on(day)
        ]

    def _quotes(self, day: date) -> tuple[Units, dict[int, Decimal]]:
        """The day's closes, with zero in the place of each member that is priced otherwise; and those prices."""
        if self._latest and self._latest[0] == day:
            return self._latest[1]
        self._arrange(day)
        closes, others = self._market.closes.on(day, self._columns), {}
        places = {*(closes == MISSING).nonzero()[0].tolist(), *self._leaving}
        if small := self._market.closes.very_small(day, day):
            places |= {place for place, name in enumerate(self._members) if name in small}
        for place in sorted(places):
            closes[place], others[place] = 0, member_price(self._market, self._state, self._members[place], day)
        self._latest = day, (closes, others)
        return closes, others
