"""The age and the impact of a change to published levels."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ...domain.calendars import DAY
from ...domain.errors import Waiting
from ...domain.numbers import ZERO, round_half_up
from ...projections.methods.calculator import Day
from .history import History

_BP_IN_ONE = Decimal(10_000)
_IMPACT_DECIMALS = 6
# Levels as they are published, by day and series.
Rounded = Mapping[date, Mapping[str, Decimal]]


def change_bp(old: Decimal | None, new: Decimal | None) -> Decimal | None:
    """Return the relative change in basis points, or None if a level is missing or the old one is zero."""
    if not old or new is None:
        return None
    return (new / old - 1) * _BP_IN_ONE


class Size(NamedTuple):
    first_changed: date | None = None
    # The number of published days from the first changed one on.
    age: int = 0
    # The largest change of any level.
    impact_bp: Decimal = ZERO

    def or_larger(self, other: "Size") -> "Size":
        """Return the earlier first day, the greater age and the greater impact of the two."""
        first_days = [day for day in (self.first_changed, other.first_changed) if day]
        return Size(
            first_changed=min(first_days, default=None),
            age=max(self.age, other.age),
            impact_bp=max(self.impact_bp, other.impact_bp),
        )


def size_between(before: History, after: History, first: date, last: date, known: Sequence[Day] = ()) -> Size:
    """Return the size of the change between two histories, as far as both can be calculated.

    `known` are the days of `after`, if they have been calculated already.
    """
    if known:
        new = _Calculated({day.day: day for day in known}, through=last)
    else:
        new = _as_far_as_possible(after, first, last)
    old = _as_far_as_possible(before, first, last)
    through = min(old.through, new.through)
    old_levels = {day: before.rounded(result) for day, result in old.days.items() if day <= through}
    new_levels = {day: before.rounded(result) for day, result in new.days.items() if day <= through}
    in_both = old.days.keys() & new.days.keys()
    held_otherwise = {day for day in in_both if old.days[day].holdings != new.days[day].holdings}
    published = sorted(old.days) if through == last else before.market.sessions.calculation.between(first - DAY, last)
    return size_of(before, old_levels, new_levels, published, held_otherwise)


class _Calculated(NamedTuple):
    days: dict[date, Day]
    # The end of the period, or the last day before the history had to wait.
    through: date


def _as_far_as_possible(history: History, first: date, last: date) -> _Calculated:
    """Only a view that runs its own reviews may stop early, since they can need data that the record did not."""
    days: dict[date, Day] = {}
    try:
        for day in history.official(first, last):
            days[day.day] = day
    except Waiting:
        if history.review_choice.run_from == date.max:
            raise
        return _Calculated(days, through=max(days, default=first - DAY))
    return _Calculated(days, through=last)


def size_of(
    history: History, old: Rounded, new: Rounded, published: Iterable[date], also: Collection[date] = ()
) -> Size:
    """Return the size of the change between two sets of levels. The days in `also` count as changed in any case."""
    # Dividend points start from zero, so a relative change says nothing about their size.
    measured = [series.name for series in history.market.rules.first.series if series.returns != "dividend-points"]
    changed = [day for day in old.keys() | new.keys() if old.get(day) != new.get(day) or day in also]
    largest_bp = ZERO
    for day in changed:
        for series in measured:
            change = change_bp(old.get(day, {}).get(series), new.get(day, {}).get(series))
            if change:
                largest_bp = max(largest_bp, abs(change))
    first_changed = min(changed, default=None)
    age = sum(day >= (first_changed or date.max) for day in published)
    return Size(first_changed, age, round_half_up(largest_bp, _IMPACT_DECIMALS))
