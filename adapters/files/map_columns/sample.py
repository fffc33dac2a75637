"""What a table's first rows show of its columns, whatever their headers say.

A sample never decides how a table is read. It only raises a doubt, or suggests options.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import median
from typing import Self

from ....domain.lazy import cached_property
from ..cells.dates import has_date_shape, is_date
from ..cells.numbers import parse_number
from ..cells.words import is_missing_number, trimmed
from ..problems import Unreadable
from ..table import Rows, cell_at

_ROWS = 60
_COLUMNS = 120


def as_float(cell: str) -> float | None:
    try:
        number = parse_number(cell)
    except Unreadable:
        return None
    return float(number.under(".")) if number else None


@dataclass
class Sample:
    header: list[str]
    rows: list[list[str]]
    date_position: int | None

    @classmethod
    def of(cls, header: Sequence[str], rows: Rows, date_position: int | None) -> Self:
        width = min(len(header), _COLUMNS)
        padded = [[trimmed(cell_at(row, position)) for position in range(width)] for row in rows[:_ROWS]]
        if date_position is not None and date_position >= width:
            date_position = None
        dated = [row for row in padded if date_position is None or has_date_shape(row[date_position])]
        return cls([trimmed(cell) for cell in header[:width]], dated, date_position)

    @cached_property
    def positions(self) -> list[int]:
        """Return the columns that have a header, apart from the date."""
        return [position for position, cell in enumerate(self.header) if cell and position != self.date_position]

    def cells(self, position: int) -> list[str]:
        return [row[position] for row in self.rows if not is_missing_number(row[position])]

    def numbers(self, position: int) -> list[float]:
        return [number for number in map(as_float, self.cells(position)) if number is not None]

    def is_text(self, position: int) -> bool:
        cells = self.cells(position)
        lettered = [cell for cell in cells if re.search(r"[^\W\d]", cell) and not cell.startswith("#")]
        words = [cell for cell in lettered if as_float(cell) is None]
        return len(words) * 2 > len(cells) and not is_date(words[0])

    def is_code(self, position: int) -> bool:
        """Return whether a column has long whole numbers that stay the same from row to row, or come round again."""
        cells = self.cells(position)
        are_long_integers = all(re.fullmatch(r"\d{4,12}", cell) for cell in cells)
        return len(cells) > 2 and are_long_integers and len(set(cells)) * 2 <= len(cells)

    def is_volume(self, position: int) -> bool:
        """Return whether a column has large whole numbers that jump from day to day as no price does."""
        numbers = [number for number in self.numbers(position) if number > 0]
        are_integers = all(re.fullmatch(r"\d+|\d{1,3}([,.' ]\d{3}){2,}", cell) for cell in self.cells(position))
        if len(numbers) < 8 or not are_integers:
            return False
        jumps = [max(before / after, after / before) for before, after in pairwise(numbers)]
        return median(numbers) >= 1000 and median(jumps) > 1.15

    def is_often_negative(self, position: int) -> bool:
        return sum(number < 0 for number in self.numbers(position)) > 2

    def repeats_dates(self, positions: Sequence[int]) -> bool:
        """Return whether dates recur with other cells in these columns, and more often than by a slip."""
        if self.date_position is None:
            return False
        dates = {row[self.date_position] for row in self.rows}
        distinct_rows = {tuple(row[position] for position in (self.date_position, *positions)) for row in self.rows}
        return len(distinct_rows) > 2 and len(distinct_rows) >= len(dates) * 1.5
