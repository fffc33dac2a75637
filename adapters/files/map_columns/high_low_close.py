"""Recognises columns that are one instrument's high, low and close, by how their numbers move."""

import re
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise
from statistics import median

from .sample import Sample, as_float

# One instrument's day has no more columns of numbers than this.
_MOST_NUMBERS = 12
# A market can stand still for fewer days than this.
_LONGEST_LULL = 30
# With fewer days than this, the moves show nothing.
_ENOUGH_DAYS = 10

# One row's numbers, by their positions.
Day = dict[int, float]


def likely_close(sample: Sample, positions: Sequence[int]) -> int | None:
    """Return the close, if the columns are one instrument's high, low and close, with or without its open."""
    if not 3 <= len(positions) <= _MOST_NUMBERS:
        return None
    all_days = [{position: as_float(row[position]) or 0.0 for position in positions} for row in sample.rows]
    for high, low in _ordered_pairs(positions):
        days = [day for day in all_days if day[high] > 0 and day[low] > 0]
        if not days:
            continue
        others = [position for position in positions if position not in (high, low)]
        inside = [position for position in others if _lies_between(days, position, high, low)]
        of_like_size = [position for position in positions if 0.5 < days[0][position] / days[0][high] < 2]
        # With four prices, both the open and the close must lie within the range.
        needed_inside = 2 if len(of_like_size) > 3 else 1
        if len(inside) >= needed_inside and _is_daily_range(sample, days, high, low, inside):
            return _close_among(sample, days, inside)
    return None


def _ordered_pairs(positions: Sequence[int]) -> Iterator[tuple[int, int]]:
    for one, other in combinations(positions, 2):
        yield one, other
        yield other, one


def _lies_between(days: list[Day], position: int, high: int, low: int) -> bool:
    return sum(day[low] <= day[position] <= day[high] for day in days) > 0.95 * len(days)


def _is_daily_range(sample: Sample, days: list[Day], high: int, low: int, inside: list[int]) -> bool:
    """Unlike several instruments, a day's range is narrow, moves on, and has its close now high and now low."""
    width = median(day[high] / day[low] for day in days)
    if not 1 < width < 1.25:
        return False
    moves_on = max(day[low] for day in days) > min(day[high] for day in days)
    if len(days) >= _ENOUGH_DAYS:
        prices = [day[inside[-1]] for day in days]
        usual_move = median(abs(after / before - 1) for before, after in pairwise(prices) if before)
        is_lively = moves_on and usual_move * 5 > width - 1
        crossings = max(_crossings_of_middle(days, position, high, low) for position in inside)
        if is_lively and crossings * 4 >= len(days):
            return True
        if not is_lively and len(days) >= _LONGEST_LULL:
            return False

    # Where the moves do not tell, the headers must be words, and stand in the usual order.
    headers = [sample.header[position] for position in (high, low, *inside)]
    are_tickers = any(re.search(r"[\d_.=^]|^[A-Z]{1,6}$|\b[A-Z]$", header) for header in headers)
    in_usual_order = low == high + 1 and len(inside) == 2 and inside[0] < high and inside[1] <= low + 1
    return in_usual_order and not are_tickers and (moves_on or width < 1.1)


def _crossings_of_middle(days: list[Day], position: int, high: int, low: int) -> int:
    in_upper_half = [day[position] * 2 > day[high] + day[low] for day in days]
    return sum(before != after for before, after in pairwise(in_upper_half))


def _close_among(sample: Sample, days: list[Day], inside: list[int]) -> int:
    """Tell the close from the open: a day opens near the close before it."""
    dates = [row[sample.date_position or 0] for row in sample.rows]
    if len(inside) != 2 or len(days) < _ENOUGH_DAYS or not dates[0][:4].isdigit():
        return inside[-1] if len(inside) < 3 else inside[1]
    in_order = days if dates[0] < dates[-1] else days[::-1]

    def overnight_gaps(opening: int, closing: int) -> float:
        return sum(abs(day[opening] - day_before[closing]) for day_before, day in pairwise(in_order))

    first = inside[0]
    second = inside[1]
    return first if overnight_gaps(second, first) < overnight_gaps(first, second) else second
