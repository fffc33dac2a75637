"""The faults of a basket's inputs that could lie behind a break from a provider's levels."""

from collections.abc import Collection, Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction

from ....domain.actions import EXITS
from ....domain.inputs import KINDS
from ....domain.numbers import ZERO
from ...market import Market
from ..explanation import Suspect, trial_edit
from .holdings import Holdings

_ACTIONS = KINDS["actions"]
_SPLIT_LIKE = Decimal("1.2")


def stale_rates(held: Holdings, day: date) -> Iterator[Suspect]:
    market = held.market
    rates = (market.fx.rate(currency, market.currency, day) for currency in held.valuation.foreign_currencies(day))
    fresh = list(dict.fromkeys(row for rate in rates for row in rate.rows if row[0] == day.isoformat()))
    for rows in [*([row] for row in fresh), *([fresh] if len(fresh) > 1 else [])]:
        pairs = ", ".join(f"{row[1]}/{row[2]}" for row in rows)
        yield Suspect(
            "stale FX rate", pairs, f"the rate before {day} in place of the day's", trial_edit("fx", voids=rows)
        )


def wrong_actions(market: Market, held: Collection[str], agreed: date, day: date) -> Iterator[Suspect]:
    for action in market.actions.between(agreed, market.sessions.calculation.shift(day, 1)):
        row, what = market.row("actions", action.key), f"{action.kind} of {action.ex_date}"
        # A leaver of an earlier day is no longer held.
        if not row or not (action.instrument in held or action.kind in EXITS):
            continue
        if action.ex_date > day:
            early = trial_edit("actions", [_ACTIONS.with_cells(row, ex_date=day.isoformat())], [row])
            yield Suspect("early action", str(row[1]), f"the {what} applied on {day}", early)
            continue
        yield Suspect("missed action", str(row[1]), f"the {what} left out", trial_edit("actions", voids=[row]))
        if action.kind not in EXITS:
            again = _ACTIONS.with_cells(row, id=f"{action.id or ''} again")
            yield Suspect("doubled action", str(row[1]), f"the {what} applied twice", trial_edit("actions", [again]))


def unrecorded_splits(held: Holdings, previous: date, day: date) -> Iterator[Suspect]:
    """The action may be missing here: then a price jumps by about its ratio."""
    market = held.market
    for security, price in held.valuation.prices(day).items():
        name, before = market.id_of(security, day), market.price(security, previous) or ZERO
        before = market.adjusted(security, before, previous, day) if before > 0 else ZERO
        if min(price, before) > 0 and (jump := max(price, before) / min(price, before)) >= _SPLIT_LIKE:
            for ratio in sorted({Fraction(jump).limit_denominator(most) for most in (1, 2, 4)} - {Fraction(1)}):
                new, old = (ratio if price < before else 1 / ratio).as_integer_ratio()
                row = _ACTIONS.row(
                    ex_date=day.isoformat(), instrument=name, kind="split", new=str(new), old=str(old), id="unrecorded"
                )
                detail = f"a split of {new} for {old} on {day}, which this ledger lacks"
                yield Suspect("missed action", name, detail, trial_edit("actions", [row]))
