"""The selection list: the universe, ranked by its shares of float capitalisation and of turnover."""

from bisect import bisect_left
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from weakref import WeakKeyDictionary

from indexledger.domain.calendars import DAY, add_months, month_end
from indexledger.domain.errors import Waiting
from indexledger.domain.numbers import PRICE_DECIMALS, ZERO, scaled, settled, unscaled
from indexledger.domain.price_table import FIELD_DECIMALS, FIELDS, MISSING, SMALL_CLOSE
from indexledger.domain.rulebook.tiers import Tiers
from indexledger.projections.market import Market
from indexledger.projections.market.free_float import float_changes, float_shares
from indexledger.projections.reviews.portfolio import Portfolio

from ..context import ReviewContext
from ..statistics import last_months
from ..universe import universe


@dataclass(frozen=True)
class Listed:
    """One line of the list. Money is in the index currency."""

    instrument: str
    rank: int
    score: Fraction
    average_capitalisation: Decimal
    capitalisation_share: Fraction
    turnover: Decimal
    turnover_share: Fraction
    turnover_rank: int
    # How many of the window's sessions its turnover was counted on. Fewer than all for a new listing.
    counted_sessions: int
    mostly_abroad: bool


@dataclass(frozen=True)
class SelectionList:
    day: date
    # Best first.
    lines: dict[str, Listed]
    # Why each other instrument is not on it.
    left_out: dict[str, str]
    # Those with a close that has neither a volume nor a turnover.
    unknown_volumes: frozenset[str] = frozenset()


_SMALL_UNITS = scaled(SMALL_CLOSE, PRICE_DECIMALS)
# A vacancy that nothing can fill asks for the same list every day.
_DRAWN: WeakKeyDictionary[Market, dict[tuple[date, int, bool], SelectionList]] = WeakKeyDictionary()


def last_month_end(months: tuple[int, ...], through: date) -> date:
    ends = (month_end(add_months(through, -back)) for back in range(13))
    return next(end for end in ends if end <= through and end.month in months)


def latest_list_day(market: Market, tiers: Tiers, through: date) -> date:
    """Of the yearly list, a provisional one, or the one that the index started from."""
    return max(last_month_end((tiers.list_month, *tiers.provisional_months), through), market.rules.first.start)


def selection_list(market: Market, day: date, rules_of: date, *, generous: bool = False) -> SelectionList:
    """Over the window that ends on `day`, by the rulebook in force on `rules_of`."""
    drawn, key = _DRAWN.setdefault(market, {}), (day, id(market.rules.on(rules_of)), generous)
    if key not in drawn:
        drawn[key] = _draw(ReviewContext(market, Portfolio(), "start", rules_of, day, day, generous=generous))
    return drawn[key]


def list_for(context: ReviewContext, day: date) -> SelectionList:
    listed = selection_list(context.market, day, context.day, generous=context.generous)
    context.unknown_volumes |= listed.unknown_volumes
    return listed


def _draw(context: ReviewContext) -> SelectionList:
    market, day, tiers = context.market, context.selection_day, context.rules.selection
    assert isinstance(tiers, Tiers)
    if not market.closes.span or day < market.closes.span[0]:
        return SelectionList(day, {}, {})
    screened = universe(context)
    names = [name for name in screened if market.shares(name, day)]
    left_out = {str(name): str(reason) for name, _, reason, *_ in context.assessment().rows}
    left_out |= dict.fromkeys(sorted({*screened} - {*names}), "no share count")
    window = last_months(market.sessions.trading, tiers.window_months, day)
    columns = market.closes.columns(names)
    figures = zip(*(market.closes.over(window, columns, field).T.tolist() for field in FIELDS), strict=True)
    years = {name: _Year(market, name, window, *own) for name, own in zip(names, figures, strict=True)}
    if blind := [name for name, year in years.items() if year.lacks_turnover]:
        raise Waiting(
            f"The selection list of {day} needs the turnover of {', '.join(blind[:10])}. "
            "Import prices with a volume or a turnover column."
        )
    for year in years.values() if context.generous else ():
        year.fill_with_busiest_day()
    unknown = frozenset({name for name, year in years.items() if year.unknown} | context.unknown_volumes)
    return SelectionList(day, _ranked(market, tiers, day, years), left_out, unknown)


def _ranked(market: Market, tiers: Tiers, day: date, years: dict[str, "_Year"]) -> dict[str, Listed]:
    """Score = half the share of the capitalisations + half the share of the turnovers. Ties go to size, then name."""
    sizes = {name: year.average_capitalisation() for name, year in years.items()}
    turnovers = {name: year.turnover(tiers.new_listing_days) for name, year in years.items()}
    size_shares, turnover_shares = _shares_of_total(sizes), _shares_of_total(turnovers)
    scores = {name: (size_shares[name] + turnover_shares[name]) / 2 for name in years}
    ranked = sorted(years, key=lambda name: (-scores[name], -sizes[name], name))
    by_turnover = {name: rank for rank, name in enumerate(sorted(ranked, key=lambda name: -turnovers[name]), 1)}
    return {
        name: Listed(
            instrument=name,
            rank=rank,
            score=scores[name],
            average_capitalisation=sizes[name],
            capitalisation_share=size_shares[name],
            turnover=turnovers[name],
            turnover_share=turnover_shares[name],
            turnover_rank=by_turnover[name],
            counted_sessions=len(years[name].counted(tiers.new_listing_days)),
            mostly_abroad=(market.figure(name, tiers.foreign_fact, day) or ZERO) > tiers.foreign_above,
        )
        for rank, name in enumerate(ranked, 1)
    }


def _shares_of_total(figures: dict[str, Decimal]) -> dict[str, Fraction]:
    total = sum(map(Fraction, figures.values())) or 1
    return {name: Fraction(figure) / total for name, figure in figures.items()}


class _Year:
    """One instrument over the window. Closes, volumes and turnovers are scaled integers, one a session."""

    def __init__(
        self, market: Market, name: str, window: list[date], closes: list[int], volumes: list[int], turnovers: list[int]
    ) -> None:
        self._market, self._name, self._window = market, name, window
        self._closes, self._volumes, self._turnovers = closes, volumes, turnovers
        self._currencies = [market.currency_of(name, window[0])] * len(window)
        if name in market.described.requoted:
            self._currencies = [market.currency_of(name, day) for day in window]
        traded = [place for place, close in enumerate(closes) if close != MISSING]
        self.unknown = [place for place in traded if volumes[place] == turnovers[place] == MISSING]
        self.lacks_turnover = bool(traded) and self.unknown == traded
        was_listed = market.closes.latest(name, window[0] - DAY) is not None
        self._first = 0 if was_listed else min(traded, default=len(window))
        # Where all prices begin with the window, a close on its first day is no sign of a new listing.
        has_earlier_prices = market.closes.span is not None and market.closes.span[0] < window[0]
        self._is_new = not was_listed and (self._first > 0 or has_earlier_prices)

    def fill_with_busiest_day(self) -> None:
        """Scores are shares of a total, so a boundless figure for one would reorder all the others."""
        busiest = max(map(self._traded, range(len(self._window)))) if self.unknown else ZERO
        for place in self.unknown:
            self._turnovers[place] = scaled(busiest, FIELD_DECIMALS["turnover"])

    def average_capitalisation(self) -> Decimal:
        """Of price × float shares, over the sessions from the first close on which there is a share count."""
        market, window = self._market, self._window
        changes = (bisect_left(window, day) for day in float_changes(market, self._name, window[0], window[-1]))
        bounds = sorted({self._first, len(window), *(place for place in changes if place > self._first)})
        total, sessions = ZERO, 0
        for first, end in pairwise(bounds):
            if (shares := float_shares(market, self._name, window[first])) is not None:
                total += shares * sum(self._price(place) * self._fx(place) for place in range(first, end))
                sessions += end - first
        return settled(total / sessions) if sessions else ZERO

    def counted(self, new_listing_days: int) -> range:
        return range(self._first + new_listing_days if self._is_new else 0, len(self._window))

    def turnover(self, new_listing_days: int) -> Decimal:
        """A new listing's is scaled by the window's sessions ÷ the sessions counted."""
        if not (counted := self.counted(new_listing_days)):
            return ZERO
        total = sum((value * self._fx(place) for place in counted if (value := self._traded(place))), ZERO)
        return settled(total * len(self._window) / len(counted))

    def _traded(self, place: int) -> Decimal:
        close, volume, turnover = self._closes[place], self._volumes[place], self._turnovers[place]
        if turnover != MISSING:
            return unscaled(turnover, FIELD_DECIMALS["turnover"])
        if MISSING in (close, volume):
            return ZERO
        if close < _SMALL_UNITS:
            return self._price(place) * unscaled(volume, FIELD_DECIMALS["volume"])
        return unscaled(close * volume, PRICE_DECIMALS + FIELD_DECIMALS["volume"])

    def _price(self, place: int) -> Decimal:
        if self._closes[place] < _SMALL_UNITS:  # or MISSING
            return self._market.price(self._name, self._window[place]) or ZERO
        return unscaled(self._closes[place], PRICE_DECIMALS)

    def _fx(self, place: int) -> Decimal:
        return self._market.rate_into_index(self._currencies[place], self._window[place])
