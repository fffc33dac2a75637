"""A day's explanation as a workbook, whose formulas arrive at each level from the day's figures."""

import io
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from ...domain.numbers import ZERO, exact
from ...replay.audit.explain.report import Explained, Working
from .workbooks import Book, workbook_into

_GIVEN = {"font_color": "#0000ff"}
_FIGURE = "#,##0.000000####"
_TOP = 3


def working_file(explained: Explained) -> bytes:
    report = explained.report
    with exact(), workbook_into(out := io.BytesIO()) as book:
        about = book.sheet("explanation")
        about.set_column(0, 0, 130)
        for row, line in enumerate([*report.summary, *report.warnings]):
            book.write(about, row, 0, line, text_wrap=True, bold=not row)
        for working in explained.workings:
            _series(book, book.sheet(f"level {working.series}"), working)
        for name, table in report.tables.items():
            if table.rows:
                book.table(name, table)
    return out.getvalue()


def _series(book: Book, sheet: Any, working: Working) -> None:
    """The terms and the level come first, and the positions below them."""
    formula, positions = working.formula, working.positions
    first = _TOP + len(formula.terms) + 9
    rows = range(first + 1, first + 1 + len(positions))
    cells: dict[str, str | Sequence[str]] = {"value": f"B{_TOP + 1}"}
    cells |= {
        name: [f"{column}{row}" for row in rows] for name, column in (("shares", "B"), ("price", "C"), ("fx", "E"))
    }
    cells |= {term.key: f"B{row}" for row, term in enumerate(formula.terms, _TOP + 2)}

    def put(row: int, column: int, value: Decimal, cell: str = "", **style: object) -> None:
        style = {"num_format": _FIGURE, **style}
        if cell:  # the value is for a viewer that does not calculate
            sheet.write_formula(row, column, "=" + cell.format(**cells), book.style(**style), float(value))
        else:
            book.write(sheet, row, column, value, **_GIVEN, **style)

    sheet.set_column(0, 0, 38)
    sheet.set_column(1, 5, 26)
    book.write(sheet, 0, 0, f"{working.series} = {formula.words}", bold=True)
    book.write(
        sheet, 1, 0, "Blue figures are given, and black ones are formulas. The other sheets say where each comes from."
    )
    values = [each.shares * each.price * each.fx for each in positions]
    rounding, decimals = working.rounding, working.rounding.level
    rounded, step = rounding.published(formula.level), rounding.step
    published = {"num_format": f"#,##0.{'0' * decimals}".rstrip(".")}
    at = _TOP + len(formula.terms) + 2
    lines: list[tuple[str, Decimal, str, dict[str, Any]]] = [
        ("Σ shares × price × FX", sum(values, ZERO), f"SUM(F{first + 1}:F{first + len(positions)})", {}),
        *((term.label, term.value, term.cell, {}) for term in formula.terms),
        ("Level, unrounded", formula.level, formula.cell, {"top": 1}),
        (
            "Level",
            rounded,
            f"ROUND(B{at}/{step:f},0)*{step:f}" if step else f"ROUND(B{at},{decimals})",
            {**published, "bold": True},
        ),
    ]
    if working.on_record is not None:
        lines.append(("On record", working.on_record, "", published))
        lines.append(("Difference", rounded - working.on_record, f"ROUND(B{at + 1}-B{at + 2},{decimals})", published))
    for row, (label, value, cell, style) in enumerate(lines, _TOP):
        book.write(sheet, row, 0, label, bold=label == "Level")
        put(row, 1, value, cell, **style)
    names = ("instrument", "shares", "price", "currency", "fx", "value")
    book.headings(sheet, first - 1, names, [n != "instrument" for n in names])
    for row, held, value in zip(rows, positions, values, strict=True):
        book.write(sheet, row - 1, 0, held.instrument)
        book.write(sheet, row - 1, 3, held.currency, align="right")
        for column, figure in ((1, held.shares), (2, held.price), (4, held.fx)):
            put(row - 1, column, figure)
        put(row - 1, 5, value, f"B{row}*C{row}*E{row}")
