"""Keeps a SQLite ledger's own files from being read as an input or replaced by an output.

When a process closes any descriptor of a file, POSIX drops every lock that the process has on it, SQLite's included.
Another process then takes itself for the ledger's last user and deletes the log, and a published day can be lost. The
locks belong to the whole process, so the list of ledgers in use does too.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sqlalchemy import make_url
from sqlalchemy.exc import ArgumentError

from ..domain.errors import Refused
from ..domain.problems import FILE, Place, Problem, Remedy
from ..domain.problems.codes import usage

_SIDE_SUFFIXES = ("-wal", "-shm", "-journal")
# A ledger's real path is listed once for each piece of work that is under way on it.
_in_use: list[str] = []


def location_or_default(location: str | os.PathLike[str] | None) -> str:
    return os.fspath(location or os.environ.get("INDEXLEDGER_URL") or "ledger.db")


@contextmanager
def guarding(location: str) -> Iterator[None]:
    """Inside the block, every thread is refused the files of the ledger at this path or URL."""
    path = _path_of(location)
    if path is None:
        yield
        return
    _in_use.append(path)
    try:
        yield
    finally:
        _in_use.remove(path)


def refuse_as_input(path: Path) -> None:
    """Call this before the file is opened: the harm is done when it is closed."""
    if role := _role_of(path):
        raise Refused(
            Problem(
                usage.INVALID_OPTION,
                f"{path} is {role}, and cannot be read as an input. Name another file. To copy the ledger, run: ",
                Remedy("backup", output=FILE),
                place=Place(file=str(path)),
            )
        )


def refuse_as_output(path: Path) -> None:
    if role := _role_of(path):
        raise Refused(
            Problem(
                usage.OUTPUT_UNUSABLE,
                f"{path} is {role}, and is never written over. Choose another name.",
                place=Place(file=str(path)),
            )
        )


def identity_of(path: str | Path) -> tuple[int, int] | None:
    """Return what all the names of one file have in common, without opening it. None if there is no such file."""
    try:
        status = Path(path).stat()
    except (OSError, ValueError):
        return None
    # Some network drives give every file the number 0.
    return (status.st_dev, status.st_ino) if status.st_ino else None


def _role_of(path: Path) -> str | None:
    for ledger in set(_in_use):
        if _is_same_file(path, ledger):
            return "the ledger itself"
        for suffix in _SIDE_SUFFIXES:
            if _is_same_file(path, ledger + suffix):
                return f"the ledger's {suffix} file"
    return None


def _is_same_file(path: Path, real_path: str) -> bool:
    """The name finds a side file that is not there at the moment, and the identity finds a hard link."""
    if _real_path(path) == real_path:
        return True
    identity = identity_of(path)
    return identity is not None and identity == identity_of(real_path)


def _real_path(path: str | Path) -> str | None:
    try:
        return os.path.normcase(os.path.realpath(path))
    except (OSError, ValueError):
        return None


def _path_of(location: str) -> str | None:
    if "://" not in location:
        return None if location == ":memory:" else _real_path(location)
    if not location.startswith("sqlite"):
        return None
    try:
        path = make_url(location).database
    except (ArgumentError, ValueError):
        return None
    return _real_path(path) if path else None
