"""Gzip and zip, unpacked as they are read and never past the limits."""

import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import IO, TYPE_CHECKING

from ....domain.problems import Option
from ....domain.problems.codes import files
from ..documents import DATA_SUFFIXES
from ..limits import PACKING_ALLOWANCE, PACKING_RATIO, UNPACKED_BYTES
from ..problems import listed, refusal

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

_ERRORS = (OSError, EOFError, ValueError, RuntimeError, OverflowError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)


def check_unpacked(name: str, unpacked: int, packed: int, limit: int = UNPACKED_BYTES) -> None:
    if unpacked > limit:
        raise refusal(
            files.FILE_OVER_LIMIT,
            name,
            f"unpacks to more than {limit >> 20:,} MiB, the limit. Split it, or save it as CSV.",
        )
    if unpacked > max(PACKING_ALLOWANCE, PACKING_RATIO * packed):
        raise refusal(
            files.FILE_OVER_LIMIT,
            name,
            f"unpacks to more than {PACKING_RATIO} times its size, the limit. Unpack it yourself.",
        )


@contextmanager
def unpacking(name: str) -> Iterator[None]:
    try:
        yield
    except _ERRORS as error:
        raise refusal(
            files.FILE_DAMAGED, name, f"cannot be unpacked ({str(error)[:200]!r}). Fetch or save it again."
        ) from None


def gunzipped(name: str, stream: IO[bytes]) -> IO[bytes]:
    """Gzip declares no size that can be trusted, so the ratio is watched as it unpacks."""
    return io.BufferedReader(_Bounded(name, gzip.GzipFile(fileobj=stream, mode="rb"), stream.tell))


def member(name: str, archive: zipfile.ZipFile, entry: zipfile.ZipInfo, size: int) -> IO[bytes]:
    check_unpacked(name, entry.file_size, size)
    if entry.flag_bits & 1:
        raise refusal(files.FILE_FORMAT, name, "is protected by a password. Unpack it yourself.")
    # Other methods unpack without bound in a single step.
    if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise refusal(files.FILE_FORMAT, name, "is packed by an unusual method. Unpack it yourself.")
    with unpacking(name):
        return io.BufferedReader(_Bounded(name, archive.open(entry), lambda: size))


def data_entry(name: str, archive: zipfile.ZipFile, wanted: str | None) -> zipfile.ZipInfo:
    """Return the one file of an archive that is to be read."""
    paths = {entry: PurePosixPath(entry.filename) for entry in archive.infolist() if not entry.filename.endswith("/")}
    visible = [entry for entry, path in paths.items() if not path.name.startswith((".", "~"))]
    tables = [entry for entry in visible if paths[entry].suffix.lower() in DATA_SUFFIXES] or visible
    named = [entry for entry in visible if wanted in (entry.filename, paths[entry].name, paths[entry].stem)]
    # A text file beside one other table is most likely its notes.
    without_notes = [entry for entry in tables if not wanted and paths[entry].suffix != ".txt"]
    for found in (named, tables, without_notes):
        if len(found) == 1:
            return found[0]
    if not tables:
        raise refusal(files.FILE_EMPTY, name, "holds no file.")
    why = f"holds several files: {listed(entry.filename for entry in tables)}. Pick one with "
    raise refusal(files.SHEET_UNCLEAR, name, why, Option("sheet"), ".")


class _Bounded(io.RawIOBase):
    """A stream that refuses the file as soon as it has unpacked to more than the limits."""

    def __init__(self, name: str, stream: IO[bytes] | gzip.GzipFile, packed: Callable[[], int]) -> None:
        self._name = name
        self._stream = stream
        self._packed = packed
        self._given = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: "WriteableBuffer") -> int:
        view = memoryview(buffer)
        with unpacking(self._name):
            data = self._stream.read(len(view))
        self._given += len(data)
        check_unpacked(self._name, self._given, self._packed())
        view[: len(data)] = data
        return len(data)
