"""The Python API: the ledger's operations, taking and returning pandas DataFrames."""

from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from html import escape
from typing import Any

import pandas as pd

from ...domain import results
from ...domain.errors import Waiting, as_problem
from ...domain.problems import Problem
from ..store.application import LedgerApplication
from .arguments import PathLikeStr
from .operations import AllOperations


@dataclass(frozen=True)
class Report:
    """What an operation did or found. `ok` is false where a check found a difference."""

    ok: bool
    summary: list[str]
    warnings: list[str]
    tables: dict[str, pd.DataFrame]
    # What the summary says, for a program.
    facts: dict[str, Any] = field(default_factory=dict)

    @property
    def problems(self) -> list[Problem]:
        """The warnings that have a code, a place and remedies."""
        return [warning for warning in self.warnings if isinstance(warning, Problem)]

    def __str__(self) -> str:
        return "\n".join([*self.summary, *self.warnings])

    def _repr_html_(self) -> str:
        """Return the report as Jupyter shows it. MathJax is told to skip it: a dollar sign would begin a formula."""
        blocks = [(self.summary, "none" if self.ok else "3px solid #b3261e"), (self.warnings, "3px solid #e0a100")]
        block = '<pre style="white-space: pre-wrap; border-left: {}; padding-left: 8px">{}</pre>'
        parts = [block.format(border, escape("\n".join(lines))) for lines, border in blocks if lines]
        for name, table in self.tables.items():
            if len(table):
                html = (
                    table.astype(object)
                    .fillna("")
                    .to_html(index=False, max_rows=20, border=0, formatters=[_shown] * table.shape[1])
                )
                parts.append(f"<h4>{escape(name.replace('_', ' ').capitalize())}</h4>{html}")
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _shown(cell: Any) -> str:
    is_day = isinstance(cell, pd.Timestamp) and not cell.tzinfo
    return results.text_of(cell.date() if is_day else cell)


class Ledger(AllOperations[pd.DataFrame, Report]):
    """One ledger. Numbers are exact `Decimal`s, and a table's warnings are in its `attrs["warnings"]`.

    Bad input raises `Refused`, with nothing written. A publication that needs data or a decision raises `Waiting`,
    with everything before that point published. A view that stops gives what comes before, and says where in a
    table's `attrs["stop"]` or a report's `facts["stop"]`.
    """

    def __init__(self, location: PathLikeStr | None = None, *, actor: str | None = None, floats: bool = False) -> None:
        """`location` is a file's path, a SQLAlchemy URL, or `:memory:` for a ledger that ends with this object.

        By default it is INDEXLEDGER_URL, or else `ledger.db`. `actor` is recorded with each write that names none; by
        default the login name. With `floats`, tables have floats for plotting and numpy. No calculation changes.
        """
        super().__init__(location, actor=actor)
        self.floats = floats

    @property
    def application(self) -> LedgerApplication:
        """The ledger's `eventsourcing` application: its repository, mapper and notification log."""
        return self._store().application

    def _table(self, table: results.Table) -> pd.DataFrame:
        frame = pd.DataFrame(list(table.rows), columns=list(table.columns))
        for place, column in enumerate(table.columns):
            cells = [row[place] for row in table.rows if row[place] is not None]
            kinds = {type(cell) for cell in cells}
            if cells and all(isinstance(cell, date) for cell in cells):
                frame[column] = pd.to_datetime(frame[column], utc=isinstance(cells[0], datetime))
            elif self.floats and kinds in ({Decimal}, {Decimal, int}):
                frame[column] = frame[column].astype(float)
        if table.is_indexed:
            frame = frame.set_index(table.columns[0])
        frame.attrs["warnings"] = list(table.warnings)
        if table.stop:
            frame.attrs["stop"] = table.stop.as_data()
        return frame

    def _report(self, report: results.Report) -> Report:
        if report.status == "waiting" and "stop" not in report.facts:
            raise Waiting(*map(as_problem, report.warnings))
        tables = {name: self._table(table) for name, table in report.tables.items()}
        return Report(report.status == "ok", list(report.summary), list(report.warnings), tables, dict(report.facts))
