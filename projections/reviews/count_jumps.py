"""Share counts that move by a large factor from one row to the next, with no action to explain it."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from indexledger.domain.actions import BIDS
from indexledger.domain.calendars import add_months
from indexledger.domain.errors import Waiting
from indexledger.domain.inputs import Row
from indexledger.projections.checks import factor_between, figures_of
from indexledger.projections.market import Market

# Longer than the time between two yearly reviews. Twice as long is searched, to see whether a jump only goes back.
_RECENT_MONTHS = 13


class Jump(NamedTuple):
    day: date
    # The count before, scaled by the share factors of the actions since.
    expected: Decimal
    given: Decimal
    # Whether it lies in the last months, or brought the count that is in force.
    is_recent: bool

    @property
    def factor(self) -> Decimal:
        return factor_between(self.given, self.expected)

    @property
    def figures(self) -> str:
        return f"{figures_of(self.expected, self.given)} on {self.day}"


def unexplained_jumps(market: Market, name: str, day: date, factor: Decimal) -> Iterator[Jump]:
    """Yield the jumps up to a day, oldest first."""
    dates, rows = market.rows("shares").history(name)
    end = bisect_right(dates, day.isoformat())
    if end < 2:
        return
    first_searched = bisect_right(dates, add_months(day, -2 * _RECENT_MONTHS).isoformat())
    searched = rows[max(min(first_searched, end - 1) - 1, 0) : end]
    counts = [Decimal(str(count)) for count in {row[2] for row in searched}]
    if min(counts) <= 0 or (max(counts) < factor * min(counts) and not market.actions.share_changes(name)):
        return
    for before, row in pairwise(searched):
        expected = _expected_count(market, name, before, _day_of(row))
        count = Decimal(str(row[2]))
        if expected and factor_between(count, expected) >= factor and not _issues_shares(market, name, before, row):
            is_recent = row is searched[-1] or _day_of(row) > add_months(day, -_RECENT_MONTHS)
            yield Jump(_day_of(row), expected, count, is_recent)


def lasting(jumps: Sequence[Jump], factor: Decimal) -> list[Jump]:
    """Leave out each jump that the next one undoes, and that next one."""
    left: list[Jump] = []
    for jump in jumps:
        if left and factor_between(left[-1].given * jump.given, left[-1].expected * jump.expected) < factor:
            left.pop()
        else:
            left.append(jump)
    return left


def _day_of(row: Row) -> date:
    return date.fromisoformat(str(row[0]))


def _expected_count(market: Market, name: str, row: Row, day: date) -> Decimal | None:
    try:
        return Decimal(str(row[2])) * market.share_factor(name, _day_of(row), day)
    except Waiting:  # An old action may be in a currency that has no rate, and a check must not ask for one.
        return None


def _issues_shares(market: Market, name: str, before: Row, row: Row) -> bool:
    """Say whether a placement, or a bid paid in its shares, lies between the rows or in the month before the second."""
    since = min(_day_of(before), add_months(_day_of(row), -1))
    return any(
        (action.kind == "share_change" and action.instrument == name) or (action.kind in BIDS and action.other == name)
        for action in market.actions.between(since, _day_of(row))
    )
