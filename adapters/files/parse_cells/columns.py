"""A column before and after parsing. Each of its distinct texts is parsed once."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple, Self, TypeVar

import numpy as np

from ....domain.problems import Place, Problem
from ..problems import ProblemList, Unreadable
from ..table import Cells, Codes, Mask

Value = TypeVar("Value")


class Example(NamedTuple):
    """A cell that a message points to."""

    line: int
    text: str


@dataclass(frozen=True)
class ParsedColumn:
    """A row's code is the position of its value. A blank is None."""

    codes: Codes
    values: list[str | None]

    @classmethod
    def constant(cls, value: str | None, length: int) -> Self:
        return cls(np.zeros(length, np.int32), [value])

    def where(self, test: Callable[[str | None], object]) -> Mask:
        return np.fromiter(map(test, self.values), bool, len(self.values))[self.codes]

    def identities(self) -> Codes:
        """Return a number for each row that is equal for equal values, however they were written."""
        numbers = dict(zip(dict.fromkeys(self.values), count()))
        return np.array([numbers[value] for value in self.values], np.int32)[self.codes]

    def cells(self, kept: Mask) -> list[str | None]:
        return list(np.array(self.values, object)[self.codes[kept]].tolist())

    def at(self, row: int) -> str | None:
        return self.values[int(self.codes[row])]


@dataclass(frozen=True)
class TextColumn:
    name: str
    cells: Cells
    lines: Codes
    problems: ProblemList

    def parse_each(self, parser: Callable[[str], Value | None]) -> list[Value | None]:
        """Return one value for each distinct text. Each row with a text that cannot be read becomes a problem."""
        values: list[Value | None] = []
        errors: dict[int, Problem] = {}
        for code, text in enumerate(self.cells.texts):
            try:
                values.append(parser(text))
            except Unreadable as error:
                values.append(None)
                errors[code] = error.problem
        self.report(errors)
        return values

    def parsed(self, parser: Callable[[str], str | None]) -> ParsedColumn:
        return ParsedColumn(self.cells.codes, self.parse_each(parser))

    def report(self, errors: Mapping[int, Problem]) -> None:
        """Report every row that has one of these codes."""
        if not errors:
            return
        rows = np.flatnonzero(np.isin(self.cells.codes, list(errors)))
        place = Place(field=self.name)
        found = (
            (int(self.lines[at]), errors[self.cells.codes[at]].prefixed(f"`{self.name}`: ", place=place)) for at in rows
        )
        self.problems.add_all(found, len(rows))

    def example(self, codes: Iterable[int]) -> Example:
        """Return the first cell that has one of these codes. Its line is 0 if only rows that are not read have one."""
        wanted = list(codes)
        having = np.isin(self.cells.codes, wanted)
        if not having.any():
            return Example(0, self.cells.texts[wanted[0]])
        at = int(having.argmax())
        return Example(int(self.lines[at]), self.cells.text(at))
