"""The dates ahead that several methods share."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from ...domain.calendars import DAY, add_months
from ...domain.errors import UnknownDay
from ..market import Market
from ..schedule import LONGEST_REVIEW, Timetable


class Coming(NamedTuple):
    day: date
    event: str
    detail: str = ""
    # Whether a rebalance or a roll begins on it.
    is_first_step: bool = False


def announcements(market: Market, first: date, last: date) -> Iterator[Coming]:
    """A review's provisional figures are announced some months ahead, and the definite ones on its cut-off day."""
    ahead = market.rules.on(first).notice.provisional_months
    if not ahead or first > last:
        return
    for dates in Timetable(market, market.expected).selections(first - DAY, add_months(last, ahead + 1)):
        provisional = market.expected.trading.on_or_before(add_months(dates.adjustment, -ahead))
        yield Coming(provisional, "announcement", f"provisional figures for the review of {dates.month:%Y-%m}")
        yield Coming(dates.selection, "announcement", f"definite figures for the review of {dates.month:%Y-%m}")


def taking_place(market: Market, scheduled: date, steps_later: int = 0) -> date:
    """Return the trading day on which a scheduled step is taken, after any postponement or closure."""
    day = market.rules.postponed(scheduled)
    try:
        return market.sessions.trading.shift(market.sessions.trading.on_or_after(day), steps_later)
    except UnknownDay:
        return market.expected.trading.shift(market.expected.trading.on_or_after(day), steps_later)


def scheduled_reviews(market: Market, first: date, last: date) -> Iterator[Coming]:
    after = max(first - LONGEST_REVIEW, market.rules.first.start)
    # An amendment after the span can still move a review that is selected within it.
    planned = Timetable(market, market.expected).selections(after, last + LONGEST_REVIEW)
    for dates in (dates for dates in planned if dates.selection <= last):
        rules = market.rules.on(dates.adjustment)
        review = f"review of {dates.month:%Y-%m}"
        steps = rules.phase_in.days if rules.method.has_reviews else 1
        if rules.method.has_reviews:
            yield Coming(dates.selection, "selection", review)
        for step in range(steps):
            detail = f"{review}, step {step + 1} of {steps}" if steps > 1 else review
            yield Coming(taking_place(market, dates.adjustment, step), "rebalance", detail, is_first_step=step == 0)
