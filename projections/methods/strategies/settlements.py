"""A contract's settlement price, as every method over futures takes it."""

import re
from collections.abc import Iterable
from datetime import date
from decimal import Decimal

from ....domain.errors import Waiting
from ....domain.findings import Finding
from ....domain.inputs import SETTLEMENTS
from ....domain.inputs.settlements import SettlementRow
from ....domain.problems import FILE, REASON, Place, Placeholder, Problem, Remedy
from ....domain.problems.codes import calculation
from ...checks import move_finding
from ...market import Market
from ..explanation import Quote


def contract_name(month: date) -> str:
    """A contract is named by its delivery month, such as 2024-03."""
    return month.isoformat()[:7]


def settlement(market: Market, contract: str, day: date) -> Decimal:
    """Return the day's own settlement. Only in a declared disruption does an earlier one stand in."""
    if market.rules.is_disrupted(day):
        row = market.rows(SETTLEMENTS).latest(day, contract)
    else:
        row = _own_row(market, contract, day)
    if row is None:
        raise Waiting(_no_settlement(contract, day))
    return row.settlement_decimal


def _no_settlement(contract: str, day: date) -> Problem:
    return Problem(
        calculation.MISSING_PRICE,
        f"{contract} has no settlement on {day}. Import it (",
        Remedy("import", kind="settlements", data=FILE),
        "), or record a price (",
        Remedy("decide", kind="set-price", effective=day, instrument=contract, price=Placeholder("..."), reason=REASON),
        ") or a disruption.",
        place=Place(day=day, instrument=contract),
    )


def check_above_zero(contract: str, price: Decimal, day: date, *, to_be: str) -> None:
    if price <= 0:
        text = f"{contract} settled at {price} on {day}, so it cannot be {to_be}. Correct it, or set a price."
        raise Waiting(Problem(calculation.UNUSABLE_PRICE, text, place=Place(day=day, instrument=contract)))


def unsettled(market: Market, contracts: Iterable[str], day: date) -> tuple[str, ...]:
    """Return the contracts that have no settlement of the day itself."""
    return tuple(name for name in contracts if _own_row(market, name, day) is None)


def settlement_quote(market: Market, contract: str, day: date) -> Quote:
    row = _own_row(market, contract, day)
    if row:
        return Quote("settlements", row)
    return Quote("settlements", market.rows(SETTLEMENTS).latest(day, contract), "no settlement in a disruption")


def settlement_move(market: Market, contract: str, previous: date, day: date) -> Finding | None:
    before = _own_row(market, contract, previous)
    today = _own_row(market, contract, day)
    if before is None or today is None:
        return None
    checks = market.rules.on(day).checks
    return move_finding(
        contract, f"{contract}'s settlement", day, before.settlement_decimal, today.settlement_decimal, checks
    )


def doubt_about_contract(name: str) -> Problem | None:
    if re.fullmatch(r"\d{4}-(0[1-9]|1[0-2])", name):
        return None
    return Problem(calculation.UNKNOWN_NAME, "Name a contract by its delivery month, such as 2024-03.")


def _own_row(market: Market, contract: str, day: date) -> SettlementRow | None:
    return market.rows(SETTLEMENTS).get((day.isoformat(), contract))
