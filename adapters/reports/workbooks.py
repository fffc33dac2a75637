"""Writing cells to a workbook. A user's text never becomes a formula or a link."""

import io
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import UTC, date, datetime
from decimal import Decimal
from typing import Any

from xlsxwriter import Workbook

from ...domain.errors import Refused
from ...domain.problems import Problem
from ...domain.problems.codes import usage
from ...domain.results import Cell, Table, text_of

_SHEET_ROWS, _CELL_CHARACTERS = 1_048_575, 32_767
_HEADING = {"bold": True, "font_color": "#ffffff", "bg_color": "#16324f"}


class Book:
    def __init__(self, workbook: Any) -> None:
        self._workbook, self._names = workbook, set[str]()
        self._styles: dict[str, Any] = {}

    def style(self, **properties: object) -> Any:
        if (key := repr(sorted(properties.items()))) not in self._styles:
            self._styles[key] = self._workbook.add_format(properties)
        return self._styles[key]

    def sheet(self, name: str) -> Any:
        """Excel takes 31 characters, and tells no capitals apart."""
        names = (name[:31], *(f"{name[:26]} ({number})" for number in range(2, len(self._names) + 3)))
        self._names.add((free := next(each for each in names if each.lower() not in self._names)).lower())
        sheet = self._workbook.add_worksheet(free)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        return sheet

    def write(self, sheet: Any, row: int, column: int, cell: Cell, **style: object) -> None:
        """Never through the library's `write`, which takes some text for a formula or a link."""
        if isinstance(cell, str | bool | datetime):
            sheet.write_string(row, column, text_of(cell)[:_CELL_CHARACTERS], self.style(**style))
        elif isinstance(cell, date):
            sheet.write_datetime(row, column, cell, self.style(num_format="yyyy-mm-dd", align="left"))
        elif cell is not None:
            sheet.write_number(row, column, float(cell), self.style(**style))

    def headings(self, sheet: Any, row: int, names: Sequence[str], figures: Sequence[bool] = ()) -> None:
        for column, name in enumerate(names):
            is_figure = column < len(figures) and figures[column]
            self.write(sheet, row, column, name, **_HEADING, align="right" if is_figure else "left")

    def table(self, name: str, table: Table, formats: Mapping[str, str] | None = None) -> None:
        """On a sheet of its own. `formats` are number formats, by column."""
        if len(table.rows) > _SHEET_ROWS:
            raise Refused(
                Problem(
                    usage.TOO_LARGE,
                    f"{len(table.rows):,} rows do not fit a sheet. Give a shorter period, or write .csv or .parquet.",
                )
            )
        sheet, sample = self.sheet(name), table.rows[:200]
        sheet.freeze_panes(1, 0)
        places = range(len(table.columns))
        self.headings(sheet, 0, table.columns, [any(type(row[n]) in (Decimal, int) for row in sample) for n in places])
        styles = [{"num_format": formats[name]} if formats and name in formats else {} for name in table.columns]
        for place, heading in enumerate(table.columns):
            widths = (_width(row[place], styles[place].get("num_format", "")) for row in sample)
            sheet.set_column(place, place, max([len(heading), *widths]) + 3)
        for number, row in enumerate(table.rows, 1):
            for place, cell in enumerate(row):
                self.write(sheet, number, place, cell, **styles[place])


def _width(cell: Cell, number_format: str) -> int:
    """A figure that does not fit its column is shown as ###."""
    if isinstance(cell, Decimal | int) and number_format:
        return len(f"{cell:,.{len(number_format.partition('.')[2])}f}") + 1
    return min(len(text_of(cell)), 60 if isinstance(cell, str) else 20)


@contextmanager
def workbook_into(out: io.BytesIO) -> Iterator[Book]:
    with Workbook(out, {"in_memory": True}) as workbook:
        # Or the same figures would give other bytes each time.
        workbook.set_properties({"created": datetime(2000, 1, 1, tzinfo=UTC)})
        yield Book(workbook)
