"""A table as text. On a screen it fits the width: long texts wrap, and further columns follow in a table below."""

import os
import shutil
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import zip_longest
from textwrap import wrap

from ...domain.results import Table, text_of
from ..formats import printable

_ABRIDGED_ROWS, _GAP = 12, 2
# One long sentence should not push every other row's later cells off the screen.
_WIDEST = 70
_NARROWEST_PROSE = 28


@dataclass
class _Column:
    # Its heading comes first.
    cells: list[str]
    is_numeric: bool
    width: int

    @property
    def least(self) -> int:
        """Only prose is wrapped: a name or a figure stays whole, to be read and copied."""
        words = max(len(word) for cell in self.cells for word in ("", *cell.split()))
        return min(self.width, max(words, _NARROWEST_PROSE))

    def padded(self, text: str) -> str:
        return text.rjust(self.width) if self.is_numeric else text.ljust(self.width)


def screen_width() -> int | None:
    """None for a pipe, whose reader wants a row on each line."""
    return max(shutil.get_terminal_size().columns, 30) if sys.stdout.isatty() or "COLUMNS" in os.environ else None


def as_text(table: Table, width: int | None = None) -> str:
    rows, left_out = list(table.rows), len(table.rows) - 2 * _ABRIDGED_ROWS if table.abridge else 0
    if left_out > 1:
        del rows[_ABRIDGED_ROWS:-_ABRIDGED_ROWS]
    columns = []
    for place, name in enumerate(table.columns):
        cells = [printable(name), *(printable(text_of(row[place])) for row in rows)]
        is_numeric = any(type(row[place]) in (int, Decimal) for row in rows)
        columns.append(_Column(cells, is_numeric, min(max(map(len, cells)), width or _WIDEST)))
    texts = []
    for part in _fitted(columns, width) if width else [columns]:
        lines = list(_rows(part, wraps=bool(width)))
        if left_out > 1:
            lines.insert(_ABRIDGED_ROWS + 1, f"... {left_out:,} more rows; --format json has them all")
        texts.append("\n".join(lines) + "\n")
    return "\n".join(texts)


def _rows(columns: Sequence[_Column], *, wraps: bool) -> Iterator[str]:
    for cells in zip(*(column.cells for column in columns), strict=True):
        pieces = (
            wrap(cell, c.width, break_on_hyphens=False) if wraps and len(cell) > c.width else [cell]
            for cell, c in zip(cells, columns, strict=True)
        )
        lines = (map(_Column.padded, columns, line) for line in zip_longest(*pieces, fillvalue=""))
        yield "\n".join((" " * _GAP).join(line).rstrip() for line in lines)


def _span(widths: Sequence[int]) -> int:
    return sum(widths) + _GAP * (len(widths) - 1)


def _fitted(columns: list[_Column], width: int) -> Iterator[list[_Column]]:
    if _span([each.width for each in columns]) > width:
        columns = [each for each in columns if any(each.cells[1:])] or columns
    # Each part repeats what tells the rows apart.
    is_unique = len({*columns[0].cells}) == len(columns[0].cells)
    keys = columns[: 1 if is_unique or _span([each.width for each in columns[:2]]) > width // 2 else 2]
    part = list(keys)
    for column in columns[len(keys) :]:
        if part != keys and _span([each.least for each in (*part, column)]) > width:
            yield _squeezed(part, width)
            part = list(keys)
        part.append(column)
    yield _squeezed(part, width)


def _squeezed(columns: list[_Column], width: int) -> list[_Column]:
    columns, floors = [_Column(c.cells, c.is_numeric, c.width) for c in columns], [c.least for c in columns]
    while _span([each.width for each in columns]) > width:
        roomy = [each for each, least in zip(columns, floors, strict=True) if each.width > least]
        max(roomy or columns, key=lambda each: each.width).width -= 1
    return columns
