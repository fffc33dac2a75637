"""What every format becomes: a few rows to find the header in, then blocks of text cells."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count, islice
from typing import Protocol, Self

import numpy as np
from numpy.typing import NDArray

from ....domain.errors import Refused
from ..limits import COLUMNS

Codes = NDArray[np.int32]
Mask = NDArray[np.bool_]
Places = NDArray[np.intp]
Record = tuple[int, list[str]]  # a line's number and its cells

HEAD_ROWS = 120
# The head is this long where its first rows end in no dates, since those may all be a preamble.
LONG_HEAD_ROWS = 2_000
_DATED = re.compile(r"\d[-/. ]+\w{1,10}[-/., ]+\d|\d{5}")
BLOCK_CELLS = 500_000


@dataclass(frozen=True)
class Cells:
    """Each distinct text once, so that it is interpreted once; `codes` gives each cell's place among them."""

    codes: Codes
    texts: list[str]

    @classmethod
    def of(cls, values: list[str]) -> Self:
        places = dict(zip(dict.fromkeys(values), count()))
        return cls(np.fromiter(map(places.__getitem__, values), np.int32, len(values)), list(places))

    def where(self, test: Callable[[str], object]) -> Mask:
        passed = np.fromiter(map(test, self.texts), bool, len(self.texts))
        return passed[self.codes] if passed.any() else np.zeros(len(self.codes), bool)

    def only(self, kept: Mask) -> "Cells":
        """Texts that no kept cell has are dropped, so that they say nothing about the column."""
        codes = self.codes[kept]
        used = np.bincount(codes, minlength=len(self.texts)) > 0
        places = np.cumsum(used, dtype=np.int32) - np.int32(1)
        return Cells(places[codes], [self.texts[code] for code in np.flatnonzero(used).tolist()])

    def text(self, at: int) -> str:
        return self.texts[int(self.codes[at])]


class Block(Protocol):
    lines: Codes
    widths: Codes  # how many cells each row spells out

    def cells(self, places: Sequence[int | None]) -> Cells:
        """These columns, one after the other. One that the block lacks is blank."""

    def rows(self, chosen: Places, span: slice) -> list[list[str]]: ...

    def beyond(self, width: int) -> Mask:
        """The rows that hold something to the right of the first `width` cells."""


class RowBlock:
    def __init__(self, records: Sequence[Record]) -> None:
        self.lines: Codes = np.array([line for line, _ in records], np.int32)
        self._rows = [row for _, row in records]
        self.widths: Codes = np.array([len(row) for row in self._rows], np.int32)

    def cells(self, places: Sequence[int | None]) -> Cells:
        return Cells.of([row[at] if at is not None and at < len(row) else "" for at in places for row in self._rows])

    def rows(self, chosen: Places, span: slice) -> list[list[str]]:
        return [self._rows[at][span] for at in chosen.tolist()]

    def beyond(self, width: int) -> Mask:
        return np.array([len(row) > width and not is_blank(row[width:]) for row in self._rows], bool)


@dataclass
class Table:
    name: str
    head: list[Record]
    rest: Iterator[Block]
    reading: dict[str, str]
    warnings: list[str] = field(default_factory=list)
    # Whether the format itself makes 1.234 a number just above one.
    has_decimal_point: bool = True
    # Whether a stray separator can push a row's cells to the right.
    can_shift: bool = False
    # How much later its day numbers are than those of most workbooks.
    days_later: int = 0


def is_blank(row: Iterable[str]) -> bool:
    return not "".join(row).strip()


def check_width(width: int, name: str) -> None:
    if width > COLUMNS:
        raise Refused(f"{name} has more than {COLUMNS:,} columns, the limit. Split it, or save it as a long table.")


def all_records(table: Table) -> Iterator[Record]:
    yield from table.head
    for block in table.rest:
        yield from zip(block.lines.tolist(), block.rows(np.arange(len(block.lines)), slice(None)), strict=True)


def in_blocks(records: Iterable[Record]) -> Iterator[Block]:
    batch: list[Record] = []
    cells = 0
    for record in records:
        batch.append(record)
        cells += len(record[1]) + 2
        if cells >= BLOCK_CELLS:
            yield RowBlock(batch)
            batch, cells = [], 0
    if batch:
        yield RowBlock(batch)


def is_past_preamble(lines: Sequence[str]) -> bool:
    return all(_DATED.search(line[:2000]) for line in lines[-5:])


def table_of(name: str, records: Iterable[Record], reading: dict[str, str]) -> Table:
    filled = (record for record in records if not is_blank(record[1]))
    head = list(islice(filled, HEAD_ROWS))
    if not is_past_preamble([" ".join(row) for _, row in head[-5:]]):
        head += islice(filled, LONG_HEAD_ROWS - HEAD_ROWS)
    return Table(name, head, in_blocks(filled), reading)
