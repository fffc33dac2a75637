"""Opens a file or a DataFrame as a table."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import IO, TYPE_CHECKING

from ....domain.inputs import Document, InputKind
from ..documents import read_document
from ..options import ReadOptions
from ..table import Table
from .formats import open_table

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True)
class OpenFile:
    name: str
    stream: IO[bytes]
    # Waits until the file is hashed and compressed, and returns it.
    document: Callable[[], Document]


@dataclass(frozen=True)
class DecodedFile:
    table: Table
    document: Callable[[], Document]


def decode(source: "OpenFile | DataFrame", kind: InputKind | None, options: ReadOptions) -> DecodedFile:
    if isinstance(source, OpenFile):
        table = open_table(source.name, source.stream, options, usual_sheet=kind.name if kind else None)
        return DecodedFile(table, source.document)
    # Arrow is slow to load, and a small CSV file does not need it.
    from .dataframe import frame_table  # noqa: PLC0415

    table, as_csv = frame_table(source)
    return DecodedFile(table, lambda: read_document(as_csv))
