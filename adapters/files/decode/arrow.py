"""Blocks held by Arrow. Values cross by their buffers, because Arrow's own conversions import pandas."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv

from ..table import Cells, Codes, Mask, Positions, check_width
from .text import count_lines

# The default pool reserves address space by the gigabyte and is slow to give memory back.
POOL = pa.system_memory_pool()
_ENCODED = pa.dictionary(pa.int32(), pa.string())


class ArrowBlock:
    """A block of dictionary-encoded columns of strings, without nulls."""

    def __init__(self, columns: Sequence[Any], first_line: int) -> None:
        self._columns = columns
        self._length = len(columns[0])
        self.lines: Codes = np.arange(first_line, first_line + self._length, dtype=np.int32)
        self.widths: Codes = np.full(self._length, len(columns), np.int32)

    def cells(self, positions: Sequence[int | None]) -> Cells:
        columns = [self._column(at) for at in positions]
        joined = columns[0] if len(columns) == 1 else pa.concat_arrays(columns, POOL)
        return Cells(np.frombuffer(joined.indices.buffers()[1], np.int32, len(joined)), _texts(joined.dictionary))

    def _column(self, at: int | None) -> Any:
        if at is not None and at < len(self._columns):
            return self._columns[at]
        zeros = pa.Array.from_buffers(pa.int32(), self._length, [None, pa.py_buffer(bytes(4 * self._length))])
        return pa.DictionaryArray.from_arrays(zeros, strings([""]))

    def rows(self, chosen: Positions, span: slice) -> list[list[str]]:
        cells = self.cells(range(len(self._columns))[span] or [None])
        codes = cells.codes.reshape(-1, self._length)[:, chosen].T
        return [[cells.texts[code] for code in row] for row in codes.tolist()]

    def beyond(self, width: int) -> Mask:
        if width >= len(self._columns):
            return np.zeros(self._length, bool)
        filled = self.cells(range(width, len(self._columns))).where(lambda text: bool(text.strip()))
        return np.asarray(filled.reshape(-1, self._length).any(axis=0))


def even_block(data: bytes, first_line: int, separator: str, name: str) -> ArrowBlock | None:
    """Return None unless each line is one row of the same width, quoted plainly. The `csv` module splits the rest."""
    mark = separator.encode()
    first = data[: data.index(b"\n")]
    if b'"' in data and not _is_plainly_quoted(data, mark):
        return None
    outside_quotes = b"".join(first.split(b'"')[::2])
    width = outside_quotes.count(mark) + 1
    check_width(width, name)
    lines = count_lines(data)
    if width * lines > len(data):
        # There are blank lines, which Arrow would widen to whole rows.
        return None
    names = [str(position) for position in range(width)]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(data),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=len(data) + 1),
            pyarrow.csv.ParseOptions(delimiter=separator, ignore_empty_lines=False, newlines_in_values=True),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, _ENCODED), check_utf8=False),
            POOL,
        )
    except pa.ArrowInvalid:
        return None
    if table.num_rows != lines:
        return None
    return ArrowBlock([column.chunk(0) for column in table.combine_chunks(POOL).columns], first_line)


def _is_plainly_quoted(data: bytes, separator: bytes) -> bool:
    """Return whether every quote is closed, and none begins after a space."""
    has_space_before_quote = any(before + b' "' in data for before in (separator, b" ", b"\n"))
    return data.count(b'"') % 2 == 0 and not has_space_before_quote


def strings(texts: Sequence[str]) -> Any:
    encoded = [text.encode(errors="replace") for text in texts]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int32)
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))]
    return pa.Array.from_buffers(pa.string(), len(texts), buffers)


def _texts(array: Any) -> list[str]:
    offsets = np.frombuffer(array.buffers()[1], np.int32, len(array) + 1)
    data = np.frombuffer(array.buffers()[2] or b"", np.uint8, offsets[-1])
    # A lone 0xFF is never UTF-8, so it can separate the texts, and one call decodes them all.
    texts = np.insert(data, offsets[1:-1], 0xFF).tobytes().decode(errors="surrogateescape").split("\udcff")
    assert len(texts) == len(array)
    return texts
