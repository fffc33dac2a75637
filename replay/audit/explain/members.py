"""What each member adds to a level and to the day's change, and the row that its price comes from."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from ....domain.actions import ORDINARY, Action, effect
from ....domain.inputs import Row
from ....domain.numbers import ZERO
from ....domain.rulebook.methods import Series
from ....projections.basket.basket import Basket
from ....projections.basket.opening import reinvested
from ....projections.basket.valuation import member_price, quote_currency
from ....projections.methods.fold import Position
from ....projections.methods.long_short import LongShort
from ....projections.methods.rolling_future import RollingFuture
from .worked_day import WorkedDay


@dataclass(frozen=True)
class Contribution:
    position: Position
    # None where a level is no sum of its members.
    points: Decimal | None
    # None on the start date.
    change: Decimal | None


@dataclass(frozen=True)
class Quote:
    """The input row behind a price. `note` says why, if that is not simply the day's own."""

    kind: str
    row: Row | None
    note: str | None = None


def contributions(worked: WorkedDay, series: Series) -> list[Contribution]:
    positions = worked.positions(series.name)
    if series.returns == "dividend-points":
        assert isinstance(worked.during, Basket)
        price_series = next(each.name for each in worked.during.held.series if each.returns == "price")
        cash, divisor = dividend_cash(worked), worked.during.state.divisors[price_series]
        return [Contribution(each, None, cash.get(each.instrument, ZERO) / divisor) for each in positions]
    scale, opened_at = worked.points_per_value(series.name), _opening_values(worked, series)
    return [
        Contribution(
            each,
            each.shares * each.price * each.fx * scale,
            each.shares * (each.price * each.fx - opened_at[each.instrument]) * scale if worked.previous else None,
        )
        for each in positions
    ]


def actions_of(worked: WorkedDay) -> list[Action]:
    """Those of the day that the open applied: of members whose price is not frozen."""
    before, during = worked.before, worked.during
    if not (worked.previous and isinstance(before, Basket) and isinstance(during, Basket)):
        return []
    frozen = {name for name, leaving in before.state.exits.items() if leaving.kind != "insolvency"}
    held = {*before.held.members, *during.held.members} - frozen
    return [
        action for action in worked.market.actions.between(worked.previous, worked.day) if action.instrument in held
    ]


def dividend_cash(worked: WorkedDay) -> dict[str, Decimal]:
    """Ordinary cash × index shares, in the index currency, by member."""
    basket, market, cash = worked.during, worked.market, defaultdict[str, Decimal](Decimal)
    assert isinstance(basket, Basket)
    for action in (action for action in actions_of(worked) if action.kind in ORDINARY):
        assert worked.previous
        name, unit = action.instrument, quote_currency(market, basket.state, action.instrument)
        later = (
            each.before
            for each in worked.after.adjustments
            if each.what == "shares" and each.instrument == name and each.actions
            if each.actions[0].instrument != name or each.actions[0].order > action.order
        )
        shares = next(later, basket.held.members.get(name)) or ZERO
        amount = market.in_quote_unit(action, worked.previous, unit).amount or ZERO
        if member_price(market, basket.state, name, worked.previous) > 0:
            cash[name] += shares * amount * market.rate_into_index(unit, worked.previous)
    return cash


def _opening_values(worked: WorkedDay, series: Series) -> dict[str, Decimal]:
    """One share at the previous close, in the index currency, as the series adjusts it for the day's actions."""
    match worked.during:
        case _ if worked.previous is None:
            return {}
        case RollingFuture() as future:
            return {future.state.contract.name: future.state.settlement}
        case LongShort() as fold:
            return fold.state.recent[-1].baskets
    return dict(_opening_share_values(worked, series))


def _opening_share_values(worked: WorkedDay, series: Series) -> Iterator[tuple[str, Decimal]]:
    basket, market, previous, actions = worked.during, worked.market, worked.previous, actions_of(worked)
    assert isinstance(basket, Basket) and isinstance(worked.before, Basket) and previous
    for name, unit in basket.held.valuation.currencies.items():
        is_new_line = name in basket.state.spun_off and name not in worked.before.held.members
        price = basket.state.spun_off[name].price if is_new_line else member_price(market, basket.state, name, previous)
        basis = price
        for action in (action for action in actions if action.instrument == name and price > 0):
            after = effect(market.in_quote_unit(action, previous, unit), price)
            if after.cash:  # what the series does not reinvest is a loss on this member
                basis -= reinvested(series, action, after.cash, basket.held, worked.day)
            else:
                basis *= after.price / price
            price = after.price
        yield name, basis * market.rate_into_index(unit, previous)


def quote_of(worked: WorkedDay, name: str) -> Quote:
    market, day = worked.market, worked.day
    match worked.during:
        case LongShort():
            return Quote("baskets", market.row("baskets", (day.isoformat(), name)))
        case Basket() as basket:
            return _close_of(worked, basket, name)
    if row := market.row("settlements", (day.isoformat(), name)):
        return Quote("settlements", row)
    return Quote("settlements", market.rows("settlements").latest(day, name), "no settlement in a disruption")


def _close_of(worked: WorkedDay, basket: Basket, name: str) -> Quote:
    market, day, leaving = worked.market, worked.day, basket.state.exits.get(name)

    def quote(close: tuple[date, Decimal] | None, note: str | None) -> Quote:
        return Quote("prices", close and (close[0].isoformat(), name, format(close[1].normalize(), "f")), note)

    if leaving and basket.held.method(day).exits == "freeze":
        if leaving.kind != "insolvency":
            return quote(market.closes.latest(name, leaving.ex_date), f"frozen by its {leaving.kind}")
        session = market.sessions.trading.on_or_before(day)
        if session >= leaving.ex_date and market.closes.close(name, session) is None:
            return quote(None, "insolvent, and without a close")
    if (close := market.closes.latest(name, day)) is None:
        return quote(None, "spun off, and without a close yet")
    adjusted = ", ".join(action.kind for action in market.actions.of(name, close[0], day)) if close[0] < day else ""
    return quote(close, None if close[0] == day else f"no close; adjusted for {adjusted}" if adjusted else "no close")
