"""An excess return index that holds one futures contract, and rolls into the next before expiry."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from pydantic import BaseModel

from ...domain.calendars import add_months, months
from ...domain.decisions import Decision
from ...domain.editions import Mistake
from ...domain.errors import Waiting
from ...domain.findings import Finding
from ...domain.inputs import Row
from ...domain.numbers import ONE
from ...domain.rulebook.levels import Series
from ...domain.rulebook.methods import RollingFutureMethod
from ..check_scope import CheckScope
from ..market import Market
from ..market.sessions import Sessions
from ..reviews import Reviews
from ..schedule import named_day
from .coming import Coming, taking_place
from .explanation import Explanation, Formula, Quote, Term, spelled
from .fold import Adjustment, Fold, Levels, Past, Position, Watch
from .settlements import doubt_about_contract, settlement, settlement_move, settlement_quote, unsettled


def next_level(level: Decimal, units: Decimal, settlement: Decimal, previous_settlement: Decimal) -> Decimal:
    """The level gains what the contracts held have gained."""
    return level + units * (settlement - previous_settlement)


@dataclass(frozen=True)
class Contract:
    month: date
    expiry: date
    roll: date

    @property
    def name(self) -> str:
        return self.month.isoformat()[:7]


def contract_of(month: date, method: RollingFutureMethod, sessions: Sessions) -> Contract:
    """It expires on the named day or the session before, and is left `roll_interval` trading days earlier."""
    expiry = sessions.calculation.on_or_before(named_day(method.expiry, month))
    return Contract(month, expiry, sessions.trading.shift(expiry, -method.roll_interval))


def contract_after(day: date, method: RollingFutureMethod, sessions: Sessions, beyond: date = date.min) -> Contract:
    """The contract held after a day's close: the first whose roll is still to come, of a month after `beyond`."""
    listed = (
        month for month in months(day, add_months(day, 25)) if month.month in method.contract_months and month > beyond
    )
    return next(contract for month in listed if (contract := contract_of(month, method, sessions)).roll > day)


def _settings(market: Market, day: date) -> RollingFutureMethod:
    method = market.rules.on(day).method
    assert isinstance(method, RollingFutureMethod)
    return method


def _contracts(market: Market, first: date, last: date) -> list[Contract]:
    """Return the contracts that expire in these months, each with its days under the rules in force at its roll."""
    contracts = []
    for month in months(first, last):
        versions = [(effective, _settings(market, effective)) for effective, _ in market.rules.versions]
        _, method = versions[0]
        for effective, amended in versions[1:]:
            if effective <= contract_of(month, method, market.expected).roll:
                method = amended
        if month.month in method.contract_months:
            contracts.append(contract_of(month, method, market.expected))
    return contracts


class FutureState(BaseModel, defer_build=True):
    day: date
    level: Decimal
    contract: Contract
    units: Decimal
    settlement: Decimal


class RollingFuture(Fold):
    state: FutureState

    def __init__(self, market: Market, saved: bytes | None, reviews: Reviews) -> None:
        super().__init__(market, saved, reviews)
        self._series, self._has_started = market.rules.first.series[0].name, bool(saved)
        if saved:
            self.state = FutureState.model_validate_json(saved)

    @property
    def last_day(self) -> date | None:
        return self.state.day if self._has_started else None

    def saved(self) -> bytes:
        return self.state.model_dump_json().encode()

    def start(self, day: date) -> None:
        self._buy(day, self.market.base_levels[self._series], date.min)
        self._has_started = True

    def open(self, day: date) -> None:
        """A future has no actions and no fee. An amendment moves the expiry and the roll of the contract held."""
        method = _settings(self.market, day)
        is_amended = method != _settings(self.market, self.state.day)
        if is_amended and not self.market.keeps(Mistake.AMENDMENT_NOT_APPLIED):
            self.state.contract = contract_of(self.state.contract.month, method, self.market.expected)

    def levels(self, day: date, market: Market) -> Levels:
        state = self.state
        level = next_level(state.level, state.units, settlement(market, state.contract.name, day), state.settlement)
        return {self._series: self.as_carried(level, day)}

    def close(self, day: date, levels: Levels) -> None:
        state, market = self.state, self.market
        state.day, state.level, state.settlement = (
            day,
            levels[self._series],
            settlement(market, state.contract.name, day),
        )
        due = day >= market.rules.postponed(state.contract.roll)
        if due and day in market.sessions.trading and not market.rules.is_disrupted(day):
            self._buy(day, state.level, state.contract.month)
            cause = f"roll from {state.contract.name} into {self.state.contract.name}"
            self.adjustments += [
                Adjustment("after-close", cause, "units", "", state.contract.name, state.units, Decimal(0)),
                Adjustment("after-close", cause, "units", "", self.state.contract.name, Decimal(0), self.state.units),
            ]

    def carried(self, day: date) -> tuple[str, ...]:
        return unsettled(self.market, [self.state.contract.name], day)

    def holdings(self) -> object:
        return self.state.contract.name, self.state.units

    def positions(self, day: date, series: str) -> list[Position]:
        state, market = self.state, self.market
        return [
            Position(
                state.contract.name,
                ONE,
                state.units,
                settlement(market, state.contract.name, day),
                market.currency,
                ONE,
            )
        ]

    def watch(self, scope: CheckScope) -> Watch:
        return _SettlementWatch(self)

    def awaited(self, day: date) -> str:
        return f"the settlement of {day}" + (f" for {self.state.contract.name}" if self.last_day else "")

    def go_on_from(self, factors: Mapping[str, Decimal]) -> None:
        state, k = self.state, factors[self._series]
        state.level, state.units = self.as_carried(state.level * k, state.day), state.units * k

    @classmethod
    def scheduled(cls, market: Market, first: date, last: date) -> Iterator[Coming]:
        for contract in _contracts(market, first, last + timedelta(days=31)):
            yield Coming(taking_place(market, contract.roll), "roll", f"out of {contract.name}", is_first_step=True)
            yield Coming(contract.expiry, "expiry", contract.name)

    @classmethod
    def objections(cls, past: Past, decision: Decision, *, is_named: bool) -> Iterator[str]:
        market, day = past.market, decision.effective
        if decision.kind != "postpone" or not decision.until:
            return
        for contract in _contracts(market, day - timedelta(days=31), day + timedelta(days=31)):
            if (
                taking_place(market, contract.roll) == day
                and market.expected.trading.on_or_after(decision.until) > contract.expiry
            ):
                yield f"{contract.name} expires on {contract.expiry}, so it rolls by then. Give an earlier --until."

    @classmethod
    def doubt_about(cls, name: str, market: Market, known: Collection[str]) -> str | None:
        return doubt_about_contract(name)

    def _buy(self, day: date, level: Decimal, beyond: date) -> None:
        contract = contract_after(day, _settings(self.market, day), self.market.expected, beyond)
        price = settlement(self.market, contract.name, day)
        if price <= 0:
            raise Waiting(
                f"{contract.name} settled at {price} on {day}, so it cannot be bought. Correct it, or set a price."
            )
        self.state = FutureState(day=day, level=level, contract=contract, units=level / price, settlement=price)


class _SettlementWatch(Watch):
    def __init__(self, future: RollingFuture) -> None:
        self._future = future

    def before(self, day: date) -> None:
        self._held = self._future.state.model_copy() if self._future.last_day else None

    def findings(self, day: date) -> Iterator[Finding | None]:
        """Of the contract held, and of one rolled into."""
        market, held = self._future.market, self._held
        if held and day >= held.contract.expiry and self._future.state.contract.name == held.contract.name:
            text = (
                f"{held.contract.name} expired on {held.contract.expiry}, and is still held after {day}. "
                "Its roll will need its final settlement: indexledger decide set-price"
            )
            yield Finding(day=day, name=held.contract.name, text=text, is_notice=True, condition="expired")
        for name in sorted({held.contract.name, self._future.state.contract.name}) if held else ():
            assert held
            yield settlement_move(market, name, held.day, day)


class FutureExplanation(Explanation[RollingFuture]):
    step_name = "roll"

    def formula(self, series: Series) -> Formula:
        state = self.during.state
        today = settlement(self.market, state.contract.name, self.day)
        return Formula(
            "previous level + units × (settlement − previous settlement)",
            f"{spelled(state.level)} + {spelled(state.units)} × ({spelled(today)} − {spelled(state.settlement)})",
            next_level(state.level, state.units, today, state.settlement),
            cell="{level}+{shares[0]}*({price[0]}-{settled})",
            terms=(
                Term("level", "Previous level", state.level),
                Term("settled", "Previous settlement", state.settlement),
            ),
        )

    def opening_values(self, series: Series) -> dict[str, Decimal]:
        return {self.during.state.contract.name: self.during.state.settlement}

    def quote(self, name: str) -> Quote:
        return settlement_quote(self.market, name, self.day)

    def other_rows(self) -> Iterator[tuple[str, Row]]:
        """The previous settlement, and that of a contract rolled into."""
        held, bought = self.during.state.contract.name, self.after.state.contract.name
        for day, name in [(self.previous or self.day, held), *([(self.day, bought)] if bought != held else [])]:
            if row := self.market.rows("settlements").latest(day, name):
                yield "settlements", row

    def steps_near(self, first: date, last: date) -> list[tuple[date, date]]:
        return [(contract.roll, date.min) for contract in _contracts(self.market, first, last)]
