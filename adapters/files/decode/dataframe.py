"""pandas DataFrames."""

import io
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from ....domain.errors import Refused
from ....domain.problems import Problem
from ....domain.problems.codes import files
from ..documents import Upload
from ..table import Table, check_width
from ..typed import EXACT_POINT, FLOAT_POINT, as_text, with_points
from .arrow import strings
from .typed_columns import as_texts, batch_rows, table_of_batches

_NAME = "dataframe.csv"


class _Column(NamedTuple):
    # The column has one label for each row of the header.
    labels: tuple[object, ...]
    values: Any


def frame_table(frame: Any) -> tuple[Table, Upload]:
    """Return a DataFrame as a table, and as the CSV file that is kept, to whose lines any message refers."""
    columns = _columns_with_index(frame)
    check_width(len(columns), _NAME)
    if not columns:
        raise Refused(Problem(files.FILE_EMPTY, "The DataFrame has no columns."))
    header = [[as_text(column.labels[level]) for column in columns] for level in range(frame.columns.nlevels)]
    texts = [_columnas_texts(column.values) for column in columns]
    step = batch_rows(len(texts))
    batches = ([column[start : start + step] for column in texts] for start in range(0, len(frame), step))
    table = table_of_batches(_NAME, header, batches, {"format": "dataframe"})
    return table, Upload(_NAME, _as_csv(header, texts))


def _columns_with_index(frame: Any) -> list[_Column]:
    """The index comes first, unless it only counts the rows or repeats a column."""
    columns = []
    for position, label in enumerate(frame.columns):
        columns.append(_Column(label if isinstance(label, tuple) else (label,), frame.iloc[:, position]))
    blanks_above = (None,) * (frame.columns.nlevels - 1)
    for level in reversed(range(frame.index.nlevels)):
        index = frame.index.get_level_values(level)
        if index.name is None:
            is_needless = index.dtype.kind in "iu"
        else:
            is_needless = any(column.labels == (index.name,) for column in columns)
        if not is_needless:
            columns.insert(0, _Column((*blanks_above, index.name), index))
    return columns


def _columnas_texts(column: Any) -> Any:
    try:
        array = pa.array(column, from_pandas=True)
        # Arrow would bring mixed objects to one type, and times in several zones to the first one's.
        is_period = isinstance(array.type, pa.BaseExtensionType)
        if pa.types.is_string(array.type) or not (column.dtype == object or is_period):
            return as_texts(array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array)
    except (pa.ArrowException, ValueError, TypeError, OverflowError):
        pass
    return strings(["" if absent else as_text(value) for value, absent in zip(column, column.isna(), strict=True)])


def _as_csv(header: list[list[str]], columns: list[Any]) -> bytes:
    for point in (FLOAT_POINT, EXACT_POINT):
        columns = [pc.replace_substring(column, point, ".") for column in columns]
    tops = [strings([with_points(row[position]) for row in header]) for position in range(len(columns))]
    whole_columns = [pa.chunked_array([top, column]) for top, column in zip(tops, columns, strict=True)]
    table = pa.table(whole_columns, names=[""] * len(columns))

    def written(quoting: str) -> bytes:
        out = io.BytesIO()
        pyarrow.csv.write_csv(table, out, pyarrow.csv.WriteOptions(include_header=False, quoting_style=quoting))
        return out.getvalue()

    try:
        return written("none")
    except pa.ArrowInvalid:
        return written("all_valid")
