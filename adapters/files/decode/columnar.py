"""Parquet files and DataFrames, whose columns have types."""

import io
import json
from collections.abc import Iterator, Sequence
from itertools import chain, pairwise
from typing import IO, Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from ....domain.errors import Refused
from ....domain.problems import Problem
from ....domain.problems.codes import files
from ..documents import Upload
from ..limits import CELL_CHARACTERS, PACKED_CELLS_ALLOWANCE, PACKING_RATIO
from ..problems import refusal
from ..table import BLOCK_CELLS, HEAD_ROWS, Block, Table, check_width, numbered
from ..typed import EXACT_POINT, FLOAT_POINT, as_text, with_points
from .archives import check_unpacked
from .arrow import POOL, ArrowBlock, strings

_BATCH_ROWS = 65_536


def parquet_table(name: str, stream: IO[bytes], size: int) -> Table:
    from pyarrow.parquet import ParquetFile

    try:
        plain = ParquetFile(stream)
        metadata = plain.metadata
        schema = plain.schema_arrow
        check_width(metadata.num_columns, name)
        check_unpacked(name, sum(metadata.row_group(at).total_byte_size for at in range(metadata.num_row_groups)), size)
        if metadata.num_rows * metadata.num_columns > max(PACKED_CELLS_ALLOWANCE, PACKING_RATIO * size):
            why = f"holds more than {PACKING_RATIO} cells for each of its bytes, the limit."
            raise refusal(files.FILE_OVER_LIMIT, name, why)
        flat = [field.name for field in schema if not pa.types.is_nested(field.type)]
        file = ParquetFile(stream, read_dictionary=flat, pre_buffer=False)
        header = _header(flat)
        frequencies = [_frequency(schema.field(each)) for each in flat]
    except (pa.ArrowException, OSError, ValueError, KeyError) as error:
        raise _damaged(name, error) from None

    def batches() -> Iterator[Sequence[Any]]:
        try:
            for batch in file.iter_batches(_batch_rows(len(flat)), columns=flat, use_threads=False):
                batch.validate(full=True)
                columns = zip(batch.columns, frequencies, strict=True)
                yield [_periods(column, each) if each else _as_texts(column) for column, each in columns]
        except (pa.ArrowException, OSError, ValueError, OverflowError) as error:
            raise _damaged(name, error) from None

    return _table(name, [header], batches(), {"format": "parquet"})


def _frequency(field: Any) -> str | None:
    """Return the frequency of a pandas Period column. Arrow knows the type only once pandas has written or read one."""
    if getattr(field.type, "extension_name", None) == "pandas.period":
        return str(field.type.freq)
    metadata = field.metadata or {}
    is_period = metadata.get(b"ARROW:extension:name") == b"pandas.period"
    return str(json.loads(metadata[b"ARROW:extension:metadata"])["freq"]) if is_period else None


def _periods(column: Any, frequency: str) -> Any:
    """Return periods as texts. They are stored as counts from 1970, which would pass for a workbook's day numbers."""
    from pandas import Period

    encoded = getattr(column, "storage", column).dictionary_encode()
    texts = [str(Period(ordinal=count, freq=frequency)) for count in encoded.dictionary.to_pylist()]
    return _as_texts(strings(texts).take(encoded.indices))


def frame_table(frame: Any) -> tuple[Table, Upload]:
    """Return a DataFrame as a table, and as the CSV file that is kept, to whose lines any message refers."""
    name = "dataframe.csv"
    series = [frame.iloc[:, position] for position in range(frame.shape[1])]
    labels = [label if isinstance(label, tuple) else (label,) for label in frame.columns]
    depth = frame.columns.nlevels
    for level in reversed(range(frame.index.nlevels)):
        index = frame.index.get_level_values(level)
        only_counts = index.dtype.kind in "iu" and index.name is None
        if not only_counts and (index.name is None or (index.name,) not in labels):
            series.insert(0, index)
            labels.insert(0, (*[None] * (depth - 1), index.name))
    check_width(len(series), name)
    if not series:
        raise Refused(Problem(files.FILE_EMPTY, "The DataFrame has no columns."))
    header = [[as_text(label[level]) for label in labels] for level in range(depth)]
    columns = [_frame_column(column) for column in series]
    step = _batch_rows(len(columns))
    batches = ([column[start : start + step] for column in columns] for start in range(0, len(frame), step))
    return _table(name, header, batches, {"format": "dataframe"}), Upload(name, _rendered(header, columns))


def _batch_rows(width: int) -> int:
    return min(_BATCH_ROWS, max(HEAD_ROWS, BLOCK_CELLS // max(width, 1)))


def _header(names: list[str]) -> list[str]:
    return ["" if name.startswith("__index_level_") else name for name in names]


def _table(name: str, header: list[list[str]], batches: Iterator[Sequence[Any]], reading: dict[str, str]) -> Table:
    def blocks() -> Iterator[Block]:
        line = len(header) + 1
        for columns in batches:
            # The first block becomes the table's head, so it is kept short.
            cuts = (0, HEAD_ROWS, None) if line == len(header) + 1 else (0, None)
            for start, stop in pairwise(cuts):
                part = [column[start:stop] for column in columns]
                if part and len(part[0]):
                    yield ArrowBlock([pc.dictionary_encode(column, memory_pool=POOL) for column in part], line)
                    line += len(part[0])

    rest = blocks()
    first = next(rest, None)
    rows = first.rows(np.arange(len(first.lines)), slice(None)) if first else []
    return Table(name, list(numbered(chain(header, rows))), rest, reading)


def _frame_column(column: Any) -> Any:
    try:
        array = pa.array(column, from_pandas=True)
        # Arrow would bring mixed objects to one type, and times in several zones to the first one's.
        is_period = isinstance(array.type, pa.BaseExtensionType)
        if pa.types.is_string(array.type) or not (column.dtype == object or is_period):
            return _as_texts(array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array)
    except (pa.ArrowException, ValueError, TypeError, OverflowError):
        pass
    return strings(["" if absent else as_text(value) for value, absent in zip(column, column.isna(), strict=True)])


def _as_texts(array: Any) -> Any:
    kind = array.type
    if pa.types.is_dictionary(kind):
        texts = _as_texts(array.dictionary).take(array.indices)
    elif pa.types.is_timestamp(kind):
        encoded = array.dictionary_encode()
        texts = encoded.dictionary.cast(pa.string()).take(encoded.indices)
    elif pa.types.is_floating(kind) or pa.types.is_decimal(kind):
        point = FLOAT_POINT if pa.types.is_floating(kind) else EXACT_POINT
        texts = pc.replace_substring(array.cast(pa.string()), ".", point, memory_pool=POOL)
    else:
        # One character past the limit is enough to refuse the cell, should its column be used.
        texts = pc.utf8_slice_codeunits(array.cast(pa.string()), 0, CELL_CHARACTERS + 1, memory_pool=POOL)
    return pc.coalesce(texts, strings([""])[0], memory_pool=POOL) if texts.null_count else texts


def _rendered(header: list[list[str]], columns: list[Any]) -> bytes:
    for point in (FLOAT_POINT, EXACT_POINT):
        columns = [pc.replace_substring(column, point, ".") for column in columns]
    tops = [strings([with_points(row[position]) for row in header]) for position in range(len(columns))]
    table = pa.table(list(map(pa.chunked_array, zip(tops, columns, strict=True))), [""] * len(columns))

    def written(quoting: str) -> bytes:
        out = io.BytesIO()
        pyarrow.csv.write_csv(table, out, pyarrow.csv.WriteOptions(include_header=False, quoting_style=quoting))
        return out.getvalue()

    try:
        return written("none")
    except pa.ArrowInvalid:
        return written("all_valid")


def _damaged(name: str, error: Exception) -> Refused:
    return refusal(files.FILE_DAMAGED, name, f"cannot be read as Parquet ({str(error)[:200]!r}). Export it again.")
