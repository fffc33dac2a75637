"""An equity index's day: what each member adds to the level and to its change, and the rows behind them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal

from ....domain.actions import ORDINARY, SPECIAL, Action
from ....domain.aggregate.stream import events_of
from ....domain.calendars import add_months
from ....domain.events import ReviewCompleted
from ....domain.inputs import ACTIONS, TAXES, Row
from ....domain.lazy import cached_property
from ....domain.numbers import ZERO
from ....domain.rulebook.levels import Series
from ...action_effects import effect
from ...formulas.dividend_points import dividend_points
from ...formulas.fx import in_index_currency
from ...formulas.level import holding_value, index_level
from ..calculator import Adjustment, Moment
from ..explanation import Contribution, Explanation, Formula, Quote, Suspect, Term, spelled
from .basket import Basket
from .holdings import changed_lines
from .member_prices import member_price, quote_currency
from .opening import reinvested
from .state import Books, Exit
from .suspects import stale_rates, unrecorded_dividends, unrecorded_splits, wrong_actions, wrong_taxes


class BasketExplanation(Explanation[Basket]):
    @cached_property
    def actions(self) -> list[Action]:
        """The day's actions that the open applied, which are those of members whose price is not frozen."""
        frozen = {name for name, leaving in self.before.state.exits.items() if leaving.frozen}
        held = {*self.before.held.members, *self.during.held.members} - frozen
        going_ex = self.market.actions.between(self.previous, self.day) if self.previous else []
        return [action for action in going_ex if action.instrument in held]

    def formula(self, series: Series) -> Formula:
        if series.returns == "dividend-points":
            return self._dividend_points()
        positions = self.during.positions(self.day, series.name)
        value = sum((holding_value(each.shares, each.price, each.fx) for each in positions), ZERO)
        divisor = self.during.divisors.get(series.name)
        if divisor is None:
            return Formula("Σ shares × price × FX", spelled(value), value)
        return Formula(
            "Σ shares × price × FX ÷ divisor",
            f"{spelled(value)} ÷ {divisor.normalize():f}",
            index_level(value, divisor),
            cell="{value}/{divisor}",
            terms=(Term("divisor", "Divisor", divisor),),
        )

    def points_per_value(self, series: str) -> Decimal:
        return 1 / self.during.state.divisors[series]

    def contributions(self, series: Series, k: Decimal) -> list[Contribution]:
        if series.returns != "dividend-points":
            return super().contributions(series, k)
        cash = self._dividend_cash()
        divisor = self.during.divisors[self.during.held.price_series]
        positions = self.during.positions(self.day, series.name)
        return [Contribution(each, None, cash.get(each.instrument, ZERO) / divisor) for each in positions]

    def opening_values(self, series: Series) -> dict[str, Decimal]:
        previous = self.previous
        assert previous
        values = {}
        for name, unit in self.during.held.valuation.currencies(previous).items():
            price = self._opening_price(series, name, unit, previous)
            values[name] = in_index_currency(price, self.market.rate_into_index(unit, previous))
        return values

    def _opening_price(self, series: Series, name: str, unit: str, previous: date) -> Decimal:
        """Return the previous close as a series adjusts it. What it does not reinvest is a loss on the member."""
        state = self.during.state
        if name in state.spun_off and name not in self.before.held.members:
            price = state.spun_off[name].price
        else:
            price = member_price(self.market, state, name, previous)
        adjusted = price
        for action in self.actions:
            if action.instrument != name or price <= 0:
                continue
            after = effect(self.market.in_quote_unit(action, previous, unit), price)
            if after.cash:
                adjusted -= reinvested(series, action, after.cash, self.during.held, self.day)
            else:
                adjusted *= after.price / price
            price = after.price
        return adjusted

    def other_rows(self) -> Iterator[tuple[str, Row]]:
        """Yield the actions, the FX rates and the tax rates."""
        market = self.market
        action_rows = [market.row(ACTIONS, action.key) for action in self.actions]
        yield from (("actions", row) for row in (*action_rows, *self._renames()) if row)
        for currency, day in self._rates_used():
            yield from (("fx", row) for row in market.fx.rate(currency, market.currency, day).rows)
        taxes = [market.rows(TAXES).latest(self.day, country) for country in self._taxing_countries()]
        yield from (("taxes", row) for row in taxes if row)

    def _rates_used(self) -> Iterator[tuple[str, date]]:
        """The members are valued at the day's rates, and their actions at those of the previous day."""
        quoted = self.during.held.valuation.currencies(self.day)
        for currency in sorted(set(quoted.values())):
            yield currency, self.day
        for action in self.actions:
            for unit in (quoted.get(action.instrument), action.currency):
                if unit:
                    yield unit, self.previous or self.day

    def defaults(self) -> Iterator[tuple[str, str]]:
        for country in self._taxing_countries():
            if not self.market.rows(TAXES).latest(self.day, country):
                yield "taxes", f"{country} rate_pct {self.market.rules.on(self.day).withholding_pct.get(country)}"

    def adjustments(self) -> list[Adjustment]:
        return [*self.after.adjustments, *self._rebalanced_lines()]

    def is_waiting(self, review: ReviewCompleted) -> bool:
        waiting = (each.review for each in self.during.state.pending if not each.steps_taken)
        return any((each.kind, each.day) == (review.kind, review.day) for each in waiting)

    def steps_near(self, first: date, last: date) -> list[tuple[date, date]]:
        reviews = events_of(self.market.recorded.stream, ReviewCompleted, None, add_months(first, -4), last)
        return [(review.adjustment_day, review.day) for review in reviews if review.kind != "start"]

    def suspects(self, agreed: date, gaps: Mapping[str, Decimal]) -> Iterator[Suspect]:
        assert self.previous
        held = self.during.held
        yield from wrong_actions(self.market, {*self.before.held.members, *held.members}, agreed, self.day)
        yield from unrecorded_splits(held, self.previous, self.day)
        yield from stale_rates(held, self.day)
        # A series that reinvests everything shows a dividend best, and only a net series shows a tax.
        differing = {each.returns: each for each in held.series if gaps.get(each.name)}
        if "net" in differing:
            net = differing["net"]
            yield from wrong_taxes(held, self.actions, net, self.previous, self.day, gaps[net.name])
        clearest = [differing[returns] for returns in ("gross", "net", "price") if returns in differing]
        if clearest:
            series = clearest[0]
            kind = "special_dividend" if "price" in differing else "dividend"
            yield from unrecorded_dividends(held, kind, series, self.previous, self.day, gaps[series.name])

    def quote(self, name: str) -> Quote:
        leaving = self.during.state.exits.get(name)
        if leaving and self.during.held.method(self.day).exits == "freeze":
            after_exit = self._quote_after_exit(name, leaving)
            if after_exit:
                return after_exit
        latest = self.market.closes.latest(name, self.day)
        if latest is None:
            return Quote("prices", None, "spun off, and without a close yet")
        closed_on, _ = latest
        row = self._close_row(name, self.day)
        if closed_on == self.day:
            return Quote("prices", row)
        kinds = ", ".join(action.kind for action in self.market.actions.of(name, closed_on, self.day))
        return Quote("prices", row, f"no close; adjusted for {kinds}" if kinds else "no close")

    def _quote_after_exit(self, name: str, leaving: Exit) -> Quote | None:
        """Return None for an insolvent member that is priced by its close, as any other."""
        market = self.market
        if leaving.price is not None:
            return Quote("prices", None, f"frozen at the price of its {leaving.kind}")
        if leaving.frozen:
            return Quote("prices", self._close_row(name, leaving.ex_date), f"frozen by its {leaving.kind}")
        session = market.edition.valued_session(market, name, leaving, self.day)
        if session and market.closes.close(name, session) is None:
            return Quote("prices", None, "insolvent, and without a close")
        return None

    def _close_row(self, name: str, through: date) -> Row | None:
        latest = self.market.closes.latest(name, through)
        if latest is None:
            return None
        day, close = latest
        return day.isoformat(), self.market.id_of(name, day), format(close.normalize(), "f")

    def _renames(self) -> Iterator[Row]:
        if self.previous is None or not self.market.securities:
            return
        ids = {self.market.id_of(name, self.day) for name in self.during.held.members}
        for row in self.market.rows(ACTIONS).having("rename"):
            rename = row.action
            if self.previous < rename.ex_date <= self.day and rename.other in ids and not rename.status:
                yield row

    def _dividend_points(self) -> Formula:
        restarts = any(each.what == "points" and "restart" in each.cause for each in self.after.adjustments)
        before = ZERO if restarts else self.before.state.dividend_points
        price_series = self.during.held.price_series
        divisor = self.during.state.divisors[price_series]
        by_member = self._dividend_cash()
        cash = sum(by_member.values(), ZERO)
        paid = [
            Term(f"paid{n}", f"Cash from {self.market.id_of(name, self.day)}", amount)
            for n, (name, amount) in enumerate(by_member.items())
        ]
        return Formula(
            words=f"previous points + Σ ordinary cash × index shares ÷ {price_series} divisor",
            numbers=f"{spelled(before)} + {spelled(cash)} ÷ {divisor.normalize():f}",
            level=dividend_points(before, cash, divisor),
            steps=("The points start again from zero on this day.",) if restarts else (),
            cell="{before}+{cash}/{divisor}",
            terms=(
                Term("before", "Previous points", before),
                *paid,
                Term("cash", "Ordinary cash on the index shares", cash, "+".join(f"{{{term.key}}}" for term in paid)),
                Term("divisor", f"{price_series} divisor", divisor),
            ),
        )

    def _dividend_cash(self) -> dict[str, Decimal]:
        """Return each member's ordinary cash × index shares, in the index currency."""
        market = self.market
        state = self.during.state
        cash: dict[str, Decimal] = defaultdict(Decimal)
        for action in self.actions:
            if action.kind not in ORDINARY:
                continue
            assert self.previous
            name = action.instrument
            unit = quote_currency(market, state, name, self.previous)
            amount = market.in_quote_unit(action, self.previous, unit).amount or ZERO
            if member_price(market, state, name, self.previous) > 0:
                fx = market.rate_into_index(unit, self.previous)
                cash[name] += holding_value(self._shares_entitled_to(action), amount, fx)
        return cash

    def _shares_entitled_to(self, payment: Action) -> Decimal:
        """Return the shares that were held when a payment was applied, before the day's later actions changed them."""
        name = payment.instrument
        for change in self.after.adjustments:
            if change.what != "shares" or change.instrument != name or not change.actions:
                continue
            cause = change.actions[0]
            if cause.instrument != name or cause.order > payment.order:
                return change.before or ZERO
        return self.during.held.members.get(name, ZERO)

    def _taxing_countries(self) -> list[str]:
        taxed_kinds: set[str] = set()
        for series in self.during.held.series_on(self.day):
            if series.returns == "net":
                taxed_kinds.update(("dividend", "dividend_adjustment", *SPECIAL))
            elif series.returns == "price" and series.special_dividends == "net":
                taxed_kinds.update(SPECIAL)
        taxed = [action for action in self.actions if action.kind in taxed_kinds]
        payers = [self.market.described.on(action.instrument, self.day) for action in taxed]
        return sorted({payer.country for payer in payers if payer and payer.country})

    def _rebalanced_lines(self) -> Iterator[Adjustment]:
        """A review of the whole index notes no line by itself, so its lines are worked out here."""
        yield from self._unnoted_lines("open", self.before.state.books, self.during.state.books)
        yield from self._unnoted_lines("after-close", self.during.state.books, self.after.state.books)

    def _unnoted_lines(self, moment: Moment, before: Books, after: Books) -> Iterator[Adjustment]:
        adjustments = [each for each in self.after.adjustments if each.moment == moment]
        steps = [each for each in adjustments if each.what == "composition"]
        if not steps:
            return
        noted = {(each.series, each.instrument) for each in adjustments}
        for line in changed_lines(before, after, why=steps[-1]):
            if (line.series, line.instrument) not in noted:
                yield line
