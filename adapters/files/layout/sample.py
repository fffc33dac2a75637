"""What a table's first rows show of its columns, whatever their headers say. It only ever words a doubt."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise
from shlex import quote
from statistics import median
from typing import Self

from ....domain.inputs import InputKind
from ....domain.lazy import cached_property
from ..cells.dates import has_date_shape, is_date
from ..cells.numbers import figure
from ..cells.vocabulary import is_unused_figure
from ..cells.words import is_missing_figure, trimmed
from ..problems import Unreadable, shown
from .plan import Plan, as_compared, subject, value_columns

_ROWS, _COLUMNS = 60, 120
# One instrument's day has no more columns of figures than this.
_MOST_FIGURES = 12
# A market can tread water for fewer days than this.
_LONGEST_LULL = 30


def option(name: str, key: str, value: str) -> str:
    return f"--{name} {quote(shown(f'{key}={trimmed(value)}')[1:-1])}"


def not_read(kind: InputKind, header: str, holds: str | None, lacking: Collection[str]) -> str | None:
    if holds == "action" and kind.name == "prices":
        return f"the column {shown(header)} was not read. To record what it holds, import the file as actions too."
    if holds == "action" and kind.name == "actions" and not re.search("date|day|tag|type", header, re.IGNORECASE):
        return f"the column {shown(header)} was not read. If it holds terms, map it with --column."
    if holds and holds in lacking:
        return f"the column {shown(header)} was not read. If it is `{holds}`, pass {option('column', holds, header)}."
    if holds == "status" or (
        holds == "currency" and not {"currency", "quote"} & {*kind.names} and kind.name != "prices"
    ):
        return f"the column {shown(header)} was not read, and every row counts. To take only some, pass --where."
    return None


def _number(cell: str) -> float | None:
    try:
        return float(found.under(".")) if (found := figure(cell)) else None
    except Unreadable:
        return None


@dataclass
class Sample:
    header: list[str]
    rows: list[list[str]]
    date_place: int | None

    @classmethod
    def of(cls, header: Sequence[str], rows: Sequence[Sequence[str]], date_place: int | None) -> Self:
        width = min(len(header), _COLUMNS)
        padded = [[*map(trimmed, row[:width]), *[""] * (width - len(row))] for row in rows[:_ROWS]]
        date_place = date_place if date_place is not None and date_place < width else None
        dated = [row for row in padded if date_place is None or has_date_shape(row[date_place])]
        return cls([*map(trimmed, header[:width])], dated, date_place)

    @cached_property
    def places(self) -> list[int]:
        return [place for place, cell in enumerate(self.header) if cell and place != self.date_place]

    def cells(self, place: int) -> list[str]:
        return [row[place] for row in self.rows if not is_missing_figure(row[place])]

    def figures(self, place: int) -> list[float]:
        return [number for number in map(_number, self.cells(place)) if number is not None]

    def is_text(self, place: int) -> bool:
        cells = self.cells(place)
        words = [
            cell for cell in cells if re.search(r"[^\W\d]", cell) and not cell.startswith("#") and _number(cell) is None
        ]
        return len(words) * 2 > len(cells) and not is_date(words[0])

    def is_code(self, place: int) -> bool:
        """Long whole numbers that stay the same from row to row, or come round again."""
        cells = self.cells(place)
        return len(cells) > 2 and all(re.fullmatch(r"\d{4,12}", c) for c in cells) and len({*cells}) * 2 <= len(cells)

    def is_volume(self, place: int) -> bool:
        """Large whole numbers that jump from day to day as no price does."""
        cells, figures = self.cells(place), [each for each in self.figures(place) if each > 0]
        if len(figures) < 8 or not all(re.fullmatch(r"\d+|\d{1,3}([,.' ]\d{3}){2,}", cell) for cell in cells):
            return False
        return median(figures) >= 1000 and median(max(a / b, b / a) for a, b in pairwise(figures)) > 1.15

    def repeats_dates(self, places: Sequence[int]) -> bool:
        """With other cells, and more than by a slip."""
        if self.date_place is None:
            return False
        rows = {(row[self.date_place], *(row[place] for place in places)) for row in self.rows}
        return len({row[0] for row in rows}) * 1.5 <= len(rows) > 2

    def close_within_range(self, places: Sequence[int]) -> int | None:
        """Where the columns are one instrument's high, low and close, with or without its open: the likely close."""
        if not 3 <= len(places) <= _MOST_FIGURES:
            return None
        numbers = [{place: _number(row[place]) or 0.0 for place in places} for row in self.rows]
        for one, other in combinations(places, 2):
            for high, low in ((one, other), (other, one)):
                days = [day for day in numbers if day[high] > 0 < day[low]]
                inside = [
                    p
                    for p in places
                    if p not in (high, low) and sum(d[low] <= d[p] <= d[high] for d in days) > 0.95 * len(days)
                ]
                near = [p for p in places if days and 0.5 < days[0][p] / days[0][high] < 2]
                if len(inside) >= 1 + (len(near) > 3) and self._is_a_range(days, high, low, inside):
                    return self._close_among(days, inside)
        return None

    def _is_a_range(self, days: list[dict[int, float]], high: int, low: int, inside: list[int]) -> bool:
        """Unlike several instruments, a day's range is narrow, moves on, and has its close now high, now low."""
        if not 1 < (width := median(day[high] / day[low] for day in days)) < 1.25:
            return False
        moves_on = max(day[low] for day in days) > min(day[high] for day in days)
        above = [[day[place] * 2 > day[high] + day[low] for day in days] for place in inside]
        swings = max(sum(a != b for a, b in pairwise(each)) for each in above)
        if len(days) >= 10:
            move = median(abs(b[inside[-1]] / a[inside[-1]] - 1) for a, b in pairwise(days) if a[inside[-1]])
            is_lively = moves_on and move * 5 > width - 1
            if is_lively and swings * 4 >= len(days):
                return True
            if not is_lively and len(days) >= _LONGEST_LULL:
                return False
        # Where the days are too few to tell by that, the headers must be words, and stand in the usual order.
        headers = [self.header[place] for place in (high, low, *inside)]
        are_names = any(re.search(r"[\d_.=^]|^[A-Z]{1,6}$|\b[A-Z]$", each) for each in headers)
        is_usual = low == high + 1 and len(inside) == 2 and inside[0] < high and inside[1] <= low + 1
        return is_usual and not are_names and (moves_on or width < 1.1)

    def _close_among(self, days: list[dict[int, float]], inside: list[int]) -> int:
        """A day opens near the close before it."""
        dates = [row[self.date_place or 0] for row in self.rows]
        if len(inside) != 2 or len(days) < 10 or not dates[0][:4].isdigit():
            return inside[-1] if len(inside) < 3 else inside[1]
        days = days if dates[0] < dates[-1] else days[::-1]
        gaps = {c: sum(abs(b[o] - a[c]) for a, b in pairwise(days)) for o, c in (inside, inside[::-1])}
        return min(gaps, key=gaps.__getitem__)

    def likely_subject(self, places: Sequence[int]) -> int | None:
        """With the date it tells the rows apart, and its texts are short."""

        def merit(place: int) -> tuple[int, bool, float]:
            keys = {(row[self.date_place or 0], row[place]) for row in self.rows}
            return len(keys), self.is_text(place), -median(map(len, self.cells(place)))

        named = [place for place in places if self.is_text(place) or self.is_code(place)]
        return max(named, key=merit, default=None)

    def likely_figure(self, places: Sequence[int]) -> int | None:
        places = [place for place in places if self.figures(place) and not self.is_code(place)]
        plain = [p for p in places if not is_unused_figure(self.header[p]) and not self.is_volume(p)]
        has_decimals = (p for p in plain if min(self.figures(p)) > 0 and any(each % 1 for each in self.figures(p)))
        return self.close_within_range(places) or next(has_decimals, next(iter(plain), None))

    def options_for(self, kind: InputKind, places: Sequence[int], known: Collection[str]) -> list[str]:
        """Those that would read it as a long table, whose `known` columns are settled."""
        options, name, value = [], subject(kind), value_columns(kind)[:1]
        if name in kind.names and name not in known and kind.dated:
            place = self.likely_subject(places)
            options.append("--instrument NAME" if place is None else option("column", name, self.header[place]))
            places = [each for each in places if each != place]
        if kind.dated and value and value[0] not in known and (place := self.likely_figure(places)) is not None:
            options.append(option("column", value[0], self.header[place]))
        return options

    def best_guess(self, kind: InputKind, plan: Plan) -> str | None:
        down = plan.panels[0].down
        options = self.options_for(kind, [p for p in self.places if p not in down.values()], {*down, *plan.constants})
        return f"The best guess: {' '.join(options)}" if any("=" in each for each in options) else None

    def way_to_pick(self, plan: Plan, name: str | None) -> str:
        """For a table that lists one key in several series or markets."""
        down = plan.panels[0].down
        keys = [down[column] for column in ("date", "instrument", "name", "contract") if column in down]
        words = [place for place in self.places if place not in down.values() and self.is_text(place)]

        def merit(place: int) -> tuple[bool, int, int]:
            texts = {*map(as_compared, self.cells(place))}
            told_apart = len({tuple(row[each] for each in (*keys, place) if each < len(row)) for row in self.rows})
            return as_compared(name or "") in texts, told_apart, -len(texts)

        if not words:
            return ""
        place = max(words, key=merit)
        text = name if name and merit(place)[0] else Counter(self.cells(place)).most_common(1)[0][0]
        return f"if the rows are of several series, take one, as with {option('where', self.header[place], text)}"
