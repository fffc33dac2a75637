"""Reading evidence, and writing it whole or not at all."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ...domain.errors import Refused
from ...domain.problems import Option, Place, Problem
from ...domain.problems.codes import usage
from ...replay.proofs.envelope import F, parsed
from ..files.documents import Upload, base_name, read_upload
from ..ledger_files import refuse_as_output

Readable = str | os.PathLike[str] | Upload
_ENVELOPE_BYTES = 64 << 20


def read_file(source: Readable, limit: int) -> Upload:
    if not isinstance(source, Upload):
        return read_upload(Path(source), limit)
    if len(source.data) > limit:
        raise Refused(
            Problem(
                usage.TOO_LARGE,
                f"{base_name(source.name)} is larger than the limit of {limit >> 20:,} MiB for such a file.",
                place=Place(file=base_name(source.name)),
            )
        )
    return Upload(base_name(source.name), source.data)


def read_envelope(kind: type[F], source: Readable) -> F:
    file = read_file(source, _ENVELOPE_BYTES)
    return parsed(kind, file.data, file.name)


def output_path(output: str | os.PathLike[str], *, replace: bool = False) -> Path:
    """Refuses before any work is done. An empty file may be filled; evidence is never written over."""
    path = Path(output)
    refuse_as_output(path)
    try:
        if not path.parent.is_dir():
            raise Refused(
                Problem(
                    usage.OUTPUT_UNUSABLE,
                    f"There is no folder {path.parent}. Make it, or choose another ",
                    Option("output"),
                    ".",
                    place=Place(file=str(path)),
                )
            )
        if os.path.lexists(path) and (path.is_symlink() or not path.is_file()):
            raise Refused(
                Problem(
                    usage.OUTPUT_UNUSABLE,
                    f"{path} is not an ordinary file. Choose another ",
                    Option("output"),
                    ".",
                    place=Place(file=str(path)),
                )
            )
        if path.exists() and path.stat().st_size and not replace:
            raise Refused(
                Problem(
                    usage.OUTPUT_UNUSABLE,
                    f"{path} exists already, and is not written over. Choose another ",
                    Option("output"),
                    ".",
                    place=Place(file=str(path)),
                )
            )
    except (OSError, ValueError) as error:
        raise _unwritable(path, error) from None
    return path


@contextmanager
def staged(path: Path, data: bytes, *, replace: bool = False, mode: int = 0o666) -> Iterator[None]:
    """The bytes are on the disk when the block begins, and get their name only if it ends well."""
    partial = path.with_name(f".indexledger-{secrets.token_hex(8)}.partial")
    try:
        try:
            with open(partial, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise _unwritable(path, error) from None
        yield
        _name(partial, path, replace)
    finally:
        with suppress(OSError):
            partial.unlink()


def write_whole(path: Path, data: bytes, *, replace: bool = False, mode: int = 0o666) -> None:
    with staged(path, data, replace=replace, mode=mode):
        pass


def _name(partial: Path, path: Path, replace: bool) -> None:
    try:
        try:
            # Unlike a rename, a link fails if the name has been taken meanwhile.
            path.hardlink_to(partial)
        except OSError:
            partial.replace(output_path(path, replace=replace))
        if os.name == "posix":
            folder = os.open(path.parent, os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)
    except OSError as error:
        raise _unwritable(path, error) from None


def _unwritable(path: Path, error: Exception) -> Refused:
    return Refused(
        Problem(
            usage.OUTPUT_UNUSABLE,
            f"{path} cannot be written ({getattr(error, 'strerror', error)}). Choose another place.",
            place=Place(file=str(path)),
        )
    )
