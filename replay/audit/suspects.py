"""Faults that could lie behind a break, each as the corrections that would put it into our own history."""

from collections.abc import Iterator, Mapping
from datetime import date, timedelta
from decimal import Decimal
from itertools import pairwise
from string import digits

from ...domain.decisions import Decision, DecisionKind
from ...domain.events import CorrectionProposed
from ...domain.inputs import KINDS, Row
from ...domain.numbers import PRICE_DECIMALS, plain, round_half_up
from ...projections.methods.calculator import Position
from ...projections.methods.explanation import TRIAL, Suspect, figure, trial_edit
from .explain.worked_day import WorkedDay

_SCALES = tuple(Decimal(10) ** power for power in (2, -2, 1, -1, 3, -3))
_SHIFTS = (1, -1, 2, -2, 3, -3, 4, -4, 5, -5)
# Prices are many, so only those whose size comes nearest are calculated in full.
_PRICES_TRIED = 8
_NEAR = timedelta(days=14)


def suspects(
    worked: WorkedDay, agreed: date, series: str, size: Decimal, gaps: Mapping[str, Decimal]
) -> Iterator[Suspect]:
    """For a break of `size` points in a series, which arose after the day `agreed`."""
    if worked.previous is None:
        return
    prices = sorted(_wrong_prices(worked, series), key=lambda pair: abs(pair[0] - size))
    yield from (suspect for _, suspect in prices[:_PRICES_TRIED])
    yield from _shifted_adjustments(worked, agreed)
    yield from worked.explanation.suspects(agreed, gaps)
    yield from _mistyped(worked, series, size)


def _wrong_prices(worked: WorkedDay, series: str) -> Iterator[tuple[Decimal, Suspect]]:
    """Each with the points that it would add."""
    day = worked.day.isoformat()
    scale = worked.points_per_value(series)
    for held in worked.positions(series):
        name, kind = worked.market.id_of(held.instrument, worked.day), worked.explanation.quote(held.instrument).kind
        tried = [("mis-scaled price", held.price * factor, f"× {plain(factor)}") for factor in _SCALES]
        if stale := _previous_figure(worked, kind, held):
            tried.insert(0, ("stale price", KINDS[kind].value(stale), f"that of {KINDS[kind].day_of(stale)}"))
        for cause, price, how in tried:
            if (price := round_half_up(price, PRICE_DECIMALS)) != held.price and 0 < price < 10**12:
                row = KINDS[kind].with_value((day, name), plain(price))
                detail = f"{plain(price)} ({how}) in place of {figure(held.price):f}"
                yield (
                    held.shares * (price - held.price) * held.fx * scale,
                    Suspect(cause, name, detail, trial_edit(kind, [row])),
                )


def _mistyped(worked: WorkedDay, series: str, size: Decimal) -> Iterator[Suspect]:
    """Many slips of a finger are of about the right size. The likeliest bring a price nearer to the day before's."""
    found, scale = [], worked.points_per_value(series)
    step = worked.market.rules.on(worked.day).rounding.smallest_change
    for held in worked.positions(series):
        kind, name = worked.explanation.quote(held.instrument).kind, worked.market.id_of(held.instrument, worked.day)
        before = KINDS[kind].value(row) if (row := _previous_figure(worked, kind, held)) else held.price
        for price in map(Decimal, _slips(format(round_half_up(held.price, PRICE_DECIMALS).normalize(), "f"))):
            if price > 0 and before > 0 and abs(held.shares * (price - held.price) * held.fx * scale - size) <= step:
                row = (worked.day.isoformat(), name, plain(price), *[None] * (len(KINDS[kind].columns) - 3))
                detail = f"{plain(price)} in place of {figure(held.price):f}"
                nearer = (abs(price - before) - abs(held.price - before)) / before
                found.append((nearer, Suspect("mistyped close", name, detail, trial_edit(kind, [row]))))
    return (suspect for _, suspect in sorted(found, key=lambda pair: pair[0])[:_PRICES_TRIED])


def _slips(text: str) -> list[str]:
    """With two neighbouring digits swapped, or with one digit wrong."""
    text = text if "." in text else f"{text}."
    text += "0" * (3 - len(text[text.index(".") :]))
    places = [at for at, sign in enumerate(text) if sign.isdigit()]
    swaps = [f"{text[:a]}{text[b]}{text[a + 1 : b]}{text[a]}{text[b + 1 :]}" for a, b in pairwise(places)]
    others = [f"{text[:at]}{digit}{text[at + 1 :]}" for at in places for digit in digits]
    return [each for each in dict.fromkeys([*swaps, *others]) if each != text]


def _previous_figure(worked: WorkedDay, kind: str, held: Position) -> Row | None:
    assert worked.previous
    if not KINDS[kind].is_stored_as_closes:
        return worked.market.row(kind, (worked.previous.isoformat(), held.instrument))
    close = worked.market.closes.latest(held.instrument, worked.previous)
    if close is None:
        return None
    day, price = close
    return KINDS[kind].with_value((day.isoformat(), held.instrument), plain(price))


def _shifted_adjustments(worked: WorkedDay, agreed: date) -> Iterator[Suspect]:
    market, trading = worked.market, worked.market.sessions.trading
    what, steps = worked.explanation.step_name, worked.explanation.steps_near(agreed - _NEAR, worked.day + _NEAR)
    for due, known_from in sorted({(market.rules.postponed(due), known_from) for due, known_from in steps}):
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


def _decided(kind: DecisionKind, effective: date, first: date, until: date | None = None) -> CorrectionProposed:
    """Not validated: no committee can bring a step forward, but a provider's mistake can."""
    decision = Decision.model_construct(
        id=f"({TRIAL} {kind})", kind=kind, effective=effective, reason=TRIAL, announced=effective, until=until
    )
    return CorrectionProposed.model_construct(
        id=TRIAL, reason=TRIAL, first_day=first, kind="decision", decision=decision
    )
