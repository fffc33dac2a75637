"""A table of canonical cells, and how its problems are reported."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ....domain.inputs import InputKind, Row
from ..formats.table import Codes, Mask, Places
from ..problems import Problems
from .column import Canonical


@dataclass
class Rows:
    kind: InputKind
    columns: dict[str, Canonical]
    lines: Codes
    problems: Problems

    def row(self, at: int) -> Row:
        return tuple(self.columns[name].at(at) for name in self.kind.names)

    def rows(self, kept: Mask) -> list[Row]:
        return list(zip(*(self.columns[name].cells(kept) for name in self.kind.names), strict=True))

    def voids(self, kept: Mask) -> list[Row]:
        keys = [column.key for column in self.kind.columns]
        return [tuple(cell if key else None for cell, key in zip(row, keys, strict=True)) for row in self.rows(kept)]

    def blank(self, name: str) -> Mask:
        return self.columns[name].where(lambda value: value is None)

    def report(self, rows: Mask | Places, why: Callable[[int], str]) -> None:
        found = np.flatnonzero(rows) if rows.dtype == bool else rows
        self.problems.add_all(((int(self.lines[at]), why(int(at))) for at in found), len(found))

    def warning(self, rows: Mask, what: str) -> list[str]:
        if not (count := int(rows.sum())):
            return []
        more = f" and {count - 1:,} more" if count > 1 else ""
        return [f"{self.problems.file_name}, line {self.lines[rows].min()}{more}: {what}."]

    def require(self, name: str, among: Mask) -> None:
        self.report(self.blank(name) & among, lambda _: f"`{name}` is blank. Fill it in, or take the row out")

    def without_repeats(self, kept: Mask, void: Mask) -> Mask:
        """A row that is repeated counts once. A key with two values is a problem."""
        rows = np.flatnonzero(kept)
        key = np.zeros(len(rows), np.int64)
        for column in self.kind.columns:
            if column.key:
                if int(key.max(initial=0)) >= 1 << 31:
                    key = np.unique(key, return_inverse=True)[1]
                key = key * len(self.columns[column.name].values) + self.columns[column.name].identities()[rows]
        _, firsts, groups = np.unique(key, return_index=True, return_inverse=True)
        if len(firsts) == len(rows):
            return kept
        first = np.arange(len(kept))
        first[rows] = rows[firsts[groups]]
        differs = void != void[first]
        for cells in self.columns.values():
            identities = cells.identities()
            differs |= (identities != identities[first]) & ~void
        self.report(differs, lambda at: self._conflict(at, int(first[at]), void))
        return np.asarray(kept & (first == np.arange(len(kept))))

    def _conflict(self, at: int, first: int, void: Mask) -> str:
        row, earlier, self.problems.has_repeats = self.row(at), self.row(first), True
        subject, line = self.kind.describe(row), self.lines[first]
        if void[at] != void[first]:
            return f"{subject} is both given and voided, here and on line {line}. To replace it, just give it"
        name, one, other = next(c for c in zip(self.kind.names, row, earlier, strict=True) if c[1] != c[2])
        way_out = "Keep one, or give each its own `id`" if self.kind.name == "actions" else "Keep one"
        return f"{subject} has {name} {one or 'blank'}, but {other or 'blank'} on line {line}. {way_out}"
