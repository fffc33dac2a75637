"""What every format is decoded to: a few rows to find the header in, and then blocks of text cells."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count, islice
from typing import NamedTuple, Protocol, Self

import numpy as np
from numpy.typing import NDArray

from ...domain.problems import Problem
from ...domain.problems.codes import files
from .limits import COLUMNS
from .problems import refusal

Codes = NDArray[np.int32]
Mask = NDArray[np.bool_]
Positions = NDArray[np.intp]
Rows = Sequence[Sequence[str]]

HEAD_ROWS = 120
# The head is this long where its first rows end in no dates, since those may all be a preamble.
LONG_HEAD_ROWS = 2_000
BLOCK_CELLS = 500_000
_DATED = re.compile(r"\d[-/. ]+\w{1,10}[-/., ]+\d|\d{5}")


class Record(NamedTuple):
    line: int
    cells: list[str]


@dataclass(frozen=True)
class Cells:
    """A column that holds each distinct text once, so that it is parsed once. A cell's code is its text's position."""

    codes: Codes
    texts: list[str]

    @classmethod
    def of(cls, values: list[str]) -> Self:
        codes = dict(zip(dict.fromkeys(values), count()))
        return cls(np.fromiter(map(codes.__getitem__, values), np.int32, len(values)), list(codes))

    def where(self, test: Callable[[str], object]) -> Mask:
        passed = np.fromiter(map(test, self.texts), bool, len(self.texts))
        return passed[self.codes] if passed.any() else np.zeros(len(self.codes), bool)

    def only(self, kept: Mask) -> "Cells":
        """Return these cells. Texts that none of them has are dropped, so that they say nothing about the column."""
        codes = self.codes[kept]
        used = np.bincount(codes, minlength=len(self.texts)) > 0
        new_codes = np.cumsum(used, dtype=np.int32) - np.int32(1)
        return Cells(new_codes[codes], [self.texts[code] for code in np.flatnonzero(used).tolist()])

    def text(self, at: int) -> str:
        return self.texts[int(self.codes[at])]


class Block(Protocol):
    """Some consecutive rows of a table."""

    lines: Codes
    # How many cells each row has in the file.
    widths: Codes

    def cells(self, positions: Sequence[int | None]) -> Cells:
        """Return these columns, one after the other. A column that the block lacks is blank."""

    def rows(self, chosen: Positions, span: slice) -> list[list[str]]: ...

    def beyond(self, width: int) -> Mask:
        """Return the rows that hold something to the right of the first `width` cells."""


class RowBlock:
    """A block that is held as Python lists."""

    def __init__(self, records: Sequence[Record]) -> None:
        self._rows = [record.cells for record in records]
        self.lines: Codes = np.array([record.line for record in records], np.int32)
        self.widths: Codes = np.array([len(row) for row in self._rows], np.int32)

    def cells(self, positions: Sequence[int | None]) -> Cells:
        texts: list[str] = []
        for at in positions:
            texts += [row[at] if at is not None and at < len(row) else "" for row in self._rows]
        return Cells.of(texts)

    def rows(self, chosen: Positions, span: slice) -> list[list[str]]:
        return [self._rows[at][span] for at in chosen.tolist()]

    def beyond(self, width: int) -> Mask:
        return np.array([len(row) > width and not is_blank(row[width:]) for row in self._rows], bool)


@dataclass
class Table:
    """A table that can be read through once. Its `reading` and `warnings` are complete only after that."""

    name: str
    head: list[Record]
    rest: Iterator[Block]
    reading: dict[str, str]
    warnings: list[Problem] = field(default_factory=list)
    # Whether the format itself makes 1.234 a number just above one.
    has_decimal_point: bool = True
    # Whether a stray separator can push a row's cells to the right.
    can_shift: bool = False
    # How much later its day numbers are than those of most workbooks.
    days_later: int = 0

    @property
    def first_rows(self) -> list[list[str]]:
        return [record.cells for record in self.head]

    @property
    def titles(self) -> list[str]:
        """Return the names that the table goes by: of its sheet, of its file in an archive, and of the file."""
        titles = (self.reading.get("sheet"), self.reading.get("packed file"), self.name)
        return [title for title in titles if title]


def cell_at(row: Sequence[str], position: int) -> str:
    """Return a row's cell. It is blank if the row ends before it."""
    return row[position] if position < len(row) else ""


def is_blank(row: Iterable[str]) -> bool:
    return not "".join(row).strip()


def check_width(width: int, name: str) -> None:
    if width > COLUMNS:
        why = f"has more than {COLUMNS:,} columns, the limit. Split it, or save it as a long table."
        raise refusal(files.FILE_OVER_LIMIT, name, why)


def numbered(rows: Iterable[list[str]]) -> Iterator[Record]:
    return map(Record, count(1), rows)


def all_records(table: Table) -> Iterator[Record]:
    yield from table.head
    for block in table.rest:
        rows = block.rows(np.arange(len(block.lines)), slice(None))
        yield from map(Record, block.lines.tolist(), rows)


def in_blocks(records: Iterable[Record]) -> Iterator[Block]:
    batch: list[Record] = []
    cells = 0
    for record in records:
        batch.append(record)
        cells += len(record.cells) + 2
        if cells >= BLOCK_CELLS:
            yield RowBlock(batch)
            batch = []
            cells = 0
    if batch:
        yield RowBlock(batch)


def is_past_preamble(lines: Sequence[str]) -> bool:
    return all(_DATED.search(line[:2000]) for line in lines[-5:])


def table_of(name: str, records: Iterable[Record], reading: dict[str, str]) -> Table:
    filled = (record for record in records if not is_blank(record.cells))
    head = list(islice(filled, HEAD_ROWS))
    if not is_past_preamble([" ".join(record.cells) for record in head[-5:]]):
        head += islice(filled, LONG_HEAD_ROWS - HEAD_ROWS)
    return Table(name, head, in_blocks(filled), reading)
