"""The announcement of an index's next review: provisional before its cut-off day, and definite from then on."""

from datetime import date, timedelta

from ....domain.decisions import MEMBER_CHANGES
from ....domain.errors import NotFound
from ....domain.events import Target
from ....domain.numbers import ONE, round_half_up, shown
from ....domain.problems import Part, Place, Problem, Remedy
from ....domain.problems.codes import reviews as codes
from ....domain.results import Cell, Table
from ...formulas.index_shares import capped_float_shares
from ...market import Market
from ...market.free_float import free_float, needed_float_shares
from ...reviews.context import ReviewContext
from ...reviews.review import review
from ...schedule import ReviewDates, Timetable
from ..calculator import Past
from .holdings import Holdings
from .portfolio import portfolio_of
from .state import Pending
from .under_way import float_reviews, follow_decision, selected_share_factor

# A leaver has none of these.
_TARGET_COLUMNS = ("figures_of", "shares", "free_float", "capping_factor", "index_shares", "weight")
COLUMNS = ("status", "review_day", "instrument", "change", *_TARGET_COLUMNS)
_MONTHS_SEARCHED = 13


def announcement(past: Past, day: date | None) -> Table | None:
    """Return the next review as it stands after a published close, with the committee's changes up to its day.

    Only an index of float shares with a schedule has an announcement.
    """
    market = past.market
    rules = market.rules.on(day or past.published_through or date.max)
    if rules.weighting.kind != "float-capitalisation" or not rules.schedule:
        return None
    day = _published_day(past, day)
    holdings = past.calculator_after(day).held
    selected = float_reviews(holdings.state)
    pending = selected[0] if selected else _provisional_review(holdings, day)
    status = "definite" if selected else "provisional"
    review_day = market.rules.postponed(pending.review.adjustment_day)
    for decision in market.rules.taking_effect(MEMBER_CHANGES, day, review_day):
        follow_decision(market, pending, decision, day)

    rows: list[list[Cell]] = []
    for target in pending.review.targets:
        change = "stays" if target.instrument in holdings.members else "joins"
        values = _target_values(market, pending, target, review_day)
        rows.append([status, review_day, market.id_of(target.instrument, day), change, *values])
    leavers = holdings.members.keys() - {target.instrument for target in pending.review.targets}
    blanks = [None] * len(_TARGET_COLUMNS)
    for name in sorted(leavers):
        rows.append([status, review_day, market.id_of(name, day), "leaves", *blanks])
    return Table(COLUMNS, rows)


def _published_day(past: Past, day: date | None) -> date:
    """Return the last calculation day on or before the one that is asked for. It must be published."""
    market = past.market
    index_id = market.rules.first.name
    start = market.rules.first.start
    last = past.published_through
    if not last:
        publish = Remedy("publish", index=index_id)
        raise _nothing_to_announce(market, "has no published day to announce from. Run: ", publish)
    day = day or last
    if not start <= day < market.sessions.calculation.shift(last, 1):
        raise _nothing_to_announce(market, f"is published from {start} through {last}. Give a day in that span.")
    return market.sessions.calculation.on_or_before(day)


def _provisional_review(holdings: Holdings, day: date) -> Pending:
    """Return the next review as it would come out if this day were its cut-off."""
    market = holdings.market
    dates = _next_review(market, day)
    if not dates or dates.adjustment > market.rules.last_day:
        raise _nothing_to_announce(market, f"has no review after {day}. See: ", Remedy("schedule"))
    context = ReviewContext(
        market,
        portfolio_of(holdings, day),
        kind="ordinary",
        day=day,
        selection_day=day,
        adjustment_day=dates.adjustment,
        month=dates.month,
    )
    return Pending(review=review(context).result)


def _next_review(market: Market, day: date) -> ReviewDates | None:
    """Look one month further at a time, so that no calendar is needed beyond the review itself."""
    timetable = Timetable(market)
    for count in range(1, _MONTHS_SEARCHED + 1):
        found = timetable.selections(day, day + timedelta(days=31 * count))
        if found:
            return found[0]
    return None


def _target_values(market: Market, pending: Pending, target: Target, review_day: date) -> list[Cell]:
    """Counts are scaled by the actions that are known to go ex by the review day. The weight is that of the cut-off."""
    name = target.instrument
    counted_on = pending.float_share_dates.get(name, pending.review.selection_day)
    share_factor = selected_share_factor(market, name, counted_on, review_day)
    float_shares = needed_float_shares(market, name, counted_on)
    shares = (market.shares(name, counted_on) or ONE) * share_factor
    return [
        counted_on,
        shown(shares),
        shown(free_float(market, name, counted_on)),
        shown(target.capping_factor),
        shown(capped_float_shares(float_shares, share_factor, target.capping_factor)),
        round_half_up(target.weight, 12),
    ]


def _nothing_to_announce(market: Market, *parts: Part) -> NotFound:
    index_id = market.rules.first.name
    return NotFound(Problem(codes.NOTHING_TO_ANNOUNCE, f"{index_id} ", *parts, place=Place(index=index_id)))
