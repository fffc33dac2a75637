"""The selection list of an index that is selected in tiers, drawn from the inputs as they are known."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction

from ....domain.calendars import DAY, add_months, month_end, months
from ....domain.errors import NotFound
from ....domain.numbers import round_half_up
from ....domain.results import Cell, Table
from ....domain.rulebook.tiers import Tiers
from ...market import Market
from ...reviews.tiers.selection_list import last_month_end, latest_list_day
from ...reviews.tiers.selection_list import selection_list as drawn
from ...schedule import Timetable
from ..coming import Coming
from ..fold import Past

COLUMNS = (
    *("date", "list", "rank", "instrument", "tier", "score", "average_capitalisation", "capitalisation_share"),
    *("turnover", "turnover_share", "turnover_rank", "counted_sessions", "mostly_abroad"),
)


def selection_list(past: Past, day: date | None) -> Table | None:
    """The latest one drawn by a day, best first. None if the index is not selected from one."""
    market, index_id, start = past.market, past.market.rules.first.name, past.market.rules.first.start
    if not isinstance(tiers := market.rules.on(day or date.max).selection, Tiers):
        return None
    if not (span := market.closes.span):
        raise NotFound(f"{index_id} has no closes to draw a selection list from. Run: indexledger import prices FILE")
    # A month that ends on a weekend is complete with its last session.
    day = min(day or date.max, market.sessions.trading.shift(span[1], 1) - DAY)
    drawn_on = last_month_end((tiers.list_month, *tiers.provisional_months), max(day, span[0]))
    list_day = latest_list_day(market, tiers, day) if day >= start else drawn_on
    if not (listed := drawn(market, list_day, day)).lines:
        raise NotFound(f"{index_id} has no closes and share counts for a selection list by {day}. Give a later date.")
    kind = "start" if list_day != drawn_on else "yearly" if list_day.month == tiers.list_month else "provisional"
    tier_of = _tiers_on(past, tiers, list_day)
    rows: list[list[Cell]] = [
        [
            *(list_day, kind, line.rank, market.id_of(name, list_day), tier_of.get(name), _share(line.score)),
            *(round_half_up(line.average_capitalisation, 2), _share(line.capitalisation_share)),
            *(round_half_up(line.turnover, 2), _share(line.turnover_share), line.turnover_rank),
            *(line.counted_sessions, line.mostly_abroad),
        ]
        for name, line in listed.lines.items()
    ]
    return Table(COLUMNS, rows)


def list_days(market: Market, first: date, last: date) -> Iterator[Coming]:
    for day in map(month_end, months(first, last)):
        tiers = market.rules.on(day).selection
        if isinstance(tiers, Tiers) and day.month in (tiers.list_month, *tiers.provisional_months):
            yield Coming(day, "selection list", "yearly" if day.month == tiers.list_month else "provisional")


def member_announcements(market: Market, first: date, last: date) -> Iterator[Coming]:
    tiers = market.rules.on(first).selection
    if isinstance(tiers, Tiers) and tiers.announce_months and first <= last:
        ahead = tiers.announce_months
        for dates in Timetable(market, market.expected).selections(first - DAY, add_months(last, ahead + 1)):
            if dates.month.month == tiers.review_month:
                day = market.expected.trading.on_or_before(add_months(dates.adjustment, -ahead))
                yield Coming(day, "announcement", f"changes of members at the review of {dates.month:%Y-%m}")


def _tiers_on(past: Past, tiers: Tiers, day: date) -> dict[str, str]:
    """Each member's innermost tier, as far as it is published."""
    if not past.published_through:
        return {}
    lists = past.fold_after(min(day, past.published_through)).state.lists
    return {name: tier for tier in reversed(tiers.names) for name in lists.get(tier, ())}


def _share(share: Fraction) -> Decimal:
    return round_half_up(Decimal(share.numerator) / share.denominator, 10)
