"""Tells a file's format by its first bytes, whatever its name says."""

import io
import zipfile
from collections.abc import Callable, Iterator
from itertools import chain
from typing import IO

from ....domain.errors import Refused
from ..documents import base_name
from ..limits import WORKBOOK_BYTES
from ..options import ReadOptions
from .delimited import delimited_table
from .json_lines import json_table
from .packing import data_entry, gunzipped, member, unpacking
from .table import Table
from .text import TextChunks

_GZIP, _ZIP, _PARQUET, _OLD_EXCEL = b"\x1f\x8b", (b"PK\x03\x04", b"PK\x05\x06"), b"PAR1\x15", b"\xd0\xcf\x11\xe0"
_OTHER_PACKING = (b"\x28\xb5\x2f\xfd", b"\xfd7zXZ", b"7z\xbc\xaf", b"Rar!", b"BZh91AY")
Opener = Callable[[], IO[bytes]]


def open_table(name: str, file: IO[bytes], options: ReadOptions, kind_name: str | None) -> Table:
    size = file.seek(0, io.SEEK_END)

    def rewound() -> IO[bytes]:
        file.seek(0)
        return file

    start = rewound().read(8)
    if start.startswith(_GZIP):
        table = _unpacked(name, lambda: gunzipped(name, rewound()), options, kind_name)
        table.reading["packing"] = "gzip"
    elif start.startswith(_ZIP) and not _is_workbook(name, archive := _archive(name, file)):
        entry = data_entry(name, archive, options.sheet)
        table = _unpacked(name, lambda: member(name, archive, entry, size), options, kind_name)
        table.reading.update({"packing": "zip", "packed file": base_name(entry.filename)})
    elif start.startswith(_PARQUET):
        from .columnar import parquet_table

        table = parquet_table(name, rewound(), size)
    else:
        table = _unpacked(name, rewound, options, kind_name)
    return table


def _archive(name: str, file: IO[bytes]) -> zipfile.ZipFile:
    with unpacking(name):
        return zipfile.ZipFile(file)


def _is_workbook(name: str, archive: zipfile.ZipFile) -> bool:
    paths = {path.lower().replace("\\", "/") for path in archive.namelist()}
    if paths & {"xl/workbook.bin", "content.xml", "word/document.xml"}:
        raise Refused(f"{name} is in an office format that is not read. Save it as .xlsx or CSV.")
    return "xl/workbook.xml" in paths


def _unpacked(name: str, opener: Opener, options: ReadOptions, kind_name: str | None) -> Table:
    start = opener().read(8)
    if not start.startswith((_GZIP, *_ZIP, *_OTHER_PACKING, _PARQUET, _OLD_EXCEL)):
        return _text(name, opener, options)
    whole, stream = io.BytesIO(), opener()
    while piece := stream.read(1 << 20):
        if whole.write(piece) and whole.tell() > WORKBOOK_BYTES:
            raise Refused(f"{name} is larger than {WORKBOOK_BYTES >> 20} MiB, the limit. Save it as CSV.")
    if start.startswith(_PARQUET):
        from .columnar import parquet_table

        return parquet_table(name, whole, whole.tell())
    if start.startswith(_OLD_EXCEL) or (start.startswith(_ZIP) and _is_workbook(name, _archive(name, whole))):
        from .workbook import workbook_table

        return workbook_table(name, whole.getvalue(), options.sheet, kind_name)
    raise Refused(f"{name} is packed twice, or by something other than gzip or zip. Unpack it yourself.")


def _text(name: str, opener: Opener, options: ReadOptions) -> Table:
    text = TextChunks(opener(), name, options.encoding)
    chunks: Iterator[tuple[int, bytes]] = (chunk for chunk in text if not chunk[1].isspace())
    first = next(chunks, (1, b""))
    start = b"".join(first[1][:200].split()).lower()
    if start.startswith((b"<!doctype", b"<html", b"<?xml", b"<table", b"%pdf")):
        raise Refused(f"{name} is a web page, XML or PDF, not a table. Download it again, or save it as CSV.")
    if start.startswith((b'{"', b"[{", b"[[")):
        table = json_table(name, lambda: TextChunks(opener(), name, options.encoding))
        table.reading.update(text.reading)
        table.warnings += text.warnings
        return table
    return delimited_table(name, text, chain([first], chunks), options.separator)
