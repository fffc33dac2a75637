"""The last look at a basket's day. It sees only what the index holds or buys."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date
from decimal import Decimal
from functools import partial

from ....domain.actions import BIDS, EXITS, ORDINARY, SPECIAL, Action
from ....domain.calendars import DAY
from ....domain.currencies import major_of
from ....domain.errors import Waiting
from ....domain.findings import Finding
from ....domain.numbers import BASIS_POINT, HUNDRED, ONE
from ...check_scope import CheckScope
from ...checks import PriceChecks, factor_between, figures_of, move_finding
from ...late_rates import late_rate
from ...market.renames import displacements
from ..fold import Watch
from .arrivals import Arrivals
from .holdings import Holdings
from .member_prices import quote_currency
from .opening import reinvested


class BasketWatch(Watch):
    def __init__(self, holdings: Holdings, scope: CheckScope) -> None:
        self._holdings, self._market, self._state = holdings, holdings.market, holdings.state
        self._scope = scope
        self._arrivals = Arrivals(self._market, scope)
        self._prices = PriceChecks(self._market, self._arrivals.last_days, scope)

    def before(self, day: date) -> None:
        holdings, self._previous = self._holdings, self._state.day
        self._held, self._valuation = holdings.members, holdings.valuation
        self._arrivals.leaving = set(self._state.exits)
        self._stand_ins = {name: line.price for name, line in self._state.spun_off.items()}
        self._weights: Mapping[str, Decimal] = {}
        if self._previous and self._arrivals.silent(self._held, day, self._stand_ins):
            self._weights = next(iter(holdings.weights(self._previous).values()))

    def findings(self, day: date, notices: Sequence[str]) -> Iterator[Finding | None]:
        market, now, previous = self._market, self._holdings.members, self._previous
        actions, currencies = self._actions(day), self._currencies(day)
        lines = self._new_lines(actions, day) if actions else {}
        members = self._held.keys() if now is self._held and not lines else {*self._held, *lines, *now}
        for each in self._prices.between(previous or day - DAY, day, members):
            yield each.model_copy(update={"check": None}) if each.name in self._arrivals.leaving else each
        yield from self._identities(members, day)
        for text in notices:
            yield Finding(day=day, name="", text=text, is_notice=True)
        yield from self._roundings(currencies, day)
        if not market.rules.is_disrupted(day):
            yield from self._arrived(day, members, lines, currencies)
            yield from self._rates_of_actions(actions, currencies, day)
        if not previous:
            return
        # Most days of a long history have none of these.
        if currencies:
            yield from self._rate_moves(currencies, previous, day)
        if actions:
            yield from (self._exit_price(action, previous, day) for action in actions if action.kind in EXITS)
        if lines or self._stand_ins:
            yield from self._spun_off(lines, previous, day)
        yield from self._arrivals.halts(self._without_close(day), day)

    def lacks(self, day: date) -> Iterator[str]:
        market, holdings = self._market, self._holdings
        for currency in self._currencies(day):
            try:
                market.rate_into_index(currency, day)
            except Waiting as waiting:
                yield from waiting.problems
        for action in (action for action in self._actions(day) if action.kind in ORDINARY + SPECIAL):
            try:
                for series in holdings.series:
                    reinvested(series, action, ONE, holdings, day)
                market.in_quote_unit(action, self._previous)
            except Waiting as waiting:
                yield from waiting.problems

    def _actions(self, day: date) -> list[Action]:
        """Those of the members that were held at the open."""
        going_ex = self._market.actions.between(self._previous, day) if self._previous else []
        return [action for action in going_ex if action.instrument in self._held]

    def _new_lines(self, actions: list[Action], day: date) -> dict[str, Action]:
        if self._holdings.holds_one_share_each(day):  # its divisor absorbs a spin-off
            return {}
        return {str(action.other): action for action in actions if action.kind == "spin_off"}

    def _currencies(self, day: date) -> list[str]:
        at_open, now = self._valuation.foreign_currencies(day), self._holdings.valuation
        return at_open if now is self._valuation else sorted({*at_open, *now.foreign_currencies(day)})

    def _identities(self, members: Collection[str], day: date) -> Iterator[Finding]:
        """A close in another currency than the index takes it for, and a member whose id has gone to another."""
        market = self._market
        for name, marked in market.closes.marked(day).items():
            if name in members and marked != (unit := quote_currency(market, self._state, name, day)):
                text = f"{name}'s close of {day} is marked as {marked}, and would be taken for {unit}."
                yield Finding(day=day, name=name, text=text, check="guess", figures="undescribed")
        for name in members if market.securities else ():
            is_lost = self._previous and market.securities.has_its_id(name, self._previous)
            if is_lost and not market.securities.has_its_id(name, day) and not market.actions.exits_of(name, day):
                text = (
                    f"A rename gives {name}'s id to another security by {day}, though {name} is a member with no exit."
                )
                yield Finding(day=day, name=name, text=text, check="disagreement")
        if self._previous and market.securities and self._scope.release.waits_for_displaced_member:
            for each in displacements(market, self._previous, day):
                if each.security in members:
                    yield Finding(
                        day=day,
                        name=each.security,
                        text=each.text,
                        check="disagreement",
                        figures="rename",
                        keeps_ids=True,
                    )

    def _roundings(self, currencies: list[str], day: date) -> Iterator[Finding]:
        market = self._market
        for currency in currencies:
            with suppress(Waiting):
                if (off := abs(market.fx.rate(currency, market.currency, day).rounded_by)) > BASIS_POINT:
                    text = (
                        f"Rounding moves the {currency}/{market.currency} rate by {off / BASIS_POINT:.1f} bp on {day}. "
                        'To stop it, amend the rulebook with rounding.fx = "none".'
                    )
                    yield Finding(day=day, name=currency, text=text, is_notice=True, condition="rounding")
        for name in sorted(market.closes_by_id.very_small(day, day)):
            security = market.securities.holder(name, day)
            given, taken = market.closes_by_id.close(name, day) or ONE, market.closes.close(security, day) or 0
            if security in self._held and abs(taken / given - 1) > BASIS_POINT:
                text = f"Rounding moves {security}'s close of {day} by over 1 bp. To stop it, amend rounding.close."
                yield Finding(day=day, name=security, text=text, is_notice=True, condition="rounding")

    def _without_close(self, day: date) -> list[str]:
        return self._holdings.valuation.without_close(day) if self._state.day == day else []

    def _arrived(
        self, day: date, members: Collection[str], lines: Collection[str], currencies: list[str]
    ) -> Iterator[Finding | None]:
        arrivals, previous = self._arrivals, self._previous
        silent = arrivals.silent(members, day, [*self._stand_ins, *lines])
        # With no close at all on a trading day, the step has said so, and no confirmation helps.
        if silent and (len(silent) < len(members) or day not in self._market.sessions.trading):
            yield from arrivals.late_closes(day, members, silent, partial(self._weights_on, day))
        if currencies:
            yield from arrivals.late_rates(currencies, previous, day)
        if previous:
            yield from arrivals.repeated(self._held, self._valuation.columns(day), previous, day)

    def _rates_of_actions(self, actions: list[Action], currencies: list[str], day: date) -> Iterator[Finding | None]:
        """An action in a currency that no member is quoted in needs that currency's rate of the previous day."""
        if not actions or not self._previous or not self._scope.release.waits_for_rates_of_actions:
            return
        needed = {major_of(action.currency) for action in actions if action.currency}
        for currency in sorted(needed - set(map(major_of, currencies))):
            yield late_rate(self._market, self._scope, currency, self._previous, day)

    def _weights_on(self, day: date) -> Mapping[str, Decimal]:
        bought = next(iter(self._holdings.weights(day).values())) if self._state.day == day else {}
        return {**bought, **self._weights}

    def _rate_moves(self, currencies: list[str], previous: date, day: date) -> Iterator[Finding | None]:
        market = self._market
        for currency in currencies:
            with suppress(Waiting):  # a newcomer's currency need not have had a rate the day before
                before, today = (market.rate_into_index(currency, on) for on in (previous, day))
                what = f"The {currency}/{market.currency} rate"
                yield move_finding(currency, what, day, before, today, market.rules.on(day).checks)

    def _exit_price(self, recorded: Action, previous: date, day: date) -> Finding | None:
        """A bid is near the market. Any other exit may pay nothing, but not much more than the market."""
        market, name = self._market, recorded.instrument
        with suppress(Waiting):
            if not (latest := market.closes.latest(name, recorded.ex_date - DAY)):
                return None
            if (price := self._paid(recorded, previous, market.currency_of(name, latest[0]))) is None:
                return None
            if (last := market.adjusted(name, latest[1], latest[0], recorded.ex_date)) <= 0:
                return None
            gap, limit = price / last - 1, market.rules.on(day).checks.exit_price_pct / HUNDRED
            if gap > limit or (-gap > limit and recorded.kind in BIDS):
                text = (
                    f"{name}'s {recorded.kind} of {recorded.ex_date} pays {figures_of(price)}, which is {gap:+.0%} "
                    f"from its last close of {figures_of(last)}. Is the price in another unit or currency?"
                )
                return Finding(day=day, name=name, text=text, check="disagreement", figures=figures_of(last, price))
        return None

    def _paid(self, recorded: Action, previous: date, unit: str) -> Decimal | None:
        """Its `price`; or else its cash with its shares, where their value is known."""
        market = self._market
        action = market.in_quote_unit(recorded, previous, unit)
        if action.price is not None or action.amount is None:
            return action.price
        if not action.ratio:
            return action.amount
        value = market.value(str(action.other), previous)
        return value and action.amount + action.ratio * market.converted(value, market.currency, unit, previous)

    def _spun_off(self, new: Mapping[str, Action], previous: date, day: date) -> Iterator[Finding]:
        market, rules = self._market, self._market.rules.on(day)
        stand_ins = {name: self._first_price(name, action, previous) for name, action in new.items()}
        for name, stand_in in (stand_ins | self._stand_ins).items():
            if name in self._held and (name not in self._stand_ins or market.closes.latest(name, previous)):
                continue
            if name in new and name not in market.described and rules.universe.undescribed == "wait":
                text = f"No instruments row gives the currency of {name}, which is spun off on {day}."
                yield Finding(day=day, name=name, text=text, check="guess", figures="undescribed")
            close = market.price(name, day)
            if close and close > 0 and stand_in and factor_between(close, stand_in) >= rules.checks.spin_off_factor:
                figures = figures_of(stand_in, close)
                text = f"{name} moves from {figures} by {day}: its first close is far from the price of its spin-off."
                yield Finding(day=day, name=name, text=text, check="disagreement", figures=figures)
            elif close is None and not stand_in and self._is_sold(name, day):
                text = f"{name} was spun off and has never had a price, so it would be sold for nothing on {day}."
                yield Finding(day=day, name=name, text=text, check="guess", figures="unpriced")

    def _first_price(self, line: str, action: Action, previous: date) -> Decimal:
        """The spin-off's `price`, in the new line's quote unit."""
        market = self._market
        unit = market.currency_of(line if line in market.described else action.instrument, action.ex_date)
        priced_in = action.currency or market.currency_of(action.instrument, action.ex_date)
        with suppress(Waiting):
            rates = [market.rate_into_index(currency, previous) for currency in (priced_in, unit)]
            return (action.price or 0) * rates[0] / rates[1]
        return Decimal(0)

    def _is_sold(self, name: str, day: date) -> bool:
        is_gone = self._state.day == day and name not in self._holdings.members
        return is_gone and not self._market.actions.exits_of(name, day)
