"""Share counts that move by a large factor from one row to the next, with no action to explain it."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from ...domain.actions import BIDS
from ...domain.calendars import add_months
from ...domain.errors import Waiting
from ...domain.inputs import SHARES
from ...domain.inputs.shares import SharesRow
from ..checks import factor_between, figures_of
from ..market import Market

# This is longer than the time between two yearly reviews.
_RECENT_MONTHS = 13
# Twice as long is searched, to see whether a recent jump only undoes an older one.
_SEARCHED_MONTHS = 2 * _RECENT_MONTHS


class Jump(NamedTuple):
    day: date
    # This is the count before, scaled by the share factors of the actions since.
    expected: Decimal
    given: Decimal
    # A jump is recent if it lies in the last months, or brought the count that is in force.
    is_recent: bool

    @property
    def factor(self) -> Decimal:
        return factor_between(self.given, self.expected)

    @property
    def in_words(self) -> str:
        return f"{figures_of(self.expected, self.given)} on {self.day}"


def unexplained_jumps(market: Market, name: str, day: date, factor: Decimal) -> Iterator[Jump]:
    """Yield the jumps by a factor or more up to a day, oldest first."""
    rows = _searched_rows(market, name, day)
    if not rows or not _can_hold_a_jump(market, name, rows, factor):
        return
    for before, row in pairwise(rows):
        expected = _expected_count(market, name, before, row.day)
        if not expected or factor_between(row.shares_decimal, expected) < factor:
            continue
        if not _issued_shares(market, name, before, row):
            is_recent = row is rows[-1] or row.day > add_months(day, -_RECENT_MONTHS)
            yield Jump(row.day, expected=expected, given=row.shares_decimal, is_recent=is_recent)


def lasting(jumps: Sequence[Jump], factor: Decimal) -> list[Jump]:
    """Leave out each pair of jumps of which the second undoes the first."""
    kept: list[Jump] = []
    for jump in jumps:
        if kept and factor_between(kept[-1].given * jump.given, kept[-1].expected * jump.expected) < factor:
            kept.pop()
        else:
            kept.append(jump)
    return kept


def _searched_rows(market: Market, name: str, day: date) -> list[SharesRow]:
    """Return the rows of the searched months with the one before them, and at least the last two rows."""
    dates, rows = market.rows(SHARES).history(name)
    end = bisect_right(dates, day.isoformat())
    if end < 2:
        return []
    first_in_span = bisect_right(dates, add_months(day, -_SEARCHED_MONTHS).isoformat())
    first_compared = min(first_in_span, end - 1)
    return rows[max(first_compared - 1, 0) : end]


def _can_hold_a_jump(market: Market, name: str, rows: Sequence[SharesRow], factor: Decimal) -> bool:
    """Most stocks have steady counts and no splits, and are spared the comparison of each row with the last."""
    counts = [Decimal(count) for count in {row.shares for row in rows}]
    if min(counts) <= 0:
        return False
    return max(counts) >= factor * min(counts) or bool(market.actions.share_changes(name))


def _expected_count(market: Market, name: str, row: SharesRow, day: date) -> Decimal | None:
    try:
        return row.shares_decimal * market.share_factor(name, row.day, day)
    except Waiting:
        # An old action may be in a currency that has no rate, and a check must not ask for one.
        return None


def _issued_shares(market: Market, name: str, before: SharesRow, row: SharesRow) -> bool:
    """Say whether a placement, or a bid paid in its shares, lies between the rows or in the month before the second."""
    since = min(before.day, add_months(row.day, -1))
    for action in market.actions.between(since, row.day):
        is_placement = action.kind == "share_change" and action.instrument == name
        is_own_bid = action.kind in BIDS and action.other == name
        if is_placement or is_own_bid:
            return True
    return False
