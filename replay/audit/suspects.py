"""Faults that could lie behind a break, each as the corrections that would put it into our own history."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

from ...domain.actions import EXITS
from ...domain.aggregate.stream import events_of
from ...domain.calendars import DAY, add_months, month_of, months
from ...domain.decisions import Decision, DecisionKind
from ...domain.events import CorrectionProposed, ReviewCompleted
from ...domain.inputs import KINDS, Row
from ...domain.numbers import PRICE_DECIMALS, ZERO, plain, round_half_up
from ...domain.rulebook.methods import LongShortMethod, RollingFutureMethod
from ...projections.basket.basket import Basket
from ...projections.market import Market
from ...projections.methods.fold import Position
from ...projections.schedule import Timetable, contract_of
from .explain.members import quote_of
from .explain.worked_day import WorkedDay, figure

_SCALES = tuple(Decimal(10) ** power for power in (2, -2, 1, -1, 3, -3))
_SHIFTS = (1, -1, 2, -2, 3, -3, 4, -4, 5, -5)
_SPLIT_LIKE = Decimal("1.2")
# Prices are many, so only those whose size comes nearest are calculated in full.
_PRICES_TRIED = 8
_TRIAL = "trial"


@dataclass(frozen=True)
class Suspect:
    cause: str
    subject: str
    detail: str
    changes: tuple[CorrectionProposed, ...]


def suspects(worked: WorkedDay, agreed: date, series: str, size: Decimal) -> Iterator[Suspect]:
    """For a break of `size` points in a series, which arose after the day `agreed`."""
    if worked.previous is None:
        return
    prices = sorted(_wrong_prices(worked, series), key=lambda pair: abs(pair[0] - size))
    yield from (suspect for _, suspect in prices[:_PRICES_TRIED])
    if isinstance(worked.during, Basket):
        yield from _wrong_actions(worked, worked.during, agreed)
        yield from _unrecorded_splits(worked, worked.during)
        yield from _stale_rates(worked, worked.during)
    yield from _shifted_adjustments(worked, agreed)


def _edit(kind: str, rows: Sequence[Row] = (), voids: Sequence[Row] = ()) -> tuple[CorrectionProposed]:
    first = min(KINDS[kind].day(row) or date.max for row in (*rows, *voids))
    return (CorrectionProposed(id=_TRIAL, reason=_TRIAL, first_day=first, kind=kind, rows=(*rows,), voids=(*voids,)),)


def _wrong_prices(worked: WorkedDay, series: str) -> Iterator[tuple[Decimal, Suspect]]:
    """Each with the points that it would add."""
    day = worked.day.isoformat()
    scale = worked.points_per_value(series)
    for held in worked.positions(series):
        name, kind = held.instrument, quote_of(worked, held.instrument).kind
        tried = [("mis-scaled price", held.price * factor, f"× {plain(factor)}") for factor in _SCALES]
        if stale := _previous_figure(worked, kind, held):
            tried.insert(0, ("stale price", Decimal(str(stale[2])), f"that of {stale[0]}"))
        for cause, price, how in tried:
            if (price := round_half_up(price, PRICE_DECIMALS)) != held.price and 0 < price < 10**12:
                row = (day, name, plain(price), None, None)[: len(KINDS[kind].columns)]
                detail = f"{plain(price)} ({how}) in place of {figure(held.price):f}"
                yield (
                    held.shares * (price - held.price) * held.fx * scale,
                    Suspect(cause, name, detail, _edit(kind, [row])),
                )


def _previous_figure(worked: WorkedDay, kind: str, held: Position) -> Row | None:
    assert worked.previous
    if kind != "prices":
        return worked.market.row(kind, (worked.previous.isoformat(), held.instrument))
    close = worked.market.closes.latest(held.instrument, worked.previous)
    return (close[0].isoformat(), held.instrument, plain(close[1])) if close else None


def _stale_rates(worked: WorkedDay, basket: Basket) -> Iterator[Suspect]:
    market, day = worked.market, worked.day
    rates = (market.fx.rate(currency, market.currency, day) for currency in basket.held.valuation.foreign_currencies)
    fresh = list(dict.fromkeys(row for rate in rates for row in rate.rows if row[0] == day.isoformat()))
    for rows in [*([row] for row in fresh), *([fresh] if len(fresh) > 1 else [])]:
        pairs = ", ".join(f"{row[1]}/{row[2]}" for row in rows)
        yield Suspect("stale FX rate", pairs, f"the rate before {day} in place of the day's", _edit("fx", voids=rows))


def _wrong_actions(worked: WorkedDay, basket: Basket, agreed: date) -> Iterator[Suspect]:
    market, day = worked.market, worked.day
    assert isinstance(worked.before, Basket)
    held = {*worked.before.held.members, *basket.held.members}
    for action in market.actions.between(agreed, market.sessions.calculation.shift(day, 1)):
        row, what = market.row("actions", action.key), f"{action.kind} of {action.ex_date}"
        # A leaver of an earlier day is no longer held.
        if not row or not (action.instrument in held or action.kind in EXITS):
            continue
        if action.ex_date > day:
            early = _edit("actions", [(day.isoformat(), *row[1:])], [row])
            yield Suspect("early action", action.instrument, f"the {what} applied on {day}", early)
            continue
        yield Suspect("missed action", action.instrument, f"the {what} left out", _edit("actions", voids=[row]))
        if action.kind not in EXITS:
            again = (*row[:-1], f"{action.id or ''} again")
            yield Suspect("doubled action", action.instrument, f"the {what} applied twice", _edit("actions", [again]))


def _unrecorded_splits(worked: WorkedDay, basket: Basket) -> Iterator[Suspect]:
    """The action may be missing here: then a price jumps by about its ratio."""
    market, day, previous = worked.market, worked.day, worked.previous
    assert previous
    for name, price in basket.held.valuation.prices(day).items():
        before = market.price(name, previous) or ZERO
        before = market.adjusted(name, before, previous, day) if before > 0 else ZERO
        if min(price, before) > 0 and (jump := max(price, before) / min(price, before)) >= _SPLIT_LIKE:
            for ratio in sorted({Fraction(jump).limit_denominator(most) for most in (1, 2, 4)} - {Fraction(1)}):
                new, old = (ratio if price < before else 1 / ratio).as_integer_ratio()
                row = (day.isoformat(), name, "split", None, None, str(new), str(old), None, None, "unrecorded")
                detail = f"a split of {new} for {old} on {day}, which this ledger lacks"
                yield Suspect("missed action", name, detail, _edit("actions", [row]))


def _shifted_adjustments(worked: WorkedDay, agreed: date) -> Iterator[Suspect]:
    market, trading = worked.market, worked.market.sessions.trading
    what = "roll" if market.rules.first.method.kind == "rolling-future" else "rebalance"
    for due, known_from in _adjustments_near(market, agreed, worked.day):
        for shift in _SHIFTS:
            moved = trading.shift(due, shift)
            # The two histories part after the earlier of the two closes.
            if not trading.shift(agreed, -1) <= min(due, moved) < worked.day or moved <= market.rules.first.start:
                continue
            first = min(due, moved)
            changes = (
                (_decided("postpone", due, first, moved),)
                if moved >= known_from
                else (_decided("rebalance", moved, first), _decided("postpone", due, first, date.max))
            )
            yield Suspect(f"shifted {what}", str(due), f"after the close of {moved}, not of {due}", changes)


def _adjustments_near(market: Market, first: date, last: date) -> list[tuple[date, date]]:
    """Each day after whose close the index rebalances or rolls, and the first day on which that step could be taken."""
    method, reach = market.rules.on(last).method, timedelta(days=14)
    if isinstance(method, RollingFutureMethod):
        near = (m for m in months(first - reach, last + reach) if m.month in method.contract_months)
        found = [(contract_of(month, method, market.expected).roll, date.min) for month in near]
    elif isinstance(method, LongShortMethod):
        scheduled = Timetable(market).selections(month_of(add_months(first, -3)) - DAY, last + reach)
        found = [(dates.adjustment, dates.selection) for dates in scheduled]
    else:
        reviews = events_of(market.recorded.stream, ReviewCompleted, None, add_months(first, -4), last + reach)
        found = [(review.adjustment_day, review.day) for review in reviews if review.kind != "start"]
    return sorted({(market.rules.postponed(due), known_from) for due, known_from in found})


def _decided(kind: DecisionKind, effective: date, first: date, until: date | None = None) -> CorrectionProposed:
    """Not validated: no committee can bring a step forward, but a provider's mistake can."""
    decision = Decision.model_construct(
        id=f"({_TRIAL} {kind})", kind=kind, effective=effective, reason=_TRIAL, announced=effective, until=until
    )
    return CorrectionProposed.model_construct(
        id=_TRIAL, reason=_TRIAL, first_day=first, kind="decision", decision=decision
    )
