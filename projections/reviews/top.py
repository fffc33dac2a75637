"""Selection of the best few by one value, such as the 50 largest."""

from collections.abc import Collection, Iterable
from datetime import date
from decimal import Decimal

from ...domain.numbers import ZERO
from ...domain.rulebook.members import Top
from ..formulas.free_float import float_capitalisation
from ..formulas.ranks import most_traded_first, ranks_by
from ..formulas.selection_buffer import Admission, select_with_buffer
from ..market import Market
from ..market.free_float import float_shares
from .context import ReviewContext
from .portfolio import Portfolio


def select_top(context: ReviewContext, eligible: list[str], top: Top) -> list[str]:
    """Rank the candidates, and fill the seats. Ties go to the higher ADV, where it is measured, and then by name."""
    column = top.field or top.by.replace("-", "_")
    values = _known_values(context, eligible, top, column)
    ranks = ranks_by(values, most_traded_first(values, context.adv), highest_first=top.order == "highest")
    context.candidates.note(column, values)
    context.candidates.note("rank", ranks)

    admit = top.admit or top.count
    keep = top.keep or top.count
    seats = select_with_buffer(ranks, _planned_members(context.portfolio), count=top.count, admit=admit, keep=keep)

    for name, rank in ranks.items():
        if name in seats:
            context.candidates.take(name, _reason_for_seat(seats[name], rank, admit, keep))
        elif rank <= top.count:
            context.candidates.leave(name, f"rank {rank} gives way to a member")
        else:
            context.candidates.leave(name, f"rank {rank} is not among the first {top.count}")
    return sorted(seats, key=ranks.__getitem__)


def _reason_for_seat(admission: Admission, rank: int, admit: int, keep: int) -> str:
    if admission is Admission.BY_RANK:
        return f"rank {rank} is among the first {admit}"
    if admission is Admission.AS_MEMBER:
        return f"a member, and rank {rank} is among the first {keep}"
    return f"rank {rank} is among the best of the rest"


def _planned_members(portfolio: Portfolio) -> Collection[str]:
    """Return the members as the reviews that are still under way will leave them."""
    of_whole_index = [review for review in portfolio.reviews_under_way if review.leavers is None]
    if not of_whole_index:
        return portfolio.members
    return {target.instrument for target in of_whole_index[-1].targets}


def _known_values(context: ReviewContext, eligible: list[str], top: Top, column: str) -> dict[str, Decimal]:
    """Return the value by which each candidate is ranked. One that has none is left out, with a warning."""
    values = zip(eligible, _values(context, eligible, top), strict=True)
    known = {name: value for name, value in values if value is not None}
    unranked = [name for name in eligible if name not in known]
    if unranked:
        examples = ", ".join(unranked[:10])
        context.warnings.append(f"{len(unranked)} candidates have no {column} and are left out: {examples}")
    for name in unranked:
        context.candidates.leave(name, f"it has no {column}")
    return known


def _values(context: ReviewContext, names: list[str], top: Top) -> Iterable[Decimal | None]:
    market = context.market
    day = context.selection_day
    match top.by:
        case "close":
            return market.values(names, day)
        case "adv":
            return [context.adv[name] for name in names]
        case "fact":
            return [market.numeric_fact(name, str(top.field), day) for name in names]
        case "float-capitalisation":
            return [_float_capitalisation(market, name, day) for name in names]


def _float_capitalisation(market: Market, name: str, day: date) -> Decimal | None:
    shares = float_shares(market, name, day)
    if not shares:
        return shares
    return float_capitalisation(shares, market.value(name, day) or ZERO)
