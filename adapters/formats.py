"""Tables and reports as text, CSV and JSON. A user's text stays text in each."""

import csv
import io
import re
from decimal import Decimal

from ..domain.results import Cell, Report, Table, text_of

_NUMBER = re.compile(r"-?\d+(\.\d+)?")
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")
_ABRIDGED_ROWS = 12


def printable(text: str) -> str:
    """With nothing that a terminal would take as a command."""
    return _UNPRINTABLE.sub(lambda match: " " if match[0].isspace() else repr(match[0])[1:-1], text)


def spreadsheet_text(cell: Cell) -> str:
    """A leading apostrophe keeps a spreadsheet from running text as a formula."""
    if (
        isinstance(cell, str)
        and cell.lstrip(" ").startswith(("=", "+", "-", "@", "\t", "\r", "\n"))
        and not _NUMBER.fullmatch(cell)
    ):
        return "'" + cell
    return text_of(cell)


def as_csv(table: Table) -> str:
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(map(spreadsheet_text, row) for row in (table.columns, *table.rows))
    return out.getvalue()


def json_rows(table: Table) -> list[dict[str, object]]:
    """Decimals travel as strings, so that no digit is lost."""
    return [
        {name: cell if cell is None or isinstance(cell, int) else text_of(cell) for name, cell in record.items()}
        for record in table.records()
    ]


def json_report(report: Report) -> dict[str, object]:
    tables = {name: json_rows(table) for name, table in report.tables.items()}
    return {
        "status": report.status,
        "summary": list(report.summary),
        "warnings": list(report.warnings),
        "tables": tables,
    }


def as_text(table: Table) -> str:
    rows, left_out = list(table.rows), len(table.rows) - 2 * _ABRIDGED_ROWS if table.abridge else 0
    if left_out > 1:
        del rows[_ABRIDGED_ROWS:-_ABRIDGED_ROWS]
    columns = []
    for place, name in enumerate(table.columns):
        cells = [printable(name), *(printable(text_of(row[place])) for row in rows)]
        # One long sentence should not push every other row's later cells off the screen.
        width = min(max(map(len, cells)), 70)
        is_numeric = any(type(row[place]) in (int, Decimal) for row in rows)
        columns.append([cell.rjust(width) if is_numeric else cell.ljust(width) for cell in cells])
    lines = ["  ".join(cells).rstrip() for cells in zip(*columns, strict=True)]
    if left_out > 1:
        lines.insert(_ABRIDGED_ROWS + 1, f"... {left_out:,} more rows; --format json has them all")
    return "\n".join(lines) + "\n"
