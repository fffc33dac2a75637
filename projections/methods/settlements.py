"""A contract's settlement price, as every method over futures takes it."""

import re
from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from ...domain.errors import Waiting
from ...domain.findings import Finding
from ..checks import move_finding
from ..market import Market
from .explanation import Quote


def settlement(market: Market, contract: str, day: date) -> Decimal:
    """The day's own. Only in a declared disruption does an earlier one stand in."""
    rows = market.rows("settlements")
    row = rows.latest(day, contract) if market.rules.is_disrupted(day) else rows.get((day.isoformat(), contract))
    if row is None:
        raise Waiting(
            f"{contract} has no settlement on {day}. Import it (indexledger import settlements FILE), "
            f"or record a price (indexledger decide set-price --effective {day} --instrument {contract} "
            '--price ... --reason "...") or a disruption.'
        )
    return Decimal(str(row[2]))


def unsettled(market: Market, contracts: Iterable[str], day: date) -> tuple[str, ...]:
    return tuple(name for name in contracts if not market.rows("settlements").get((day.isoformat(), name)))


def settlement_quote(market: Market, contract: str, day: date) -> Quote:
    if row := market.row("settlements", (day.isoformat(), contract)):
        return Quote("settlements", row)
    return Quote("settlements", market.rows("settlements").latest(day, contract), "no settlement in a disruption")


def settlement_move(market: Market, contract: str, previous: date, day: date) -> Finding | None:
    before, today = (market.rows("settlements").get((on.isoformat(), contract)) for on in (previous, day))
    if not before or not today:
        return None
    figures = Decimal(str(before[2])), Decimal(str(today[2]))
    return move_finding(contract, f"{contract}'s settlement", day, *figures, market.rules.on(day).checks)


def doubt_about_contract(name: str) -> str | None:
    is_contract = re.fullmatch(r"\d{4}-(0[1-9]|1[0-2])", name)
    return None if is_contract else "Name a contract by its delivery month, such as 2024-03."
