"""An excess return index that holds one futures contract, and rolls into the next before expiry."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from ....domain.calendars import DAY, add_months, months
from ....domain.decisions import Decision
from ....domain.findings import Finding
from ....domain.numbers import ONE, ZERO
from ....domain.problems import Option, Place, Problem, Remedy
from ....domain.problems.codes import calculation
from ....domain.rulebook.methods import RollingFutureMethod
from ...check_scope import CheckScope
from ...formulas.futures import contract_units, rolling_future_level
from ...formulas.link_factor import linked_level
from ...market import Market
from ...market.sessions import Sessions
from ...schedule import named_day
from ..calculator import Adjustment, Levels, Past, Position
from ..coming import Coming, taking_place
from .chained import Chained, ChainedState, settings_on
from .settlements import check_above_zero, contract_name, doubt_about_contract, settlement, settlement_move, unsettled

_MONTH = DAY * 31
# Even with one contract a year, the next roll lies within so many months.
_MONTHS_AHEAD = 25


@dataclass(frozen=True)
class Contract:
    month: date
    expiry: date
    roll: date

    @property
    def name(self) -> str:
        return contract_name(self.month)


def contract_of(month: date, method: RollingFutureMethod, sessions: Sessions) -> Contract:
    """A contract expires on the named day or the session before, and is left `roll_interval` trading days earlier."""
    expiry = sessions.calculation.on_or_before(named_day(method.expiry, month))
    roll = sessions.trading.shift(expiry, -method.roll_interval)
    return Contract(month=month, expiry=expiry, roll=roll)


def amended_contract(held: Contract, method: RollingFutureMethod, sessions: Sessions) -> Contract:
    """An amendment moves the expiry and the roll of the contract that is held."""
    return contract_of(held.month, method, sessions)


def contracts_expiring(market: Market, first: date, last: date) -> list[Contract]:
    """Return the contracts that expire in these months, each with its days under the rules in force at its roll."""
    contracts = []
    for month in months(first, last):
        method = _method_at_roll(market, month)
        if month.month in method.contract_months:
            contracts.append(contract_of(month, method, market.expected))
    return contracts


def _method_at_roll(market: Market, month: date) -> RollingFutureMethod:
    version_days = [effective for effective, _ in market.rules.versions]
    method = settings_on(market, version_days[0], RollingFutureMethod)
    for effective in version_days[1:]:
        if effective <= contract_of(month, method, market.expected).roll:
            method = settings_on(market, effective, RollingFutureMethod)
    return method


class RollingFutureState(ChainedState):
    # What is held after the close, and its settlement of that day.
    contract: Contract
    units: Decimal
    settlement: Decimal


class RollingFuture(Chained[RollingFutureState, RollingFutureMethod]):
    state_type = RollingFutureState
    settings_type = RollingFutureMethod
    stays_at_zero = False

    @property
    def series(self) -> str:
        """The method has only one series."""
        return self.market.rules.first.series[0].name

    @property
    def level(self) -> Decimal:
        return self.state.levels[self.series]

    def first_state(self, day: date) -> RollingFutureState:
        return self._bought(day, self.market.base_levels, after_month=date.min)

    def open(self, day: date) -> None:
        method = self.method(day)
        if method != self.method(self.state.day):
            market = self.market
            self.state.contract = market.edition.amended_contract(self.state.contract, method, market.expected)

    def grown(self, day: date, market: Market) -> Levels:
        state = self.state
        today = settlement(market, state.contract.name, day)
        return {self.series: rolling_future_level(self.level, state.units, today, state.settlement)}

    def at_zero(self, day: date) -> None:
        """The guideline's formula has no floor."""

    def close(self, day: date, levels: Levels) -> None:
        self.state.settlement = settlement(self.market, self.state.contract.name, day)
        super().close(day, levels)
        is_due = day >= self.market.rules.postponed(self.state.contract.roll)
        if is_due and self.can_trade_on(day):
            self._roll(day)

    def _roll(self, day: date) -> None:
        old = self.state
        new = self._bought(day, old.levels, after_month=old.contract.month)
        self.state = new
        cause = f"roll from {old.contract.name} into {new.contract.name}"
        self.journal.adjustments += [
            Adjustment("after-close", cause, "units", instrument=old.contract.name, before=old.units, after=ZERO),
            Adjustment("after-close", cause, "units", instrument=new.contract.name, before=ZERO, after=new.units),
        ]

    def _bought(self, day: date, levels: Levels, after_month: date) -> RollingFutureState:
        """Return the state in which the whole level is in the next contract."""
        contract = self._next_contract(day, after_month)
        price = settlement(self.market, contract.name, day)
        check_above_zero(contract.name, price, day, to_be="bought")
        units = contract_units(levels[self.series], price)
        return RollingFutureState(day=day, levels=levels, contract=contract, units=units, settlement=price)

    def _next_contract(self, day: date, after_month: date) -> Contract:
        """Return the first contract of a later month whose roll is still to come."""
        method = self.method(day)
        ahead = months(day, add_months(day, _MONTHS_AHEAD))
        listed = (month for month in ahead if month.month in method.contract_months and month > after_month)
        contracts = (contract_of(month, method, self.market.expected) for month in listed)
        return next(contract for contract in contracts if contract.roll > day)

    def go_on_from(self, factors: Mapping[str, Decimal]) -> None:
        super().go_on_from(factors)
        self.state.units = linked_level(self.state.units, factors[self.series])

    def carried(self, day: date) -> tuple[str, ...]:
        return unsettled(self.market, [self.state.contract.name], day)

    def holdings(self) -> object:
        return self.state.contract.name, self.state.units

    def positions(self, day: date, series: str) -> list[Position]:
        name = self.state.contract.name
        price = settlement(self.market, name, day)
        return [Position(name, weight=ONE, shares=self.state.units, price=price, currency=self.market.currency, fx=ONE)]

    def awaited(self, day: date) -> str:
        if self.last_day is None:
            return f"the settlement of {day}"
        return f"the settlement of {day} for {self.state.contract.name}"

    def findings(self, before: RollingFutureState | None, day: date, scope: CheckScope) -> Iterator[Finding | None]:
        """Check the contract that was held, and one that is rolled into."""
        if before is None:
            return
        held = before.contract
        now = self.state.contract
        if day >= held.expiry and now.name == held.name:
            text = Problem(
                calculation.CONTRACT_EXPIRED,
                f"{held.name} expired on {held.expiry}, and is still held after {day}. "
                "Its roll will need its final settlement: ",
                Remedy("decide", kind="set-price"),
                place=Place(day=day, instrument=held.name),
            )
            yield Finding(day=day, name=held.name, text=text, is_notice=True, condition="expired")
        for name in sorted({held.name, now.name}):
            yield settlement_move(self.market, name, before.day, day)

    @classmethod
    def scheduled(cls, market: Market, first: date, last: date) -> Iterator[Coming]:
        for contract in contracts_expiring(market, first, last + _MONTH):
            yield Coming(taking_place(market, contract.roll), "roll", f"out of {contract.name}", is_first_step=True)
            yield Coming(contract.expiry, "expiry", contract.name)

    @classmethod
    def objections(cls, past: Past, decision: Decision, *, is_named: bool) -> Iterator[Problem]:
        """No roll is postponed past its contract's expiry."""
        if decision.kind != "postpone" or not decision.until:
            return
        market = past.market
        day = decision.effective
        for contract in contracts_expiring(market, day - _MONTH, day + _MONTH):
            is_postponed = taking_place(market, contract.roll) == day
            if is_postponed and market.expected.trading.on_or_after(decision.until) > contract.expiry:
                yield Problem(
                    calculation.CONTRACT_EXPIRED,
                    f"{contract.name} expires on {contract.expiry}, so it rolls by then. Give an earlier ",
                    Option("until"),
                    ".",
                    place=Place(day=day, instrument=contract.name),
                )

    @classmethod
    def doubt_about(cls, name: str, market: Market, known: Collection[str]) -> Problem | None:
        return doubt_about_contract(name)
