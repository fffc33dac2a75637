"""The selection list of an index that is selected in tiers, as a table, and the days on which lists are due."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction

from ....domain.calendars import DAY, add_months, month_end, months
from ....domain.errors import NotFound
from ....domain.inputs import PRICES
from ....domain.numbers import round_half_up
from ....domain.problems import FILE, Place, Problem, Remedy
from ....domain.problems.codes import reviews as codes
from ....domain.results import Cell, Table
from ....domain.rulebook.tiers import Tiers
from ...market import Market
from ...reviews.tiers.nesting import innermost_tiers
from ...reviews.tiers.selection_list import Listed, draw_list, last_month_end, latest_list_day
from ...schedule import Timetable
from ..calculator import Past
from ..coming import Coming

COLUMNS = (
    "date", "list", "rank", "instrument", "tier", "score", "average_capitalisation", "capitalisation_share",
    "turnover", "turnover_share", "turnover_rank", "counted_sessions", "mostly_abroad",
)  # fmt: skip


def selection_list(past: Past, day: date | None) -> Table | None:
    """Return the latest list by a day, drawn from the inputs as they are known. Only an index in tiers has one."""
    market = past.market
    tiers = market.rules.on(day or date.max).selection
    if not isinstance(tiers, Tiers):
        return None
    index_id = market.rules.first.name
    if not market.closes.span:
        text = f"{index_id} has no closes to draw a selection list from. Run: "
        remedy = Remedy("import", kind=PRICES.name, data=FILE)
        raise NotFound(Problem(codes.NO_SELECTION_LIST, text, remedy, place=Place(index=index_id)))
    first_close, last_close = market.closes.span
    # A month that ends on a weekend is complete with its last session.
    known_through = market.sessions.trading.shift(last_close, 1) - DAY
    day = min(day or date.max, known_through)
    regular_day = last_month_end((tiers.list_month, *tiers.provisional_months), max(day, first_close))
    list_day = latest_list_day(market, tiers, day) if day >= market.rules.first.start else regular_day
    listed = draw_list(market, list_day, ruled_on=day)
    if not listed.lines:
        text = f"{index_id} has no closes and share counts for a selection list by {day}. Give a later date."
        raise NotFound(Problem(codes.NO_SELECTION_LIST, text, place=Place(index=index_id, day=day)))
    kind = _kind_of_list(tiers, list_day) if list_day == regular_day else "start"
    tier_of = _published_tiers(past, tiers, list_day)
    return Table(
        COLUMNS, [_row(market, list_day, kind, line, tier_of.get(name)) for name, line in listed.lines.items()]
    )


def list_days(market: Market, first: date, last: date) -> Iterator[Coming]:
    for month in months(first, last):
        day = month_end(month)
        tiers = market.rules.on(day).selection
        if isinstance(tiers, Tiers) and day.month in (tiers.list_month, *tiers.provisional_months):
            yield Coming(day, "selection list", _kind_of_list(tiers, day))


def member_announcements(market: Market, first: date, last: date) -> Iterator[Coming]:
    """Yield the days on which the changes of the yearly selection are announced."""
    tiers = market.rules.on(first).selection
    if not isinstance(tiers, Tiers) or not tiers.announce_months or first > last:
        return
    timetable = Timetable(market, market.expected)
    for dates in timetable.selections(first - DAY, add_months(last, tiers.announce_months + 1)):
        if dates.month.month == tiers.review_month:
            day = market.expected.trading.on_or_before(add_months(dates.adjustment, -tiers.announce_months))
            yield Coming(day, "announcement", f"changes of members at the review of {dates.month:%Y-%m}")


def _kind_of_list(tiers: Tiers, day: date) -> str:
    return "yearly" if day.month == tiers.list_month else "provisional"


def _published_tiers(past: Past, tiers: Tiers, day: date) -> dict[str, str]:
    """Return each member's innermost tier on a day, or on the last published day if that is earlier."""
    if not past.published_through:
        return {}
    return innermost_tiers(tiers, past.calculator_after(min(day, past.published_through)).state.lists)


def _row(market: Market, day: date, kind: str, line: Listed, tier: str | None) -> list[Cell]:
    return [
        day,
        kind,
        line.rank,
        market.id_of(line.instrument, day),
        tier,
        _rounded_share(line.score),
        round_half_up(line.average_capitalisation, 2),
        _rounded_share(line.capitalisation_share),
        round_half_up(line.turnover, 2),
        _rounded_share(line.turnover_share),
        line.turnover_rank,
        line.counted_sessions,
        line.mostly_abroad,
    ]


def _rounded_share(share: Fraction) -> Decimal:
    return round_half_up(Decimal(share.numerator) / share.denominator, 10)
