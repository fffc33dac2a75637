"""Futures that roll over a window or every day, as an excess return and with interest."""

from collections.abc import Collection, Iterator, Mapping
from datetime import date
from decimal import Decimal

from ....domain.calendars import DAY, add_months
from ....domain.decisions import Decision
from ....domain.editions import Mistake
from ....domain.errors import Waiting
from ....domain.findings import Finding
from ....domain.inputs import Row
from ....domain.numbers import ONE, ZERO
from ....domain.rulebook.futures import FuturesMethod
from ....domain.rulebook.levels import Series
from ....domain.rulebook.method_settings import AtZero
from ...check_scope import CheckScope
from ...market import Market
from ..coming import Coming
from ..explanation import Explanation, Formula, Quote, Term
from ..fold import Adjustment, Levels, Past, Position
from ..settlements import doubt_about_contract, settlement, settlement_move, settlement_quote, unsettled
from .chained import Chained, ChainedState, stopping_formula
from .interest import Accrual
from .rolls import Chain, Weights, name_of

Prices = Mapping[str, Decimal]


def growth_by_contracts(weights: Weights, today: Prices, before: Prices) -> Decimal:
    return _worth(weights, today) / _worth(weights, before)


def growth_by_value(weights: Weights, today: Prices, before: Prices) -> Decimal:
    return 1 + sum((weight * (today[name] / before[name] - 1) for name, weight in weights.items()), ZERO)


def _worth(weights: Weights, prices: Prices) -> Decimal:
    return sum((weight * prices[name] for name, weight in weights.items()), ZERO)


def _chain(market: Market, day: date) -> Chain:
    method = market.rules.on(day).method
    assert isinstance(method, FuturesMethod)
    if (Chain, id(method)) not in market.derived:
        market.derived[Chain, id(method)] = Chain(market, method)
    chain: Chain = market.derived[Chain, id(method)]
    return chain


class FuturesState(ChainedState):
    # What the last close set, and its settlements.
    weights: Weights
    settlements: dict[str, Decimal]


class Futures(Chained[FuturesState]):
    state_type = FuturesState

    def method(self, day: date) -> FuturesMethod:
        return _chain(self.market, day).method

    def accrual(self, previous: date, day: date, market: Market) -> Accrual | None:
        return Accrual(market, interest, previous, day) if (interest := self.method(day).interest) else None

    def first_state(self, day: date) -> FuturesState:
        weights = _chain(self.market, day).weights_after(day)
        return FuturesState(day=day, levels=self.market.base_levels, weights=weights, settlements={})

    def growth(self, day: date, market: Market) -> Decimal:
        state, by_value = self.state, self.method(day).weights_of == "value"
        today = {name: settlement(market, name, day) for name in state.weights}
        return (growth_by_value if by_value else growth_by_contracts)(state.weights, today, state.settlements)

    def grown(self, day: date, market: Market) -> Levels:
        growth = self.growth(day, market)
        interest = accrual.interest if (accrual := self.accrual(self.state.day, day, market)) else ZERO
        return {
            series.name: self.state.levels[series.name] * (growth + (interest if series.returns == "total" else 0))
            for series in self.market.rules.first.series
        }

    def close(self, day: date, levels: Levels) -> None:
        state, weights = self.state, self._weights_after(self.state, day)
        settlements = {name: settlement(self.market, name, day) for name in weights}
        for name, price in settlements.items():
            if price <= 0:
                raise Waiting(f"{name} settled at {price} on {day}, so it cannot be held. Correct it, or set a price.")
        for name in sorted({*state.weights, *weights}):
            if (before := state.weights.get(name, ZERO)) != (after := weights.get(name, ZERO)):
                self.adjustments.append(Adjustment("after-close", "roll", "weight", "", name, before, after))
        state.weights, state.settlements = weights, settlements
        super().close(day, levels)

    def _weights_after(self, before: FuturesState | None, day: date) -> Weights:
        """A disrupted day's part waits for the next good one."""
        is_good = day in self.market.sessions.trading and not self.market.rules.is_disrupted(day)
        if before and not is_good:
            return before.weights
        weights = _chain(self.market, day).weights_after(day)
        return before.weights if before and self._would_roll_back(before, weights, day) else weights

    def _would_roll_back(self, before: FuturesState, wanted: Weights, day: date) -> bool:
        """An amendment that moves a roll to later days does not undo the parts that have moved already."""
        nearest = min([*wanted, *before.weights])
        if wanted.get(nearest, ZERO) <= before.weights.get(nearest, ZERO):
            return False
        old = self.method(before.day)
        new = self.method(day)
        if not old.window or not new.window or self.market.keeps(Mistake.AMENDMENT_NOT_APPLIED):
            return False
        has_same_contracts = old.contract_months == new.contract_months and old.window.table == new.window.table
        rolls = _chain(self.market, day).rolls(add_months(day, -12), day)
        return has_same_contracts and all(roll.into > roll.out_of for roll in rolls)

    def at_zero(self, day: date) -> AtZero:
        return self.method(day).at_zero

    def carried(self, day: date) -> tuple[str, ...]:
        accrual = self.accrual(self.state.day, day, self.market) if day > self.state.day else None
        return (*unsettled(self.market, self.state.weights, day), *(accrual.carried if accrual else ()))

    def holdings(self) -> object:
        return self.state.weights

    def positions(self, day: date, series: str) -> list[Position]:
        """Their weights are of value, at the day's settlements."""
        state, by_value = self.state, self.method(day).weights_of == "value"
        worth, prices = (
            _worth(state.weights, state.settlements),
            {n: settlement(self.market, n, day) for n in state.weights},
        )
        units = {name: part / (state.settlements[name] if by_value else worth) for name, part in state.weights.items()}
        total, level = _worth(units, prices) or ONE, state.levels[series]
        return [
            Position(name, held * prices[name] / total, held * level, prices[name], self.market.currency, ONE)
            for name, held in units.items()
        ]

    def awaited(self, day: date) -> str:
        return f"the settlements of {day} for {', '.join(self._needed(self.state if self.last_day else None, day))}"

    def _needed(self, before: FuturesState | None, day: date) -> list[str]:
        return sorted({*(before.weights if before else ()), *self._weights_after(before, day)})

    def lacks(self, before: FuturesState | None, day: date) -> Iterator[str]:
        for name in self._needed(before, day):
            try:
                settlement(self.market, name, day)
            except Waiting as waiting:
                yield from waiting.problems

    def findings(self, before: FuturesState | None, day: date, scope: CheckScope) -> Iterator[Finding | None]:
        if before:
            yield from (settlement_move(self.market, name, before.day, day) for name in self._needed(before, day))
            if accrual := self.accrual(before.day, day, self.market):
                yield from accrual.findings(scope)

    @classmethod
    def scheduled(cls, market: Market, first: date, last: date) -> Iterator[Coming]:
        """Each day is listed as the rulebook that is in force on it gives it."""
        amended_on = {effective for effective, _ in market.rules.versions if first < effective <= last}
        for since in sorted({first, *amended_on}):
            listed = cls._scheduled_under(_chain(market, since), first, last)
            yield from (each for each in listed if market.rules.on(each.day) is market.rules.on(since))

    @staticmethod
    def _scheduled_under(chain: Chain, first: date, last: date) -> Iterator[Coming]:
        for roll in chain.rolls(add_months(first, -3), add_months(last, 6)):
            for step, day in enumerate(days := chain.days_of(roll), 1):
                detail = f"{name_of(roll.out_of)} into {name_of(roll.into)}, step {step} of {len(days)}"
                yield Coming(day, "roll", detail, is_first_step=step == 1)
        if chain.method.daily or (chain.method.window and chain.method.window.counted_from == "expiry"):
            for contract in chain.listed(first - DAY * 31):
                if chain.expiry(contract) > last:
                    return
                yield Coming(chain.expiry(contract), "expiry", name_of(contract))

    @classmethod
    def doubt_about(cls, name: str, market: Market, known: Collection[str]) -> str | None:
        is_rate = any(name in rules.rate_names for _, rules in market.rules.versions)
        return None if is_rate else doubt_about_contract(name)

    @classmethod
    def objections(cls, past: Past, decision: Decision, *, is_named: bool) -> Iterator[str]:
        if decision.kind == "set-price" and doubt_about_contract(str(decision.instrument)):
            yield "only a contract's settlement can be set."


class FuturesExplanation(Explanation[Futures]):
    step_name = "roll"

    def formula(self, series: Series) -> Formula:
        fold, state, day = self.during, self.during.state, self.day
        level, growth, places = state.levels[series.name], fold.growth(day, self.market), range(len(state.weights))
        terms = [Term("level", "previous level", level)]
        for n, (name, weight) in enumerate(state.weights.items()):
            terms += [
                Term(f"w{n}", f"weight of {name}", weight),
                Term(f"now{n}", name, settlement(self.market, name, day)),
            ]
            terms += [Term(f"before{n}", f"previous {name}", state.settlements[name])]
        if fold.method(day).weights_of == "value":
            cell = "1" + "".join(f"+{{w{n}}}*({{now{n}}}/{{before{n}}}-1)" for n in places)
        else:
            cell = "({})/({})".format(*("+".join(f"{{w{n}}}*{{{on}{n}}}" for n in places) for on in ("now", "before")))
        terms.append(Term("growth", "growth", growth, cell))
        if series.returns != "total" or not (accrual := fold.accrual(state.day, day, self.market)):
            return stopping_formula("{level}*{growth}", terms, level * growth)
        terms += [Term("days", "days", Decimal(accrual.days)), *accrual.terms()]
        return stopping_formula("{level}*({growth}+{interest})", terms, level * (growth + accrual.interest))

    def opening_values(self, series: Series) -> dict[str, Decimal]:
        return self.during.state.settlements

    def quote(self, name: str) -> Quote:
        return settlement_quote(self.market, name, self.day)

    def other_rows(self) -> Iterator[tuple[str, Row]]:
        """The previous settlements, those of contracts rolled into, and the fixing."""
        held, previous = self.during.state.weights, self.previous or self.day
        for name in {**held, **self.after.state.weights}:
            if row := self.market.rows("settlements").latest(previous if name in held else self.day, name):
                yield "settlements", row
        if self.previous and (accrual := self.during.accrual(previous, self.day, self.market)) and accrual.row:
            yield "rates", accrual.row

    def steps_near(self, first: date, last: date) -> list[tuple[date, date]]:
        rolls = _chain(self.market, first).rolls(first, add_months(last, 6))
        return [(roll.first_day, date.min) for roll in rolls if roll.first_day <= last]
