"""Suspicious figures. They are reported, never altered; the worst wait for a recorded confirmation."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Container, Iterator, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from itertools import pairwise
from weakref import ref

import numpy as np

from ..domain.actions import PRICE_STAYS, Action
from ..domain.calendars import DAY, add_months, month_of, months
from ..domain.errors import Waiting
from ..domain.findings import Check, Finding
from ..domain.lazy import cached_property
from ..domain.numbers import HUNDRED, ONE, ZERO, plain, round_half_up, settled
from ..domain.price_table import MISSING, SMALL_CLOSE, Units
from ..domain.rulebook.levels import Checks
from .action_effects import effect
from .check_scope import CheckScope
from .market import Market
from .market.exits import standing_exit
from .market.price_months import PriceMonth
from .tick_size import is_one_tick

# An action that should move the price by less than this is lost in a day's noise.
_VISIBLE = Decimal("0.1")
_NOT_READ = PriceMonth({}, {})


def factor_between(one: Decimal, other: Decimal) -> Decimal:
    """2 for a doubling, and for a halving."""
    return settled(max(one / other, other / one))


def figures_of(*figures: Decimal) -> str:
    return " to ".join(plain(round_half_up(figure, 6 if abs(figure) >= SMALL_CLOSE else 14)) for figure in figures)


def move_finding(name: str, what: str, day: date, expected: Decimal, actual: Decimal, checks: Checks) -> Finding | None:
    figures = figures_of(expected, actual)
    if actual <= 0:
        text = f"{what} is {plain(actual)} on {day}."
        return Finding(day=day, name=name, text=text, check="large-move", figures=figures)
    if expected <= 0:
        return None
    if (factor := factor_between(actual, expected)) >= checks.confirm_factor:
        text = f"{what} moves {factor:.0f}-fold on {day}, from {figures}: a change of unit, or a missing action?"
        return Finding(day=day, name=name, text=text, check="large-move", figures=figures)
    if abs(move := actual / expected - 1) * HUNDRED > checks.warn_move_pct:
        text = f"{what} moves {move:+.0%} on {day}, from {figures}, and nothing recorded explains it."
        return Finding(day=day, name=name, text=text)
    return None


def looks_like_a_split(factor: Decimal, checks: Checks) -> bool:
    return abs(factor / 2 - 1) * HUNDRED <= checks.split_tolerance_pct or factor >= checks.split_factor


class PriceChecks:
    """Sifts a month's closes with floats, and looks at the few that stand out exactly."""

    def __init__(self, market: Market, last_days: Sequence[date] = (), scope: CheckScope | None = None) -> None:
        """`last_days` are the last days with closes, newest first. A split can still be on its way for those."""
        self._market, self._last_days = market, last_days
        self._scope = scope or CheckScope()
        self._names = market.closes.instruments
        # What has been sifted: from which day to the end of its month.
        self._since, self._by_day = date.max, dict[date, list[str | Finding]]()
        self._sifted_by: Checks | None = None

    def between(self, after: date, through: date, names: Container[str]) -> list[Finding]:
        """Return the findings of a span of days, each by the checks that are in force on it."""
        rules = self._market.rules
        eves = [effective - DAY for effective, _ in rules.versions[1:] if after + DAY < effective <= through]
        found = []
        for eve, last in pairwise([after, *dict.fromkeys(eves), through]):
            found += self._under(rules.on(last).checks, eve, last, names)
        return found

    def _under(self, checks: Checks, after: date, through: date, names: Container[str]) -> list[Finding]:
        found: list[Finding | None] = []
        if checks is not self._sifted_by:
            self._since = date.max
            self._sifted_by = checks
        if self._since <= after and month_of(self._since) == month_of(through) and not self._by_day:
            return []
        for month in months(after + DAY, through):
            since = max(month, after + DAY)
            if not month <= self._since <= since:
                self._since, self._by_day = since, self._rest_of_month(since, checks)
            for day, those in self._by_day.items():
                for each in those if after < day <= through else ():
                    if (each if isinstance(each, str) else each.name) in names:
                        found.append(self._examine(each, day, checks) if isinstance(each, str) else each)
        return list(filter(None, found))

    @cached_property
    def _columns(self) -> Units:
        return self._market.closes.columns(self._names)

    @cached_property
    def _place(self) -> dict[str, int]:
        return {name: place for place, name in enumerate(self._names)}

    def _closes(self, prices: PriceMonth, days: int) -> Units:
        """Of its last days."""
        if "close" not in prices.fields:
            return np.full((days, len(self._names)), MISSING)
        return prices.fields["close"][len(prices.rows) - days :].take(self._columns, axis=1)

    def _rest_of_month(self, since: date, checks: Checks) -> dict[date, list[str | Finding]]:
        """By day, the instruments to look at, and what is found already."""
        month, closes = month_of(since), self._market.closes
        prices = closes.of_month(month)
        days = list(prices.rows)
        passed = bisect_left(days, since)
        # No check looks back further than that for stale closes.
        earlier = closes.of_month(add_months(month, -1)) if passed < checks.stale_days else _NOT_READ
        if checks not in prices.sifted or (sifted := prices.sifted[checks])[0]() is not earlier:
            lead_in = [*earlier.rows][-checks.stale_days :]
            first = len(lead_in)
            both = np.vstack([self._closes(earlier, first), self._closes(prices, len(days))])
            stale = self._stale(both, [*lead_in, *days], first, checks.stale_days)
            prices.sifted[checks] = sifted = ref(earlier), self._stand_out(both, first, checks), stale
        _, far, stale = sifted
        cells = {*far, *self._requoted(days), *self._after_actions(max(earlier.rows, default=month - DAY), days)}
        by_day: dict[date, list[str | Finding]] = defaultdict(list)
        for row, place in sorted(cell for cell in cells if cell[0] >= passed):
            by_day[days[row]].append(self._names[place])
        for finding in filter(None, stale):
            by_day[finding.day].append(finding)
        return dict(sorted(by_day.items()))

    @staticmethod
    def _stand_out(closes: Units, first: int, checks: Checks) -> set[tuple[int, int]]:
        """Closes far from the row before, and those with none in the row before."""
        padded = closes[first - 1 :] if first else np.vstack([np.full((1, closes.shape[1]), MISSING), closes])
        figures = padded.astype(float)
        before, today = figures[:-1], figures[1:]
        least = max(min(checks.confirm_factor, checks.split_factor, 2 - checks.split_tolerance_pct / 50), ONE)
        limit = float(min(checks.warn_move_pct / HUNDRED, 1 - 1 / least)) * 0.99
        far = (before <= 0) | (np.abs(today - before) > limit * before)
        return {divmod(cell, closes.shape[1]) for cell in np.flatnonzero(far & (padded[1:] != MISSING)).tolist()}

    def _after_actions(self, after: date, days: list[date]) -> Iterator[tuple[int, int]]:
        for action in self._market.actions.between(after, max(days, default=after)):
            if action.kind not in PRICE_STAYS and (place := self._place.get(action.instrument)) is not None:
                later = ((row, day) for row, day in enumerate(days) if day >= action.ex_date)
                rows = (row for row, day in later if self._market.closes.close(action.instrument, day) is not None)
                if (row := next(rows, None)) is not None:
                    yield row, place

    def _requoted(self, days: list[date]) -> Iterator[tuple[int, int]]:
        """A close that stands still across a change of currency is as odd as one that jumps."""
        for name, changes in self._market.described.requoted.items():
            if name in self._place and days and any(days[0] - DAY * 7 <= day <= days[-1] for day in changes):
                closes = (self._market.closes.close(name, day) for day in days)
                yield from ((row, self._place[name]) for row, close in enumerate(closes) if close is not None)

    def _examine(self, name: str, day: date, checks: Checks) -> Finding | None:
        market = self._market
        close = market.closes.close(name, day) or ZERO
        before_day, before = market.closes.latest(name, day - DAY) or (day, close)
        since = market.actions.of(name, before_day, day)
        actions = [action for action in since if action.kind not in PRICE_STAYS]
        try:
            units = market.currency_of(name, before_day), market.currency_of(name, day)
            before = market.converted(before, *units, day)
            expected = self._theoretical(before, actions, day)
        except Waiting:  # publication will ask for the FX rate
            return None
        finding = move_finding(name, f"{name}'s close", day, expected, close, checks)
        if before > 0 and close > 0:
            if actions:
                finding = _against_actions(actions, day, before, expected, close, checks) or finding
            elif not (finding and finding.check) and looks_like_a_split(factor_between(close, before), checks):
                finding = self._likely_split(name, day, before, close, checks) or finding
        if finding and finding.check and close >= 0 and standing_exit(market, name, before_day, day):
            return finding.model_copy(update={"check": None})
        return finding

    def _theoretical(self, price: Decimal, actions: Sequence[Action], day: date) -> Decimal:
        """A spin-off with no price takes that of its new line, once there is one."""
        market = self._market
        for action in actions:
            if action.kind == "spin_off" and action.price is None:
                line = market.described.on(str(action.other), day)
                action = replace(action, price=market.price(str(action.other), day), currency=line and line.currency)
            price = effect(market.in_quote_unit(action, unit=market.currency_of(action.instrument, day)), price).price
        return price

    def _likely_split(self, name: str, day: date, before: Decimal, close: Decimal, checks: Checks) -> Finding | None:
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
                    found.append(Finding(day=days[row], name=name, text=text, condition="stale"))
        return found


def _against_actions(
    actions: Sequence[Action], day: date, before: Decimal, expected: Decimal, close: Decimal, checks: Checks
) -> Finding | None:
    """The first close after some actions, against their theoretical price."""
    name, kinds = actions[0].instrument, " and ".join(action.kind for action in actions)
    if expected <= 0:
        return Finding(
            day=day, name=name, text=f"{name}'s {kinds} of {day} takes more than its price of {plain(before)}."
        )
    off = factor_between(close, expected)
    # In logarithms: under half as far from the old price as from the adjusted one.
    stood_still = abs(expected / before - 1) > _VISIBLE and factor_between(close, before) ** 2 < off
    if off < checks.action_factor and not stood_still:
        return None
    text = (
        f"{name}'s {kinds} has no matching move: it closed at {plain(close)} on {day} after {plain(before)}, not near "
        f"{figures_of(expected)}. Are the closes adjusted, or is the action wrong or recorded twice?"
    )
    waits: Check | None = "disagreement" if off >= checks.action_factor else None
    waits = "large-move" if off >= checks.confirm_factor else waits
    return Finding(day=day, name=name, text=text, check=waits, figures=figures_of(expected, close))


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
            found.append(Finding(day=action.ex_date, name=action.instrument, text=text))
        last[terms] = last[named] = action
    return found
