"""Suspicious figures. They are reported, never altered; the worst wait for a recorded confirmation."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

import numpy as np

from ..domain.actions import EXITS, Action
from ..domain.calendars import DAY, add_months, month_end, month_of, months
from ..domain.errors import Waiting
from ..domain.numbers import HUNDRED, plain, round_half_up
from ..domain.price_table import MISSING, Units
from ..domain.rulebook.methods import Checks
from .market import Market

# An action that should move the price by less than this is lost in a day's noise.
_VISIBLE = Decimal("0.1")


@dataclass(frozen=True)
class Finding:
    day: date
    # An instrument, a currency or a contract: what a confirmation names.
    name: str
    text: str
    needs_confirmation: bool = False


def move_finding(name: str, what: str, day: date, expected: Decimal, actual: Decimal, checks: Checks) -> Finding | None:
    if actual <= 0:
        return Finding(day, name, f"{what} is {plain(actual)} on {day}.", needs_confirmation=True)
    if expected <= 0:
        return None
    factor = max(actual / expected, expected / actual)
    from_to = f"from {plain(round_half_up(expected, 6))} to {plain(actual)}"
    if factor >= checks.confirm_factor:
        text = f"{what} moves {factor:.0f}-fold on {day}, {from_to}: a change of unit, or a missing action?"
        return Finding(day, name, text, needs_confirmation=True)
    if abs(move := actual / expected - 1) * HUNDRED > checks.warn_move_pct:
        return Finding(day, name, f"{what} moves {move:+.0%} on {day}, {from_to}, and nothing recorded explains it.")
    return None


class PriceChecks:
    """Sifts a month's closes with floats, and looks at the few that stand out exactly."""

    def __init__(self, market: Market) -> None:
        self._market = market
        self._names = market.closes.instruments
        self._columns = market.closes.columns(self._names)
        self._place = {name: place for place, name in enumerate(self._names)}
        self._month: tuple[date, dict[date, list[Finding]]] = date.min, {}

    def between(self, after: date, through: date) -> list[Finding]:
        found = []
        if self._month[0] <= after and self._month[0] == month_of(through) and not self._month[1]:
            return []
        for month in months(after + DAY, through):
            if self._month[0] != month:
                self._month = month, self._of_month(month)
            found += [each for day, those in self._month[1].items() if after < day <= through for each in those]
        return found

    def _closes(self, month: date) -> tuple[list[date], Units]:
        prices = self._market.closes.of_month(month)
        if "close" not in prices.fields:
            return [], np.full((0, len(self._names)), MISSING)
        return list(prices.rows), prices.fields["close"].take(self._columns, axis=1)

    def _of_month(self, month: date) -> dict[date, list[Finding]]:
        (earlier_days, earlier), (days, closes) = self._closes(add_months(month, -1)), self._closes(month)
        checks, both = self._market.rules.on(month).checks, np.vstack([earlier, closes])
        cells = self._stand_out(both, len(earlier_days), checks) | set(self._after_actions(month, days, closes))
        findings = [self._examine(self._names[place], days[row], checks) for row, place in sorted(cells)]
        findings += self._stale(both, [*earlier_days, *days], len(earlier_days), checks.stale_days)
        by_day = defaultdict(list)
        for finding in filter(None, findings):
            by_day[finding.day].append(finding)
        return dict(sorted(by_day.items()))

    @staticmethod
    def _stand_out(closes: Units, first: int, checks: Checks) -> set[tuple[int, int]]:
        """Closes far from the row before, and those with none in the row before."""
        padded = closes[first - 1 :] if first else np.vstack([np.full((1, closes.shape[1]), MISSING), closes])
        figures = padded.astype(float)
        before, today = figures[:-1], figures[1:]
        limit = min(float(checks.warn_move_pct) / 100, 1 - 1 / float(checks.confirm_factor)) * 0.99
        far = (before <= 0) | (np.abs(today - before) > limit * before)
        return {divmod(cell, closes.shape[1]) for cell in np.flatnonzero(far & (padded[1:] != MISSING)).tolist()}

    def _after_actions(self, month: date, days: list[date], closes: Units) -> Iterator[tuple[int, int]]:
        for action in self._market.actions.between(month - DAY, month_end(month)):
            if action.kind not in EXITS and (place := self._place.get(action.instrument)) is not None:
                rows = (row for row, day in enumerate(days) if day >= action.ex_date and closes[row, place] != MISSING)
                if (row := next(rows, None)) is not None:
                    yield row, place

    def _examine(self, name: str, day: date, checks: Checks) -> Finding | None:
        market = self._market
        close = market.closes.close(name, day) or Decimal(0)
        before_day, before = market.closes.latest(name, day - DAY) or (day, close)
        try:
            expected = market.adjusted(name, before, before_day, day)
        except Waiting:  # publication will ask for the FX rate
            return None
        finding = move_finding(name, f"{name}'s close", day, expected, close, checks)
        if before > 0 and close > 0 and abs(expected / before - 1) > _VISIBLE:
            kinds = " and ".join(action.kind for action in market.actions.of(name, before_day, day))
            if expected <= 0:
                return Finding(day, name, f"{name}'s {kinds} of {day} takes more than its price of {plain(before)}.")
            # In logarithms: under half as far from the old price as from the adjusted one.
            if max(close / before, before / close) ** 2 < max(close / expected, expected / close):
                text = (
                    f"{name}'s {kinds} has no matching move: it closed at {plain(close)} on {day} after "
                    f"{plain(before)}, not near {plain(round_half_up(expected, 6))}. "
                    "Are the closes adjusted, or is the action wrong?"
                )
                finding = Finding(day, name, text, bool(finding and finding.needs_confirmation))
        if finding and finding.needs_confirmation and close >= 0 and market.actions.exit_of(name, day):
            return replace(finding, needs_confirmation=False)
        return finding

    def _stale(self, closes: Units, days: list[date], first: int, limit: int) -> list[Finding | None]:
        """Reported once, on the day on which a close has stood for `limit` days."""
        same = (closes[1:] == closes[:-1]) & (closes[1:] != MISSING)
        found: list[Finding | None] = []
        for place in np.flatnonzero(same.sum(axis=0) >= limit - 1).tolist():
            standing, name = 1, self._names[place]
            for row, unchanged in enumerate(same[:, place].tolist(), 1):
                standing = standing + 1 if unchanged else 1
                if standing == limit and row >= first:
                    text = f"{name} has had the same close for {limit} days through {days[row]}. Is it stale?"
                    found.append(Finding(days[row], name, text))
        return found


def repeated_actions(actions: Sequence[Action]) -> list[Finding]:
    """The same terms twice within a week, or the same id twice. `actions` are in order of ex-date."""
    found = []
    last: dict[object, Action] = {}
    for action in actions:
        terms, named = replace(action, ex_date=date.min, id=None), (action.instrument, action.kind, action.id)
        twin = last.get(named) if action.id else None
        if terms in last and (action.ex_date - last[terms].ex_date).days <= 7:
            twin = last[terms]
        if twin:
            text = f"{action.instrument}'s {action.kind} of {action.ex_date} looks like that of {twin.ex_date} again."
            found.append(Finding(action.ex_date, action.instrument, text))
        last[terms] = last[named] = action
    return found
