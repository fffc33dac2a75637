"""The faults of an equity index's inputs that could lie behind a break from a provider's levels."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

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
    rates = [market.fx.rate(currency, market.currency, day) for currency in held.valuation.foreign_currencies(day)]
    fresh = list(dict.fromkeys(row for rate in rates for row in rate.rows if row.day == day))
    # Each rate is tried alone, and then all of them together.
    trials = [[row] for row in fresh]
    if len(fresh) > 1:
        trials.append(fresh)
    for rows in trials:
        pairs = ", ".join(f"{row.base}/{row.quote}" for row in rows)
        detail = f"the rate before {day} in place of the day's"
        yield Suspect("stale FX rate", pairs, detail, trial_edit("fx", voids=rows))


def wrong_actions(market: Market, held: Collection[str], agreed: date, day: date) -> Iterator[Suspect]:
    for action in market.actions.between(agreed, market.sessions.calculation.shift(day, 1)):
        row = market.row(ACTIONS, action.key)
        what = f"{action.kind} of {action.ex_date}"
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
    """If a split is missing from this ledger, a price jumps by about its ratio."""
    market = held.market
    for security, price in held.valuation.prices(day).items():
        before = market.price(security, previous) or ZERO
        if before <= 0:
            continue
        name = market.id_of(security, day)
        for new, old in _split_terms(market.adjusted(security, before, previous, day), price):
            row = ACTIONS.row(
                ex_date=day.isoformat(), instrument=name, kind="split", new=str(new), old=str(old), id="unrecorded"
            )
            detail = f"a split of {new} for {old} on {day}, which this ledger lacks"
            yield Suspect("missed action", name, detail, trial_edit("actions", [row]))


def _split_terms(before: Decimal, price: Decimal) -> list[tuple[int, int]]:
    """Return the simple ratios of new to old shares that lie nearest to a price's jump."""
    if min(price, before) <= 0:
        return []
    jump = max(price, before) / min(price, before)
    if jump < _SPLIT_LIKE:
        return []
    nearest = {Fraction(jump).limit_denominator(largest) for largest in (1, 2, 4)}
    ratios = sorted(nearest - {Fraction(1)})
    if price >= before:
        ratios = [1 / ratio for ratio in ratios]
    return [ratio.as_integer_ratio() for ratio in ratios]


def _cash_behind(held: Holdings, series: Series, previous: date, gap: Decimal) -> Decimal:
    """Return the reinvested cash that would raise a series by so much: market value × gap ÷ (1 + gap)."""
    return held.values(previous)[held.book_of(series.name)] * gap / (1 + gap)


def wrong_taxes(
    held: Holdings, actions: Sequence[Action], series: Series, previous: date, day: date, gap: Decimal
) -> Iterator[Suspect]:
    """For each country that taxes a dividend of the day, try the round rates that would nearly close the gap."""
    statutory_pcts = held.market.rules.on(day).withholding_pct.values()
    for (country, rate), cash in _gross_dividends(held, actions, series, previous, day).items():
        implied_pct = ZERO
        if cash:
            implied_pct = (rate - _cash_behind(held, series, previous, gap) / cash) * HUNDRED
        nearest_statutory = min(statutory_pcts, key=lambda pct: abs(pct - implied_pct), default=ZERO)
        for pct in dict.fromkeys([round_half_up(implied_pct, 0), round_half_up(implied_pct, 1), nearest_statutory]):
            if 0 <= pct <= 100 and pct != rate * HUNDRED:
                detail = f"{plain(pct)}% in place of {plain(rate * HUNDRED)}%"
                row = TAXES.row(date=day.isoformat(), country=country, rate_pct=plain(pct))
                yield Suspect("wrong tax rate", country, detail, trial_edit("taxes", [row]))


def _gross_dividends(
    held: Holdings, actions: Sequence[Action], series: Series, previous: date, day: date
) -> dict[tuple[str, Decimal], Decimal]:
    """Return the day's dividends on the index shares before tax, by country and tax rate."""
    market = held.market
    shares = held.state.books[held.book_of(series.name)]
    gross: dict[tuple[str, Decimal], Decimal] = defaultdict(Decimal)
    for action in actions:
        name = action.instrument
        if action.kind not in ("dividend", "special_dividend") or name not in shares:
            continue
        payer = market.described.on(name, day)
        if payer and payer.country:
            amount = market.in_quote_unit(action, previous, market.currency).amount or ZERO
            gross[payer.country, market.withholding(name, day)] += shares[name] * amount
    return gross


class _MissedDividend(NamedTuple):
    # How far the price's fall is from the amount, as a part of the price. The nearest sorts first.
    mismatch: Decimal
    name: str
    amount: Decimal


def unrecorded_dividends(
    held: Holdings, kind: str, series: Series, previous: date, day: date, gap: Decimal
) -> Iterator[Suspect]:
    """Any member's dividend could close the gap. The likeliest are those whose price fell by about its amount."""
    if gap <= 0:
        return
    for missed in sorted(_missed_dividends(held, kind, series, previous, day, gap))[:_DIVIDENDS_TRIED]:
        amounts = [plain(round_half_up(missed.amount, decimals)) for decimals in (1, 2, 4)]
        for amount in dict.fromkeys(amounts):
            row = ACTIONS.row(
                ex_date=day.isoformat(), instrument=missed.name, kind=kind, amount=amount, id="unrecorded"
            )
            detail = f"a {kind} of {amount} on {day}, which this ledger lacks"
            yield Suspect("missed dividend", missed.name, detail, trial_edit("actions", [row]))


def _missed_dividends(
    held: Holdings, kind: str, series: Series, previous: date, day: date, gap: Decimal
) -> Iterator[_MissedDividend]:
    market = held.market
    shares = held.state.books[held.book_of(series.name)]
    prices = held.valuation.prices(day)
    for name, unit in held.valuation.currencies(previous).items():
        with suppress(Waiting):
            before = market.adjusted(name, market.price(name, previous) or ZERO, previous, day)
            # A dividend of one unit a share would pay this, and the series would reinvest a part of it.
            paid_per_unit = shares[name] * market.rate_into_index(unit, previous)
            reinvested_per_unit = reinvested(series, Action(day, name, kind), paid_per_unit, held, day)
            if not reinvested_per_unit:
                continue
            amount = _cash_behind(held, series, previous, gap) / reinvested_per_unit
            if 0 < amount < before:
                mismatch = abs(before - amount - prices[name]) / before
                yield _MissedDividend(mismatch, market.id_of(name, day), amount)
