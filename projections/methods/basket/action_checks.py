"""Checks of the prices that an exit or a spin-off gives, against those of the market."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from ....domain.actions import BIDS, Action
from ....domain.calendars import DAY
from ....domain.errors import Waiting
from ....domain.findings import Finding
from ....domain.numbers import HUNDRED, ZERO
from ...checks import factor_between, figures_of
from ...formulas.fx import converted
from ...market import Market


def exit_price_finding(market: Market, action: Action, previous: date, day: date) -> Finding | None:
    """A bid is near the market. Any other exit may pay nothing, but not much more than the market."""
    name = action.instrument
    latest = market.closes.latest(name, action.ex_date - DAY)
    if latest is None:
        return None
    closed_on, close = latest
    try:
        paid = _paid_for_a_share(market, action, previous, market.currency_of(name, closed_on))
        last = market.adjusted(name, close, closed_on, action.ex_date)
    except Waiting:  # The calculation itself asks for the FX rate.
        return None
    if paid is None or last <= 0:
        return None
    premium = paid / last - 1
    limit = market.rules.on(day).checks.exit_price_pct / HUNDRED
    is_low_bid = action.kind in BIDS and -premium > limit
    if premium <= limit and not is_low_bid:
        return None
    text = (
        f"{name}'s {action.kind} of {action.ex_date} pays {figures_of(paid)}, which is {premium:+.0%} "
        f"from its last close of {figures_of(last)}. Is the price in another unit or currency?"
    )
    return Finding(day=day, name=name, text=text, check="disagreement", figures=figures_of(last, paid))


def _paid_for_a_share(market: Market, recorded: Action, previous: date, unit: str) -> Decimal | None:
    """Return the exit's `price`; or else its cash with its shares, where their value is known."""
    action = market.in_quote_unit(recorded, previous, unit)
    if action.price is not None or action.amount is None:
        return action.price
    if not action.ratio:
        return action.amount
    acquirer_value = market.value(str(action.other), previous)
    if not acquirer_value:
        return acquirer_value
    return action.amount + action.ratio * market.converted(acquirer_value, market.currency, unit, previous)


def stand_in_price(market: Market, spin_off: Action, previous: date) -> Decimal:
    """Return a spin-off's `price` in the new line's quote unit, or zero if that is not known."""
    line = str(spin_off.other)
    parent_unit = market.currency_of(spin_off.instrument, spin_off.ex_date)
    line_unit = market.currency_of(line, spin_off.ex_date) if line in market.described else parent_unit
    try:
        stated_fx = market.rate_into_index(spin_off.currency or parent_unit, previous)
        line_fx = market.rate_into_index(line_unit, previous)
    except Waiting:
        return ZERO
    return converted(spin_off.price or ZERO, stated_fx, line_fx)


def new_line_findings(
    market: Market, line: str, stand_in: Decimal, day: date, *, is_new: bool, is_sold: bool
) -> Iterator[Finding]:
    """Check a spun-off line that had no close before the day."""
    rules = market.rules.on(day)
    if is_new and line not in market.described and rules.universe.undescribed == "wait":
        text = f"No instruments row gives the currency of {line}, which is spun off on {day}."
        yield Finding(day=day, name=line, text=text, check="guess", figures="undescribed")
    close = market.price(line, day)
    if close is None:
        if is_sold and not stand_in:
            text = f"{line} was spun off and has never had a price, so it would be sold for nothing on {day}."
            yield Finding(day=day, name=line, text=text, check="guess", figures="unpriced")
    elif close > 0 and stand_in and factor_between(close, stand_in) >= rules.checks.spin_off_factor:
        figures = figures_of(stand_in, close)
        text = f"{line} moves from {figures} by {day}: its first close is far from the price of its spin-off."
        yield Finding(day=day, name=line, text=text, check="disagreement", figures=figures)
