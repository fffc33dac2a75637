"""Free float: given with the share count, or derived from shareholdings."""

from bisect import bisect_right
from collections import defaultdict
from datetime import date
from decimal import Decimal

from ...domain.actions import SHARE_CHANGING
from ...domain.inputs import HOLDINGS, SHARES
from ...domain.inputs.holdings import HoldingRow
from ...domain.numbers import HUNDRED, ONE
from ...domain.rulebook.members import FreeFloat
from ..formulas.free_float import Stake, fixed_ownership, floating_shares
from . import waits
from .market import Market


def free_float(market: Market, instrument: str, day: date) -> Decimal:
    """Return the fraction of an instrument's shares that is not in fixed ownership."""
    rules = market.rules.on(day).free_float
    description = market.described.on(instrument, day)
    if description and _is_among(description.type, rules.whole_types):
        return ONE
    count = market.rows(SHARES).latest(day, instrument)
    if count and count.free_float:
        return Decimal(count.free_float)
    holdings = _holdings(market, instrument, day)
    if not holdings:
        return market.edition.free_float_when_blank(market, instrument, day)
    fixed = _in_fixed_ownership(holdings, rules)
    if fixed > 1:
        raise waits.stakes_above_whole(instrument, fixed, day)
    return ONE - fixed


def last_given_free_float(market: Market, instrument: str, day: date) -> Decimal:
    """A blank keeps the free float that an earlier row gave. If no row gave one, all the shares float."""
    dates, rows = market.rows(SHARES).history(instrument)
    so_far = rows[: bisect_right(dates, day.isoformat())]
    for row in reversed(so_far):
        if row.free_float:
            return Decimal(row.free_float)
    return ONE


def _holdings(market: Market, instrument: str, day: date) -> list[HoldingRow]:
    """Return each holder's latest row."""
    rows = market.rows(HOLDINGS)
    latest = (rows.latest(day, instrument, holder) for holder in rows.names_under(instrument))
    return [row for row in latest if row]


def _in_fixed_ownership(holdings: list[HoldingRow], rules: FreeFloat) -> Decimal:
    """Group the stakes of those who act together. Exempt holders never count, even in a group."""
    groups: dict[str, list[Stake]] = defaultdict(list)
    for row in holdings:
        if not _is_among(row.holder_type, rules.exempt_holders):
            stake = Stake(row.stake_decimal, is_long_term=_is_among(row.holder_type, rules.fixed_holders))
            groups[row.group or row.holder].append(stake)
    return fixed_ownership(groups.values(), threshold=rules.threshold_pct / HUNDRED)


def _is_among(word: str | None, words: tuple[str, ...]) -> bool:
    """A file's `Pension fund` is a rulebook's `pension_fund`."""
    if word is None:
        return False
    return word in words or word.lower().replace(" ", "_").replace("-", "_") in words


def float_shares(market: Market, instrument: str, day: date) -> Decimal | None:
    shares = market.shares(instrument, day)
    if not shares:
        return shares
    return floating_shares(shares, free_float(market, instrument, day))


def needed_float_shares(market: Market, instrument: str, day: date) -> Decimal:
    """Return the float shares, or wait for a share count."""
    shares = float_shares(market, instrument, day)
    if shares is None:
        raise waits.no_share_count(instrument, day)
    return shares


def float_changes(market: Market, instrument: str, after: date, through: date) -> list[date]:
    """Return the days of a span on which an instrument's float shares can differ from those of the day before."""
    count_dates, _ = market.rows(SHARES).history(instrument)
    dates = set(count_dates)
    holdings = market.rows(HOLDINGS)
    for holder in holdings.names_under(instrument):
        stake_dates, _ = holdings.history(instrument, holder)
        dates.update(stake_dates)
    days = set(map(date.fromisoformat, dates))
    days |= {each.ex_date for each in market.actions.of(instrument, after, through) if each.kind in SHARE_CHANGING}
    days |= {day for day, _ in market.rules.versions}
    return sorted(day for day in days if after < day <= through)
