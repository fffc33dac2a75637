"""A review whose members, and their weights or index shares, come from `compositions`."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple

from indexledger.domain.calendars import months
from indexledger.domain.errors import Waiting
from indexledger.domain.inputs import Row
from indexledger.domain.inputs.compositions import fault_of, held_in
from indexledger.domain.numbers import ZERO
from indexledger.domain.results import some
from indexledger.projections.market import Market
from indexledger.projections.market.exits import barring_exit
from indexledger.projections.market.rows import months_back
from indexledger.projections.missing_closes import no_close_yet

from .context import ReviewContext


class Given(NamedTuple):
    # In proportion to the weights.
    figures: dict[str, Decimal]
    # Of the selection day, if shares are given.
    shares: dict[str, Decimal] | None


def is_given_between(market: Market, after: date, through: date) -> bool:
    rows, span = market.rows("compositions"), (after.isoformat(), through.isoformat())
    return any(span[0] < str(key[0]) <= span[1] for month in months(after, through) for key in rows.of_month(month))


def given_basket(context: ReviewContext) -> Given:
    """The latest by the selection day."""
    market, day = context.market, context.selection_day
    dated, rows = _latest(market, day)
    if fault := fault_of(rows):
        raise Waiting(f"The composition of {dated} {fault}. Put it right: indexledger correct compositions FILE")
    held = {market.securities.meant_by(str(row[1]), dated): row for row in held_in(rows)}
    if len(held) < len(held_in(rows)):
        raise Waiting(
            f"The composition of {dated} has one security under two ids. Run: indexledger correct compositions"
        )
    context.notes.append(f"The composition is that of {dated}.")
    is_new = context.kind == "start" or (context.kind == "ordinary" and not context.month)
    for name, leaving in ((name, barring_exit(market, name, day)) for name in list(held)):
        if leaving and is_new and leaving.ex_date <= dated:
            raise Waiting(
                f"The composition of {dated} has {name}, which left by its {leaving.kind} of {leaving.ex_date}. "
                'Take it out: indexledger import compositions FILE --replace --reason "..."'
            )
        if leaving:
            context.leave(name, f"{leaving.kind} on {leaving.ex_date}")
            del held[name]
    if context.rules.universe.undescribed == "wait" and (unknown := held.keys() - set(market.described)):
        raise Waiting(f"No instruments row describes {some(unknown)}. Import one: indexledger import instruments FILE")
    values = {name: market.value(name, day) for name in held}
    if unpriced := [name for name, value in values.items() if value is None]:
        raise Waiting(*(f"In the composition of {dated}, {no_close_yet(name, day)}" for name in unpriced[:50]))
    for name in held:
        context.take(name, f"in the composition of {dated}")
    for name in context.portfolio.members.keys() - held.keys():
        context.leave(name, f"not in the composition of {dated}")
    if weights := {name: Decimal(row[2]) for name, row in held.items() if row[2]}:
        context.note("given_weight", weights)
        return Given(weights, None)
    shares = {name: Decimal(str(row[3])) * market.share_factor(name, dated, day) for name, row in held.items()}
    context.note("given_shares", shares)
    return Given({name: count * (values[name] or ZERO) for name, count in shares.items()}, shares)


def _latest(market: Market, day: date) -> tuple[date, list[Row]]:
    rows = market.rows("compositions")
    for month in months_back(day, rows.span):
        if dated := max((str(key[0]) for key in rows.of_month(month) if str(key[0]) <= day.isoformat()), default=None):
            return date.fromisoformat(dated), [row for key, row in rows.of_month(month).items() if key[0] == dated]
    later = f" The first is of {rows.span[0]}: create the index again with that --start." if rows.span else ""
    raise Waiting(
        f"There is no composition on or before {day}.{later} Import one: indexledger import compositions FILE"
    )
