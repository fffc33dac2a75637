"""Free float: given with the share count, or derived from shareholdings."""

from bisect import bisect_right
from collections import defaultdict
from datetime import date
from decimal import Decimal

from ...domain.actions import SHARE_CHANGING
from ...domain.editions import Mistake
from ...domain.errors import Waiting
from ...domain.numbers import HUNDRED, ONE, ZERO
from ...domain.rulebook.members import FreeFloat
from .market import Market


def free_float(market: Market, instrument: str, day: date) -> Decimal:
    rules, described = market.rules.on(day).free_float, market.described.on(instrument, day)
    if described and _is_among(described.type, rules.whole_types):
        return ONE
    if (row := market.rows("shares").latest(day, instrument)) and row[3]:
        return Decimal(row[3])
    holdings = market.rows("holdings")
    has_holdings = any(holdings.latest(day, instrument, holder) for holder in holdings.names_under(instrument))
    if not has_holdings and not market.keeps(Mistake.BLANK_FREE_FLOAT):
        dates, rows = market.rows("shares").history(instrument)
        given = (row[3] for row in reversed(rows[: bisect_right(dates, day.isoformat())]) if row[3])
        return Decimal(next(given, ONE))
    if (fixed := _in_fixed_ownership(market, instrument, day, rules)) > 1:
        raise Waiting(
            f"The holdings of {instrument} sum to {fixed:.2%} on {day}. A stake holds until its holder's next row: "
            "give a holder that has sold a stake of 0, or run: indexledger correct holdings FILE"
        )
    return ONE - fixed


def _in_fixed_ownership(market: Market, instrument: str, day: date, rules: FreeFloat) -> Decimal:
    """The stakes of each holder, or group of holders, that reaches the threshold. Exempt holders never count."""
    holdings = market.rows("holdings")
    stakes: dict[str | None, list[tuple[Decimal, bool]]] = defaultdict(list)
    for row in (holdings.latest(day, instrument, holder) for holder in holdings.names_under(instrument)):
        if row and not _is_among(row[3], rules.exempt_holders):
            _, _, holder, holder_type, stake, group = row
            stakes[group or holder].append((Decimal(str(stake)), _is_among(holder_type, rules.fixed_holders)))
    fixed = ZERO
    for together in stakes.values():
        is_large = sum(stake for stake, _ in together) >= rules.threshold_pct / HUNDRED
        fixed += sum(stake for stake, is_long_term in together if is_large or is_long_term)
    return fixed


def _is_among(word: str | None, words: tuple[str, ...]) -> bool:
    """`Pension fund` is `pension_fund`."""
    return word is not None and (word in words or word.lower().replace(" ", "_").replace("-", "_") in words)


def float_shares(market: Market, instrument: str, day: date) -> Decimal | None:
    shares = market.shares(instrument, day)
    return shares and shares * free_float(market, instrument, day)


def needed_float_shares(market: Market, instrument: str, day: date) -> Decimal:
    if (shares := float_shares(market, instrument, day)) is None:
        raise Waiting(f"{instrument} has no share count on or before {day}. Import one: indexledger import shares FILE")
    return shares


def float_changes(market: Market, instrument: str, after: date, through: date) -> list[date]:
    """The days of a span on which an instrument's float shares can differ from the day before."""
    holdings = market.rows("holdings")
    dated = [
        market.rows("shares").history(instrument),
        *(holdings.history(instrument, holder) for holder in holdings.names_under(instrument)),
    ]
    days = {date.fromisoformat(day) for dates, _ in dated for day in dates}
    days |= {each.ex_date for each in market.actions.of(instrument, after, through) if each.kind in SHARE_CHANGING}
    days |= {day for day, _ in market.rules.versions}
    return sorted(day for day in days if after < day <= through)
