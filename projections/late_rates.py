"""Whether the FX rate that a day needs has come."""

from contextlib import suppress
from datetime import date

from ..domain.errors import Waiting
from ..domain.findings import Finding
from ..domain.inputs import HOLIDAYS
from .check_scope import CheckScope, holiday_notice, is_gap_explained
from .market import Market


def rate_day(market: Market, currency: str, day: date) -> date:
    """Return the date of the rate that stands on a day, or `date.min`. A cross has the date of its older leg."""
    with suppress(Waiting):
        rows = market.fx.rate(currency, market.currency, day).rows
        return min((row.day for row in rows), default=day)
    return date.min


def late_rate(market: Market, scope: CheckScope, currency: str, needed: date, day: date) -> Finding | None:
    """Check the rate of the day `needed`, on which the level of `day` rests."""
    last = rate_day(market, currency, needed)
    # With no rate at all the calculation itself waits, and no confirmation helps.
    if last in (needed, date.min) or is_rate_explained(market, currency, needed):
        return None
    has_later = rate_day(market, currency, scope.horizon) > needed
    is_required = market.rules.on(day).checks.strict and needed.weekday() < 5
    if is_required or not has_later:
        text = f"{currency} had a rate into {market.currency} on {last}, and none has come for {needed}."
        return Finding(day=day, name=currency, text=text, check="late-rate")
    if scope.watches(day, "late-rate"):
        return holiday_notice(currency, f"rate into {market.currency}", needed, day)
    return None


def is_rate_explained(market: Market, currency: str, day: date) -> bool:
    """Say whether a decision, or a holiday of either currency, explains why the pair has no rate of a day."""
    is_home_holiday = market.row(HOLIDAYS, (day.isoformat(), market.currency)) is not None
    return is_home_holiday or is_gap_explained(market, "fx", currency, day)
