"""CSV and its relatives."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import chain

from ....domain.errors import Refused
from ..cells.vocabulary import likeness
from ..limits import CELL_CHARACTERS, LINE_BYTES
from .table import HEAD_ROWS, LONG_HEAD_ROWS, Block, Record, Table, check_width, in_blocks, is_blank, is_past_preamble
from .text import TextChunks

SEPARATORS = {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar"}
# Below this, the standard library is done before Arrow is imported.
ARROW_BYTES = 300_000
_HEAD, _LONG_HEAD = (re.compile(rb"(?:[\s,;|]*+[^\n]*+\n){1,%d}+" % rows) for rows in (HEAD_ROWS, LONG_HEAD_ROWS))
_DECLARED = re.compile(rb'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)

Chunks = Iterator[tuple[int, bytes]]


def delimited_table(name: str, text: TextChunks, chunks: Chunks, separator: str | None) -> Table:
    line, data = next(chunks, (1, b""))
    if (declared := _DECLARED.match(data)) and declared[1].isascii() and declared[1] not in b'" ':
        separator, line, data = separator or declared[1].decode(), line + 1, data[declared.end() :]
    top = found[0] if (found := _HEAD.match(data)) else data
    if not is_past_preamble(top[-20_000:].decode(errors="ignore").splitlines()):
        top = found[0] if (found := _LONG_HEAD.match(data)) else data
    separator = separator or likeliest_separator(top[:200_000].decode(errors="ignore").split("\n"))
    splitter = _Splitter(name, separator)
    head = list(splitter.records(line, top))
    rest = splitter.blocks(chain([(line + top.count(b"\n"), data[len(top) :])], chunks))
    if not head:  # an open quote may have swallowed it
        next(rest, None)
    rest = _read_ahead(rest)
    text.reading.update(format="text", separator=SEPARATORS.get(separator, separator))
    return Table(name, head, rest, text.reading, text.warnings, has_decimal_point=separator == ",", can_shift=True)


def _read_ahead(blocks: Iterator[Block]) -> Iterator[Block]:
    """Arrow splits the next chunk on a thread while this one is interpreted."""
    with ThreadPoolExecutor(1) as pool:
        coming = pool.submit(next, blocks, None)
        while block := coming.result():
            coming = pool.submit(next, blocks, None)
            yield block


def likeliest_separator(lines: list[str]) -> str:
    """The one that frees dates and known headers; failing that, the one that gives even rows."""

    def merit(separator: str) -> tuple[int, int]:
        try:
            rows = [row for line in lines if len(row := split(line[:2000], separator)) > 1]
        except csv.Error:
            return 0, 0
        return likeness(rows), max(Counter(map(len, rows)).values(), default=0)

    present = [separator for separator in SEPARATORS if any(separator in line for line in lines)]
    return max(present, key=merit) if len(present) > 1 else (*present, ",")[0]


def split(line: str, separator: str) -> list[str]:
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])


class _Splitter:
    def __init__(self, name: str, separator: str) -> None:
        self._name, self._separator = name, separator
        # The start of a record whose quoted cell runs on into the next chunk.
        self._open: tuple[int, bytes] | None = None

    def blocks(self, chunks: Chunks) -> Iterator[Block]:
        for line, data in chunks:
            block = None
            if len(data) > ARROW_BYTES and not self._open:
                from .arrow import even_block

                block = even_block(data, line, self._separator, self._name)
            yield from [block] if block else in_blocks(self.records(line, data))
        if self._open:
            raise self._unclosed(self._open[0])

    def records(self, first: int, data: bytes) -> Iterator[Record]:
        if self._open:
            first, data, self._open = self._open[0], self._open[1] + data, None
        if not data.strip():
            return
        lines = data.decode().split("\n")
        # The last of these is empty. It stays a record of its own unless a quote is still open.
        reader = csv.reader((line + "\n" for line in lines), delimiter=self._separator, skipinitialspace=True)
        start = 0
        try:
            for row in reader:
                if reader.line_num > start + 1:
                    if reader.line_num == len(lines):
                        self._hold(first + start, "\n".join(lines[start:]).encode())
                        return
                    self._check_swallowed(first + start, row)
                if not is_blank(row):
                    check_width(len(row), self._name)
                    yield first + start, row
                start = reader.line_num
        except csv.Error:
            raise self._unclosed(first + start) from None

    def _hold(self, line: int, data: bytes) -> None:
        if len(data) > LINE_BYTES:
            raise self._unclosed(line)
        self._open = line, data

    def _check_swallowed(self, line: int, row: list[str]) -> None:
        """Two stray quotes would hide the rows between them in one cell."""
        if len(row) > 1 and any("\n" in cell and cell.count(self._separator) >= len(row) - 1 for cell in row):
            raise self._unclosed(line)

    def _unclosed(self, line: int) -> Refused:
        return Refused(
            f'{self._name}, line {line}: a quote (") is not closed, or a cell is far longer than the limit of '
            f"{CELL_CHARACTERS:,} characters. Close the quote or take it out."
        )
