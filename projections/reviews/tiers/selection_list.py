"""The selection list: the eligible stocks, ranked by their shares of float capitalisation and of turnover."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import partial

from ....domain.calendars import add_months, month_end
from ....domain.numbers import ZERO
from ....domain.rulebook.tiers import Tiers
from ...formulas.ranks import ranks_by
from ...formulas.selection_list_score import score, shares_of_total
from ...market import Market
from .. import waits
from ..context import ReviewContext
from ..portfolio import Portfolio
from ..screens import screen
from ..universe import universe
from ..windows import last_months
from .trading_year import TradingYear, trading_years

# A review records these values of each line, in this order.
_NOTED_COLUMNS = (
    "rank",
    "score",
    "average_capitalisation",
    "capitalisation_share",
    "turnover",
    "turnover_share",
    "turnover_rank",
    "counted_sessions",
)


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
    # The turnover was counted on this many of the window's sessions. A new listing has fewer than all.
    counted_sessions: int
    mostly_abroad: bool


@dataclass(frozen=True)
class SelectionList:
    day: date
    # The best line comes first.
    lines: Mapping[str, Listed] = field(default_factory=dict)
    # This says why each other candidate is not on the list.
    left_out: Mapping[str, str] = field(default_factory=dict)
    # These have a close with neither a volume nor a turnover.
    unknown_volumes: frozenset[str] = frozenset()

    def rank_of(self, name: str) -> int:
        """Return a stock's rank, or 0 if it is not on the list."""
        return self.lines[name].rank if name in self.lines else 0


def last_month_end(months: tuple[int, ...], through: date) -> date:
    """Return the latest end of one of these months of the year, on or before a day."""
    ends = (month_end(add_months(through, -back)) for back in range(13))
    return next(end for end in ends if end <= through and end.month in months)


def latest_list_day(market: Market, tiers: Tiers, through: date) -> date:
    """Return the day of the latest list: the yearly one, a provisional one, or the one that the index started from."""
    drawn_on = last_month_end((tiers.list_month, *tiers.provisional_months), through)
    return max(drawn_on, market.rules.first.start)


def list_for(context: ReviewContext, day: date) -> SelectionList:
    """Return the list of a day for a review. It is cached, since a vacancy that stays open asks for it daily."""
    market = context.market
    heavy_trading = context.assumes_heavy_trading
    rulebook_version = sum(effective <= context.day for effective, _ in market.rules.versions)
    draw = partial(draw_list, market, day, ruled_on=context.day, assumes_heavy_trading=heavy_trading)
    listed = context.cache.get(("selection list", day, rulebook_version, heavy_trading), draw)
    context.unknown_volumes |= listed.unknown_volumes
    return listed


def note_list(context: ReviewContext, listed: SelectionList) -> None:
    """Record the list with the review's candidates."""
    context.notes.append(f"The selection list is that of {listed.day}.")
    for column in _NOTED_COLUMNS:
        context.candidates.note(column, {name: getattr(line, column) for name, line in listed.lines.items()})


def draw_list(market: Market, day: date, *, ruled_on: date, assumes_heavy_trading: bool = False) -> SelectionList:
    """Draw the list over the window that ends on a day, by the rulebook that is in force on `ruled_on`."""
    tiers = market.rules.on(ruled_on).selection
    assert isinstance(tiers, Tiers)
    if not market.closes.span or day < market.closes.span[0]:
        return SelectionList(day)
    # Every index of a family has the same list, so it is screened as for an index that holds nothing.
    context = ReviewContext(
        market,
        Portfolio(),
        kind="start",
        day=ruled_on,
        selection_day=day,
        adjustment_day=day,
        assumes_heavy_trading=assumes_heavy_trading,
    )
    names = []
    for name in screen(context, universe(context)):
        if market.shares(name, day):
            names.append(name)
        else:
            context.candidates.leave(name, "no share count")

    window = last_months(market.sessions.trading, tiers.window_months, day)
    years = trading_years(market, names, window)
    without_turnover = [name for name, year in years.items() if year.has_no_turnover]
    if without_turnover:
        raise waits.no_turnover(without_turnover, day)
    with_gaps = [name for name, year in years.items() if year.has_gaps]
    if assumes_heavy_trading:
        for name in with_gaps:
            years[name].fill_gaps_with_busiest_day()
    return SelectionList(
        day,
        lines=_ranked_lines(market, tiers, day, years),
        left_out=context.candidates.left_out(),
        unknown_volumes=frozenset(context.unknown_volumes.union(with_gaps)),
    )


def _ranked_lines(market: Market, tiers: Tiers, day: date, years: Mapping[str, TradingYear]) -> dict[str, Listed]:
    """Rank by score. Ties go to the larger capitalisation, and then by name."""
    sizes = {name: year.average_capitalisation() for name, year in years.items()}
    turnovers = {name: year.turnover(tiers.new_listing_days) for name, year in years.items()}
    size_shares = shares_of_total(sizes)
    turnover_shares = shares_of_total(turnovers)
    scores = {name: score(size_shares[name], turnover_shares[name]) for name in years}
    ranked = sorted(years, key=lambda name: (-scores[name], -sizes[name], name))
    turnover_ranks = ranks_by(turnovers, tie_order=ranked, highest_first=True)
    lines = {}
    for rank, name in enumerate(ranked, 1):
        traded_abroad = market.numeric_fact(name, tiers.foreign_fact, day) or ZERO
        lines[name] = Listed(
            instrument=name,
            rank=rank,
            score=scores[name],
            average_capitalisation=sizes[name],
            capitalisation_share=size_shares[name],
            turnover=turnovers[name],
            turnover_share=turnover_shares[name],
            turnover_rank=turnover_ranks[name],
            counted_sessions=len(years[name].counted_sessions(tiers.new_listing_days)),
            mostly_abroad=traded_abroad > tiers.foreign_above,
        )
    return lines
