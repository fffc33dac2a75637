"""The open of a day: corporate actions at the previous day's prices and FX rates, then the fee.

A book is one set of index shares. Under the divisor method all series share one. Otherwise each series has its own.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from ....domain.actions import EXITS, ORDINARY, SPECIAL, Action
from ....domain.errors import Waiting
from ....domain.numbers import ZERO
from ....domain.problems import FILE, Place, Problem, Remedy
from ....domain.problems.codes import calculation
from ....domain.rulebook.levels import Series
from ...action_effects import effect
from ...formulas.corporate_actions import Effect, price_after_actions, shares_received
from ...formulas.divisor import action_ratio, capital_change, price_change
from ...formulas.fee import DAY_BASIS, fee_ratio
from ...formulas.fx import converted
from ...formulas.index_shares import shares_after_actions
from ...formulas.level import holding_value
from ...formulas.standard_method import reinvestment_factor, share_factor
from ...formulas.withholding_tax import net_dividend
from ..calculator import Adjustment, Journal
from .holdings import Holdings
from .member_prices import member_price, quote_currency
from .state import SHARED_BOOK, BasketState, Books, SpunOff


@dataclass(frozen=True)
class Opened:
    """What the day's corporate actions came to."""

    # The previous day's prices after the actions, of the members that they touched.
    prices: dict[str, Decimal] = field(default_factory=dict)
    # Σ index shares × ordinary dividend × FX, for dividend points.
    ordinary_cash: Decimal = ZERO


def apply_actions(
    holdings: Holdings, previous: date, day: date, value_before: dict[str, Decimal] | None, journal: Journal
) -> Opened:
    """Apply the actions that have gone ex since the previous day, and remove the members whose notice is over.

    `value_before` is each book's value before successors joined at this open, or None if none did. What they add
    belongs to the same step of the divisor.
    """
    market = holdings.market
    going_ex = market.actions.between(previous, day)
    leavers = _due_to_leave(holdings, day)
    has_actions = any(_bears_on(action, holdings.state, holdings.state.books) for action in going_ex)
    if not has_actions and not leavers and not value_before:
        return Opened()
    opening = _Opening(holdings, previous, day, value_before, journal)
    cause = "replacement and corporate actions" if value_before else "corporate actions"
    return opening.run(market.edition.prevailing_actions(going_ex), leavers, cause)


def deduct_fee(holdings: Holdings, previous: date, day: date, journal: Journal) -> None:
    fee_pct = holdings.method(day).fee_pct
    if not fee_pct:
        return
    days = (day - previous).days
    ratios = dict.fromkeys(holdings.state.divisors, fee_ratio(fee_pct, days))
    why = Adjustment("open", f"fee of {fee_pct}% a year for {days} of {DAY_BASIS} days")
    holdings.absorb(ratios, day, why, journal)


def reinvested(series: Series, action: Action, cash: Decimal, holdings: Holdings, day: date) -> Decimal:
    """Return the part of a payment that a series puts back into the index (SMI §4.3.1 to §4.3.3)."""
    if series.returns == "price" and action.kind in ORDINARY:
        return ZERO
    is_net = series.special_dividends == "net" if series.returns == "price" else series.returns == "net"
    if is_net and action.kind != "capital_repayment":
        return net_dividend(cash, holdings.market.withholding(action.instrument, day))
    return cash


def _bears_on(action: Action, state: BasketState, books: Books) -> bool:
    """An action counts if its instrument is a member whose price is not frozen."""
    leaving = state.exits.get(action.instrument)
    if leaving and leaving.frozen:
        return False
    return any(action.instrument in held for held in books.values())


def _due_to_leave(holdings: Holdings, day: date) -> list[Action]:
    """Return the exits of the members that have stayed until now."""
    market = holdings.market
    method = holdings.method(day)
    if method.exits != "remove":
        return []
    return [
        Action(leaving.ex_date, name, leaving.kind)
        for name, leaving in holdings.state.exits.items()
        if market.edition.is_due_to_leave(market, leaving, method.insolvency_notice, day)
    ]


def _unusable(action: Action, text: str) -> Problem:
    place = Place(day=action.ex_date, instrument=action.instrument)
    return Problem(calculation.UNUSABLE_ACTION, text, Remedy("correct", kind="actions", data=FILE), place=place)


class _Opening:
    """Works through one day's actions, each on the price and the shares that the one before left.

    Under the divisor method the value that the actions bring in or take out is added up, and each divisor then takes
    one step. Under the standard method an action scales the member's own shares, and only an exit is spread over
    the others.
    """

    def __init__(
        self, holdings: Holdings, previous: date, day: date, value_before: dict[str, Decimal] | None, journal: Journal
    ) -> None:
        self._holdings = holdings
        self._market = holdings.market
        self._state = holdings.state
        self._previous = previous
        self._day = day
        self._journal = journal
        self._holds_one_share_each = holdings.holds_one_share_each(day)
        self._books = {book: dict(held) for book, held in holdings.state.books.items()}
        self._prices: dict[str, Decimal] = {}
        self._ordinary_cash = ZERO
        # These are, by series, the market value M and its change Δ that `action_ratio` takes.
        self._market_value: dict[str, Decimal] = {}
        self._value_change: dict[str, Decimal] = {}
        value_now = holdings.values(previous)
        for series in holdings.series:
            book = holdings.book_of(series.name)
            before = value_before[book] if value_before else value_now[book]
            self._market_value[series.name] = before
            self._value_change[series.name] = value_now[book] - before

    def run(self, going_ex: Sequence[Action], leavers: Sequence[Action], cause: str) -> Opened:
        """Apply the actions and remove the leavers. Then give each series' ratio to the holdings, in one step."""
        state = self._state
        exits_before = len(state.exits)
        applied = []
        for action in going_ex:
            # After a holiday the actions have several ex-dates, and an earlier one can change who is a member.
            if _bears_on(action, state, self._books):
                self._apply(action)
                applied.append(action)
        for action in leavers:
            self._remove(action, leaves_on=self._day)
        if self._books != state.books or len(state.exits) != exits_before:
            self._holdings.hold(self._books)
        ratios = {name: action_ratio(value, self._value_change[name]) for name, value in self._market_value.items()}
        why = Adjustment("open", cause, actions=(*applied, *leavers))
        self._holdings.absorb(ratios, self._day, why, self._journal)
        return Opened(self._prices, self._ordinary_cash)

    def _apply(self, recorded: Action) -> None:
        name = recorded.instrument
        action = self._market.in_quote_unit(recorded, self._previous, self._currency(name))
        if action.kind in EXITS:
            self._exit(action)
        elif action.kind != "share_change":  # That only marks the day for the rules on share updates.
            self._adjust(action)

    def _adjust(self, action: Action) -> None:
        name = action.instrument
        price = self._price(name)
        if price <= 0:  # A worthless line has no price to adjust.
            return
        after = effect(action, price)
        if after.price <= 0 or after.cash >= price:
            text = (
                f"{name}'s {action.kind} of {action.ex_date} takes more than its price of {price:.6f}. "
                "Check its amount and currency, and put it right: "
            )
            raise Waiting(_unusable(action, text))
        if action.kind in ORDINARY + SPECIAL:
            self._pay(action, price, after.cash)
        elif self._holds_one_share_each:
            self._keep_one_share(action, price, after)
        elif action.kind == "spin_off":
            self._spin_off(action)
        else:
            self._change_shares(action, price, after)
        self._prices[name] = after.price
        if name in self._state.spun_off:
            self._state.spun_off[name].price = after.price

    def _pay(self, action: Action, price: Decimal, cash: Decimal) -> None:
        """Reinvest a cash payment in each series: through the divisor's next step, or else in the payer's shares."""
        holdings = self._holdings
        name = action.instrument
        if holdings.has_divisor and action.kind in ORDINARY:
            self._ordinary_cash += holding_value(self._books[SHARED_BOOK][name], cash, self._fx(name))
        for series in holdings.series_on(self._day):
            book = holdings.book_of(series.name)
            shares = self._books[book][name]
            paid = reinvested(series, action, cash, holdings, self._day)
            if holdings.has_divisor:
                self._value_change[series.name] -= holding_value(shares, paid, self._fx(name))
            else:
                self._set_shares(book, name, shares_after_actions(shares, reinvestment_factor(price, paid)), action)

    def _change_shares(self, action: Action, price: Decimal, after: Effect) -> None:
        name = action.instrument
        if not self._holdings.has_divisor:
            for book, held in self._books.items():
                self._set_shares(book, name, shares_after_actions(held[name], share_factor(price, after.price)), action)
            return
        shares = self._books[SHARED_BOOK][name]
        if action.kind in ("rights", "buyback"):
            self._add_value(SHARED_BOOK, capital_change(shares, price, after.price, after.share_factor, self._fx(name)))
        self._set_shares(SHARED_BOOK, name, shares_after_actions(shares, after.share_factor), action)

    def _keep_one_share(self, action: Action, price: Decimal, after: Effect) -> None:
        name = action.instrument
        if action.kind == "spin_off" and action.price is None:
            text = f"{name}'s spin-off of {action.ex_date} has no `price`, so the divisor cannot absorb it. Add it: "
            raise Waiting(_unusable(action, text))
        shares = self._books[SHARED_BOOK][name]
        self._add_value(SHARED_BOOK, price_change(shares, price, after.price, self._fx(name)))

    def _spin_off(self, action: Action) -> None:
        state = self._state
        parent = action.instrument
        line = str(action.other)
        if line not in self._holdings.members:
            # The line's FX rate goes by its stand-in currency, so that is noted before its price.
            stand_in = SpunOff(price=ZERO, currency=self._currency(parent))
            state.spun_off[line] = stand_in
            stand_in.price = converted(action.price or ZERO, self._fx(parent), self._fx(line))
            self._prices[line] = stand_in.price
            if parent in state.capping_factors:
                state.capping_factors[line] = state.capping_factors[parent]
        for book, held in self._books.items():
            received = shares_received(held[parent], action.ratio)
            self._set_shares(book, line, held.get(line, ZERO) + received, action)

    def _exit(self, action: Action) -> None:
        method = self._holdings.method(self._day)
        serves_notice = action.kind == "insolvency" and method.insolvency_notice > 0
        if method.exits == "remove" and not serves_notice:
            self._remove(action, leaves_on=action.ex_date)
            return
        name = action.instrument
        self._state.exits.setdefault(name, self._market.edition.held_exit(action, method, self._currency(name)))
        stays = "for the notice period" if method.exits == "remove" else "until the next adjustment"
        cause = f"{action.kind}: it stays {stays}"
        self._journal.adjustments.append(Adjustment("open", cause, "price", instrument=name, actions=(action,)))

    def _remove(self, action: Action, leaves_on: date) -> None:
        name = action.instrument
        price = self._price(name)
        fx = self._fx(name)
        leaving_price = self._leaving_price(action, leaves_on)
        for book, held in self._books.items():
            if name not in held:
                continue
            shares = held[name]
            # The index gains or loses the move to the leaving price. Only what is then taken out is absorbed.
            for series in self._series_of(book):
                self._market_value[series] += price_change(shares, price, leaving_price, fx)
            self._add_value(book, -holding_value(shares, leaving_price, fx))
            self._set_shares(book, name, ZERO, action)
            del held[name]
            self._credit_acquirer(book, action, shares)

    def _leaving_price(self, action: Action, leaves_on: date) -> Decimal:
        """Return the price that the exit gives, now or when its notice began; or else the last close."""
        market = self._market
        name = action.instrument
        if action.price is not None:
            return action.price
        notice = self._state.exits.get(name)
        if notice and notice.price is not None:
            price = market.converted(notice.price, notice.currency, self._currency(name), self._previous)
            return price_after_actions(price, market.share_factor(name, notice.ex_date, leaves_on))
        later_close = market.edition.close_since(market, self._state, name, self._previous, leaves_on)
        return self._price(name) if later_close is None else later_close

    def _credit_acquirer(self, book: str, action: Action, leaver_shares: Decimal) -> None:
        acquirer = action.other
        held = self._books[book]
        if acquirer is None or acquirer not in held or self._holds_one_share_each:
            return
        gained = self._market.edition.acquirer_shares(self._market.rules.on(self._day), action, leaver_shares)
        if gained is not None:
            self._add_value(book, holding_value(gained, self._price(acquirer), self._fx(acquirer)))
            self._set_shares(book, acquirer, held[acquirer] + gained, action)

    def _price(self, instrument: str) -> Decimal:
        """Return the previous day's price, as the actions so far have left it."""
        if instrument not in self._prices:
            self._prices[instrument] = member_price(self._market, self._state, instrument, self._previous)
        return self._prices[instrument]

    def _currency(self, instrument: str) -> str:
        return quote_currency(self._market, self._state, instrument, self._previous)

    def _fx(self, instrument: str) -> Decimal:
        return self._market.rate_into_index(self._currency(instrument), self._previous)

    def _series_of(self, book: str) -> list[str]:
        return list(self._value_change) if book == SHARED_BOOK else [book]

    def _add_value(self, book: str, value: Decimal) -> None:
        for series in self._series_of(book):
            self._value_change[series] += value

    def _set_shares(self, book: str, name: str, shares: Decimal, action: Action) -> None:
        before = self._books[book].get(name, ZERO)
        if shares == before:
            return
        self._books[book][name] = shares
        self._journal.adjustments.append(
            Adjustment("open", action.kind, "shares", book, name, before=before, after=shares, actions=(action,))
        )
