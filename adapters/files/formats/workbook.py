"""Excel workbooks."""

import io
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

from ....domain.errors import Refused
from ..cells.vocabulary import likeness
from ..problems import listed
from ..typed import as_percent, as_text
from .table import HEAD_ROWS, Record, Table, table_of
from .xlsx import Marked, marked_cells, shows_percent

_DAYS_FROM_1900_TO_1904 = 1462


class Sheet(NamedTuple):
    title: str
    is_visible: bool
    counts_from_1904: bool
    # Given a set, to which it adds the lines and columns of the cells that hold no value though they should.
    records: Callable[[set[tuple[int, int]]], Iterator[Record]]


def workbook_table(name: str, data: bytes, wanted: str | None, kind_name: str | None) -> Table:
    with _reading(name):
        sheets = _xlsx_sheets(name, data) if data.startswith(b"PK") else _xls_sheets(data)
        sheet = _chosen(name, sheets, wanted, kind_name)
    warnings: list[str] = []
    table = table_of(name, _records(name, sheet, warnings), {"format": "excel", "sheet": sheet.title})
    table.has_decimal_point, table.warnings = False, warnings
    table.days_later = _DAYS_FROM_1900_TO_1904 * sheet.counts_from_1904
    return table


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        yield
    except (Refused, MemoryError, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    except BaseException as error:  # a panic in the Rust reader is not an Exception
        raise Refused(
            f"{name} cannot be read as a workbook ({str(error)[:200]!r}). Save it again, without a password."
        ) from None


def _chosen(name: str, sheets: list[Sheet], wanted: str | None, kind_name: str | None) -> Sheet:
    titles = [sheet.title for sheet in sheets]
    found = [each for each in sheets if each.title.strip().casefold() == (wanted or kind_name or "").strip().casefold()]
    if wanted and not found:
        raise Refused(f"{name} has no sheet {wanted!r}. Its sheets are: {listed(titles)}.")
    found = found or [sheet for sheet in sheets if sheet.is_visible]
    if len(found) > 1:
        found = list(filter(_holds_a_table, found))
    if len(found) != 1:
        raise Refused(f"{name} has these sheets: {listed(titles)}. Pick one with --sheet.")
    return found[0]


def _holds_a_table(sheet: Sheet) -> bool:
    rows = [row for _, row in islice(sheet.records(set()), HEAD_ROWS) if sum(map(bool, row)) > 1]
    return len(rows) > 1 and likeness(rows) > 1


def _records(name: str, sheet: Sheet, warnings: list[str]) -> Iterator[Record]:
    unfilled: set[tuple[int, int]] = set()
    with _reading(name):
        yield from sheet.records(unfilled)
    if unfilled:
        warnings.append(
            f"{name}, line {min(unfilled)[0]}: a cell was read as blank because it holds an error, such as #N/A or "
            f"#REF!, or a formula that was never calculated ({len(unfilled):,} in all)."
        )


def _xlsx_sheets(name: str, data: bytes) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    marked = marked_cells(name, zipfile.ZipFile(io.BytesIO(data)), len(data))
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))

    def records(title: str, own: Marked, unfilled: set[tuple[int, int]]) -> Iterator[Record]:
        sheet = book.get_sheet_by_name(title)
        unfilled |= own.calculated
        for line, values in enumerate(sheet.iter_rows() if sheet.end else (), 1):
            # Rows are counted from the top, but columns begin at the first that is used.
            cells = list(enumerate(values, sheet.end[1] + 2 - len(values) if sheet.end else 1))
            if unfilled:
                unfilled -= {(line, at) for at, value in cells if value != ""}
            yield line, [as_percent(value) if (line, at) in own.percents else as_text(value) for at, value in cells]

    sheets = ((each, marked.get(each.name, Marked())) for each in book.sheets_metadata)
    return [
        Sheet(
            each.name, each.visible == SheetVisibleEnum.Visible, own.counts_from_1904, partial(records, each.name, own)
        )
        for each, own in sheets
        if each.typ == SheetTypeEnum.WorkSheet
    ]


def _xls_sheets(data: bytes) -> list[Sheet]:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    percents = {key for key, each in book.format_map.items() if shows_percent(each.format_str or "")}

    def text(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return as_text(moment.time() if cell.value < 1 else moment if cell.value % 1 else moment.date())
        if cell.ctype == xlrd.XL_CELL_NUMBER and book.xf_list[cell.xf_index].format_key in percents:
            return as_percent(cell.value)
        value = bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
        return "" if cell.ctype == xlrd.XL_CELL_ERROR else as_text(value)

    def records(sheet: Any, unfilled: set[tuple[int, int]]) -> Iterator[Record]:
        for line, cells in enumerate(sheet.get_rows(), 1):
            unfilled |= {(line, at) for at, cell in enumerate(cells) if cell.ctype == xlrd.XL_CELL_ERROR}
            yield line, [*map(text, cells), *[""] * (sheet.ncols - len(cells))]

    return [
        Sheet(each.name, not each.visibility, bool(book.datemode), partial(records, each)) for each in book.sheets()
    ]
