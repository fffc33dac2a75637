"""A basket's shares and divisors, and the few ways in which they can change."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from decimal import Decimal

from ....domain.editions import Mistake
from ....domain.errors import Waiting
from ....domain.events.reviews import Sets
from ....domain.numbers import BASIS_POINT, ZERO, round_half_up
from ....domain.rulebook.levels import Series
from ....domain.rulebook.methods import BasketMethod
from ...market import Market
from ..fold import Adjustment
from .state import BasketState, Books
from .valuation import Valuation, member_price, quote_currency


class Holdings:
    def __init__(self, market: Market, state: BasketState) -> None:
        self.market, self.state = market, state
        self.series = [series for series in market.rules.first.series if series.returns != "dividend-points"]
        self.has_divisor = market.rules.first.method.kind == "divisor"
        self.adjustments: list[Adjustment] = []
        # For the day's publication to repeat.
        self.warnings: list[str] = []
        # Of the members that the last open's actions touched.
        self.opening_prices: dict[str, Decimal] = {}
        self._valuation: Valuation | None = None

    def method(self, day: date) -> BasketMethod:
        method = self.market.rules.on(day).method
        assert isinstance(method, BasketMethod)
        return method

    def series_on(self, day: date) -> list[Series]:
        """Return the series with their settings of a day. An amendment can change the tax on special dividends."""
        if self.market.keeps(Mistake.AMENDMENT_NOT_APPLIED):
            return self.series
        return [series for series in self.market.rules.on(day).series if series.returns != "dividend-points"]

    def holds_float_shares(self, day: date) -> bool:
        """Say whether the rulebook asks for float shares, and a rebalance has bought them."""
        return self._has_weighting("float-capitalisation", "float-shares", day)

    def holds_one_share_each(self, day: date) -> bool:
        """Say whether the rulebook asks for one share of each member, and a rebalance has bought them."""
        return self._has_weighting("one-share", "one-share", day)

    def _has_weighting(self, kind: str, sets: Sets, day: date) -> bool:
        """Shares of an amended weighting are on another scale than those held, so they wait for its first rebalance."""
        if self.market.rules.on(day).weighting.kind != kind:
            return False
        return self.state.last_set == sets or self.market.keeps(Mistake.AMENDMENT_NOT_APPLIED)

    @property
    def price_series(self) -> str:
        """The one whose divisor dividend points go by."""
        return next(series.name for series in self.series if series.returns == "price")

    def book_of(self, series: str) -> str:
        return "" if self.has_divisor else series

    @property
    def members(self) -> Mapping[str, Decimal]:
        """The first book's shares. Every book holds the same instruments."""
        return next(iter(self.state.books.values()), {})

    @property
    def valuation(self) -> Valuation:
        if self._valuation is None:
            self._valuation = Valuation(self.market, self.state)
        return self._valuation

    def share_value(self, instrument: str, day: date) -> Decimal:
        """One share of a member or of a newcomer, in the index currency."""
        fx = self.market.rate_into_index(quote_currency(self.market, self.state, instrument, day), day)
        return member_price(self.market, self.state, instrument, day) * fx

    def weights(self, day: date) -> Books:
        values, totals = self.valuation.share_values(day), self.values(day)
        return {
            book: {name: shares * values[name] / totals[book] for name, shares in held.items()}
            for book, held in self.state.books.items()
        }

    def values(self, day: date) -> dict[str, Decimal]:
        values = self.valuation.values(day)
        if not values or min(values.values()) <= 0:
            raise Waiting(
                f"The index holds nothing of value on {day}. Correct the inputs, or add a member by decision."
            )
        return values

    def hold(self, books: Books, why: Adjustment | None = None) -> None:
        """Takes new shares as they are. With a reason, each changed line is noted."""
        state = self.state
        for book, after in books.items() if why else ():
            before = state.books.get(book, {})
            self.adjustments += [
                replace(
                    why,
                    what="shares",
                    series=book,
                    instrument=name,
                    before=before.get(name, ZERO),
                    after=after.get(name, ZERO),
                )
                for name in sorted(before.keys() | after.keys())
                if why and before.get(name) != after.get(name)
            ]
        state.books, self._valuation = books, None
        state.capping_factors = {name: factor for name, factor in state.capping_factors.items() if name in self.members}
        state.figures_of = {name: day for name, day in state.figures_of.items() if name in self.members}
        state.spun_off = {name: line for name, line in state.spun_off.items() if name in self.members}
        state.exits = {name: leaving for name, leaving in state.exits.items() if name in self.members}

    def absorb(self, ratios: Mapping[str, Decimal], day: date, why: Adjustment) -> None:
        """Divides each series' level by its ratio: through the divisor, or else through all of its shares."""
        if min(ratios.values()) <= 0:
            raise Waiting(
                f"The {why.cause} of {day} would leave nothing of the index. Correct it, or add a member first."
            )
        if all(ratio == 1 for ratio in ratios.values()):
            return
        if not self.has_divisor:
            self.hold(
                {book: {n: x / ratios[book] for n, x in held.items()} for book, held in self.state.books.items()}, why
            )
            return
        before = self.state.divisors
        self.state.divisors = {name: self.round_divisor(before[name] * ratio, day) for name, ratio in ratios.items()}
        self.adjustments += [
            replace(why, what="divisor", series=name, before=before[name], after=after)
            for name, after in self.state.divisors.items()
            if after != before[name]
        ]

    def set_outright(self, books: Books, day: date, why: Adjustment, note_lines: bool = True) -> None:
        """New shares at a day's prices, with no move of the level."""
        before = self.values(day)
        self.hold(books, why if note_lines else None)
        after = self.values(day)
        self.absorb({s.name: after[self.book_of(s.name)] / before[self.book_of(s.name)] for s in self.series}, day, why)

    def round_divisor(self, divisor: Decimal, day: date) -> Decimal:
        rounded = round_half_up(divisor, self.market.rules.on(day).rounding.divisor)
        if not rounded:
            raise Waiting(f"The divisor rounds to zero on {day}. Amend rounding.divisor, or use a lower base level.")
        if (off := abs(rounded / divisor - 1)) > BASIS_POINT:
            self.warnings.append(
                f"Rounding the divisor moves it by {off / BASIS_POINT:.1f} bp on {day}. Amend rounding.divisor."
            )
        return rounded
