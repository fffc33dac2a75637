"""Excel workbooks. The library for each format is loaded only when a file of that format is read."""

import io
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

import xlrd
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ....domain.errors import Refused
from ....domain.problems import Option, Problem
from ....domain.problems.codes import files
from ..headers import table_likeness
from ..problems import at_line, listed, refusal
from ..table import HEAD_ROWS, Record, Table, table_of
from ..typed import as_percent, as_text
from .xlsx_details import Marked, marked_cells, shows_percent

_DAYS_FROM_1900_TO_1904 = 1462
# The lines and columns of the cells that hold no value, though they should.
Unfilled = set[tuple[int, int]]


class Sheet(NamedTuple):
    title: str
    is_visible: bool
    counts_from_1904: bool
    # Yields the sheet's rows, and adds its unfilled cells to the set that it is given.
    records: Callable[[Unfilled], Iterator[Record]]


def workbook_table(name: str, data: bytes, wanted: str | None, usual_sheet: str | None) -> Table:
    with _refusing_damage(name):
        sheets = _xlsx_sheets(name, data) if data.startswith(b"PK") else _xls_sheets(data)
        sheet = _chosen_sheet(name, sheets, wanted, usual_sheet)
    warnings: list[Problem] = []
    table = table_of(name, _records(name, sheet, warnings), {"format": "excel", "sheet": sheet.title})
    table.warnings = warnings
    table.has_decimal_point = False
    table.days_later = _DAYS_FROM_1900_TO_1904 if sheet.counts_from_1904 else 0
    return table


@contextmanager
def _refusing_damage(name: str) -> Iterator[None]:
    try:
        yield
    except (Refused, MemoryError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    # A panic in the Rust library is not an Exception.
    except BaseException as error:
        why = f"cannot be read as a workbook ({str(error)[:200]!r}). Save it again, without a password."
        raise refusal(files.FILE_DAMAGED, name, why) from None


def _chosen_sheet(name: str, sheets: list[Sheet], wanted: str | None, usual_sheet: str | None) -> Sheet:
    titles = listed(sheet.title for sheet in sheets)
    title = (wanted or usual_sheet or "").strip().casefold()
    candidates = [sheet for sheet in sheets if sheet.title.strip().casefold() == title]
    if wanted and not candidates:
        raise refusal(files.SHEET_UNCLEAR, name, f"has no sheet {wanted!r}. Its sheets are: {titles}.")
    if not candidates:
        candidates = [sheet for sheet in sheets if sheet.is_visible]
    if len(candidates) > 1:
        candidates = [sheet for sheet in candidates if _holds_a_table(sheet)]
    if len(candidates) != 1:
        raise refusal(files.SHEET_UNCLEAR, name, f"has these sheets: {titles}. Pick one with ", Option("sheet"), ".")
    return candidates[0]


def _holds_a_table(sheet: Sheet) -> bool:
    records = islice(sheet.records(set()), HEAD_ROWS)
    rows = [record.cells for record in records if sum(map(bool, record.cells)) > 1]
    return len(rows) > 1 and table_likeness(rows) > 1


def _records(name: str, sheet: Sheet, warnings: list[Problem]) -> Iterator[Record]:
    unfilled: Unfilled = set()
    with _refusing_damage(name):
        yield from sheet.records(unfilled)
    if unfilled:
        text = (
            "a cell was read as blank because it holds an error, such as #N/A or #REF!, "
            f"or a formula that was never calculated ({len(unfilled):,} in all)."
        )
        warnings.append(at_line(files.INVALID_CELL, name, min(line for line, _ in unfilled), text))


def _xlsx_sheets(name: str, data: bytes) -> list[Sheet]:
    marked = marked_cells(name, zipfile.ZipFile(io.BytesIO(data)), len(data))
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))

    def records(title: str, own: Marked, unfilled: Unfilled) -> Iterator[Record]:
        sheet = book.get_sheet_by_name(title)
        unfilled |= own.calculated
        if not sheet.end:
            return
        last_column = sheet.end[1] + 1
        for line, values in enumerate(sheet.iter_rows(), 1):
            # Rows are counted from the top, but columns begin at the first that is used.
            cells = list(enumerate(values, last_column - len(values) + 1))
            if unfilled:
                unfilled -= {(line, column) for column, value in cells if value != ""}
            texts = [as_percent(value) if (line, column) in own.percents else as_text(value) for column, value in cells]
            yield Record(line, texts)

    sheets = []
    for each in book.sheets_metadata:
        if each.typ == SheetTypeEnum.WorkSheet:
            own = marked.get(each.name, Marked())
            is_visible = each.visible == SheetVisibleEnum.Visible
            sheets.append(Sheet(each.name, is_visible, own.counts_from_1904, partial(records, each.name, own)))
    return sheets


def _xls_sheets(data: bytes) -> list[Sheet]:
    book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    percent_formats = {key for key, each in book.format_map.items() if shows_percent(each.format_str or "")}

    def text(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return ""
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return as_text(bool(cell.value))
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            if cell.value < 1:
                return as_text(moment.time())
            return as_text(moment if cell.value % 1 else moment.date())
        if cell.ctype == xlrd.XL_CELL_NUMBER and book.xf_list[cell.xf_index].format_key in percent_formats:
            return as_percent(cell.value)
        return as_text(cell.value)

    def records(sheet: Any, unfilled: Unfilled) -> Iterator[Record]:
        for line, cells in enumerate(sheet.get_rows(), 1):
            unfilled |= {(line, column) for column, cell in enumerate(cells) if cell.ctype == xlrd.XL_CELL_ERROR}
            yield Record(line, [*map(text, cells), *[""] * (sheet.ncols - len(cells))])

    return [
        Sheet(each.name, not each.visibility, bool(book.datemode), partial(records, each)) for each in book.sheets()
    ]
