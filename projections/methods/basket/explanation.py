"""A basket's day: what each member adds to the level and to its change, and the rows behind them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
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
from ..explanation import Contribution, Explanation, Formula, Quote, Suspect, Term, spelled
from ..fold import Adjustment
from .basket import Basket
from .member_prices import member_price, quote_currency
from .opening import reinvested
from .suspects import stale_rates, unrecorded_dividends, unrecorded_splits, wrong_actions, wrong_taxes


class BasketExplanation(Explanation[Basket]):
    @cached_property
    def actions(self) -> list[Action]:
        """Those of the day that the open applied: of members whose price is not frozen."""
        frozen = {name for name, leaving in self.before.state.exits.items() if leaving.frozen}
        held = {*self.before.held.members, *self.during.held.members} - frozen
        going_ex = self.market.actions.between(self.previous, self.day) if self.previous else []
        return [action for action in going_ex if action.instrument in held]

    def formula(self, series: Series) -> Formula:
        if series.returns == "dividend-points":
            return self._dividend_points()
        positions = self.during.positions(self.day, series.name)
        value = sum((each.shares * each.price * each.fx for each in positions), ZERO)
        if not (divisor := self.during.divisors.get(series.name)):
            return Formula("Σ shares × price × FX", spelled(value), value)
        return Formula(
            "Σ shares × price × FX ÷ divisor",
            f"{spelled(value)} ÷ {divisor.normalize():f}",
            value / divisor,
            cell="{value}/{divisor}",
            terms=(Term("divisor", "Divisor", divisor),),
        )

    def points_per_value(self, series: str) -> Decimal:
        return 1 / self.during.state.divisors[series]

    def contributions(self, series: Series, k: Decimal) -> list[Contribution]:
        if series.returns != "dividend-points":
            return super().contributions(series, k)
        cash, divisor = self._dividend_cash(), self.during.divisors[self.during.held.price_series]
        positions = self.during.positions(self.day, series.name)
        return [Contribution(each, None, cash.get(each.instrument, ZERO) / divisor) for each in positions]

    def opening_values(self, series: Series) -> dict[str, Decimal]:
        return dict(self._opening_values(series))

    def other_rows(self) -> Iterator[tuple[str, Row]]:
        """Actions, FX rates and tax rates."""
        market, quoted = self.market, self.during.held.valuation.currencies(self.day)
        yield from (("actions", row) for action in self.actions if (row := market.row(ACTIONS, action.key)))
        yield from (("actions", row) for row in self._renames())
        used = [(currency, self.day) for currency in sorted(set(quoted.values()))]
        for action in self.actions:  # they apply at the previous day's rates
            units = filter(None, (quoted.get(action.instrument), action.currency))
            used += [(unit, self.previous or self.day) for unit in units]
        for currency, day in used:
            yield from (("fx", row) for row in market.fx.rate(currency, market.currency, day).rows)
        taxes = (market.rows(TAXES).latest(self.day, country) for country in self._taxing_countries())
        yield from (("taxes", row) for row in taxes if row)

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
        # One that reinvests everything shows a dividend best, and only a net series shows a tax.
        by_returns = {each.returns: each for each in held.series if gaps.get(each.name)}
        if net := by_returns.get("net"):
            yield from wrong_taxes(held, self.actions, net, self.previous, self.day, gaps[net.name])
        if series := by_returns.get("gross") or net or by_returns.get("price"):
            kind = "special_dividend" if "price" in by_returns else "dividend"
            yield from unrecorded_dividends(held, kind, series, self.previous, self.day, gaps[series.name])

    def quote(self, name: str) -> Quote:
        market, day, leaving = self.market, self.day, self.during.state.exits.get(name)

        def quote(close: tuple[date, Decimal] | None, note: str | None) -> Quote:
            return Quote(
                "prices",
                close and (close[0].isoformat(), market.id_of(name, close[0]), format(close[1].normalize(), "f")),
                note,
            )

        if leaving and self.during.held.method(day).exits == "freeze":
            if leaving.price is not None:
                return quote(None, f"frozen at the price of its {leaving.kind}")
            if leaving.frozen:
                return quote(market.closes.latest(name, leaving.ex_date), f"frozen by its {leaving.kind}")
            if (session := market.edition.valued_session(market, name, leaving, day)) and market.closes.close(
                name, session
            ) is None:
                return quote(None, "insolvent, and without a close")
        if (close := market.closes.latest(name, day)) is None:
            return quote(None, "spun off, and without a close yet")
        adjusted = ", ".join(action.kind for action in market.actions.of(name, close[0], day)) if close[0] < day else ""
        return quote(
            close, None if close[0] == day else f"no close; adjusted for {adjusted}" if adjusted else "no close"
        )

    def _renames(self) -> Iterator[Row]:
        ids = {self.market.id_of(name, self.day) for name in self.during.held.members}
        for row in self.market.rows(ACTIONS).having("rename") if self.previous and self.market.securities else ():
            rename = row.action
            if (self.previous or self.day) < rename.ex_date <= self.day and rename.other in ids and not rename.status:
                yield row

    def _dividend_points(self) -> Formula:
        restarts = any(each.what == "points" and "restart" in each.cause for each in self.after.adjustments)
        before = ZERO if restarts else self.before.state.dividend_points
        price_series = self.during.held.price_series
        cash, divisor = sum(self._dividend_cash().values(), ZERO), self.during.state.divisors[price_series]
        paid = [
            Term(f"paid{n}", f"Cash from {self.market.id_of(name, self.day)}", amount)
            for n, (name, amount) in enumerate(self._dividend_cash().items())
        ]
        return Formula(
            f"previous points + Σ ordinary cash × index shares ÷ {price_series} divisor",
            f"{spelled(before)} + {spelled(cash)} ÷ {divisor.normalize():f}",
            before + cash / divisor,
            ("The points start again from zero on this day.",) if restarts else (),
            "{before}+{cash}/{divisor}",
            (
                Term("before", "Previous points", before),
                *paid,
                Term("cash", "Ordinary cash on the index shares", cash, "+".join(f"{{{t.key}}}" for t in paid)),
                Term("divisor", f"{price_series} divisor", divisor),
            ),
        )

    def _dividend_cash(self) -> dict[str, Decimal]:
        """Ordinary cash × index shares, in the index currency, by member."""
        market, cash = self.market, defaultdict[str, Decimal](Decimal)
        for action in (action for action in self.actions if action.kind in ORDINARY):
            assert self.previous
            name, unit = action.instrument, quote_currency(market, self.during.state, action.instrument, self.previous)
            later = (
                each.before
                for each in self.after.adjustments
                if each.what == "shares" and each.instrument == name and each.actions
                if each.actions[0].instrument != name or each.actions[0].order > action.order
            )
            shares = next(later, self.during.held.members.get(name)) or ZERO
            amount = market.in_quote_unit(action, self.previous, unit).amount or ZERO
            if member_price(market, self.during.state, name, self.previous) > 0:
                cash[name] += shares * amount * market.rate_into_index(unit, self.previous)
        return cash

    def _opening_values(self, series: Series) -> Iterator[tuple[str, Decimal]]:
        market, previous, actions = self.market, self.previous, self.actions
        assert previous
        for name, unit in self.during.held.valuation.currencies(previous).items():
            is_new_line = name in self.during.state.spun_off and name not in self.before.held.members
            price = (
                self.during.state.spun_off[name].price
                if is_new_line
                else member_price(market, self.during.state, name, previous)
            )
            basis = price
            for action in (action for action in actions if action.instrument == name and price > 0):
                after = effect(market.in_quote_unit(action, previous, unit), price)
                if after.cash:  # what the series does not reinvest is a loss on this member
                    basis -= reinvested(series, action, after.cash, self.during.held, self.day)
                else:
                    basis *= after.price / price
                price = after.price
            yield name, basis * market.rate_into_index(unit, previous)

    def _taxing_countries(self) -> list[str]:
        series = self.during.held.series_on(self.day)
        described = self.market.described
        taxed = {"net": ("dividend", "dividend_adjustment", *SPECIAL), "price": SPECIAL}
        kinds = {kind for s in series if "net" in (s.returns, s.special_dividends) for kind in taxed.get(s.returns, ())}
        payers = (described.on(action.instrument, self.day) for action in self.actions if action.kind in kinds)
        return sorted({payer.country for payer in payers if payer and payer.country})

    def _rebalanced_lines(self) -> Iterator[Adjustment]:
        """A review of the whole index notes no line by itself."""
        during, after = self.during, self.after
        steps = [each for each in after.adjustments if each.what == "composition"]
        if not steps:
            return
        for moment, old, new in (("open", self.before, during), ("after-close", during, after)):
            why = next((step for step in reversed(steps) if step.moment == moment), None)
            noted = {(each.series, each.instrument) for each in after.adjustments if each.moment == moment}
            for book, held in new.state.books.items() if why else ():
                was = old.state.books[book]
                for name in sorted(was.keys() | held.keys()):
                    if why and was.get(name) != held.get(name) and (book, name) not in noted:
                        line = replace(why, what="shares", series=book, instrument=name)
                        yield replace(line, before=was.get(name, ZERO), after=held.get(name, ZERO))
