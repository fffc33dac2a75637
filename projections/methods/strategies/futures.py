"""Futures that roll over a window or every day, as an excess return and with interest."""

from collections.abc import Collection, Iterator
from datetime import date
from decimal import Decimal
from functools import partial

from ....domain.calendars import DAY, add_months
from ....domain.decisions import Decision
from ....domain.findings import Finding
from ....domain.numbers import ONE, ZERO
from ....domain.problems import Problem
from ....domain.problems.codes import corrections
from ....domain.rulebook.futures import FuturesMethod
from ....domain.rulebook.method_settings import AtZero
from ...check_scope import CheckScope
from ...formulas.futures import (
    futures_level,
    growth_by_contracts,
    growth_by_value,
    position_value,
    units_by_contracts,
    units_by_value,
)
from ...formulas.level import member_weight
from ...market import Market
from ...reviews import Reviews
from ..calculator import Adjustment, Levels, Past, Position
from ..coming import Coming
from .chained import Chained, ChainedState, problems_of, settings_on
from .interest import Accrual
from .rolls import Chain, Weights
from .settlements import check_above_zero, contract_name, doubt_about_contract, settlement, settlement_move, unsettled


class FuturesState(ChainedState):
    # What the last close set, and its settlements.
    weights: Weights
    settlements: dict[str, Decimal]


class Futures(Chained[FuturesState, FuturesMethod]):
    state_type = FuturesState
    settings_type = FuturesMethod

    def __init__(self, market: Market, saved: bytes | None, reviews: Reviews) -> None:
        super().__init__(market, saved, reviews)
        self._chains: dict[FuturesMethod, Chain] = {}

    def chain(self, day: date) -> Chain:
        """Return the contracts under a day's rules. A chain remembers its expiries, so each is made once."""
        method = self.method(day)
        if method not in self._chains:
            self._chains[method] = Chain(self.market, method)
        return self._chains[method]

    def accrual(self, previous: date, day: date, market: Market) -> Accrual | None:
        interest = self.method(day).interest
        return Accrual(market, interest, previous, day) if interest else None

    def first_state(self, day: date) -> FuturesState:
        weights = self.chain(day).weights_after(day)
        return FuturesState(day=day, levels=self.market.base_levels, weights=weights, settlements={})

    def growth(self, day: date, market: Market) -> Decimal:
        state = self.state
        today = {name: settlement(market, name, day) for name in state.weights}
        if self.method(day).weights_of == "value":
            return growth_by_value(state.weights, today, state.settlements)
        return growth_by_contracts(state.weights, today, state.settlements)

    def grown(self, day: date, market: Market) -> Levels:
        growth = self.growth(day, market)
        accrual = self.accrual(self.state.day, day, market)
        interest = accrual.interest if accrual else ZERO
        levels = {}
        for series in self.market.rules.first.series:
            earned = interest if series.returns == "total" else ZERO
            levels[series.name] = futures_level(self.state.levels[series.name], growth, earned)
        return levels

    def at_zero(self, day: date) -> AtZero:
        return self.method(day).at_zero

    def close(self, day: date, levels: Levels) -> None:
        state = self.state
        weights = self._weights_after(state, day)
        settlements = {name: settlement(self.market, name, day) for name in weights}
        for name, price in settlements.items():
            check_above_zero(name, price, day, to_be="held")
        for name in sorted({*state.weights, *weights}):
            before = state.weights.get(name, ZERO)
            after = weights.get(name, ZERO)
            if before != after:
                self.adjustments.append(
                    Adjustment("after-close", "roll", "weight", instrument=name, before=before, after=after)
                )
        state.weights = weights
        state.settlements = settlements
        super().close(day, levels)

    def _weights_after(self, before: FuturesState | None, day: date) -> Weights:
        """A disrupted day's part of a roll waits for the next day of trading."""
        if before is None:
            return self.chain(day).weights_after(day)
        if not self.can_trade_on(day):
            return before.weights
        return self.market.edition.next_roll_weights(self.chain(day), self.method(before.day), before.weights, day)

    def carried(self, day: date) -> tuple[str, ...]:
        contracts = unsettled(self.market, self.state.weights, day)
        accrual = self.accrual(self.state.day, day, self.market)
        if accrual and day > self.state.day:
            return contracts + accrual.carried
        return contracts

    def holdings(self) -> object:
        return self.state.weights

    def positions(self, day: date, series: str) -> list[Position]:
        """A position's weight is its part of the value at the day's settlements, however the rulebook weights it."""
        prices = {name: settlement(self.market, name, day) for name in self.state.weights}
        units_per_point = self._units_per_point(day)
        total = position_value(units_per_point, prices) or ONE
        return [
            Position(
                name,
                weight=member_weight(units, prices[name], total),
                shares=units * self.state.levels[series],
                price=prices[name],
                currency=self.market.currency,
                fx=ONE,
            )
            for name, units in units_per_point.items()
        ]

    def _units_per_point(self, day: date) -> dict[str, Decimal]:
        state = self.state
        if self.method(day).weights_of == "value":
            return units_by_value(state.weights, state.settlements)
        return units_by_contracts(state.weights, state.settlements)

    def awaited(self, day: date) -> str:
        before = self.state if self.last_day else None
        return f"the settlements of {day} for {', '.join(self._contracts_needed(before, day))}"

    def _contracts_needed(self, before: FuturesState | None, day: date) -> list[str]:
        held = before.weights if before else {}
        return sorted({*held, *self._weights_after(before, day)})

    def lacks(self, before: FuturesState | None, day: date) -> Iterator[str]:
        for name in self._contracts_needed(before, day):
            yield from problems_of(partial(settlement, self.market, name, day))

    def findings(self, before: FuturesState | None, day: date, scope: CheckScope) -> Iterator[Finding | None]:
        if before is None:
            return
        for name in self._contracts_needed(before, day):
            yield settlement_move(self.market, name, before.day, day)
        accrual = self.accrual(before.day, day, self.market)
        if accrual:
            yield from accrual.findings(scope)

    @classmethod
    def scheduled(cls, market: Market, first: date, last: date) -> Iterator[Coming]:
        """Each day is listed as the rulebook that is in force on it gives it."""
        amended_on = {effective for effective, _ in market.rules.versions if first < effective <= last}
        for since in sorted({first, *amended_on}):
            chain = Chain(market, settings_on(market, since, FuturesMethod))
            for coming in (*_roll_days(chain, first, last), *_expiries(chain, first, last)):
                if market.rules.on(coming.day) is market.rules.on(since):
                    yield coming

    @classmethod
    def doubt_about(cls, name: str, market: Market, known: Collection[str]) -> Problem | None:
        is_rate = any(name in rules.rate_names for _, rules in market.rules.versions)
        return None if is_rate else doubt_about_contract(name)

    @classmethod
    def objections(cls, past: Past, decision: Decision, *, is_named: bool) -> Iterator[Problem]:
        if decision.kind == "set-price" and doubt_about_contract(str(decision.instrument)):
            yield Problem(corrections.INVALID_DECISION, "only a contract's settlement can be set.")


def _roll_days(chain: Chain, first: date, last: date) -> Iterator[Coming]:
    for roll in chain.rolls(add_months(first, -3), add_months(last, 6)):
        days = chain.days_of(roll)
        for step, day in enumerate(days, 1):
            detail = f"{contract_name(roll.out_of)} into {contract_name(roll.into)}, step {step} of {len(days)}"
            yield Coming(day, "roll", detail, is_first_step=step == 1)


def _expiries(chain: Chain, first: date, last: date) -> Iterator[Coming]:
    """Expiries are listed only where the roll is counted from them."""
    window = chain.method.window
    if window and window.counted_from != "expiry":
        return
    for contract in chain.listed(first - DAY * 31):
        if chain.expiry(contract) > last:
            return
        yield Coming(chain.expiry(contract), "expiry", contract_name(contract))
