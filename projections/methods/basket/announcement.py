"""The figures of an index's next review: provisional before its cut-off day, and definite from then on."""

from datetime import date, timedelta

from ....domain.decisions import MEMBER_CHANGES
from ....domain.errors import NotFound
from ....domain.numbers import ONE, round_half_up, shown
from ....domain.results import Cell, Table
from ...market.free_float import free_float, needed_float_shares
from ...reviews.context import ReviewContext
from ...reviews.review import review
from ...schedule import Timetable
from ..fold import Past
from .holdings import Holdings
from .portfolio import portfolio_of
from .state import Pending
from .under_way import float_reviews, follow_decision, selected_share_factor

COLUMNS = (
    *("status", "review_day", "instrument", "change", "figures_of", "shares", "free_float", "capping_factor"),
    *("index_shares", "weight"),
)


def announcement(past: Past, day: date | None) -> Table | None:
    """As they stand after a published day's close, with the committee's changes that take effect by the review."""
    market, last, index_id = past.market, past.published_through, past.market.rules.first.name
    rules = market.rules.on(day or last or date.max)
    if rules.weighting.kind != "float-capitalisation" or not rules.schedule:
        return None
    if not last:
        raise NotFound(f"{index_id} has no published day to announce from. Run: indexledger publish {index_id}")
    if not rules.start <= (day := day or last) < market.sessions.calculation.shift(last, 1):
        raise NotFound(f"{index_id} is published from {rules.start} through {last}. Give a day in that span.")
    day = market.sessions.calculation.on_or_before(day)
    holdings = past.fold_after(day).held
    fixed = float_reviews(holdings.state)
    pending = fixed[0] if fixed else _provisional(holdings, index_id, day)
    review_day = market.rules.postponed(pending.review.adjustment_day)
    for decision in market.rules.taking_effect(MEMBER_CHANGES, day, review_day):
        follow_decision(market, pending, decision, day)
    status: list[Cell] = ["definite" if fixed else "provisional", review_day]
    return Table(COLUMNS, [[*status, market.id_of(str(name), day), *row] for name, *row in _lines(holdings, pending)])


def _provisional(holdings: Holdings, index_id: str, day: date) -> Pending:
    """The review as it would come out if this day were its cut-off."""
    timetable, spans = Timetable(holdings.market), (day + timedelta(days=31 * n) for n in range(1, 14))
    dates = next((found[0] for end in spans if (found := timetable.selections(day, end))), None)
    if not dates or dates.adjustment > holdings.market.rules.last_day:
        raise NotFound(f"{index_id} has no review after {day}. See: indexledger schedule")
    return Pending(
        review=review(
            ReviewContext(
                holdings.market, portfolio_of(holdings, day), "ordinary", day, day, dates.adjustment, dates.month
            )
        ).result
    )


def _lines(holdings: Holdings, pending: Pending) -> list[list[Cell]]:
    """Counts are scaled by the actions known to go ex by the review day; weights are at the closes of the figures."""
    market, result = holdings.market, pending.review
    lines: list[list[Cell]] = []
    for target in result.targets:
        name, factor = target.instrument, target.capping_factor
        dated = pending.figures_of.get(name, result.selection_day)
        scale = selected_share_factor(market, name, dated, market.rules.postponed(result.adjustment_day))
        index_shares = needed_float_shares(market, name, dated) * scale * factor
        shares = (market.shares(name, dated) or ONE) * scale
        figures = map(shown, (shares, free_float(market, name, dated), factor, index_shares))
        change = "stays" if name in holdings.members else "joins"
        lines.append([name, change, dated, *figures, round_half_up(target.weight, 12)])
    leavers = sorted(holdings.members.keys() - {target.instrument for target in result.targets})
    return lines + [[name, "leaves", *[None] * 6] for name in leavers]
