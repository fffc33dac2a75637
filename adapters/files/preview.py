"""A file's header and first rows as they stand, for someone who has to say how it is read."""

from ...domain.errors import Refused
from ...domain.inputs import InputKind
from .documents import Upload, opened
from .options import ReadOptions, checked
from .typed import with_points

_ROWS = 4
_COLUMNS = 60
_CHARACTERS = 200


def preview(kind: InputKind, upload: Upload, options: ReadOptions) -> list[list[str]]:
    """Return the likely header and the rows below it, or nothing if the file is no table."""
    # These load numpy, which the pages do not need until a file is dropped.
    from .decode.formats import open_table  # noqa: PLC0415
    from .find_table.header import header_row  # noqa: PLC0415

    try:
        with opened(upload) as stream:
            rows = open_table(upload.name, stream, checked(options), kind.name).first_rows
    except Refused:
        return []
    start = header_row(kind, rows, {}) or 0
    return [[with_points(cell).strip()[:_CHARACTERS] for cell in row[:_COLUMNS]] for row in rows[start : start + _ROWS]]
