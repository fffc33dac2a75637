"""The checks of an equity index's day before it is published. They see only what the index holds or buys."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import partial

from ....domain.actions import EXITS, ORDINARY, SPECIAL, Action
from ....domain.calendars import DAY
from ....domain.currencies import major_of
from ....domain.errors import Waiting
from ....domain.findings import Finding
from ....domain.numbers import BASIS_POINT, ONE, ZERO
from ...check_scope import CheckScope
from ...checks import PriceChecks, move_finding
from ...late_rates import late_rate
from ...market.renames import displacements
from ..calculator import Validator
from .action_checks import exit_price_finding, new_line_findings, stand_in_price
from .arrivals import Arrivals
from .holdings import Holdings
from .member_prices import quote_currency
from .opening import reinvested
from .state import Shares
from .valuation import Valuation


@dataclass(frozen=True)
class _Before:
    """The index as the previous close left it."""

    # It is None on the start date.
    day: date | None
    members: Shares
    valuation: Valuation
    # The members that are still held after an exit.
    leaving: frozenset[str]
    # The prices that stand in for spun-off lines.
    stand_ins: Mapping[str, Decimal]
    # They are worked out only if a close may be late.
    weights: Mapping[str, Decimal]


class BasketValidator(Validator):
    _before: _Before

    def __init__(self, holdings: Holdings, scope: CheckScope) -> None:
        self._holdings = holdings
        self._market = holdings.market
        self._state = holdings.state
        self._scope = scope
        self._arrivals = Arrivals(self._market, scope)
        self._price_checks = PriceChecks(self._market, self._arrivals.last_days, scope)

    def before(self, day: date) -> None:
        state = self._state
        members = self._holdings.members
        stand_ins = {name: line.price for name, line in state.spun_off.items()}
        weights: Mapping[str, Decimal] = {}
        if state.day and self._arrivals.silent(members, day, stand_ins):
            weights = self._first_book_weights(state.day)
        self._before = _Before(state.day, members, self._holdings.valuation, frozenset(state.exits), stand_ins, weights)

    def findings(self, day: date, notices: Sequence[str]) -> Iterator[Finding | None]:
        before = self._before
        actions = self._actions(day)
        currencies = self._foreign_currencies(day)
        new_lines = self._new_lines(actions, day)
        members = self._held_or_bought(new_lines)
        for finding in self._price_checks.between(before.day or day - DAY, day, members):
            # After an exit any price is possible, so it only warns.
            yield finding.model_copy(update={"check": None}) if finding.name in before.leaving else finding
        yield from self._marked_currencies(members, day)
        yield from self._lost_ids(members, day)
        for text in notices:
            yield Finding(day=day, name="", text=text, is_notice=True)
        yield from self._rounded_rates(currencies, day)
        yield from self._rounded_closes(day)
        if not self._market.rules.is_disrupted(day):
            yield from self._late_inputs(day, members, new_lines, currencies)
            yield from self._late_rates_of_actions(actions, currencies, day)
        if before.day is None:
            return
        yield from self._rate_moves(currencies, before.day, day)
        for action in actions:
            if action.kind in EXITS:
                yield exit_price_finding(self._market, action, before.day, day)
        yield from self._spun_off_lines(new_lines, before.day, day)
        without_close = self._holdings.valuation.without_close(day) if self._has_closed(day) else []
        yield from self._arrivals.halts(without_close, before.leaving, day)

    def lacks(self, day: date) -> Iterator[str]:
        for currency in self._foreign_currencies(day):
            try:
                self._market.rate_into_index(currency, day)
            except Waiting as waiting:
                yield from waiting.problems
        payments = [action for action in self._actions(day) if action.kind in ORDINARY + SPECIAL]
        for action in payments:
            try:
                for series in self._holdings.series:
                    reinvested(series, action, ONE, self._holdings, day)
                self._market.in_quote_unit(action, self._before.day)
            except Waiting as waiting:
                yield from waiting.problems

    def _has_closed(self, day: date) -> bool:
        """Say whether the day's step went through, and did not have to wait."""
        return self._state.day == day

    def _actions(self, day: date) -> list[Action]:
        """Return the day's actions of the members that were held at the open."""
        before = self._before
        if before.day is None:
            return []
        going_ex = self._market.actions.between(before.day, day)
        return [action for action in going_ex if action.instrument in before.members]

    def _new_lines(self, actions: list[Action], day: date) -> dict[str, Action]:
        """Return the lines that are spun off today. An index of one share each takes none in."""
        lines = {str(action.other): action for action in actions if action.kind == "spin_off"}
        if lines and self._holdings.holds_one_share_each(day):
            return {}
        return lines

    def _held_or_bought(self, new_lines: Collection[str]) -> Collection[str]:
        at_open = self._before.members
        now = self._holdings.members
        if now is at_open and not new_lines:
            return at_open.keys()
        return {*at_open, *new_lines, *now}

    def _foreign_currencies(self, day: date) -> list[str]:
        at_open = self._before.valuation.foreign_currencies(day)
        return sorted({*at_open, *self._holdings.valuation.foreign_currencies(day)})

    def _marked_currencies(self, members: Collection[str], day: date) -> Iterator[Finding]:
        """Find a close that its file marks with another currency than the index takes it for."""
        for name, marked in self._market.closes.marked(day).items():
            if name not in members:
                continue
            unit = quote_currency(self._market, self._state, name, day)
            if marked != unit:
                text = f"{name}'s close of {day} is marked as {marked}, and would be taken for {unit}."
                yield Finding(day=day, name=name, text=text, check="guess", figures="undescribed")

    def _lost_ids(self, members: Collection[str], day: date) -> Iterator[Finding]:
        """Find a member whose id has gone to another security."""
        market = self._market
        previous = self._before.day
        if previous is None or not market.securities:
            return
        for name in members:
            is_lost = market.securities.has_its_id(name, previous) and not market.securities.has_its_id(name, day)
            if is_lost and not market.actions.exits_of(name, day):
                text = (
                    f"A rename gives {name}'s id to another security by {day}, though {name} is a member with no exit."
                )
                yield Finding(day=day, name=name, text=text, check="disagreement")
        if not self._scope.release.waits_for_displaced_member:
            return
        for each in displacements(market, previous, day):
            if each.security in members:
                yield Finding(
                    day=day, name=each.security, text=each.text, check="disagreement", figures="rename", keeps_ids=True
                )

    def _rounded_rates(self, currencies: list[str], day: date) -> Iterator[Finding]:
        into = self._market.currency
        for currency in currencies:
            with suppress(Waiting):
                error_bp = abs(self._market.fx.rate(currency, into, day).rounded_by) / BASIS_POINT
                if error_bp > 1:
                    text = (
                        f"Rounding moves the {currency}/{into} rate by {error_bp:.1f} bp on {day}. "
                        'To stop it, amend the rulebook with rounding.fx = "none".'
                    )
                    yield Finding(day=day, name=currency, text=text, is_notice=True, condition="rounding")

    def _rounded_closes(self, day: date) -> Iterator[Finding]:
        market = self._market
        for name in sorted(market.closes_by_id.very_small(day, day)):
            security = market.securities.holder(name, day)
            given = market.closes_by_id.close(name, day) or ONE
            taken = market.closes.close(security, day) or ZERO
            if security in self._before.members and abs(taken / given - 1) > BASIS_POINT:
                text = f"Rounding moves {security}'s close of {day} by over 1 bp. To stop it, amend rounding.close."
                yield Finding(day=day, name=security, text=text, is_notice=True, condition="rounding")

    def _late_inputs(
        self, day: date, members: Collection[str], new_lines: Collection[str], currencies: list[str]
    ) -> Iterator[Finding | None]:
        arrivals = self._arrivals
        before = self._before
        silent = arrivals.silent(members, day, [*before.stand_ins, *new_lines])
        # With no close at all on a trading day, the step has said so, and no confirmation helps.
        if silent and (len(silent) < len(members) or day not in self._market.sessions.trading):
            yield from arrivals.late_closes(day, members, silent, before.leaving, partial(self._weights_on, day))
        yield from arrivals.late_rates(currencies, before.day, day)
        if before.day:
            yield from arrivals.repeated(before.members, before.valuation.columns(day), before.day, day)

    def _late_rates_of_actions(
        self, actions: list[Action], currencies: list[str], day: date
    ) -> Iterator[Finding | None]:
        """An action in a currency that no member is quoted in needs that currency's rate of the previous day."""
        previous = self._before.day
        if previous is None or not self._scope.release.waits_for_rates_of_actions:
            return
        needed = {major_of(action.currency) for action in actions if action.currency}
        for currency in sorted(needed - set(map(major_of, currencies))):
            yield late_rate(self._market, self._scope, currency, previous, day)

    def _first_book_weights(self, day: date) -> Mapping[str, Decimal]:
        return next(iter(self._holdings.weights(day).values()))

    def _weights_on(self, day: date) -> Mapping[str, Decimal]:
        """Return the members' weights at the open, and those of newcomers as they were bought."""
        bought = self._first_book_weights(day) if self._has_closed(day) else {}
        return {**bought, **self._before.weights}

    def _rate_moves(self, currencies: list[str], previous: date, day: date) -> Iterator[Finding | None]:
        market = self._market
        for currency in currencies:
            with suppress(Waiting):  # A newcomer's currency need not have had a rate the day before.
                before = market.rate_into_index(currency, previous)
                today = market.rate_into_index(currency, day)
                what = f"The {currency}/{market.currency} rate"
                yield move_finding(currency, what, day, before, today, market.rules.on(day).checks)

    def _spun_off_lines(self, new_lines: Mapping[str, Action], previous: date, day: date) -> Iterator[Finding]:
        market = self._market
        before = self._before
        stand_ins = {line: stand_in_price(market, action, previous) for line, action in new_lines.items()}
        stand_ins.update(before.stand_ins)
        for line, stand_in in stand_ins.items():
            had_own_price = line not in before.stand_ins or market.closes.latest(line, previous) is not None
            if line in before.members and had_own_price:
                continue
            is_gone = self._has_closed(day) and line not in self._holdings.members
            is_sold = is_gone and not market.actions.exits_of(line, day)
            yield from new_line_findings(market, line, stand_in, day, is_new=line in new_lines, is_sold=is_sold)
