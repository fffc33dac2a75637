"""Compositions that are given as inputs, with their members' weights or index shares."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ...domain.calendars import months
from ...domain.errors import Waiting, as_problem
from ...domain.inputs import COMPOSITIONS
from ...domain.inputs.compositions import CompositionRow, fault_of, held_in
from ...domain.numbers import ZERO
from ..formulas.index_shares import shares_after_actions
from ..market import Market
from ..market.exits import barring_exit
from ..market.rows import months_back
from ..missing_closes import no_close_yet
from . import waits
from .context import ReviewContext

_MOST_PROBLEMS = 50


class GivenComposition(NamedTuple):
    # These values are in proportion to the weights.
    uncapped: dict[str, Decimal]
    # If index shares are given, these are they as of the selection day.
    shares: dict[str, Decimal] | None = None


def is_given_between(market: Market, after: date, through: date) -> bool:
    rows = market.rows(COMPOSITIONS)
    return any(after < row.day <= through for month in months(after, through) for row in rows.of_month(month).values())


def given_composition(context: ReviewContext) -> GivenComposition:
    """Return the latest composition by the selection day, without the members that have had an exit."""
    market = context.market
    day = context.selection_day
    dated, rows = _latest_rows(market, day)
    held = _by_security(market, dated, rows)
    context.notes.append(f"The composition is that of {dated}.")
    held = _without_exits(context, dated, held)
    if context.rules.universe.undescribed == "wait":
        undescribed = held.keys() - set(market.described)
        if undescribed:
            raise waits.undescribed_members(undescribed, day)
    share_values = _share_values(market, dated, list(held), day)
    for name in held:
        context.candidates.take(name, f"in the composition of {dated}")
    for name in context.portfolio.members.keys() - held.keys():
        context.candidates.leave(name, f"not in the composition of {dated}")

    weights = {name: Decimal(row.weight) for name, row in held.items() if row.weight}
    if weights:
        context.candidates.note("given_weight", weights)
        return GivenComposition(weights)
    shares = {}
    for name, row in held.items():
        shares[name] = shares_after_actions(Decimal(str(row.shares)), market.share_factor(name, dated, day))
    context.candidates.note("given_shares", shares)
    return GivenComposition({name: shares[name] * share_values[name] for name in held}, shares)


def _latest_rows(market: Market, day: date) -> tuple[date, list[CompositionRow]]:
    rows = market.rows(COMPOSITIONS)
    for month in months_back(day, rows.span):
        dates = [row.day for row in rows.of_month(month).values() if row.day <= day]
        if dates:
            return max(dates), rows.on(max(dates))
    raise waits.no_composition(day, first_given=rows.span[0] if rows.span else None)


def _by_security(market: Market, dated: date, rows: list[CompositionRow]) -> dict[str, CompositionRow]:
    fault = fault_of(rows)
    if fault:
        raise waits.faulty_composition(dated, fault)
    held_rows = held_in(rows)
    by_security = {market.securities.meant_by(row.instrument, dated): row for row in held_rows}
    if len(by_security) < len(held_rows):
        raise waits.security_given_twice(dated)
    return by_security


def _without_exits(context: ReviewContext, dated: date, held: dict[str, CompositionRow]) -> dict[str, CompositionRow]:
    """A scheduled reset drops a member that has left. A new composition must not name one that left before it."""
    is_new = context.kind == "start" or (context.kind == "ordinary" and not context.month)
    staying = {}
    for name, row in held.items():
        leaving = barring_exit(context.market, name, context.selection_day)
        if not leaving:
            staying[name] = row
        elif is_new and leaving.ex_date <= dated:
            raise waits.given_after_exit(dated, name, leaving)
        else:
            context.candidates.leave(name, f"{leaving.kind} on {leaving.ex_date}")
    return staying


def _share_values(market: Market, dated: date, names: list[str], day: date) -> dict[str, Decimal]:
    values = {name: market.value(name, day) for name in names}
    unpriced = [name for name, value in values.items() if value is None]
    if unpriced:
        problems = [as_problem(no_close_yet(name, day)) for name in unpriced[:_MOST_PROBLEMS]]
        raise Waiting(*(problem.prefixed(f"In the composition of {dated}, ") for problem in problems))
    return {name: value or ZERO for name, value in values.items()}
