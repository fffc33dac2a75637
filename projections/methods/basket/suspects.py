"""The faults of a basket's inputs that could lie behind a break from a provider's levels."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from datetime import date
from decimal import Decimal
from fractions import Fraction

from ....domain.actions import EXITS, Action
from ....domain.errors import Waiting
from ....domain.inputs import ACTIONS, TAXES
from ....domain.numbers import HUNDRED, ZERO, plain, round_half_up
from ....domain.rulebook.levels import Series
from ...market import Market
from ..explanation import Suspect, trial_edit
from .holdings import Holdings
from .opening import reinvested

_SPLIT_LIKE = Decimal("1.2")
_DIVIDENDS_TRIED = 3


def stale_rates(held: Holdings, day: date) -> Iterator[Suspect]:
    market = held.market
    rates = (market.fx.rate(currency, market.currency, day) for currency in held.valuation.foreign_currencies(day))
    fresh = list(dict.fromkeys(row for rate in rates for row in rate.rows if row.day == day))
    for rows in [*([row] for row in fresh), *([fresh] if len(fresh) > 1 else [])]:
        pairs = ", ".join(f"{row.base}/{row.quote}" for row in rows)
        yield Suspect(
            "stale FX rate", pairs, f"the rate before {day} in place of the day's", trial_edit("fx", voids=rows)
        )


def wrong_actions(market: Market, held: Collection[str], agreed: date, day: date) -> Iterator[Suspect]:
    for action in market.actions.between(agreed, market.sessions.calculation.shift(day, 1)):
        row, what = market.row(ACTIONS, action.key), f"{action.kind} of {action.ex_date}"
        # A leaver of an earlier day is no longer held.
        if not row or not (action.instrument in held or action.kind in EXITS):
            continue
        if action.ex_date > day:
            early = trial_edit("actions", [ACTIONS.with_cells(row, ex_date=day.isoformat())], [row])
            yield Suspect("early action", row.instrument, f"the {what} applied on {day}", early)
            continue
        yield Suspect("missed action", row.instrument, f"the {what} left out", trial_edit("actions", voids=[row]))
        if action.kind not in EXITS:
            again = ACTIONS.with_cells(row, id=f"{action.id or ''} again")
            yield Suspect("doubled action", row.instrument, f"the {what} applied twice", trial_edit("actions", [again]))


def unrecorded_splits(held: Holdings, previous: date, day: date) -> Iterator[Suspect]:
    """The action may be missing here: then a price jumps by about its ratio."""
    market = held.market
    for security, price in held.valuation.prices(day).items():
        name, before = market.id_of(security, day), market.price(security, previous) or ZERO
        before = market.adjusted(security, before, previous, day) if before > 0 else ZERO
        if min(price, before) > 0 and (jump := max(price, before) / min(price, before)) >= _SPLIT_LIKE:
            for ratio in sorted({Fraction(jump).limit_denominator(most) for most in (1, 2, 4)} - {Fraction(1)}):
                new, old = (ratio if price < before else 1 / ratio).as_integer_ratio()
                row = ACTIONS.row(
                    ex_date=day.isoformat(), instrument=name, kind="split", new=str(new), old=str(old), id="unrecorded"
                )
                detail = f"a split of {new} for {old} on {day}, which this ledger lacks"
                yield Suspect("missed action", name, detail, trial_edit("actions", [row]))


def _cash_behind(held: Holdings, series: Series, previous: date, gap: Decimal) -> Decimal:
    """The reinvested cash that would raise a series by so much: M × gap ÷ (1 + gap)."""
    return held.values(previous)[held.book_of(series.name)] * gap / (1 + gap)


def wrong_taxes(
    held: Holdings, actions: Sequence[Action], series: Series, previous: date, day: date, gap: Decimal
) -> Iterator[Suspect]:
    """For each country that taxes a dividend of the day: the rate that would close the gap, in round figures."""
    market, shares = held.market, held.state.books[held.book_of(series.name)]
    gross: dict[tuple[str, Decimal], Decimal] = defaultdict(Decimal)
    for action in (
        each for each in actions if each.kind in ("dividend", "special_dividend") and each.instrument in shares
    ):
        if (payer := market.described.on(action.instrument, day)) and payer.country:
            amount = market.in_quote_unit(action, previous, market.currency).amount or ZERO
            gross[payer.country, market.withholding(action.instrument, day)] += shares[action.instrument] * amount
    for (country, rate), cash in gross.items():
        implied_pct = (rate - _cash_behind(held, series, previous, gap) / cash) * HUNDRED if cash else ZERO
        statutory = min(
            market.rules.on(day).withholding_pct.values(), key=lambda pct: abs(pct - implied_pct), default=ZERO
        )
        for pct in dict.fromkeys((*(round_half_up(implied_pct, decimals) for decimals in (0, 1)), statutory)):
            if 0 <= pct <= 100 and pct != rate * HUNDRED:
                detail = f"{plain(pct)}% in place of {plain(rate * HUNDRED)}%"
                row = TAXES.row(date=day.isoformat(), country=country, rate_pct=plain(pct))
                yield Suspect("wrong tax rate", country, detail, trial_edit("taxes", [row]))


def unrecorded_dividends(
    held: Holdings, kind: str, series: Series, previous: date, day: date, gap: Decimal
) -> Iterator[Suspect]:
    """Any member's could close the gap. The likeliest are those whose price fell by about its amount."""
    market, shares, prices = held.market, held.state.books[held.book_of(series.name)], held.valuation.prices(day)
    found = []
    for name, unit in held.valuation.currencies(previous).items() if gap > 0 else ():
        with suppress(Waiting):
            before = market.adjusted(name, market.price(name, previous) or ZERO, previous, day)
            kept = reinvested(
                series, Action(day, name, kind), shares[name] * market.rate_into_index(unit, previous), held, day
            )
            if kept and 0 < (amount := _cash_behind(held, series, previous, gap) / kept) < before:
                found.append((abs(before - amount - prices[name]) / before, market.id_of(name, day), amount))
    for _, name, amount in sorted(found)[:_DIVIDENDS_TRIED]:
        for figure in dict.fromkeys(plain(round_half_up(amount, decimals)) for decimals in (1, 2, 4)):
            row = ACTIONS.row(ex_date=day.isoformat(), instrument=name, kind=kind, amount=figure, id="unrecorded")
            detail = f"a {kind} of {figure} on {day}, which this ledger lacks"
            yield Suspect("missed dividend", name, detail, trial_edit("actions", [row]))
