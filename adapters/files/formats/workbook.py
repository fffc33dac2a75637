"""Excel workbooks."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ....domain.errors import Refused
from ..cells.vocabulary import likeness
from ..problems import listed
from ..typed import as_percent, as_text
from .table import HEAD_ROWS, Record, Table, table_of
from .xlsx import Marked, marked_cells


def workbook_table(name: str, data: bytes, wanted: str | None, kind_name: str | None) -> Table:
    is_xlsx = data.startswith(b"PK")
    marked = marked_cells(name, zipfile.ZipFile(io.BytesIO(data)), len(data)) if is_xlsx else {}
    with _reading(name):
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        title, sheet = _chosen(name, book, wanted, kind_name)
    warnings: list[str] = []
    records = _records(name, sheet, marked.get(title, Marked()), warnings)
    table = table_of(name, records, {"format": "excel", "sheet": title})
    table.has_decimal_point, table.warnings = False, warnings
    if not is_xlsx and kind_name in (None, "rates", "taxes"):
        table.warnings.append(f"{name}: in an .xls file, a cell shown as 3.5% is read as 0.035. Save it as .xlsx.")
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


def _chosen(name: str, book: CalamineWorkbook, wanted: str | None, kind_name: str | None) -> tuple[str, CalamineSheet]:
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    titles = [sheet.name for sheet in sheets]
    found = [title for title in titles if title.strip().casefold() == (wanted or kind_name or "").strip().casefold()]
    if wanted and not found:
        raise Refused(f"{name} has no sheet {wanted!r}. Its sheets are: {listed(titles)}.")
    found = found or [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    if len(found) > 1:
        found = [title for title in found if _holds_a_table(name, book.get_sheet_by_name(title))]
    if len(found) != 1:
        raise Refused(f"{name} has these sheets: {listed(titles)}. Pick one with --sheet.")
    return found[0], book.get_sheet_by_name(found[0])


def _holds_a_table(name: str, sheet: CalamineSheet) -> bool:
    rows = [row for _, row in islice(_records(name, sheet, Marked(), []), HEAD_ROWS) if sum(map(bool, row)) > 1]
    return len(rows) > 1 and likeness(rows) > 1


def _records(name: str, sheet: CalamineSheet, marked: Marked, warnings: list[str]) -> Iterator[Record]:
    unfilled = set(marked.calculated)
    with _reading(name):
        for line, values in enumerate(sheet.iter_rows() if sheet.end else (), 1):
            # Rows are counted from the top, but columns begin at the first that is used.
            cells = list(enumerate(values, sheet.end[1] + 2 - len(values) if sheet.end else 1))
            if unfilled:
                unfilled -= {(line, at) for at, value in cells if value != ""}
            yield line, [as_percent(value) if (line, at) in marked.percents else as_text(value) for at, value in cells]
    if unfilled:
        warnings.append(
            f"{name}, line {min(unfilled)[0]}: a cell was read as blank because it holds an error, such as #N/A or "
            f"#REF!, or a formula that was never calculated ({len(unfilled):,} in all)."
        )
