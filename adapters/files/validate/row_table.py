"""A file's parsed rows, held by column. This is the `FileRows` that a kind's checks are given."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from ....domain.inputs import InputKind, Row
from ....domain.problems import Code, Option, Problem
from ....domain.problems.codes import files
from ..cells.words import is_missing_number
from ..parse_cells import ParsedCells
from ..parse_cells.columns import ParsedColumn
from ..problems import ProblemList, in_column, listed, located, shown
from ..table import Mask, Positions

# Below this, a number for each combination of columns cannot overflow when one more column joins.
_MOST_COMBINATIONS = 1 << 31


class RowTable:
    def __init__(self, kind: InputKind, parsed: ParsedCells, problems: ProblemList, *, is_wide: bool) -> None:
        self.kind = kind
        self.lines = parsed.take_lines()
        self.problems = problems
        self.warnings: list[Problem] = []
        self.is_wide = is_wide
        count = len(self.lines)
        self.columns = {name: parsed.columns.get(name) or ParsedColumn.constant(None, count) for name in kind.names}
        self.kept: Mask = np.ones(count, bool)
        self.void: Mask = np.zeros(count, bool) if parsed.void is None else parsed.void

    @property
    def given(self) -> Mask:
        return self.kept & ~self.void

    def where(self, column: str, test: Callable[[str | None], object]) -> Mask:
        return self.columns[column].where(test)

    def blank(self, column: str) -> Mask:
        return self.where(column, lambda value: value is None)

    def equal(self, column: str, other: str) -> Mask:
        left = self.columns[column]
        right = self.columns[other]
        return np.asarray(np.array(left.values, object)[left.codes] == np.array(right.values, object)[right.codes])

    def grouped_with(self, column: str, rows: Mask) -> Mask:
        identities = self.columns[column].identities()
        return np.isin(identities, np.unique(identities[rows]))

    def first_alike(self, columns: Sequence[str], masks: Sequence[Mask]) -> list[int]:
        return list(self.first_positions(columns, masks).tolist())

    def first_positions(self, columns: Sequence[str], masks: Sequence[Mask]) -> Positions:
        """Return what `first_alike` does, as an array."""
        combination = np.zeros(len(self.lines), np.int64)
        traits = [self.columns[name].identities() for name in columns] + [mask.astype(np.int32) for mask in masks]
        for trait in traits:
            if int(combination.max(initial=0)) >= _MOST_COMBINATIONS:
                combination = np.unique(combination, return_inverse=True)[1]
            combination = combination * (int(trait.max(initial=0)) + 1) + trait
        _, firsts, groups = np.unique(combination, return_index=True, return_inverse=True)
        return firsts[groups]

    def positions(self, rows: Mask) -> list[int]:
        return list(np.flatnonzero(rows).tolist())

    def mask(self, positions: Iterable[int]) -> Mask:
        rows = np.zeros(len(self.lines), bool)
        rows[list(positions)] = True
        return rows

    def row(self, position: int) -> Row:
        return tuple(column.at(position) for column in self.columns.values())

    def key(self, position: int) -> Row:
        return self.kind.key(self.row(position))

    def cell(self, column: str, position: int) -> str | None:
        return self.columns[column].at(position)

    def cells(self, column: str, rows: Mask) -> list[str | None]:
        return self.columns[column].cells(rows)

    def means_missing(self, text: str) -> bool:
        return is_missing_number(text)

    def quoted(self, column: str, position: int) -> str:
        return shown(str(self.cell(column, position)))

    def examples(self, column: str, rows: Mask) -> str:
        return listed(dict.fromkeys(map(str, self.cells(column, rows))), 3)

    def convert(self, column: str, conversion: Callable[[str], str | None]) -> None:
        old = self.columns[column]
        values = [None if value is None else conversion(value) for value in old.values]
        self.columns[column] = ParsedColumn(old.codes, values)

    def put(self, column: str, rows: Mask, value: str | None) -> None:
        old = self.columns[column]
        new_code = np.int32(len(old.values))
        self.columns[column] = ParsedColumn(np.where(rows, new_code, old.codes), [*old.values, value])

    def skip(self, rows: Mask) -> None:
        self.kept = self.kept & ~rows

    def refuse(self, rows: Mask, column: str | None, why: Callable[[int], str], field: str | None = None) -> None:
        advice = (", pass ", Option("field", field)) if field else ()
        self.report(rows, lambda at: in_column(column, files.INVALID_ROW, why(at), *advice))

    def report(self, rows: Mask, problem: Callable[[int], Problem]) -> None:
        positions = np.flatnonzero(rows)
        self.problems.add_all(((int(self.lines[at]), problem(int(at))) for at in positions), len(positions))

    def warn(self, rows: Mask, column: str, text: str, code: Code = files.UNUSUAL_VALUE) -> None:
        lines = self.lines[rows]
        if len(lines):
            warning = in_column(column, code, f"{text}.")
            self.warnings.append(located(warning, self.problems.file_name, int(lines.min()), more_lines=len(lines) - 1))

    def warn_of_column(self, column: str, text: str) -> None:
        self.warnings.append(located(in_column(column, files.UNUSUAL_VALUE, text), self.problems.file_name))

    def as_rows(self, rows: Mask) -> list[Row]:
        return list(zip(*(column.cells(rows) for column in self.columns.values()), strict=True))
