"""The selection list of an index that is selected in tiers, drawn from the inputs as they are known."""

from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction

from ...domain.calendars import DAY
from ...domain.errors import NotFound, Refused
from ...domain.numbers import round_half_up
from ...domain.rulebook.tiers import Tiers
from ...projections.basket.basket import Basket
from ...projections.reviews.tiers.selection_list import last_month_end, latest_list_day
from ...projections.reviews.tiers.selection_list import selection_list as drawn
from ..draft import reads
from ..history import History
from ..ports import Store
from ..results import Cell, Table
from .views import history_at

COLUMNS = (
    *("date", "list", "rank", "instrument", "tier", "score", "average_capitalisation", "capitalisation_share"),
    *("turnover", "turnover_share", "turnover_rank", "counted_sessions", "mostly_abroad"),
)


@reads
def selection_list(store: Store, index_id: str, day: date | None, known_at: int | datetime | None = None) -> Table:
    """The latest one drawn by a day, best first."""
    history = history_at(store, index_id, known_at)
    market, start = history.market, history.market.rules.first.start
    if not isinstance(tiers := market.rules.on(day or date.max).selection, Tiers):
        raise Refused(f"{index_id} is not selected from a selection list. See: indexledger candidates {index_id}")
    if not (span := market.closes.span):
        raise NotFound(f"{index_id} has no closes to draw a selection list from. Run: indexledger import prices FILE")
    # A month that ends on a weekend is complete with its last session.
    day = min(day or date.max, market.sessions.trading.shift(span[1], 1) - DAY)
    month_end = last_month_end((tiers.list_month, *tiers.provisional_months), max(day, span[0]))
    list_day = latest_list_day(market, tiers, day) if day >= start else month_end
    if not (listed := drawn(market, list_day, day)).lines:
        raise NotFound(f"{index_id} has no closes and share counts for a selection list by {day}. Give a later date.")
    kind = "start" if list_day != month_end else "yearly" if list_day.month == tiers.list_month else "provisional"
    tier_of = _tiers_on(history, tiers, list_day)
    rows: list[list[Cell]] = [
        [
            *(list_day, kind, line.rank, name, tier_of.get(name), _share(line.score)),
            *(round_half_up(line.average_capitalisation, 2), _share(line.capitalisation_share)),
            *(round_half_up(line.turnover, 2), _share(line.turnover_share), line.turnover_rank),
            *(line.counted_sessions, line.mostly_abroad),
        ]
        for name, line in listed.lines.items()
    ]
    return Table(COLUMNS, rows)


def basket_after(history: History, day: date) -> Basket:
    """After a published day's close, in the history that publication goes on from."""
    fold = history.calculation(history.corrections, day).advance_through(day).fold
    assert isinstance(fold, Basket)
    return fold


def _tiers_on(history: History, tiers: Tiers, day: date) -> dict[str, str]:
    """Each member's innermost tier, as far as it is published."""
    if not history.published_through:
        return {}
    lists = basket_after(history, min(day, history.published_through)).state.lists
    return {name: tier for tier in reversed(tiers.names) for name in lists.get(tier, ())}


def _share(share: Fraction) -> Decimal:
    return round_half_up(Decimal(share.numerator) / share.denominator, 10)
