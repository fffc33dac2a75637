"""CSV and its relatives."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import chain

from ....domain.errors import Refused
from ....domain.problems.codes import files
from ..headers import table_likeness
from ..limits import CELL_CHARACTERS, LINE_BYTES
from ..problems import at_line
from ..table import HEAD_ROWS, LONG_HEAD_ROWS, Block, Record, Table, check_width, in_blocks, is_blank, is_past_preamble
from .text import Chunk, TextChunks

SEPARATORS = {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar"}
# Below this, the standard library is done before Arrow is imported.
ARROW_BYTES = 300_000
_FILLED_LINES = rb"(?:[\s,;|]*+[^\n]*+\n){1,%d}+"
# Excel reads a first line such as sep=; as the file's separator.
_DECLARED_SEPARATOR = re.compile(rb'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)


def delimited_table(name: str, text: TextChunks, chunks: Iterator[Chunk], separator: str | None) -> Table:
    first = next(chunks, Chunk(1, b""))
    declared = _DECLARED_SEPARATOR.match(first.data)
    if declared and declared[1].isascii() and declared[1] not in b'" ':
        separator = separator or declared[1].decode()
        first = Chunk(first.first_line + 1, first.data[declared.end() :])
    top = _first_lines(first.data, HEAD_ROWS)
    if not is_past_preamble(top[-20_000:].decode(errors="ignore").splitlines()):
        top = _first_lines(first.data, LONG_HEAD_ROWS)
    separator = separator or likeliest_separator(top[:200_000].decode(errors="ignore").split("\n"))

    splitter = _Splitter(name, separator)
    head = list(splitter.records(Chunk(first.first_line, top)))
    after_top = Chunk(first.first_line + top.count(b"\n"), first.data[len(top) :])
    rest = splitter.blocks(chain([after_top], chunks))
    if not head:
        # An open quote may have swallowed the head. Reading on refuses the file for that, and not for being empty.
        next(rest, None)
    text.reading.update(format="text", separator=SEPARATORS.get(separator, separator))
    return Table(
        name,
        head=head,
        rest=_read_ahead(rest),
        reading=text.reading,
        warnings=text.warnings,
        has_decimal_point=separator == ",",
        can_shift=True,
    )


def _first_lines(data: bytes, count: int) -> bytes:
    found = re.match(_FILLED_LINES % count, data)
    return found[0] if found else data


def _read_ahead(blocks: Iterator[Block]) -> Iterator[Block]:
    """Arrow splits the next chunk on a thread while this one is parsed."""
    with ThreadPoolExecutor(1) as pool:
        coming = pool.submit(next, blocks, None)
        while block := coming.result():
            coming = pool.submit(next, blocks, None)
            yield block


def likeliest_separator(lines: list[str]) -> str:
    """Return the separator that frees dates and known headers, and failing that the one that gives even rows."""

    def score(separator: str) -> tuple[int, int]:
        try:
            rows = [split(line[:2000], separator) for line in lines]
        except csv.Error:
            return 0, 0
        rows = [row for row in rows if len(row) > 1]
        rows_of_commonest_width = max(Counter(map(len, rows)).values(), default=0)
        return table_likeness(rows), rows_of_commonest_width

    present = [separator for separator in SEPARATORS if any(separator in line for line in lines)]
    if len(present) > 1:
        return max(present, key=score)
    return present[0] if present else ","


def split(line: str, separator: str) -> list[str]:
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])


class _Splitter:
    def __init__(self, name: str, separator: str) -> None:
        self._name = name
        self._separator = separator
        # The start of a record whose quoted cell runs on into the next chunk.
        self._unfinished: Chunk | None = None

    def blocks(self, chunks: Iterator[Chunk]) -> Iterator[Block]:
        for chunk in chunks:
            block = self._split_by_arrow(chunk)
            if block:
                yield block
            else:
                yield from in_blocks(self.records(chunk))
        if self._unfinished:
            raise self._unclosed(self._unfinished.first_line)

    def _split_by_arrow(self, chunk: Chunk) -> Block | None:
        if len(chunk.data) <= ARROW_BYTES or self._unfinished:
            return None
        from .arrow import even_block  # noqa: PLC0415 - Arrow is slow to load, and a small file does not need it

        return even_block(chunk.data, chunk.first_line, self._separator, self._name)

    def records(self, chunk: Chunk) -> Iterator[Record]:
        if self._unfinished:
            chunk = Chunk(self._unfinished.first_line, self._unfinished.data + chunk.data)
            self._unfinished = None
        if not chunk.data.strip():
            return
        lines = chunk.data.decode().split("\n")
        # The last of these is empty. It stays a record of its own unless a quote is still open.
        reader = csv.reader((line + "\n" for line in lines), delimiter=self._separator, skipinitialspace=True)
        start = 0
        try:
            for row in reader:
                line = chunk.first_line + start
                spans_lines = reader.line_num > start + 1
                if spans_lines and reader.line_num == len(lines):
                    self._hold(Chunk(line, "\n".join(lines[start:]).encode()))
                    return
                if spans_lines:
                    self._check_swallowed(line, row)
                if not is_blank(row):
                    check_width(len(row), self._name)
                    yield Record(line, row)
                start = reader.line_num
        except csv.Error:
            raise self._unclosed(chunk.first_line + start) from None

    def _hold(self, unfinished: Chunk) -> None:
        if len(unfinished.data) > LINE_BYTES:
            raise self._unclosed(unfinished.first_line)
        self._unfinished = unfinished

    def _check_swallowed(self, line: int, row: list[str]) -> None:
        """Two stray quotes would hide the rows between them in one cell."""
        if len(row) > 1 and any("\n" in cell and cell.count(self._separator) >= len(row) - 1 for cell in row):
            raise self._unclosed(line)

    def _unclosed(self, line: int) -> Refused:
        why = (
            f'a quote (") is not closed, or a cell is far longer than the limit of {CELL_CHARACTERS:,} characters. '
            "Close the quote or take it out."
        )
        return Refused(at_line(files.FILE_DAMAGED, self._name, line, why))
