"""Suspicious prices and actions. They are reported and never altered. The worst wait for a recorded confirmation."""

from collections.abc import Container, Iterator, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from itertools import pairwise

from ..domain.actions import PRICE_STAYS, Action
from ..domain.calendars import DAY, months
from ..domain.errors import Waiting
from ..domain.findings import Check, Finding
from ..domain.numbers import HUNDRED, ZERO, plain, round_half_up, settled
from ..domain.price_table import SMALL_CLOSE
from ..domain.rulebook.levels import Checks
from .action_effects import effect
from .check_scope import CheckScope
from .market import Market
from .market.exits import standing_exit
from .sifting import Sieve, Sifted
from .tick_size import is_one_tick

# An action that should move the price by less than this is lost in a day's noise.
_VISIBLE = Decimal("0.1")


def factor_between(one: Decimal, other: Decimal) -> Decimal:
    """Return how many times over two values differ, which is 2 for a doubling and for a halving."""
    return settled(max(one / other, other / one))


def figures_of(*values: Decimal) -> str:
    """Return the values that a finding is about, as in "104.62 to 52.31"."""
    rounded = [round_half_up(value, 6 if abs(value) >= SMALL_CLOSE else 14) for value in values]
    return " to ".join(map(plain, rounded))


def move_finding(name: str, what: str, day: date, expected: Decimal, actual: Decimal, checks: Checks) -> Finding | None:
    figures = figures_of(expected, actual)
    if actual <= 0:
        text = f"{what} is {plain(actual)} on {day}."
        return Finding(day=day, name=name, text=text, check="large-move", figures=figures)
    if expected <= 0:
        return None
    factor = factor_between(actual, expected)
    if factor >= checks.confirm_factor:
        text = f"{what} moves {factor:.0f}-fold on {day}, from {figures}: a change of unit, or a missing action?"
        return Finding(day=day, name=name, text=text, check="large-move", figures=figures)
    move = actual / expected - 1
    if abs(move) * HUNDRED > checks.warn_move_pct:
        text = f"{what} moves {move:+.0%} on {day}, from {figures}, and nothing recorded explains it."
        return Finding(day=day, name=name, text=text)
    return None


def looks_like_a_split(factor: Decimal, checks: Checks) -> bool:
    is_near_double = abs(factor / 2 - 1) * HUNDRED <= checks.split_tolerance_pct
    return is_near_double or factor >= checks.split_factor


class PriceChecks:
    """Examines the closes that stand out. It is asked day by day, so it sifts the rest of a month at once."""

    def __init__(self, market: Market, last_days: Sequence[date] = (), scope: CheckScope | None = None) -> None:
        """`last_days` are the last days with closes, newest first. A split can still be on its way for those."""
        self._market = market
        self._last_days = last_days
        self._scope = scope or CheckScope()
        self._sieve = Sieve(market)
        # What was sifted last: from which day to the end of its month, and under which limits.
        self._sifted: dict[date, Sifted] = {}
        self._sifted_since = date.max
        self._sifted_under: Checks | None = None

    def between(self, after: date, through: date, names: Container[str]) -> list[Finding]:
        """Return the findings of a span of days, each by the checks that are in force on it."""
        rules = self._market.rules
        eves = [effective - DAY for effective, _ in rules.versions[1:] if after + DAY < effective <= through]
        found = []
        for eve, last in pairwise([after, *dict.fromkeys(eves), through]):
            checks = rules.on(last).checks
            for day, sifted in self._sifted_days(eve, last, checks):
                found += [self._examine(name, day, checks) for name in sifted.to_examine if name in names]
                found += [finding for finding in sifted.stale if finding.name in names]
        return [finding for finding in found if finding]

    def _sifted_days(self, after: date, through: date, checks: Checks) -> Iterator[tuple[date, Sifted]]:
        for month in months(after + DAY, through):
            since = max(month, after + DAY)
            is_sifted = checks is self._sifted_under and month <= self._sifted_since <= since
            if not is_sifted:
                self._sifted = self._sieve.rest_of_month(since, checks)
                self._sifted_since = since
                self._sifted_under = checks
            for day, sifted in self._sifted.items():
                if after < day <= through:
                    yield day, sifted

    def _examine(self, name: str, day: date, checks: Checks) -> Finding | None:
        market = self._market
        close = market.closes.close(name, day) or ZERO
        before_day, before = market.closes.latest(name, day - DAY) or (day, close)
        actions = [action for action in market.actions.of(name, before_day, day) if action.kind not in PRICE_STAYS]
        try:
            before = market.converted(before, market.currency_of(name, before_day), market.currency_of(name, day), day)
            expected = self._theoretical_price(before, actions, day)
        except Waiting:  # Publication will ask for the FX rate.
            return None
        finding = move_finding(name, f"{name}'s close", day, expected, close, checks)
        waits = finding is not None and finding.check is not None
        closer_look = None
        if before > 0 and close > 0 and actions:
            closer_look = _against_actions(actions, day, before, expected, close, checks)
        elif before > 0 and close > 0 and not waits:
            closer_look = self._likely_split(name, day, before, close, checks)
        if closer_look:
            finding = closer_look
        # After an exit any price is possible, so it only warns.
        if finding and finding.check and close >= 0 and standing_exit(market, name, before_day, day):
            return finding.model_copy(update={"check": None})
        return finding

    def _theoretical_price(self, price: Decimal, actions: Sequence[Action], day: date) -> Decimal:
        """A spin-off with no price takes that of its new line, once there is one."""
        market = self._market
        for action in actions:
            if action.kind == "spin_off" and action.price is None:
                line = str(action.other)
                described = market.described.on(line, day)
                currency = described.currency if described else None
                action = replace(action, price=market.price(line, day), currency=currency)
            unit = market.currency_of(action.instrument, day)
            price = effect(market.in_quote_unit(action, unit=unit), price).price
        return price

    def _likely_split(self, name: str, day: date, before: Decimal, close: Decimal, checks: Checks) -> Finding | None:
        if not looks_like_a_split(factor_between(close, before), checks):
            return None
        if is_one_tick(self._market.closes, name, day, before, close):
            return None
        figures = figures_of(before, close)
        text = (
            f"{name}'s close moves {close / before - 1:+.0%} on {day}, from {figures}, and nothing recorded explains "
            "it. Is a split missing?"
        )
        is_watched = checks.split_days > 0 and self._scope.watches(day, "likely-split")
        is_recent = is_watched or day in self._last_days[: checks.split_days]
        return Finding(day=day, name=name, text=text, check="likely-split" if is_recent else None, figures=figures)


def _against_actions(
    actions: Sequence[Action], day: date, before: Decimal, expected: Decimal, close: Decimal, checks: Checks
) -> Finding | None:
    """Compare the first close after some actions with their theoretical price."""
    name = actions[0].instrument
    kinds = " and ".join(action.kind for action in actions)
    if expected <= 0:
        text = f"{name}'s {kinds} of {day} takes more than its price of {plain(before)}."
        return Finding(day=day, name=name, text=text)
    factor = factor_between(close, expected)
    # In logarithms, it is under half as far from the old price as from the adjusted one.
    stood_still = abs(expected / before - 1) > _VISIBLE and factor_between(close, before) ** 2 < factor
    if factor < checks.action_factor and not stood_still:
        return None
    text = (
        f"{name}'s {kinds} has no matching move: it closed at {plain(close)} on {day} after {plain(before)}, not near "
        f"{figures_of(expected)}. Are the closes adjusted, or is the action wrong or recorded twice?"
    )
    check: Check | None = None
    if factor >= checks.confirm_factor:
        check = "large-move"
    elif factor >= checks.action_factor:
        check = "disagreement"
    return Finding(day=day, name=name, text=text, check=check, figures=figures_of(expected, close))


def repeated_actions(actions: Sequence[Action]) -> list[Finding]:
    """Find the same terms twice within a week, or the same id twice. `actions` are in order of ex-date."""
    found = []
    last_with_terms: dict[Action, Action] = {}
    last_with_id: dict[tuple[str, str, str | None], Action] = {}
    for action in actions:
        terms = replace(action, ex_date=date.min, id=None)
        identity = (action.instrument, action.kind, action.id)
        twin = last_with_id.get(identity) if action.id else None
        alike = last_with_terms.get(terms)
        if alike and action.ex_date - alike.ex_date <= DAY * 7:
            twin = alike
        if twin:
            text = f"{action.instrument}'s {action.kind} of {action.ex_date} looks like that of {twin.ex_date} again."
            found.append(Finding(day=action.ex_date, name=action.instrument, text=text))
        last_with_terms[terms] = action
        last_with_id[identity] = action
    return found
