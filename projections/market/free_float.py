"""Free float: given with the share count, or derived from shareholdings."""

from datetime import date
from decimal import Decimal

from ...domain.errors import Waiting
from ...domain.numbers import ONE
from .market import Market


def free_float(market: Market, instrument: str, day: date) -> Decimal:
    row = market.rows("shares").latest(day, instrument)
    return Decimal(row[3]) if row and row[3] else ONE


def float_shares(market: Market, instrument: str, day: date) -> Decimal | None:
    shares = market.shares(instrument, day)
    return shares and shares * free_float(market, instrument, day)


def needed_float_shares(market: Market, instrument: str, day: date) -> Decimal:
    if (shares := float_shares(market, instrument, day)) is None:
        raise Waiting(f"{instrument} has no share count on or before {day}. Import one: indexledger import shares FILE")
    return shares
