"""An underlying's level on a day, from this ledger or from outside, and the checks of it."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from ....domain.calendars import DAY
from ....domain.decisions import Decision
from ....domain.errors import Waiting
from ....domain.findings import Finding
from ....domain.inputs import Row
from ....domain.numbers import plain, round_half_up
from ....domain.rulebook.method_settings import Underlying
from ...check_scope import CheckScope
from ...checks import move_finding
from ...late_rates import is_rate_explained, late_rate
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
        row = self.market.rows("baskets").get((self.day.isoformat(), self.row_name))
        decimals = self.market.rules.on(self.day).method.leg_decimals
        return (self.day, round_half_up(Decimal(str(row[2])), decimals)) if row else None

    @property
    def is_current(self) -> bool:
        """Whether its latest level is the day's own, or no older than `carry_days`."""
        latest, days = self.latest, self.market.expected.calculation
        return bool(latest and len(days.between(latest[0], self.day)) <= self.underlying.carry_days)

    @property
    def level(self) -> Decimal:
        name, day = self.name, self.day
        if not (latest := self.latest):
            if self.underlying.outside:
                raise Waiting(f"{name} has no level on or before {day}. Import it: indexledger import prices FILE")
            raise Waiting(f"{name} is not published for {day}. See: indexledger status")
        if latest[1] <= 0:
            raise Waiting(f"{name} stands at {plain(latest[1])} on {day}. Correct it, or terminate the index.")
        return latest[1]

    @property
    def fx(self) -> Rate:
        return self.market.fx.rate(self.currency, self.market.currency, self.day)

    @property
    def value(self) -> Decimal:
        """In the index currency."""
        return self.level * self.fx.value if self.underlying.currency else self.level

    @property
    def carried(self) -> tuple[str, ...]:
        is_carried = (latest := self.latest) and latest[0] < self.day
        return (*([self.name] if is_carried else ()), *([self.currency] if self.fx.is_carried_on(self.day) else ()))

    @property
    def quote(self) -> Quote:
        kind, dated = "prices" if self.underlying.outside else "baskets", (self.latest or (self.day,))[0]
        row = self.market.row(kind, (dated.isoformat(), self.row_name))
        return Quote(kind, row, "no level of its own" if dated < self.day else None)

    def rows(self) -> Iterator[tuple[str, Row]]:
        if row := (quote := self.quote).row:
            yield quote.kind, row
        yield from (("fx", row) for row in self.fx.rows)

    def on(self, day: date) -> "Priced":
        return Priced(self.market, self.underlying, day)

    def in_series_of(self, other: "Priced") -> "Priced":
        """Return the same day in the series that another day holds. They differ where an amendment lies between."""
        return Priced(self.market, self.underlying.model_copy(update={"series": other.underlying.series}), self.day)

    def findings(self, previous: date | None, scope: CheckScope) -> Iterator[Finding | None]:
        """A held index has been through its own checks."""
        market, day, name = self.market, self.day, self.name
        checks, latest = market.rules.on(day).checks, self.latest
        if self.underlying.outside and latest and latest[0] < day and not market.rules.is_disrupted(day):
            has_later = (market.closes.latest(name, scope.horizon) or latest)[0] > day
            is_required = checks.strict or scope.watches(day, "late-closes")
            if is_required or not (self.is_current and has_later):
                text = f"{name} has no level of {day}. Its last is of {latest[0]}."
                yield Finding(day=day, name=name, text=text, check="late-closes", figures=str(latest[0]))
        elif self.underlying.outside and latest and previous and (before := self.on(previous).latest):
            yield move_finding(name, f"{name}'s level", day, before[1], latest[1], checks)
            yield self._standing_still(latest[1], scope.horizon) if before[1] == latest[1] else None
        if self.fx.rows:
            yield from self._about_fx(previous, scope)

    def _standing_still(self, level: Decimal, horizon: date) -> Finding | None:
        """Vendors repeat a level on a holiday, so one day of it only warns, and only while it is the last."""
        market, day, name = self.market, self.day, self.name
        limit, days = market.rules.on(day).checks.stale_days, market.expected.calculation
        earlier = (market.closes.close(name, days.shift(day, -back)) for back in range(1, limit + 1))
        standing = 1 + next((count for count, close in enumerate(earlier) if close != level), limit)
        text = f"{name} has had the same level for {standing} days through {day}. Is it stale?"
        if standing == limit:
            return Finding(day=day, name=name, text=text, check="repeated-file", figures=plain(level))
        return Finding(day=day, name=name, text=text) if market.closes.latest(name, horizon) == (day, level) else None

    def _about_fx(self, previous: date | None, scope: CheckScope) -> Iterator[Finding | None]:
        day, pair = self.day, f"{self.currency}/{self.market.currency}"
        dated, newest = (min(str(row[0]) for row in each.fx.rows) for each in (self, self.on(max(scope.horizon, day))))
        is_late = newest < day.isoformat() or date.fromisoformat(dated) < day - _LONGEST_FX_GAP
        if is_late and not is_rate_explained(self.market, self.currency, day):
            text = f"There is no {pair} rate of {day}. The last is of {dated}."
            yield Finding(day=day, name=self.currency, text=text, check="late-rate", figures=dated)
        else:
            yield late_rate(self.market, scope, self.currency, day, day)
        if previous:
            rates = self.on(previous).fx.value, self.fx.value
            yield move_finding(self.currency, f"The {pair} rate", day, *rates, self.market.rules.on(day).checks)


def doubt_about_underlying(name: str, market: Market) -> str | None:
    """The level of a held index is its own affair, so that a decision about it reaches no holder unasked."""
    method = market.rules.first.method
    names = [*(each.index for each in method.outside), *(each.currency for each in method.underlyings)]
    names += sorted({rate for _, rules in market.rules.versions for rate in rules.rate_names})
    return None if name in names else f"It knows {', '.join(filter(None, names))}." if method.outside else NO_JUDGEMENT


def objections_to(decision: Decision, market: Market) -> Iterator[str]:
    outside = [each.index for each in market.rules.first.method.outside]
    if decision.kind == "set-price" and decision.instrument not in outside:
        yield f"only the level of {' or '.join(outside)} can be set." if outside else NO_JUDGEMENT
