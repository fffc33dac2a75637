"""The open of a day: corporate actions at the previous day's prices and FX rates, then the fee."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from ....domain.actions import EXITS, ORDINARY, SPECIAL, Action, Effect, effect
from ....domain.calendars import DAY
from ....domain.editions import Mistake
from ....domain.errors import Waiting
from ....domain.numbers import HUNDRED, ZERO
from ....domain.rulebook.levels import Series
from ..fold import Adjustment
from .holdings import Holdings
from .state import Books, Exit, SpunOff
from .valuation import member_price, quote_currency


def deduct_fee(holdings: Holdings, previous: date, day: date) -> None:
    """A fee lowers the level by raising the divisor: D ÷ (1 − fee × calendar days ÷ 360)."""
    if fee_pct := holdings.method(day).fee_pct:
        days = (day - previous).days
        ratio = 1 / (1 - fee_pct / HUNDRED * days / 360)
        why = Adjustment("open", f"fee of {fee_pct}% a year for {days} of 360 days", "")
        holdings.absorb(dict.fromkeys(holdings.state.divisors, ratio), day, why)


def reinvested(series: Series, action: Action, cash: Decimal, holdings: Holdings, day: date) -> Decimal:
    """The part of a payment that a series puts back into the index."""
    if series.returns == "price" and action.kind in ORDINARY:
        return ZERO
    taxed = series.returns == "net" or (series.returns == "price" and series.special_dividends == "net")
    if taxed and action.kind != "capital_repayment":
        return cash * (1 - holdings.market.withholding(action.instrument, day))
    return cash


class Opening:
    """Works through one day's actions, each on the price and shares that the one before left.

    Under the divisor method each divisor then takes one step, D × (M + Δ) ÷ M. Under the standard method an action
    scales the member's own shares, and only an exit is spread over the others.
    """

    def __init__(
        self, holdings: Holdings, previous: date, day: date, value_before: dict[str, Decimal] | None = None
    ) -> None:
        """`value_before` is each book's, if successors have just joined: what they add belongs to the same step."""
        self._value_before = value_before
        self._holdings, self._market, self._state = holdings, holdings.market, holdings.state
        self._previous, self._day = previous, day
        self._one_share_each = holdings.holds_one_share_each(day)
        # Σ ordinary cash × index shares, for dividend points.
        self.ordinary_cash = ZERO

    def run(self) -> None:
        going_ex = self._market.actions.between(self._previous, self._day)
        leavers = self._notice_served() if self._state.exits else []
        if not leavers and not self._value_before and not any(self._bears_on(a, self._state.books) for a in going_ex):
            return
        holdings, exits_before = self._holdings, len(self._state.exits)
        self._books = {book: dict(held) for book, held in self._state.books.items()}
        self._prices = holdings.opening_prices
        values = holdings.values(self._previous)
        before = self._value_before or values
        self._value = {series.name: before[holdings.book_of(series.name)] for series in holdings.series}  # M
        self._change = {name: values[holdings.book_of(name)] - value for name, value in self._value.items()}  # Δ
        # After a holiday the actions have several ex-dates, and an earlier one can change who is a member.
        actions = []
        for action in going_ex:
            if self._bears_on(action, self._books) and not self._yields(action, going_ex):
                self._apply(action)
                actions.append(action)
        for action in leavers:
            self._remove(action, self._day)
        if self._books != self._state.books or len(self._state.exits) != exits_before:
            holdings.hold(self._books)
        ratios = {name: (value + self._change[name]) / value if value else ZERO for name, value in self._value.items()}
        cause = "replacement and corporate actions" if self._value_before else "corporate actions"
        holdings.absorb(ratios, self._day, Adjustment("open", cause, "", actions=(*actions, *leavers)))

    def _bears_on(self, action: Action, books: Books) -> bool:
        frozen = (leaving := self._state.exits.get(action.instrument)) and leaving.frozen
        return not frozen and any(action.instrument in held for held in books.values())

    def _yields(self, action: Action, going_ex: Sequence[Action]) -> bool:
        """Of two exits on one day an insolvency wins."""
        if action.kind not in EXITS or action.kind == "insolvency" or self._market.keeps(Mistake.INSOLVENCY_LOSES):
            return False
        rival = action.instrument, action.ex_date, "insolvency"
        return any((each.instrument, each.ex_date, each.kind) == rival for each in going_ex)

    def _notice_served(self) -> list[Action]:
        """Insolvent members that stayed for the notice period, and frozen ones once an amendment ends the freezing."""
        method = self._holdings.method(self._day)
        waiting = self._state.exits.items() if method.exits == "remove" else ()
        has_served = self._market.sessions.trading.have_passed
        all_serve_notice = self._market.keeps(Mistake.AMENDMENT_NOT_APPLIED)
        return [
            Action(left.ex_date, name, left.kind)
            for name, left in waiting
            if has_served(method.insolvency_notice, left.ex_date, self._day)
            or not (left.kind == "insolvency" or all_serve_notice)
        ]

    def _price(self, instrument: str) -> Decimal:
        if instrument not in self._prices:
            self._prices[instrument] = member_price(self._market, self._state, instrument, self._previous)
        return self._prices[instrument]

    def _unit(self, instrument: str) -> str:
        return quote_currency(self._market, self._state, instrument, self._previous)

    def _fx(self, instrument: str) -> Decimal:
        return self._market.rate_into_index(self._unit(instrument), self._previous)

    def _apply(self, recorded: Action) -> None:
        name = recorded.instrument
        action = self._market.in_quote_unit(recorded, self._previous, self._unit(name))
        if action.kind in EXITS:
            self._exit(action)
            return
        if action.kind == "share_change":  # it only marks the day for the rules on share updates
            return
        p = self._price(name)
        if p <= 0:  # a worthless line has no price to adjust
            return
        after = effect(action, p)
        if after.price <= 0 or after.cash >= p:
            raise Waiting(
                f"{name}'s {action.kind} of {action.ex_date} takes more than its price of {p:.6f}. "
                "Check its amount and currency, and put it right: indexledger correct actions FILE"
            )
        if action.kind in ORDINARY + SPECIAL:
            self._pay(action, p, after.cash)
        elif self._one_share_each:
            self._keep_one_share(action, p, after)
        elif action.kind == "spin_off":
            self._spin_off(action)
        else:
            self._change_shares(action, p, after)
        self._prices[name] = after.price
        if name in self._state.spun_off:
            self._state.spun_off[name].price = after.price

    def _pay(self, action: Action, p: Decimal, cash: Decimal) -> None:
        name, holdings = action.instrument, self._holdings
        if holdings.has_divisor and action.kind in ORDINARY:
            self.ordinary_cash += self._books[""][name] * cash * self._fx(name)
        for series in holdings.series_on(self._day):
            paid = reinvested(series, action, cash, holdings, self._day)
            if holdings.has_divisor:
                self._change[series.name] -= self._books[""][name] * paid * self._fx(name)
            else:
                self._set(series.name, name, self._books[series.name][name] * (p / (p - paid)), action)

    def _change_shares(self, action: Action, p: Decimal, after: Effect) -> None:
        name = action.instrument
        for book, held in self._books.items():
            if not self._holdings.has_divisor:
                self._set(book, name, held[name] * (p / after.price), action)
                continue
            if action.kind in ("rights", "buyback"):
                self._add(book, held[name] * (after.price * after.share_factor - p) * self._fx(name))
            self._set(book, name, held[name] * after.share_factor, action)

    def _keep_one_share(self, action: Action, p: Decimal, after: Effect) -> None:
        if action.kind == "spin_off" and action.price is None:
            raise Waiting(
                f"{action.instrument}'s spin-off of {action.ex_date} has no `price`, so the divisor cannot absorb it. "
                "Add it: indexledger correct actions FILE"
            )
        self._add("", self._books[""][action.instrument] * (after.price - p) * self._fx(action.instrument))

    def _spin_off(self, action: Action) -> None:
        parent, line, state = action.instrument, str(action.other), self._state
        if line not in self._holdings.members:
            state.spun_off[line] = SpunOff(price=ZERO, currency=self._unit(parent))
            self._prices[line] = state.spun_off[line].price = (action.price or ZERO) * self._fx(parent) / self._fx(line)
            if parent in state.capping_factors:
                state.capping_factors[line] = state.capping_factors[parent]
        for book, held in self._books.items():
            self._set(book, line, held.get(line, ZERO) + held[parent] * action.ratio, action)

    def _exit(self, action: Action) -> None:
        method = self._holdings.method(self._day)
        if method.exits == "freeze" or (action.kind == "insolvency" and method.insolvency_notice):
            price = None if self._market.keeps(Mistake.EXIT_PRICE_IGNORED) else action.price
            frozen = method.exits == "freeze" and (action.kind != "insolvency" or price is not None)
            terms = {"frozen": frozen, "price": price, "currency": self._unit(action.instrument)}
            self._state.exits.setdefault(action.instrument, Exit(kind=action.kind, ex_date=action.ex_date, **terms))
            stays = "for the notice period" if method.exits == "remove" else "until the next adjustment"
            cause = f"{action.kind}: it stays {stays}"
            self._holdings.adjustments.append(
                Adjustment("open", cause, "price", "", action.instrument, actions=(action,))
            )
        else:
            self._remove(action, action.ex_date)

    def _leaving_price(self, action: Action, leaves_on: date) -> Decimal:
        """The one given, now or when its notice began; or else its last close before it leaves."""
        market, name, unit = self._market, action.instrument, self._unit(action.instrument)
        if action.price is not None:
            return action.price
        if (notice := self._state.exits.get(name)) and notice.price is not None:
            price = market.converted(notice.price, notice.currency, unit, self._previous)
            return price / market.share_factor(name, notice.ex_date, leaves_on)
        latest = market.closes.latest(name, leaves_on - DAY)
        if not latest or latest[0] <= self._previous or market.keeps(Mistake.EXIT_AT_EARLIER_CLOSE):
            return self._price(name)
        price = market.adjusted(name, latest[1], latest[0], leaves_on)
        return market.converted(price, quote_currency(market, self._state, name, latest[0]), unit, self._previous)

    def _acquirer_gains(self, action: Action) -> bool:
        """Under rules for share updates its new count follows those, with its capping factor."""
        market = self._market
        if self._one_share_each or (
            market.rules.on(self._day).share_updates and not market.keeps(Mistake.ACQUIRER_SLIPS_CAP)
        ):
            return False
        return action.kind == "merger" or (
            action.kind == "takeover" and not market.keeps(Mistake.TAKEOVER_SHARES_IGNORED)
        )

    def _remove(self, action: Action, leaves_on: date) -> None:
        name, acquirer = action.instrument, action.other
        p, fx = self._price(name), self._fx(name)
        leaves_at = self._leaving_price(action, leaves_on)
        for book, held in self._books.items():
            if (shares := held.get(name)) is None:
                continue
            for series in self._series_of(book):
                self._value[series] += shares * (leaves_at - p) * fx
            self._add(book, -shares * leaves_at * fx)
            self._set(book, name, ZERO, action)
            del held[name]
            if acquirer and acquirer in held and self._acquirer_gains(action):
                self._add(book, shares * action.ratio * self._price(acquirer) * self._fx(acquirer))
                self._set(book, acquirer, held[acquirer] + shares * action.ratio, action)

    def _series_of(self, book: str) -> list[str]:
        return [book] if book else list(self._change)

    def _add(self, book: str, value: Decimal) -> None:
        for series in self._series_of(book):
            self._change[series] += value

    def _set(self, book: str, name: str, shares: Decimal, action: Action) -> None:
        before = self._books[book].get(name, ZERO)
        if shares != before:
            self._books[book][name] = shares
            self._holdings.adjustments.append(
                Adjustment("open", action.kind, "shares", book, name, before, shares, (action,))
            )
