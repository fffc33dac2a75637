"""An overnight rate, compounded: I(t) = I(p) × (1 + r(p) × days ÷ 360 or 365)."""

from collections.abc import Collection, Iterator
from datetime import date

from ....domain.calendars import DAY
from ....domain.errors import Waiting
from ....domain.findings import Finding
from ....domain.inputs import RATES
from ....domain.numbers import ONE
from ....domain.problems import FILE, Place, Problem, Remedy
from ....domain.problems.codes import calculation
from ....domain.rulebook.method_settings import AtZero
from ....domain.rulebook.strategies import CompoundedRateMethod
from ...check_scope import CheckScope, is_gap_explained
from ...formulas.interest import compounded
from ...market import Market
from ..calculator import Levels, Position
from .chained import Chained, ChainedState, settings_on
from .interest import Accrual

# A weekday without a fixing is only worth a word while its file may still be on its way.
_RECENT = DAY * 7


def _last_day_with_fixing(market: Market, version_day: date, today: date) -> date | None:
    """Return the last day whose level the rate of one version gives. With a calendar, that is the day after."""
    rate = settings_on(market, version_day, CompoundedRateMethod).rate
    dates, _ = market.rows(RATES).history(rate)
    if not dates:
        return None
    rules = market.rules.on(today)
    last = date.fromisoformat(dates[-1])
    following = market.expected.calculation.shift(last, 1)
    has_come = following <= today or "future-day" in rules.checks.off
    return following if has_come and not rules.calendar.fixings else last


class CompoundedRate(Chained[ChainedState, CompoundedRateMethod]):
    state_type = ChainedState
    settings_type = CompoundedRateMethod

    def first_state(self, day: date) -> ChainedState:
        return ChainedState(day=day, levels=self.market.base_levels)

    def accrual(self, day: date, market: Market) -> Accrual:
        return Accrual(market, self.method(day).interest, self.state.day, day)

    def grown(self, day: date, market: Market) -> Levels:
        interest = self.accrual(day, market).interest
        return {series: compounded(level, interest) for series, level in self.state.levels.items()}

    def at_zero(self, day: date) -> AtZero:
        return self.method(day).at_zero

    def carried(self, day: date) -> tuple[str, ...]:
        return self.accrual(day, self.market).carried if day > self.state.day else ()

    def holdings(self) -> object:
        return None

    def positions(self, day: date, series: str) -> list[Position]:
        """The index is a deposit of its last level. Its price is what one unit has grown to."""
        price = ONE
        if day > self.state.day:
            price = compounded(ONE, self.accrual(day, self.market).interest)
        name = self.method(day).rate
        return [Position(name, ONE, self.state.levels[series], price, self.market.currency, ONE)]

    def awaited(self, day: date) -> str:
        fixing_day = day
        if self.last_day and not self.market.rules.on(day).calendar.fixings:
            fixing_day = self.last_day
        return f"the fixing of {self.method(day).rate} of {fixing_day}"

    def findings(self, before: ChainedState | None, day: date, scope: CheckScope) -> Iterator[Finding]:
        market = self.market
        method = self.method(day)
        if before:
            yield from Accrual(market, method.interest, before.day, day).findings(scope)
        if not market.rules.on(day).calendar.fixings:
            return
        fixings = market.fixings(method.rate)
        if day.isoformat() not in fixings.days and not any(each.covers(day) for each in market.rules.unplanned):
            raise Waiting(
                Problem(
                    calculation.MISSING_FIXING,
                    f"{method.rate} has no fixing of {day}, and only the days with one have a level. Import it: ",
                    Remedy("import", kind="rates", data=FILE),
                    place=Place(day=day, instrument=method.rate),
                )
            )
        if before:
            yield from self._skipped_weekdays(before.day, day, scope)

    def _skipped_weekdays(self, previous: date, day: date, scope: CheckScope) -> Iterator[Finding]:
        """Where only the days with a fixing have a level, a fixing that never came would pass for a holiday."""
        market = self.market
        method = self.method(day)
        between = (previous + DAY * n for n in range(1, (day - previous).days))
        weekdays = (each for each in between if each.weekday() < 5)
        skipped = [each for each in weekdays if not is_gap_explained(market, "rates", method.rate, each)]
        if not skipped:
            return
        span = f"on {skipped[0]}" if len(skipped) == 1 else f"from {skipped[0]} to {skipped[-1]}"
        if market.rules.on(day).checks.strict or len(skipped) > method.longest_holiday:
            text = f"{method.rate} has no fixing {span}, and no calendar says that it had a holiday."
            yield Finding(day=day, name=method.rate, text=text, check="late-fixing", figures=span)
        elif market.fixings(method.rate).last - day < _RECENT or any(each in scope.waited for each in skipped):
            text = f"{method.rate} has no fixing {span}, which is taken for a holiday."
            yield Finding(day=day, name=method.rate, text=text)

    @classmethod
    def last_day_with_data(cls, market: Market, today: date) -> date | None:
        """Each version's rate counts for the days on which that version is in force."""
        versions = market.rules.versions
        ends = [effective - DAY for effective, _ in versions[1:]] + [date.max]
        reached: list[date] = []
        for (effective, _), end in zip(versions, ends, strict=True):
            last = _last_day_with_fixing(market, effective, today)
            if last and (last >= effective or not reached):
                reached.append(min(last, end))
        return max(reached, default=None)

    @classmethod
    def doubt_about(cls, name: str, market: Market, known: Collection[str]) -> Problem | None:
        rates = sorted({rate for _, rules in market.rules.versions for rate in rules.rate_names})
        if name in rates:
            return None
        return Problem(calculation.UNKNOWN_NAME, f"Its rate is {rates[-1]}.")
