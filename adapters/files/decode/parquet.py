"""Parquet files."""

import json
from collections.abc import Iterator, Sequence
from typing import IO, Any

import pyarrow as pa
import pyarrow.csv
from pyarrow.parquet import ParquetFile

from ....domain.errors import Refused
from ....domain.problems.codes import files
from ..limits import PACKED_CELLS_ALLOWANCE, PACKING_RATIO
from ..problems import refusal
from ..table import Table, check_width
from .archives import check_unpacked
from .arrow import strings
from .typed_columns import as_texts, batch_rows, table_of_batches


def parquet_table(name: str, stream: IO[bytes], size: int) -> Table:
    try:
        described = ParquetFile(stream)
        _check_size(name, described.metadata, size)
        schema = described.schema_arrow
        names = [field.name for field in schema if not pa.types.is_nested(field.type)]
        frequencies = [_frequency(schema.field(each)) for each in names]
        file = ParquetFile(stream, read_dictionary=names, pre_buffer=False)
    except (pa.ArrowException, OSError, ValueError, KeyError) as error:
        raise _damaged(name, error) from None
    # pandas writes an index that has no name under a made-up one.
    header = ["" if each.startswith("__index_level_") else each for each in names]
    return table_of_batches(name, [header], _batches(name, file, names, frequencies), {"format": "parquet"})


def _check_size(name: str, metadata: Any, size: int) -> None:
    check_width(metadata.num_columns, name)
    unpacked = sum(metadata.row_group(at).total_byte_size for at in range(metadata.num_row_groups))
    check_unpacked(name, unpacked, size)
    if metadata.num_rows * metadata.num_columns > max(PACKED_CELLS_ALLOWANCE, PACKING_RATIO * size):
        why = f"holds more than {PACKING_RATIO} cells for each of its bytes, the limit."
        raise refusal(files.FILE_OVER_LIMIT, name, why)


def _batches(name: str, file: Any, names: list[str], frequencies: list[str | None]) -> Iterator[Sequence[Any]]:
    try:
        for batch in file.iter_batches(batch_rows(len(names)), columns=names, use_threads=False):
            batch.validate(full=True)
            columns = zip(batch.columns, frequencies, strict=True)
            yield [_periods(column, frequency) if frequency else as_texts(column) for column, frequency in columns]
    except (pa.ArrowException, OSError, ValueError, OverflowError) as error:
        raise _damaged(name, error) from None


def _frequency(field: Any) -> str | None:
    """Return the frequency of a pandas Period column. Arrow knows the type only once pandas has written or read one."""
    if getattr(field.type, "extension_name", None) == "pandas.period":
        return str(field.type.freq)
    metadata = field.metadata or {}
    is_period = metadata.get(b"ARROW:extension:name") == b"pandas.period"
    return str(json.loads(metadata[b"ARROW:extension:metadata"])["freq"]) if is_period else None


def _periods(column: Any, frequency: str) -> Any:
    """Return periods as texts. They are stored as counts from 1970, which would pass for a workbook's day numbers."""
    # Only such a column needs pandas, which is slow to load.
    from pandas import Period  # noqa: PLC0415

    encoded = getattr(column, "storage", column).dictionary_encode()
    texts = [str(Period(ordinal=count, freq=frequency)) for count in encoded.dictionary.to_pylist()]
    return as_texts(strings(texts).take(encoded.indices))


def _damaged(name: str, error: Exception) -> Refused:
    return refusal(files.FILE_DAMAGED, name, f"cannot be read as Parquet ({str(error)[:200]!r}). Export it again.")
