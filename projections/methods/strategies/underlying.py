"""An underlying's level on a day, from this ledger or from outside, and the checks of it."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from ....domain.calendars import DAY
from ....domain.decisions import Decision
from ....domain.errors import Waiting
from ....domain.findings import Finding
from ....domain.inputs import BASKETS, Row
from ....domain.numbers import plain, round_half_up
from ....domain.problems import FILE, Place, Problem, Remedy
from ....domain.problems.codes import calculation, corrections
from ....domain.rulebook.method_settings import Underlying
from ...check_scope import CheckScope
from ...checks import move_finding
from ...formulas.fx import in_index_currency
from ...late_rates import is_rate_explained, late_rate, rate_day
from ...legs import recorded_name
from ...market import Market
from ...market.fx import Rate
from ..explanation import Quote

NO_JUDGEMENT = "the level of an index of this ledger is not set by judgement. Set the price in that index itself."
# No holiday of a currency is longer.
_LONGEST_FX_GAP = DAY * 7


@dataclass(frozen=True)
class Priced:
    """An underlying on one day."""

    market: Market
    underlying: Underlying
    day: date

    @property
    def name(self) -> str:
        return self.underlying.index

    @property
    def row_name(self) -> str:
        """The name in the rows that hold its levels."""
        return self.name if self.underlying.outside else recorded_name(self.market, self.underlying)

    @property
    def currency(self) -> str:
        return self.underlying.currency or self.market.currency

    @property
    def latest(self) -> tuple[date, Decimal] | None:
        """A held index's level is recorded for each day, even where it is that of an earlier one."""
        if self.underlying.outside:
            return self.market.closes.latest(self.name, self.day)
        row = self.market.rows(BASKETS).get((self.day.isoformat(), self.row_name))
        decimals = self.market.rules.on(self.day).method.leg_decimals
        return (self.day, round_half_up(row.level_decimal, decimals)) if row else None

    @property
    def is_current(self) -> bool:
        """Whether its latest level is the day's own, or no older than `carry_days`."""
        if self.latest is None:
            return False
        dated, _ = self.latest
        return len(self.market.expected.calculation.between(dated, self.day)) <= self.underlying.carry_days

    @property
    def level(self) -> Decimal:
        latest = self.latest
        if latest is None:
            raise Waiting(self._no_level())
        _, level = latest
        if level <= 0:
            text = f"{self.name} stands at {plain(level)} on {self.day}. Correct it, or terminate the index."
            raise Waiting(Problem(calculation.UNUSABLE_PRICE, text, place=Place(day=self.day, instrument=self.name)))
        return level

    def _no_level(self) -> Problem:
        place = Place(day=self.day, instrument=self.name)
        if self.underlying.outside:
            text = f"{self.name} has no level on or before {self.day}. Import it: "
            return Problem(calculation.MISSING_PRICE, text, Remedy("import", kind="prices", data=FILE), place=place)
        text = f"{self.name} is not published for {self.day}. See: "
        return Problem(calculation.UNDERLYING_UNPUBLISHED, text, Remedy("status"), place=place)

    @property
    def fx(self) -> Rate:
        return self.market.fx.rate(self.currency, self.market.currency, self.day)

    @property
    def value(self) -> Decimal:
        """Its level in the index currency."""
        if not self.underlying.currency:
            return self.level
        return in_index_currency(self.level, self.fx.value)

    @property
    def _level_day(self) -> date:
        latest = self.latest
        return latest[0] if latest else self.day

    @property
    def carried(self) -> tuple[str, ...]:
        carried = []
        if self._level_day < self.day:
            carried.append(self.name)
        if self.fx.is_carried_on(self.day):
            carried.append(self.currency)
        return tuple(carried)

    @property
    def quote(self) -> Quote:
        kind = "prices" if self.underlying.outside else "baskets"
        row = self.market.row(kind, (self._level_day.isoformat(), self.row_name))
        return Quote(kind, row, "no level of its own" if self._level_day < self.day else None)

    def rows(self) -> Iterator[tuple[str, Row]]:
        quote = self.quote
        if quote.row:
            yield quote.kind, quote.row
        yield from (("fx", row) for row in self.fx.rows)

    def on(self, day: date) -> "Priced":
        return Priced(self.market, self.underlying, day)

    def in_series_of(self, other: "Priced") -> "Priced":
        """Return the same day in the series that another day holds. They differ where an amendment lies between."""
        return Priced(self.market, self.underlying.model_copy(update={"series": other.underlying.series}), self.day)

    def findings(self, previous: date | None, scope: CheckScope) -> Iterator[Finding | None]:
        """Check an outside underlying's level, and the FX rate. A held index has been through its own checks."""
        if self.underlying.outside:
            yield from self._about_level(previous, scope)
        if self.fx.rows:
            yield from self._about_fx(previous, scope)

    def _about_level(self, previous: date | None, scope: CheckScope) -> Iterator[Finding | None]:
        latest = self.latest
        if latest is None:
            return
        dated, level = latest
        if dated < self.day and not self.market.rules.is_disrupted(self.day):
            yield self._late_level(dated, scope)
            return
        before = self.on(previous).latest if previous else None
        if before is None:
            return
        _, level_before = before
        checks = self.market.rules.on(self.day).checks
        yield move_finding(self.name, f"{self.name}'s level", self.day, level_before, level, checks)
        if level == level_before:
            yield self._standing_still(level, scope.horizon)

    def _late_level(self, dated: date, scope: CheckScope) -> Finding | None:
        """A later level shows that a short gap was a holiday, unless the day is held to more."""
        newest = self.market.closes.latest(self.name, scope.horizon)
        has_later = newest is not None and newest[0] > self.day
        is_required = self.market.rules.on(self.day).checks.strict or scope.watches(self.day, "late-closes")
        if has_later and not is_required and self.is_current:
            return None
        text = f"{self.name} has no level of {self.day}. Its last is of {dated}."
        return Finding(day=self.day, name=self.name, text=text, check="late-closes", figures=str(dated))

    def _standing_still(self, level: Decimal, horizon: date) -> Finding | None:
        """Vendors repeat a level on a holiday, so one day of it only warns, and only while it is the last."""
        closes = self.market.closes
        days = self.market.expected.calculation
        limit = self.market.rules.on(self.day).checks.stale_days
        standing = 1
        while standing <= limit and closes.close(self.name, days.shift(self.day, -standing)) == level:
            standing += 1
        text = f"{self.name} has had the same level for {standing} days through {self.day}. Is it stale?"
        if standing == limit:
            return Finding(day=self.day, name=self.name, text=text, check="repeated-file", figures=plain(level))
        if closes.latest(self.name, horizon) == (self.day, level):
            return Finding(day=self.day, name=self.name, text=text)
        return None

    def _about_fx(self, previous: date | None, scope: CheckScope) -> Iterator[Finding | None]:
        market = self.market
        day = self.day
        pair = f"{self.currency}/{market.currency}"
        dated = rate_day(market, self.currency, day)
        newest = rate_day(market, self.currency, max(scope.horizon, day))
        is_late = newest < day or dated < day - _LONGEST_FX_GAP
        if is_late and not is_rate_explained(market, self.currency, day):
            text = f"There is no {pair} rate of {day}. The last is of {dated}."
            yield Finding(day=day, name=self.currency, text=text, check="late-rate", figures=dated.isoformat())
        else:
            yield late_rate(market, scope, self.currency, day, day)
        if previous:
            before = self.on(previous).fx.value
            checks = market.rules.on(day).checks
            yield move_finding(self.currency, f"The {pair} rate", day, before, self.fx.value, checks)


def doubt_about_underlying(name: str, market: Market) -> Problem | None:
    """The level of a held index is its own affair, so that a decision about it reaches no holder unasked."""
    method = market.rules.first.method
    names = [each.index for each in method.outside]
    names += [each.currency for each in method.underlyings if each.currency]
    names += sorted({rate for _, rules in market.rules.versions for rate in rules.rate_names})
    if name in names:
        return None
    if method.outside:
        return Problem(calculation.UNKNOWN_NAME, f"It knows {', '.join(names)}.")
    return Problem(calculation.UNKNOWN_NAME, NO_JUDGEMENT)


def objections_to(decision: Decision, market: Market) -> Iterator[Problem]:
    outside = [each.index for each in market.rules.first.method.outside]
    if decision.kind == "set-price" and decision.instrument not in outside:
        text = f"only the level of {' or '.join(outside)} can be set." if outside else NO_JUDGEMENT
        yield Problem(corrections.INVALID_DECISION, text)
