"""A file's headers and first rows as they stand, for someone who has to say how it is read."""

from contextlib import suppress

from ...domain.errors import Refused
from ...domain.inputs import InputKind
from .documents import Upload, opened
from .options import ReadOptions, checked
from .typed import with_points

_ROWS, _COLUMNS = 4, 60


def peek(kind: InputKind, upload: Upload, options: ReadOptions) -> list[list[str]]:
    """The likely header first. Nothing, if it is no table."""
    from .formats.detecting import open_table
    from .layout.header import header_row

    with suppress(Refused), opened(upload) as stream:
        rows = [row for _, row in open_table(upload.name, stream, checked(options), kind.name).head]
        at = header_row(kind, rows, {}) or 0
        return [[with_points(cell).strip()[:200] for cell in row[:_COLUMNS]] for row in rows[at : at + _ROWS]]
    return []
