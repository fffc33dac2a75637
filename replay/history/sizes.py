"""The age and the impact of a change to published levels."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from ...domain.calendars import DAY
from ...domain.errors import Waiting
from ...domain.numbers import ZERO, round_half_up
from ...projections.methods.fold import Day
from .history import History

_BP = Decimal(10_000)
Rounded = Mapping[date, Mapping[str, Decimal]]


def change_bp(old: Decimal | None, new: Decimal | None) -> Decimal | None:
    return (new / old - 1) * _BP if old and new is not None else None


class Size(NamedTuple):
    first_changed: date | None = None
    age: int = 0
    impact_bp: Decimal = ZERO

    def or_larger(self, other: "Size") -> "Size":
        first = min(filter(None, (self.first_changed, other.first_changed)), default=None)
        return Size(first, max(self.age, other.age), max(self.impact_bp, other.impact_bp))


def size_between(before: History, after: History, first: date, last: date, known: Sequence[Day] = ()) -> Size:
    """As far as both can be calculated. `known` are the days of `after`, if they have been calculated already."""
    runs: list[dict[date, Day]] = [{}, {}]
    through = last
    for history, days in zip((after, before), runs, strict=True):
        try:
            for day in known if known and history is after else history.official(first, last):
                days[day.day] = day
        except Waiting:
            if history.run_from == date.max:
                raise
            through = min(through, max(days, default=first - DAY))
    new, old = runs
    levels = [{day: before.rounded(each) for day, each in days.items() if day <= through} for days in (old, new)]
    held_otherwise = {day for day in old.keys() & new.keys() if old[day].holdings != new[day].holdings}
    published = sorted(old) if through == last else before.market.sessions.calculation.between(first - DAY, last)
    return size_of(before, levels[0], levels[1], published, held_otherwise)


def size_of(
    history: History, old: Rounded, new: Rounded, published: Iterable[date], also: Collection[date] = ()
) -> Size:
    # Dividend points start from zero, so a relative change says nothing about their size.
    measured = [series.name for series in history.market.rules.first.series if series.returns != "dividend-points"]
    changed = [day for day in old.keys() | new.keys() if old.get(day) != new.get(day) or day in also]
    sizes = (change_bp(old.get(day, {}).get(name), new.get(day, {}).get(name)) for day in changed for name in measured)
    first = min(changed, default=None)
    largest = max((abs(size) for size in sizes if size), default=ZERO)
    return Size(first, sum(day >= (first or date.max) for day in published), round_half_up(largest, 6))
