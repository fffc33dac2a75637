"""Files as the ledger keeps them: named, hashed and compressed."""

import io
import re
import stat
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field
from functools import partial
from hashlib import sha256
from pathlib import Path
from threading import Event
from typing import BinaryIO

import zstandard

from ...domain.beside import beside
from ...domain.errors import Refused
from ...domain.inputs import Document, Source
from ...domain.problems import Place, Problem
from ...domain.problems.codes import files
from ..ledger_files import refuse_as_input
from .limits import FILE_BYTES
from .problems import refusal

DATA_SUFFIXES = (
    *(".csv", ".tsv", ".tab", ".txt", ".psv", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"),
    *(".parquet", ".pq", ".jsonl", ".ndjson", ".gz", ".zip"),
)
# Rows of numbers repeat little but their neighbours, so a short window packs them best.
_PACKING = zstandard.ZstdCompressionParameters(
    strategy=zstandard.STRATEGY_LAZY2,
    min_match=5,
    window_log=15,
    search_log=1,
    hash_log=16,
    chain_log=16,
    write_checksum=True,
)
# Chunks are large, since a thread has to wait for the interpreter's lock again after each.
_CHUNK = 4 << 20


@dataclass(frozen=True)
class Upload:
    """A file that came as bytes: over HTTP, or on standard input."""

    name: str
    data: bytes = field(repr=False)


def base_name(name: str) -> str:
    """Return a file's name without its folders, fit to be stored and printed."""
    last = re.split(r"[/\\]", name)[-1]
    printable = "".join(character if character.isprintable() else "_" for character in last)[-255:]
    return printable if printable.strip(". ") else "unnamed"


@contextmanager
def opened(source: Path | Upload) -> Iterator[BinaryIO]:
    if isinstance(source, Upload):
        _check_size(source.name, len(source.data), FILE_BYTES)
        yield io.BytesIO(source.data)
        return
    with _open(source) as file:
        if file.seekable():
            _check_size(source.name, file.seek(0, io.SEEK_END), FILE_BYTES)
            file.seek(0)
        yield file


def read_upload(path: Path, limit: int = FILE_BYTES) -> Upload:
    data = io.BytesIO()
    with opened(path) as file:
        while chunk := file.read(_CHUNK):
            data.write(chunk)
            _check_size(path.name, data.tell(), limit)
    return Upload(base_name(path.name), data.getvalue())


def rereadable(source: Path | Upload) -> Path | Upload:
    """A pipe can be read only once, so its bytes are held."""
    return source if isinstance(source, Upload) or fingerprint(source) else read_upload(source)


def fingerprint(source: Path | Upload) -> tuple[int, ...] | None:
    """Return a value that changes when a regular file is written to or replaced. Anything else has none."""
    if isinstance(source, Upload):
        return None
    try:
        status = source.stat()
    except (OSError, ValueError):
        return None
    return (status.st_ino, status.st_size, status.st_mtime_ns) if stat.S_ISREG(status.st_mode) else None


def read_document(source: Path | Upload) -> Document:
    return _packed(source, Event())


def read_document_beside(source: Path | Upload) -> AbstractContextManager[Callable[[], Document]]:
    """Read the document on a thread, which gives up when the caller leaves without its result."""
    return beside(partial(_packed, source))


def _packed(source: Path | Upload, abandoned: Event) -> Document:
    name = base_name(source.name)
    digest = sha256()
    packed = io.BytesIO()
    size = 0
    packer = zstandard.ZstdCompressor(compression_params=_PACKING).compressobj()
    with opened(source) as file:
        while chunk := file.read(_CHUNK):
            if abandoned.is_set():
                break
            size += len(chunk)
            _check_size(name, size, FILE_BYTES)
            digest.update(chunk)
            packed.write(packer.compress(chunk))
    packed.write(packer.flush())
    return Document(Source(name=name, sha256=digest.hexdigest()), size, packed.getvalue())


def expand(paths: Iterable[str | Path]) -> list[Path]:
    """Return these files, with the data files directly in a folder in its place."""
    found: list[Path] = []
    for path in map(Path, paths):
        try:
            inside = sorted(filter(_is_data_file, path.iterdir())) if path.is_dir() else [path]
        except OSError as error:
            raise refusal(files.FILE_UNREADABLE, str(path), f"cannot be read: {error.strerror}.") from None
        if not inside:
            why = f"The folder {path} holds no data file ({', '.join(DATA_SUFFIXES)})."
            raise Refused(Problem(files.FILE_UNREADABLE, why, place=Place(file=str(path))))
        found += inside
    return list(dict.fromkeys(found))


def _is_data_file(path: Path) -> bool:
    is_note = path.stem.lower() in ("readme", "license", "notes") and path.suffix.lower() == ".txt"
    hidden = path.name.startswith((".", "~"))
    if hidden or is_note or path.is_dir():
        return False
    if path.suffix.lower() == ".json":
        # Only an array counts, since a folder's other JSON is rarely a table.
        with _open(path) as file:
            return file.read(200).lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"[")
    return path.suffix.lower() in DATA_SUFFIXES


def _open(path: Path) -> BinaryIO:
    refuse_as_input(path)
    try:
        return path.open("rb")
    except FileNotFoundError:
        raise Refused(
            Problem(files.FILE_UNREADABLE, f"There is no file {path}.", place=Place(file=str(path)))
        ) from None
    except IsADirectoryError:
        raise refusal(files.FILE_UNREADABLE, str(path), "is a folder. Name a file.") from None
    except (OSError, ValueError) as error:
        raise refusal(
            files.FILE_UNREADABLE, str(path), f"cannot be read: {getattr(error, 'strerror', error)}."
        ) from None


def _check_size(name: str, size: int, limit: int) -> None:
    if size > limit:
        why = f"is larger than the limit of {limit >> 20:,} MiB for such a file."
        raise refusal(files.FILE_OVER_LIMIT, base_name(name), why)
