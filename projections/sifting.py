"""A quick pass over a month of closes, with floats. It picks the few that the checks then examine exactly."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from ..domain.actions import PRICE_STAYS
from ..domain.calendars import DAY, add_months, month_of
from ..domain.findings import Finding
from ..domain.lazy import cached_property
from ..domain.numbers import HUNDRED, ONE
from ..domain.price_table import MISSING, Units
from ..domain.rulebook.levels import Checks
from .market import Market
from .market.price_months import PriceMonth

# A day's row in the month, and an instrument's column.
Cell = tuple[int, int]
# Floats are not exact, so the pass picks moves that are a little short of a limit too.
_MARGIN = 0.99


@dataclass
class Sifted:
    """What the pass picked on one day."""

    to_examine: list[str] = field(default_factory=list)
    stale: list[Finding] = field(default_factory=list)


class Sieve:
    def __init__(self, market: Market) -> None:
        self._market = market
        self._names = market.closes.instruments

    @cached_property
    def _columns(self) -> Units:
        return self._market.closes.columns(self._names)

    @cached_property
    def _column_of(self) -> dict[str, int]:
        return {name: column for column, name in enumerate(self._names)}

    def rest_of_month(self, since: date, checks: Checks) -> dict[date, Sifted]:
        """Return what stands out from a day to the end of its month, in the order of the days."""
        month = month_of(since)
        prices = self._market.closes.of_month(month)
        days = list(prices.rows)
        days_passed = bisect_left(days, since)
        # No check looks back further than the one for stale closes.
        earlier = PriceMonth({}, {})
        if days_passed < checks.stale_days:
            earlier = self._market.closes.of_month(add_months(month, -1))
        lead_in = list(earlier.rows)[-checks.stale_days :]
        closes = np.vstack([self._last_closes(earlier, len(lead_in)), self._last_closes(prices, len(days))])

        cells = _far_from_day_before(closes, len(lead_in), checks)
        cells.update(self._around_currency_changes(days))
        cells.update(self._first_after_actions(max(earlier.rows, default=month - DAY), days))
        by_day: dict[date, Sifted] = defaultdict(Sifted)
        for row, column in sorted(cells):
            if row >= days_passed:
                by_day[days[row]].to_examine.append(self._names[column])
        for finding in self._stale(closes, lead_in + days, len(lead_in), checks.stale_days):
            by_day[finding.day].stale.append(finding)
        return {day: by_day[day] for day in sorted(by_day)}

    def _last_closes(self, prices: PriceMonth, days: int) -> Units:
        if "close" not in prices.fields:
            return np.full((days, len(self._names)), MISSING)
        return prices.fields["close"][len(prices.rows) - days :].take(self._columns, axis=1)

    def _first_after_actions(self, after: date, days: list[date]) -> Iterator[Cell]:
        for action in self._market.actions.between(after, max(days, default=after)):
            name = action.instrument
            if action.kind in PRICE_STAYS or name not in self._column_of:
                continue
            for row in range(bisect_left(days, action.ex_date), len(days)):
                if self._market.closes.close(name, days[row]) is not None:
                    yield row, self._column_of[name]
                    break

    def _around_currency_changes(self, days: list[date]) -> Iterator[Cell]:
        """A close that stands still across a change of currency is as odd as one that jumps."""
        if not days:
            return
        for name, changes in self._market.described.requoted.items():
            if name not in self._column_of or not any(days[0] - DAY * 7 <= day <= days[-1] for day in changes):
                continue
            for row, day in enumerate(days):
                if self._market.closes.close(name, day) is not None:
                    yield row, self._column_of[name]

    def _stale(self, closes: Units, days: list[date], first_row: int, limit: int) -> Iterator[Finding]:
        """A stale close is reported once, on the day on which it has stood for `limit` days."""
        unchanged = (closes[1:] == closes[:-1]) & (closes[1:] != MISSING)
        for column in np.flatnonzero(unchanged.sum(axis=0) >= limit - 1).tolist():
            name = self._names[column]
            standing = 1
            for row, is_unchanged in enumerate(unchanged[:, column].tolist(), 1):
                standing = standing + 1 if is_unchanged else 1
                if standing == limit and row >= first_row:
                    text = f"{name} has had the same close for {limit} days through {days[row]}. Is it stale?"
                    yield Finding(day=days[row], name=name, text=text, condition="stale")


def _far_from_day_before(closes: Units, first_row: int, checks: Checks) -> set[Cell]:
    """Return the closes from `first_row` on that are far from those of the row before, or that have none there."""
    width = closes.shape[1]
    row_before = closes[first_row - 1] if first_row else np.full(width, MISSING)
    with_day_before = np.vstack([row_before, closes[first_row:]])
    values = with_day_before.astype(float)
    before = values[:-1]
    today = values[1:]
    is_far = (before <= 0) | (np.abs(today - before) > _smallest_move(checks) * before)
    has_close = with_day_before[1:] != MISSING
    return {divmod(cell, width) for cell in np.flatnonzero(is_far & has_close).tolist()}


def _smallest_move(checks: Checks) -> float:
    """Return the smallest move, as a fraction, that any check reports."""
    nearly_double = 2 - 2 * checks.split_tolerance_pct / HUNDRED
    smallest_factor = max(min(checks.confirm_factor, checks.split_factor, nearly_double), ONE)
    return float(min(checks.warn_move_pct / HUNDRED, 1 - 1 / smallest_factor)) * _MARGIN
