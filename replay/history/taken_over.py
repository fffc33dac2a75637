"""Levels that were published elsewhere before the index's start. They are shown as given, and never calculated.

Once the index has published, they count as published: only a correction changes them, and its policy rules on that.
"""

from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from ...domain.events import PublishedDay
from ...domain.inputs import LEVELS
from ...domain.problems import Problem
from ...domain.problems.codes.history import TAKEN_OVER
from ...projections.market import Market
from .correction import Correction
from .history import History

# Each day as it was, if it had a level, and as it becomes. A withdrawn day has no levels.
Restated = Sequence[tuple[PublishedDay | None, PublishedDay]]


class Stated(NamedTuple):
    """Holds one level as it was published elsewhere."""

    day: date
    series: str
    level: Decimal
    published_at: datetime | None
    reason: str | None


def stated(history: History, first: date | None, last: date | None) -> list[Stated]:
    """Return the rows that stand, in the order of their days and then of their stated times."""
    in_force = [correction for correction in history.corrections if not _lets_them_stand(correction)]
    return _stated_in(history.market_with(in_force), first, last)


def taken_over(history: History, first: date | None, last: date | None) -> list[PublishedDay]:
    """Return each day's levels as they stand."""
    days: dict[date, dict[str, Decimal]] = {}
    for each in stated(history, first, last):
        days.setdefault(each.day, {})[each.series] = each.level
    return _as_published(days)


def first_taken_over(history: History, first: date | None, last: date | None) -> list[PublishedDay]:
    """Return each day's levels as they were first published, whether elsewhere or by a restatement here."""
    later = [each for each in history.corrections if each.proposal.is_of_taken_over_levels and each.last_published]
    later_ids = {correction.id for correction in later}
    in_force = [correction for correction in history.corrections if correction.id not in later_ids]
    rows = _stated_in(history.market_with(in_force), first, last)
    for correction in later:
        if not _lets_them_stand(correction):
            in_force.append(correction)
            rows += _stated_in(history.market_with(in_force), first, last)
    days: dict[date, dict[str, Decimal]] = {}
    for each in rows:
        days.setdefault(each.day, {}).setdefault(each.series, each.level)
    return _as_published(days)


def changes_between(before: History, after: History) -> Restated:
    """Return the taken-over days that differ between two histories."""
    old = {day.day: day for day in taken_over(before, None, None)}
    new = {day.day: day for day in taken_over(after, None, None)}
    for day in old.keys() - new.keys():
        new[day] = PublishedDay(day=day, levels={}, taken_over=True)
    changed = [day for day in sorted(new) if day not in old or old[day].levels != new[day].levels]
    return [(old.get(day), new[day]) for day in changed]


def restated_by(history: History, reference: str) -> Restated:
    """Return the taken-over days that an approved correction changed in the official view."""
    for correction in history.corrections:
        if correction.id == reference and correction.proposal.is_of_taken_over_levels and correction.last_published:
            before = History.of(history.stream.until(correction.version - 1), history.cache)
            after = History.of(history.stream.until(correction.version), history.cache)
            return changes_between(before, after)
    return []


def mark(last: date) -> Problem:
    """Return the warning that goes with taken-over levels."""
    return Problem(TAKEN_OVER, f"The levels through {last} are taken over from elsewhere, and are not recalculated.")


def _lets_them_stand(correction: Correction) -> bool:
    """Say whether a correction of taken-over levels was ruled prospective, and so left them as they were."""
    # An approval that did not count the taken-over levels changed them, whatever its outcome.
    is_counted = correction.approval is None or correction.approval.counts_taken_over
    return correction.proposal.is_of_taken_over_levels and correction.is_chain_link and is_counted


def _stated_in(market: Market, first: date | None, last: date | None) -> list[Stated]:
    rows = market.rows(LEVELS)
    start = market.rules.first.start
    if not rows.span or (first and first >= start):
        return []
    found = []
    # Among one day's rows, one with no time is the first.
    for row in sorted(rows.all.values(), key=lambda row: (row.date, row.published_at or "")):
        day = date.fromisoformat(row.date)
        if day >= start or not (first or date.min) <= day <= (last or date.max):
            continue
        published_at = datetime.fromisoformat(row.published_at) if row.published_at else None
        level = Stated(
            day=day, series=str(row.series), level=Decimal(row.level), published_at=published_at, reason=row.reason
        )
        found.append(level)
    return found


def _as_published(days: dict[date, dict[str, Decimal]]) -> list[PublishedDay]:
    return [PublishedDay(day=day, levels=days[day], taken_over=True) for day in sorted(days)]
