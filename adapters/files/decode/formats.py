"""Tells a file's format by its first bytes, whatever its name says."""

import io
import zipfile
from collections.abc import Callable
from itertools import chain
from typing import IO

from ....domain.problems.codes import files
from ..documents import base_name
from ..limits import WORKBOOK_BYTES
from ..options import ReadOptions
from ..problems import refusal
from ..table import Table
from .archives import data_entry, gunzipped, member, unpacking
from .delimited import delimited_table
from .json_rows import json_table
from .text import Chunk, TextChunks

_GZIP = b"\x1f\x8b"
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_PARQUET = b"PAR1\x15"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_OTHER_PACKING = (b"\x28\xb5\x2f\xfd", b"\xfd7zXZ", b"7z\xbc\xaf", b"Rar!", b"BZh91AY")
# An opener returns the same content from its beginning, each time that it is called.
Opener = Callable[[], IO[bytes]]


def open_table(name: str, file: IO[bytes], options: ReadOptions, usual_sheet: str | None) -> Table:
    """Open a file. Of a workbook, the sheet named `usual_sheet` is read unless the options name another."""
    size = file.seek(0, io.SEEK_END)

    def rewound() -> IO[bytes]:
        file.seek(0)
        return file

    start = rewound().read(8)
    if start.startswith(_GZIP):
        table = _open_unpacked(name, lambda: gunzipped(name, rewound()), options, usual_sheet)
        table.reading["packing"] = "gzip"
        return table
    if start.startswith(_PARQUET):
        return _open_parquet(name, rewound(), size)
    archive = _archive(name, file) if start.startswith(_ZIP) else None
    if archive is None or _is_workbook(name, archive):
        return _open_unpacked(name, rewound, options, usual_sheet)
    entry = data_entry(name, archive, options.sheet)
    table = _open_unpacked(name, lambda: member(name, archive, entry, size), options, usual_sheet)
    table.reading.update({"packing": "zip", "packed file": base_name(entry.filename)})
    return table


def _archive(name: str, file: IO[bytes]) -> zipfile.ZipFile:
    with unpacking(name):
        return zipfile.ZipFile(file)


def _is_workbook(name: str, archive: zipfile.ZipFile) -> bool:
    paths = {path.lower().replace("\\", "/") for path in archive.namelist()}
    if paths & {"xl/workbook.bin", "content.xml", "word/document.xml"}:
        raise refusal(files.FILE_FORMAT, name, "is in an office format that is not read. Save it as .xlsx or CSV.")
    return "xl/workbook.xml" in paths


def _open_unpacked(name: str, opener: Opener, options: ReadOptions, usual_sheet: str | None) -> Table:
    start = opener().read(8)
    if not start.startswith((_GZIP, *_ZIP, *_OTHER_PACKING, _PARQUET, _OLD_EXCEL)):
        return _open_text(name, opener, options)
    whole = _in_memory(name, opener())
    if start.startswith(_PARQUET):
        return _open_parquet(name, whole, whole.tell())
    if start.startswith(_OLD_EXCEL) or (start.startswith(_ZIP) and _is_workbook(name, _archive(name, whole))):
        from .workbook import workbook_table  # noqa: PLC0415 - only a workbook needs its libraries

        return workbook_table(name, whole.getvalue(), options.sheet, usual_sheet)
    why = "is packed twice, or by something other than gzip or zip. Unpack it yourself."
    raise refusal(files.FILE_FORMAT, name, why)


def _in_memory(name: str, stream: IO[bytes]) -> io.BytesIO:
    whole = io.BytesIO()
    while piece := stream.read(1 << 20):
        whole.write(piece)
        if whole.tell() > WORKBOOK_BYTES:
            why = f"is larger than {WORKBOOK_BYTES >> 20} MiB, the limit. Save it as CSV."
            raise refusal(files.FILE_OVER_LIMIT, name, why)
    return whole


def _open_parquet(name: str, stream: IO[bytes], size: int) -> Table:
    # Arrow is slow to load, and a small CSV file does not need it.
    from .parquet import parquet_table  # noqa: PLC0415

    return parquet_table(name, stream, size)


def _open_text(name: str, opener: Opener, options: ReadOptions) -> Table:
    text = TextChunks(opener(), name, options.encoding)
    chunks = (chunk for chunk in text if not chunk.data.isspace())
    first = next(chunks, Chunk(1, b""))
    start = b"".join(first.data[:200].split()).lower()
    if start.startswith((b"<!doctype", b"<html", b"<?xml", b"<table", b"%pdf")):
        why = "is a web page, XML or PDF, not a table. Download it again, or save it as CSV."
        raise refusal(files.FILE_FORMAT, name, why)
    if start.startswith((b'{"', b"[{", b"[[")):
        table = json_table(name, lambda: TextChunks(opener(), name, options.encoding))
        table.reading.update(text.reading)
        table.warnings += text.warnings
        return table
    return delimited_table(name, text, chain([first], chunks), options.separator)
