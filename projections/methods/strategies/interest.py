"""A day's interest, and the checks of the fixing that it rests on."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from ....domain.calendars import DAY
from ....domain.errors import Waiting
from ....domain.findings import Finding
from ....domain.inputs import RATES
from ....domain.inputs.rates import RateRow
from ....domain.numbers import HUNDRED, ONE
from ....domain.problems import Place, Problem, Remedy
from ....domain.problems.codes import calculation
from ....domain.rulebook.method_settings import Interest
from ...check_scope import CheckScope, holiday_notice, is_gap_explained
from ...checks import figures_of
from ...formulas.interest import BILL_DAYS, bill_interest, simple_interest
from ...market import Market
from ..explanation import Term

# A rate of 1% or more that changes so many times over was probably given as a fraction, or in basis points.
_CHANGE_OF_UNIT = 50


@dataclass(frozen=True)
class Accrual:
    """The interest from one calculation day to the next."""

    market: Market
    settings: Interest
    previous: date
    day: date

    @property
    def fixing_day(self) -> date:
        return self.market.expected.calculation.shift(self.previous, 1 - self.settings.lag)

    @property
    def row(self) -> RateRow | None:
        return self.market.rows(RATES).latest(self.fixing_day, self.settings.rate)

    @property
    def rate(self) -> Decimal:
        return self.market.rate(self.settings.rate, self.fixing_day) + self.settings.spread_pct / HUNDRED

    @property
    def days(self) -> int:
        return (self.day - self.previous).days

    @property
    def interest(self) -> Decimal:
        settings = self.settings
        rate = self.rate
        if settings.quoted_as == "yield":
            return simple_interest(rate, self.days, settings.day_basis)
        if rate * BILL_DAYS >= settings.day_basis:
            raise Waiting(
                Problem(
                    calculation.UNUSABLE_FIXING,
                    f"No bill has {settings.rate}'s discount of {self.fixing_day}. Run: ",
                    Remedy("correct", kind="rates"),
                    place=Place(day=self.fixing_day, instrument=settings.rate),
                )
            )
        return bill_interest(rate, self.days, settings.day_basis)

    @property
    def carried(self) -> tuple[str, ...]:
        return (self.settings.rate,) if self._days_overdue > 0 else ()

    def terms(self) -> list[Term]:
        """Return the terms that explain the interest. They need a term `days` before them."""
        settings = self.settings
        if settings.quoted_as == "yield":
            cell = f"{{rate}}*{{days}}/{settings.day_basis}"
        else:
            cell = f"(1/(1-{{rate}}*{BILL_DAYS}/{settings.day_basis}))^({{days}}/{BILL_DAYS})-1"
        label = f"{settings.rate} with its spread" if settings.spread_pct else settings.rate
        return [Term("rate", label, self.rate), Term("interest", "interest", self.interest, cell)]

    def findings(self, scope: CheckScope) -> Iterator[Finding]:
        dates, rows = self.market.rows(RATES).history(self.settings.rate)
        count = bisect_right(dates, self.fixing_day.isoformat())
        if count == 0:
            return
        last = dates[count - 1]
        has_later = count < len(dates) and dates[count] <= scope.horizon.isoformat()
        missing = self._missing_fixing(last, scope, has_later=has_later)
        if missing:
            yield missing
        is_late = missing is not None and missing.check is not None
        if not is_late and count > 1 and self._is_first_use(date.fromisoformat(last)):
            yield from self._large_move(rows[count - 2].rate_pct_decimal, rows[count - 1].rate_pct_decimal, last)

    def _large_move(self, before_pct: Decimal, now_pct: Decimal, dated: str) -> Iterator[Finding]:
        smaller = min(abs(before_pct), abs(now_pct))
        larger = max(abs(before_pct), abs(now_pct))
        has_changed_unit = larger >= max(smaller * _CHANGE_OF_UNIT, ONE)
        if has_changed_unit or abs(now_pct - before_pct) > self.settings.confirm_move_points:
            name = self.settings.rate
            figures = figures_of(before_pct, now_pct)
            text = f"{name} moves from {figures} on {dated}. Is it in percent?"
            yield Finding(day=self.day, name=name, text=text, check="large-move", figures=figures)

    def _missing_fixing(self, last: str, scope: CheckScope, *, has_later: bool) -> Finding | None:
        """A later fixing shows that a short gap was a holiday, unless the checks are strict."""
        name = self.settings.rate
        if self._days_overdue <= 0 or is_gap_explained(self.market, "rates", name, self.fixing_day):
            return None
        is_holiday = has_later and self._days_overdue <= self.settings.gap_days
        if self.market.rules.on(self.day).checks.strict or not is_holiday:
            text = f"{name} has no fixing of {self.fixing_day}, which {self.day} needs. Its last is of {last}."
            return Finding(day=self.day, name=name, text=text, check="late-fixing", figures=last)
        if scope.watches(self.day, "late-fixing"):
            return holiday_notice(name, "fixing", self.fixing_day, self.day)
        return None

    def _is_first_use(self, dated: date) -> bool:
        return dated > self.market.expected.calculation.shift(self.fixing_day, -1)

    @property
    def _days_overdue(self) -> int:
        row = self.row
        dated = row.day if row else self.fixing_day
        return (self.fixing_day - dated - DAY * self.settings.holds_days).days
