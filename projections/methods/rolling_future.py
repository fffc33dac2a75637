"""An excess return index that holds one futures contract, and rolls into the next before expiry."""

from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal

from pydantic import BaseModel

from ...domain.errors import Waiting
from ...domain.findings import Finding
from ...domain.numbers import ONE, round_half_up
from ...domain.rulebook.methods import RollingFutureMethod
from ..checks import move_finding
from ..market import Market
from ..schedule import Contract, contract_after
from .fold import Adjustment, Fold, Levels, Position, Watch


def next_level(level: Decimal, units: Decimal, settlement: Decimal, previous_settlement: Decimal) -> Decimal:
    """The level gains what the contracts held have gained."""
    return level + units * (settlement - previous_settlement)


class FutureState(BaseModel, defer_build=True):
    day: date
    level: Decimal
    contract: Contract
    units: Decimal
    settlement: Decimal


class RollingFuture(Fold):
    state: FutureState

    def __init__(self, market: Market, saved: bytes | None) -> None:
        super().__init__(market)
        self._series = market.rules.first.series[0].name
        if saved:
            self.state = FutureState.model_validate_json(saved)

    @property
    def last_day(self) -> date | None:
        return self.state.day if hasattr(self, "state") else None

    def saved(self) -> bytes:
        return self.state.model_dump_json().encode()

    def start(self, day: date) -> None:
        self._buy(day, self.market.rules.first.base_level, date.min)

    def open(self, day: date) -> None:
        """A future has no actions and no fee."""

    def levels(self, day: date, market: Market) -> Levels:
        state = self.state
        level = next_level(state.level, state.units, settlement(market, state.contract, day), state.settlement)
        return {self._series: self._as_carried(level, day)}

    def close(self, day: date, levels: Levels) -> None:
        state, market = self.state, self.market
        state.day, state.level, state.settlement = day, levels[self._series], settlement(market, state.contract, day)
        due = day >= market.rules.postponed(state.contract.roll)
        if due and day in market.sessions.trading and not market.rules.is_disrupted(day):
            self._buy(day, state.level, state.contract.month)
            cause = f"roll from {state.contract.name} into {self.state.contract.name}"
            self.adjustments += [
                Adjustment("after-close", cause, "units", "", state.contract.name, state.units, Decimal(0)),
                Adjustment("after-close", cause, "units", "", self.state.contract.name, Decimal(0), self.state.units),
            ]

    def carried(self, day: date) -> tuple[str, ...]:
        name = self.state.contract.name
        return () if self.market.rows("settlements").get((day.isoformat(), name)) else (name,)

    def holdings(self) -> object:
        return self.state.contract.name, self.state.units

    def positions(self, day: date, series: str) -> list[Position]:
        state, market = self.state, self.market
        return [
            Position(
                state.contract.name, ONE, state.units, settlement(market, state.contract, day), market.currency, ONE
            )
        ]

    def watch(self, today: date) -> Watch:
        return _SettlementWatch(self)

    def awaited(self, day: date) -> str:
        return f"the settlement of {day}" + (f" for {self.state.contract.name}" if self.last_day else "")

    def go_on_from(self, factors: Mapping[str, Decimal]) -> None:
        state, k = self.state, factors[self._series]
        state.level, state.units = self._as_carried(state.level * k, state.day), state.units * k

    def _buy(self, day: date, level: Decimal, beyond: date) -> None:
        method = self.market.rules.on(day).method
        assert isinstance(method, RollingFutureMethod)
        contract = contract_after(day, method, self.market.expected, beyond)
        price = settlement(self.market, contract, day)
        if price <= 0:
            raise Waiting(
                f"{contract.name} settled at {price} on {day}, so it cannot be bought. Correct it, or set a price."
            )
        self.state = FutureState(day=day, level=level, contract=contract, units=level / price, settlement=price)

    def _as_carried(self, level: Decimal, day: date) -> Decimal:
        rounding = self.market.rules.on(day).rounding
        return round_half_up(level, rounding.level) if rounding.carry == "rounded" else level


class _SettlementWatch(Watch):
    def __init__(self, future: RollingFuture) -> None:
        self._future = future

    def before(self, day: date) -> None:
        self._held = self._future.state.model_copy() if self._future.last_day else None

    def findings(self, day: date) -> Iterator[Finding | None]:
        """Of the contract held, and of one rolled into."""
        market, held = self._future.market, self._held
        for name in sorted({held.contract.name, self._future.state.contract.name}) if held else ():
            assert held
            rows = [market.rows("settlements").get((on.isoformat(), name)) for on in (held.day, day)]
            if len(figures := [Decimal(str(row[2])) for row in rows if row]) == 2:
                yield move_finding(
                    name, f"{name}'s settlement", day, figures[0], figures[1], market.rules.on(day).checks
                )


def settlement(market: Market, contract: Contract, day: date) -> Decimal:
    """The day's own. Only in a declared disruption does an earlier one stand in."""
    rows = market.rows("settlements")
    row = (
        rows.latest(day, contract.name)
        if market.rules.is_disrupted(day)
        else rows.get((day.isoformat(), contract.name))
    )
    if row is None:
        raise Waiting(
            f"{contract.name} has no settlement on {day}. Import it (indexledger import settlements FILE), "
            f"or record a price (indexledger decide set-price --effective {day} --instrument {contract.name} "
            '--price ... --reason "...") or a disruption.'
        )
    return Decimal(str(row[2]))
