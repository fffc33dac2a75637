"""A column whose distinct texts are each interpreted once."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from itertools import count
from typing import TypeVar

import numpy as np

from ..formats.table import Cells, Codes, Mask
from ..problems import Problems, Unreadable

Value = TypeVar("Value")


@dataclass(frozen=True)
class Canonical:
    codes: Codes
    values: list[str | None]

    def where(self, test: Callable[[str | None], object]) -> Mask:
        return np.fromiter(map(test, self.values), bool, len(self.values))[self.codes]

    def identities(self) -> Codes:
        """Equal for equal values, however they were spelled."""
        places = dict(zip(dict.fromkeys(self.values), count()))
        return np.array([places[value] for value in self.values], np.int32)[self.codes]

    def cells(self, kept: Mask) -> list[str | None]:
        return list(np.array(self.values, object)[self.codes[kept]].tolist())

    def at(self, row: int) -> str | None:
        return self.values[int(self.codes[row])]


@dataclass(frozen=True)
class Raw:
    name: str
    cells: Cells
    lines: Codes
    problems: Problems

    def read(self, reader: Callable[[str], Value | None]) -> list[Value | None]:
        """One value for each distinct text. Each row with a text that cannot be read becomes a problem."""
        values: list[Value | None] = []
        faults: dict[int, str] = {}
        for code, text in enumerate(self.cells.texts):
            try:
                values.append(reader(text))
            except Unreadable as error:
                values.append(None)
                faults[code] = str(error)
        self.report(faults)
        return values

    def canonical(self, reader: Callable[[str], str | None]) -> Canonical:
        return Canonical(self.cells.codes, self.read(reader))

    def report(self, faults: Mapping[int, str]) -> None:
        if faults:
            rows = np.flatnonzero(np.isin(self.cells.codes, list(faults)))
            found = ((int(self.lines[at]), f"`{self.name}`: {faults[self.cells.codes[at]]}") for at in rows)
            self.problems.add_all(found, len(rows))

    def witness(self, codes: Iterable[int]) -> tuple[int, str]:
        """The first line that has one of these texts, and that text. Line 0 if only rows that are not read do."""
        codes = list(codes)
        having = np.isin(self.cells.codes, codes)
        at = int(having.argmax()) if having.any() else None
        return (0, self.cells.texts[codes[0]]) if at is None else (int(self.lines[at]), self.cells.text(at))
