"""Makes a table of text from Arrow columns that have types, as those of Parquet files and DataFrames do."""

from collections.abc import Iterator, Sequence
from itertools import chain, pairwise
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from ..limits import CELL_CHARACTERS
from ..table import BLOCK_CELLS, HEAD_ROWS, Block, Table, numbered
from ..typed import EXACT_POINT, FLOAT_POINT
from .arrow import POOL, ArrowBlock, strings

_BATCH_ROWS = 65_536


def batch_rows(width: int) -> int:
    return min(_BATCH_ROWS, max(HEAD_ROWS, BLOCK_CELLS // max(width, 1)))


def table_of_batches(
    name: str, header: list[list[str]], batches: Iterator[Sequence[Any]], reading: dict[str, str]
) -> Table:
    """Return a table of these header rows, and of batches that each hold some rows of every column."""
    rest = _blocks(batches, first_line=len(header) + 1)
    first = next(rest, None)
    rows = first.rows(np.arange(len(first.lines)), slice(None)) if first else []
    return Table(name, list(numbered(chain(header, rows))), rest, reading)


def _blocks(batches: Iterator[Sequence[Any]], first_line: int) -> Iterator[Block]:
    line = first_line
    for columns in batches:
        # The first block becomes the table's head, so it is kept short.
        cuts = (0, HEAD_ROWS, None) if line == first_line else (0, None)
        for start, stop in pairwise(cuts):
            part = [column[start:stop] for column in columns]
            if part and len(part[0]):
                yield ArrowBlock([pc.dictionary_encode(column, memory_pool=POOL) for column in part], line)
                line += len(part[0])


def as_texts(array: Any) -> Any:
    """Return a column's values as texts, with a blank for each null."""
    data_type = array.type
    if pa.types.is_dictionary(data_type):
        texts = as_texts(array.dictionary).take(array.indices)
    elif pa.types.is_timestamp(data_type):
        encoded = array.dictionary_encode()
        texts = encoded.dictionary.cast(pa.string()).take(encoded.indices)
    elif pa.types.is_floating(data_type) or pa.types.is_decimal(data_type):
        point = FLOAT_POINT if pa.types.is_floating(data_type) else EXACT_POINT
        texts = pc.replace_substring(array.cast(pa.string()), ".", point, memory_pool=POOL)
    else:
        # One character past the limit is enough to refuse the cell, should its column be used.
        texts = pc.utf8_slice_codeunits(array.cast(pa.string()), 0, CELL_CHARACTERS + 1, memory_pool=POOL)
    return pc.coalesce(texts, strings([""])[0], memory_pool=POOL) if texts.null_count else texts
