"""An index's selection, rebalance and roll dates over a span."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import NamedTuple

from ..domain.calendars import DAY, add_months, month_end, months
from ..domain.errors import UnknownDay
from ..domain.rulebook.methods import RollingFutureMethod
from ..domain.rulebook.tiers import Tiers
from .market import Market
from .schedule import LONGEST_REVIEW, Timetable, contract_of


class Coming(NamedTuple):
    day: date
    event: str
    detail: str = ""


def dates_ahead(market: Market, first: date, last: date) -> list[Coming]:
    first, last = max(first, market.rules.first.start + DAY), min(last, market.rules.last_day)
    method = market.rules.on(first).method
    scheduled = (
        _rolls(market, method, first, last)
        if isinstance(method, RollingFutureMethod)
        else _reviews(market, first, last)
    )
    decided = (
        Coming(d.effective, "decision", f"{d.id}: {d.kind} {d.instrument or ''}".strip())
        for d in market.rules.decisions
    )
    every = (*_lists(market, first, last), *_announcements(market, first, last), *scheduled, *decided)
    return sorted((each for each in every if first <= each.day <= last), key=lambda each: each.day)


def _lists(market: Market, first: date, last: date) -> Iterator[Coming]:
    for day in map(month_end, months(first, last)):
        tiers = market.rules.on(day).selection
        if isinstance(tiers, Tiers) and day.month in (tiers.list_month, *tiers.provisional_months):
            yield Coming(day, "selection list", "yearly" if day.month == tiers.list_month else "provisional")


def _announcements(market: Market, first: date, last: date) -> Iterator[Coming]:
    """The provisional figures some months before a review, and the definite ones on its cut-off day."""
    if not (ahead := market.rules.on(first).notice.provisional_months) or first > last:
        return
    for dates in Timetable(market, market.expected).selections(first - DAY, add_months(last, ahead + 1)):
        provisional = market.expected.trading.on_or_before(add_months(dates.adjustment, -ahead))
        yield Coming(provisional, "announcement", f"provisional figures for the review of {dates.month:%Y-%m}")
        yield Coming(dates.selection, "announcement", f"definite figures for the review of {dates.month:%Y-%m}")


def _taking_place(market: Market, scheduled: date, steps_later: int = 0) -> date:
    day = market.rules.postponed(scheduled)
    try:
        return market.sessions.trading.shift(market.sessions.trading.on_or_after(day), steps_later)
    except UnknownDay:
        return market.expected.trading.shift(market.expected.trading.on_or_after(day), steps_later)


def _reviews(market: Market, first: date, last: date) -> Iterator[Coming]:
    timetable, after = Timetable(market, market.expected), max(first - LONGEST_REVIEW, market.rules.first.start)
    for day in market.expected.calculation.between(after, last):
        for dates in timetable.selections(after, day):
            rules = market.rules.on(day)
            review, steps = f"review of {dates.month:%Y-%m}", rules.phase_in.days
            if rules.holds_equities:
                yield Coming(dates.selection, "selection", review)
            for step in range(steps):
                detail = f"{review}, step {step + 1} of {steps}" if steps > 1 else review
                yield Coming(_taking_place(market, dates.adjustment, step), "rebalance", detail)
        after = day


def _rolls(market: Market, method: RollingFutureMethod, first: date, last: date) -> Iterator[Coming]:
    for month in months(first, last + timedelta(days=31)):
        if month.month in method.contract_months:
            contract = contract_of(month, method, market.expected)
            yield Coming(_taking_place(market, contract.roll), "roll", f"out of {contract.name}")
            yield Coming(contract.expiry, "expiry", contract.name)
