"""Finds the rows that have more or fewer cells than the header."""

import numpy as np

from ....domain.errors import Refused
from ....domain.problems import Problem
from ....domain.problems.codes import files
from ..find_table import FoundTable
from ..map_columns import ColumnMap
from ..problems import ProblemList, at_line
from ..table import BLOCK_CELLS, Block, Mask


class RowWidths:
    def __init__(self, found: FoundTable, mapped: ColumnMap, problems: ProblemList) -> None:
        self._table = found.table
        self._mapped = mapped
        self._problems = problems
        named = [position for position, cell in enumerate(mapped.header) if cell.strip()]
        self._width = 1 + max((*named, *mapped.down.values()), default=0)
        # A row of other kinds often ends early. Among prices, a lost cell moves all that follow it.
        self._warns_of_short_rows = mapped.is_wide or found.kind.file_form.is_price_table
        self._padding = 0
        self.warnings: list[Problem] = []

    def check_padding(self, block: Block) -> None:
        """Refuse a small file that would fill the memory with blanks, once its rows are as long as its header."""
        series = sum(panel.series_count for panel in self._mapped.panels)
        self._padding += len(block.lines) * series - 10 * int(block.widths.sum())
        if self._padding > 4 * BLOCK_CELLS:
            why = "its rows are far shorter than its header. Give each row every cell."
            raise Refused(at_line(files.UNEVEN_ROW, self._table.name, None, why))

    def too_long(self, block: Block) -> Mask:
        if self._mapped.is_wide:
            return block.beyond(len(self._mapped.header))
        if self._table.can_shift:
            return block.beyond(self._width)
        # Notes may stand to the right of a table whose cells cannot slip.
        return np.zeros(len(block.lines), bool)

    def report(self, block: Block, too_long: Mask, is_data: Mask) -> None:
        why = "the row has more cells than the header. Put quotes around a cell with a separator in it, or add a header"
        long_lines = block.lines[too_long & is_data].tolist()
        self._problems.add_all(((line, Problem(files.UNEVEN_ROW, why)) for line in long_lines), len(long_lines))

        short_lines = block.lines[(block.widths < self._width) & is_data]
        if len(short_lines) and self._warns_of_short_rows and not self.warnings:
            text = "the row has fewer cells than the header. Its last were taken to be blank."
            self.warnings.append(at_line(files.UNEVEN_ROW, self._table.name, int(short_lines[0]), text))
