"""Keeps the rows that the `where` and `instrument` options ask for, and remembers what the others were."""

from collections import Counter

import numpy as np

from ....domain.problems import Problem
from ....domain.problems.codes import files
from ....domain.results import counted
from ..cells import dates, names
from ..cells.words import as_compared
from ..find_table import FoundTable
from ..forms import column_type
from ..map_columns import ColumnMap
from ..problems import Unreadable, at_line, listed, refusal, shown
from ..table import Block, Cells, Mask
from .reshaping import Columns

_MOST_REMEMBERED = 1000


class WantedRows:
    def __init__(self, found: FoundTable, mapped: ColumnMap) -> None:
        self._kind = found.kind
        self._file_name = found.table.name
        self._mapped = mapped
        self._failed_conditions = Counter[str]()
        self._subjects: dict[str, None] = {}

    def meeting_conditions(self, block: Block) -> Mask:
        wanted = np.ones(len(block.lines), bool)
        for position, texts in self._mapped.where.items():
            cells = block.cells([position])
            meets = np.array([as_compared(text) in texts for text in cells.texts], bool)[cells.codes]
            failed = [cells.texts[code] for code in cells.codes[wanted & ~meets].tolist()]
            self._failed_conditions.update(filter(None, failed))
            wanted &= meets
        return wanted

    def picked(self, columns: Columns, aliases: list[Cells], kept: Mask) -> Mask:
        """Return those of the kept rows that have the wanted subject, under its own name or an alias."""
        picked = kept.copy()
        for column, wanted in self._mapped.pick.items():
            key = self._comparable(column, wanted)
            has_key = np.zeros(len(kept), bool)
            for cells in (columns[column], *aliases):
                has_key |= np.array([self._comparable(column, text) == key for text in cells.texts], bool)[cells.codes]
            picked &= has_key
            if len(self._subjects) < _MOST_REMEMBERED:
                self._subjects.update(dict.fromkeys(columns[column].only(kept).texts))
        return picked

    def _comparable(self, column: str, text: str) -> str | None:
        cell_type = column_type(self._kind, column)
        try:
            if cell_type == "currency":
                return names.currency(text)
            if cell_type == "contract":
                return dates.contract(text)
            return (names.text(text) or "").casefold()
        except Unreadable:
            return text

    def refuse_none_wanted(self) -> None:
        """Refuse a file of which no row was kept, if the options are the reason."""
        if self._mapped.pick:
            picked = "".join(self._mapped.pick.values())
            why = f"has no row of {shown(picked)}. It has: {listed(self._subjects, 30) or 'none'}."
            raise refusal(files.FILE_EMPTY, self._file_name, why)
        if self._mapped.where:
            why = f"has no row that is wanted. It has: {listed(self._failed_conditions, 30) or 'none'}."
            raise refusal(files.FILE_EMPTY, self._file_name, why)

    def warnings(self) -> list[Problem]:
        if not self._failed_conditions:
            return []
        text = f"passed over {counted(self._failed_conditions.total(), 'row')} of {listed(self._failed_conditions)}."
        return [at_line(files.ROW_SKIPPED, self._file_name, None, text)]
