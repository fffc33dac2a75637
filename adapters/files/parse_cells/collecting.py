"""Goes through a table once, block by block, and keeps each of the kind's columns in a compact form."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np

from ....domain.problems import Problem
from ....domain.problems.codes import files
from ..cells import words
from ..find_table import FoundTable
from ..forms import date_column
from ..map_columns import ColumnMap, Panel
from ..problems import ProblemList, Unreadable, at_line, listed, located, shown
from ..table import Block, Cells, Codes, Mask, RowBlock
from .columns import TextColumn
from .data_rows import DataRows
from .reshaping import Columns, LongRows, completed, unpivoted
from .row_widths import RowWidths
from .scaled_column import ScaledColumn
from .wanted_rows import WantedRows


@dataclass(frozen=True)
class CollectedCells:
    """The rows of data, as a long table."""

    lines: Codes
    columns: dict[str, TextColumn]
    # The numbers of a price table are too many to keep as texts, so they are parsed block by block.
    scaled: dict[str, ScaledColumn]
    # Each instrument's other names, in the order in which they were met.
    aliases: dict[str, dict[str, None]]
    reading: dict[str, str]
    warnings: list[Problem]


def collect_cells(found: FoundTable, mapped: ColumnMap, problems: ProblemList) -> CollectedCells:
    collector = _Collector(found, mapped, problems)
    first_block = RowBlock(found.table.head[mapped.start :])
    for block in chain([first_block], found.table.rest):
        collector.add(block)
        problems.refuse_if_countless()
    return collector.finish()


class _GrowingColumn:
    def __init__(self) -> None:
        self._codes_by_text: dict[str, int] = {}
        # This grows in place, where joining arrays would hold everything twice.
        self._codes = bytearray()

    def add(self, cells: Cells) -> None:
        known = self._codes_by_text
        new_codes = np.array([known.setdefault(text, len(known)) for text in cells.texts], np.int32)
        self._codes.extend(new_codes.take(cells.codes).data)

    def cells(self) -> Cells:
        return Cells(np.frombuffer(self._codes, np.int32), list(self._codes_by_text))


class _Collector:
    def __init__(self, found: FoundTable, mapped: ColumnMap, problems: ProblemList) -> None:
        self._kind = found.kind
        self._mapped = mapped
        self._problems = problems
        self._widths = RowWidths(found, mapped, problems)
        self._wanted = WantedRows(found, mapped)
        self._data_rows = [DataRows(found.kind, mapped, panel, problems) for panel in mapped.panels]
        self._lines = bytearray()
        self._texts: dict[str, _GrowingColumn] = {}
        self._scaled: dict[str, ScaledColumn] = {}
        self._aliases = {name: dict.fromkeys(others) for name, others in mapped.aliases.items()}

    def add(self, block: Block) -> None:
        self._widths.check_padding(block)
        too_long = self._widths.too_long(block)
        wanted = self._wanted.meeting_conditions(block)
        is_data_anywhere = np.zeros(len(block.lines), bool)
        for panel, data_rows in zip(self._mapped.panels, self._data_rows, strict=True):
            down = {column: block.cells([position]) for column, position in panel.down.items()}
            is_data = data_rows.find(block, down, wanted) & wanted
            is_data_anywhere |= is_data
            self._add_panel(block, panel, down, is_data & ~too_long)
        self._widths.report(block, too_long, is_data_anywhere)

    def _add_panel(self, block: Block, panel: Panel, down: Columns, kept: Mask) -> None:
        columns = completed(self._kind, self._mapped, block, down)
        aliases = [block.cells([position]) for position in self._mapped.alias_positions]
        kept = self._wanted.picked(columns, aliases, kept)
        for other_names in aliases:
            for name, other in _distinct_pairs(columns["instrument"], other_names, kept):
                self._aliases.setdefault(name, {})[other] = None
        rows = LongRows(columns, block.lines, kept)
        if panel.across:
            rows = unpivoted(self._kind, panel, block, rows)
        self._keep(self._kept_cells(rows), rows.lines[rows.kept])

    def _kept_cells(self, rows: LongRows) -> Columns:
        if rows.kept.all():
            return rows.columns
        columns = {}
        for name, cells in rows.columns.items():
            if name == date_column(self._kind):
                # Every date stays among the texts, since rows that are not read still show the order of day and month.
                columns[name] = Cells(cells.codes[rows.kept], cells.texts)
            else:
                columns[name] = cells.only(rows.kept)
        return columns

    def _keep(self, columns: Columns, lines: Codes) -> None:
        if "void" in columns:
            columns = self._without_void_values(columns)
        self._lines += lines.tobytes()
        form = self._kind.file_form
        for name, cells in columns.items():
            if form.is_price_table and name in form.alternative_values:
                column = self._scaled.setdefault(name, ScaledColumn(form.column(name), self._problems))
                column.add(cells, lines, columns[form.subject])
            else:
                self._texts.setdefault(name, _GrowingColumn()).add(cells)

    def _without_void_values(self, columns: Columns) -> Columns:
        """Only the key of a voided row counts, so its other cells may hold anything."""
        void = columns["void"].where(_is_true)
        every_row = np.ones(len(void), bool)
        cleared = dict(columns)
        for column in self._kind.columns:
            if not column.key and column.name in columns:
                cells = columns[column.name]
                blank_code = np.int32(len(cells.texts))
                cleared[column.name] = Cells(np.where(void, blank_code, cells.codes), [*cells.texts, ""]).only(
                    every_row
                )
        return cleared

    def finish(self) -> CollectedCells:
        if not self._lines and not self._problems.count:
            self._wanted.refuse_none_wanted()
        file_name = self._problems.file_name
        reading = {}
        warnings = list(self._widths.warnings)
        footer = [note for data_rows in self._data_rows for note in data_rows.footer]
        if footer:
            reading["footer"] = f"from line {footer[0].line}: {listed(note.text for note in footer[:3])}"
            if self._kind.file_form.warns_of_footer:
                text = f"{shown(footer[0].text)} was taken for a footer."
                warnings.append(at_line(files.ROW_SKIPPED, file_name, footer[0].line, text))
        for data_rows in self._data_rows:
            for what, skipped in data_rows.skipped.items():
                warning = Problem(files.ROW_SKIPPED, f"skipped {what}.")
                warnings.append(located(warning, file_name, skipped[0], more_lines=len(skipped) - 1))
        warnings += self._wanted.warnings()

        lines = np.frombuffer(self._lines, np.int32)
        columns = {name: TextColumn(name, texts.cells(), lines, self._problems) for name, texts in self._texts.items()}
        return CollectedCells(
            lines=lines, columns=columns, scaled=self._scaled, aliases=self._aliases, reading=reading, warnings=warnings
        )


def _distinct_pairs(left: Cells, right: Cells, kept: Mask) -> Iterator[tuple[str, str]]:
    width = len(right.texts)
    for pair in np.unique(left.codes[kept].astype(np.int64) * width + right.codes[kept]).tolist():
        yield left.texts[pair // width], right.texts[pair % width]


def _is_true(text: str) -> bool:
    try:
        return words.boolean(text) == "true"
    except Unreadable:
        return False
