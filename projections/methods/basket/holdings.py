"""An equity index's shares and divisors, and the few ways in which they can change."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date
from decimal import Decimal

from ....domain.errors import Waiting
from ....domain.events.reviews import Sets
from ....domain.numbers import BASIS_POINT, ZERO, round_half_up
from ....domain.problems import Place, Problem
from ....domain.problems.codes import calculation
from ....domain.rulebook import Rulebook
from ....domain.rulebook.levels import Series
from ....domain.rulebook.methods import BasketMethod
from ...formulas.divisor import adjusted_divisor, rebalancing_ratio
from ...formulas.fx import in_index_currency
from ...formulas.level import member_weight
from ...formulas.standard_method import rescaled_shares
from ...market import Market
from ...reviews.purchase import SETS_BY_WEIGHTING
from ..calculator import Adjustment, Journal
from .member_prices import member_price, quote_currency
from .state import SHARED_BOOK, BasketState, Books, Shares
from .valuation import Valuation


def valued_series(rules: Rulebook) -> list[Series]:
    """Return the series whose level is the value of the members. Dividend points are not."""
    return [series for series in rules.series if series.returns != "dividend-points"]


def series_in_force(market: Market, day: date) -> list[Series]:
    """Return the series with their settings of a day. An amendment can change the tax on special dividends."""
    return valued_series(market.rules.on(day))


def kind_of_shares_held(weighting: str, last_set: Sets) -> Sets | None:
    """Say whether the index holds float shares, one share of each member, or neither.

    Shares of an amended weighting are on another scale than those held, so they wait for its first rebalance.
    """
    wanted = SETS_BY_WEIGHTING.get(weighting)
    return wanted if wanted == last_set else None


def changed_lines(before: Books, after: Books, why: Adjustment) -> Iterator[Adjustment]:
    """Yield an adjustment for each member whose shares differ."""
    for book, new in after.items():
        old = before.get(book, {})
        for name in sorted(old.keys() | new.keys()):
            if old.get(name) != new.get(name):
                line = replace(why, what="shares", series=book, instrument=name)
                yield replace(line, before=old.get(name, ZERO), after=new.get(name, ZERO))


class Holdings:
    def __init__(self, market: Market, state: BasketState) -> None:
        self.market = market
        self.state = state
        self.series = valued_series(market.rules.first)
        self.has_divisor = market.rules.first.method.kind == "divisor"
        self._valuation: Valuation | None = None

    def method(self, day: date) -> BasketMethod:
        return self.market.rules.on(day).basket_method

    def series_on(self, day: date) -> list[Series]:
        return self.market.edition.series_in_force(self.market, day)

    def holds_float_shares(self, day: date) -> bool:
        return self._kind_of_shares(day) == "float-shares"

    def holds_one_share_each(self, day: date) -> bool:
        return self._kind_of_shares(day) == "one-share"

    def _kind_of_shares(self, day: date) -> Sets | None:
        weighting = self.market.rules.on(day).weighting.kind
        return self.market.edition.kind_of_shares_held(weighting, self.state.last_set)

    @property
    def price_series(self) -> str:
        """The series whose divisor dividend points go by."""
        return next(series.name for series in self.series if series.returns == "price")

    def book_of(self, series: str) -> str:
        return SHARED_BOOK if self.has_divisor else series

    @property
    def members(self) -> Shares:
        """The first book's shares. Every book holds the same instruments."""
        return next(iter(self.state.books.values()), {})

    @property
    def valuation(self) -> Valuation:
        if self._valuation is None:
            self._valuation = Valuation(self.market, self.state)
        return self._valuation

    def share_value(self, instrument: str, day: date) -> Decimal:
        """Return one share of a member or of a newcomer, in the index currency."""
        currency = quote_currency(self.market, self.state, instrument, day)
        fx = self.market.rate_into_index(currency, day)
        return in_index_currency(member_price(self.market, self.state, instrument, day), fx)

    def weights(self, day: date) -> Books:
        share_values = self.valuation.share_values(day)
        values = self.values(day)
        weights = {}
        for book, held in self.state.books.items():
            value = values[book]
            weights[book] = {name: member_weight(shares, share_values[name], value) for name, shares in held.items()}
        return weights

    def values(self, day: date) -> dict[str, Decimal]:
        """Return each book's market value in the index currency."""
        values = self.valuation.values(day)
        if not values or min(values.values()) <= 0:
            text = f"The index holds nothing of value on {day}. Correct the inputs, or add a member by decision."
            raise Waiting(Problem(calculation.NOTHING_HELD, text, place=Place(day=day)))
        return values

    def hold(self, books: Books) -> None:
        """Take new shares as they are, and forget what was known of those that have left."""
        state = self.state
        state.books = books
        self._valuation = None
        members = self.members
        state.capping_factors = {name: factor for name, factor in state.capping_factors.items() if name in members}
        state.float_share_dates = {name: day for name, day in state.float_share_dates.items() if name in members}
        state.spun_off = {name: line for name, line in state.spun_off.items() if name in members}
        state.exits = {name: leaving for name, leaving in state.exits.items() if name in members}

    def set_outright(self, books: Books, day: date, why: Adjustment, journal: Journal) -> None:
        """Take new shares at a day's prices, with no move of the level."""
        before = self.values(day)
        self.hold(books)
        after = self.values(day)
        ratios = {}
        for series in self.series:
            book = self.book_of(series.name)
            ratios[series.name] = rebalancing_ratio(before[book], after[book])
        self.absorb(ratios, day, why, journal)

    def absorb(self, ratios: Mapping[str, Decimal], day: date, why: Adjustment, journal: Journal) -> None:
        """Divide each series' level by its ratio: through its divisor, or else through all of its shares."""
        if min(ratios.values()) <= 0:
            text = f"The {why.cause} of {day} would leave nothing of the index. Correct it, or add a member first."
            raise Waiting(Problem(calculation.NOTHING_HELD, text, place=Place(day=day)))
        if all(ratio == 1 for ratio in ratios.values()):
            return
        if self.has_divisor:
            self._step_divisors(ratios, day, why, journal)
        else:
            self._rescale_shares(ratios, why, journal)

    def _step_divisors(self, ratios: Mapping[str, Decimal], day: date, why: Adjustment, journal: Journal) -> None:
        divisors = {}
        for series, ratio in ratios.items():
            before = self.state.divisors[series]
            after = self.round_divisor(adjusted_divisor(before, ratio), day, journal)
            divisors[series] = after
            if after != before:
                journal.adjustments.append(replace(why, what="divisor", series=series, before=before, after=after))
        self.state.divisors = divisors

    def _rescale_shares(self, ratios: Mapping[str, Decimal], why: Adjustment, journal: Journal) -> None:
        books = {}
        for series, held in self.state.books.items():
            books[series] = {name: rescaled_shares(shares, ratios[series]) for name, shares in held.items()}
        journal.adjustments += changed_lines(self.state.books, books, why)
        self.hold(books)

    def round_divisor(self, divisor: Decimal, day: date, journal: Journal) -> Decimal:
        rounded = round_half_up(divisor, self.market.rules.on(day).rounding.divisor)
        if rounded == 0:
            text = f"The divisor rounds to zero on {day}. Amend rounding.divisor, or use a lower base level."
            raise Waiting(Problem(calculation.DIVISOR_AT_ZERO, text, place=Place(day=day, field="rounding.divisor")))
        error_bp = abs(rounded / divisor - 1) / BASIS_POINT
        if error_bp > 1:
            journal.notices.append(
                f"Rounding the divisor moves it by {error_bp:.1f} bp on {day}. Amend rounding.divisor."
            )
        return rounded
