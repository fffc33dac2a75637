"""A table as a file. Text never becomes a formula, and only a workbook turns decimals into floats."""

import io
from datetime import date
from decimal import Decimal
from os import PathLike
from pathlib import Path

from ...domain.errors import Refused
from ...domain.problems import Place, Problem
from ...domain.problems.codes import usage
from ...domain.results import Table
from ...domain.rulebook import Rulebook
from ...replay.views.views import View
from ..formats import as_csv

CHARTS = ("png", "svg")
_FORMS = ("csv", "xlsx", "parquet", *CHARTS)


def form_of(output: str | PathLike[str]) -> str:
    if (form := Path(output).suffix.lower().removeprefix(".")) not in _FORMS:
        raise Refused(
            Problem(
                usage.OUTPUT_UNUSABLE,
                f"The ending of {Path(output).name!r} says what to write. Choose from: .{', .'.join(_FORMS)}.",
                place=Place(file=str(output)),
            )
        )
    return form


def chart_file(levels: Table, form: str, rules: Rulebook, view: View) -> bytes:
    from .charts import levels_chart  # noqa: PLC0415 - matplotlib is slow to load

    lines: dict[str, dict[date, Decimal]] = {}
    for day, series, level, *_ in levels.rows:
        assert isinstance(day, date) and isinstance(level, Decimal)
        lines.setdefault(str(series), {})[day] = level
    which = f"levels under the policy {view.policy.name}" if view.policy else f"{view.name} levels"
    return levels_chart(f"{rules.title or rules.name}: {which}", rules, lines, form)


def table_file(table: Table, form: str, name: str) -> bytes:
    return as_csv(table).encode() if form == "csv" else _workbook(table, name) if form == "xlsx" else _parquet(table)


def _workbook(table: Table, name: str) -> bytes:
    from .workbooks import workbook_into  # noqa: PLC0415 - xlsxwriter is slow to load

    with workbook_into(out := io.BytesIO()) as book:
        book.table(name, table)
    return out.getvalue()


def _parquet(table: Table) -> bytes:
    import pyarrow as pa  # noqa: PLC0415 - it is slow to load
    from pyarrow import parquet  # noqa: PLC0415

    out = io.BytesIO()
    parquet.write_table(pa.table(dict(zip(table.columns, zip(*table.rows, strict=True), strict=True))), out)
    return out.getvalue()
