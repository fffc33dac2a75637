"""The Python API: the ledger's operations, taking and returning pandas DataFrames."""

from dataclasses import dataclass
from datetime import date, datetime

import pandas as pd

from ...domain import results
from ...domain.errors import Waiting
from ..store.application import LedgerApplication
from .operations import AllOperations


@dataclass(frozen=True)
class Report:
    """What an operation did or found. `ok` is false where a check found a difference."""

    ok: bool
    summary: list[str]
    warnings: list[str]
    tables: dict[str, pd.DataFrame]

    def __str__(self) -> str:
        return "\n".join([*self.summary, *self.warnings])


class Ledger(AllOperations[pd.DataFrame, Report]):
    """One ledger. Figures are exact `Decimal`s, and a table's warnings are in its `attrs["warnings"]`.

    Bad input raises `Refused`, with nothing written. A publication that needs data or a decision raises `Waiting`,
    with everything before that point published.
    """

    @property
    def application(self) -> LedgerApplication:
        """The ledger's `eventsourcing` application: its repository, mapper and notification log."""
        return self._store().application

    def _table(self, table: results.Table) -> pd.DataFrame:
        frame = pd.DataFrame(list(table.rows), columns=list(table.columns))
        for place, column in enumerate(table.columns):
            if (cells := [row[place] for row in table.rows if row[place] is not None]) and all(
                isinstance(c, date) for c in cells
            ):
                frame[column] = pd.to_datetime(frame[column], utc=isinstance(cells[0], datetime))
        frame.attrs["warnings"] = list(table.warnings)
        return frame

    def _report(self, report: results.Report) -> Report:
        if report.status == "waiting":
            raise Waiting(*report.warnings)
        tables = {name: self._table(table) for name, table in report.tables.items()}
        return Report(report.status == "ok", list(report.summary), list(report.warnings), tables)
