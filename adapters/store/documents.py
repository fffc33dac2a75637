"""Kept files: once each, by SHA-256, in parts so that a large one is never copied whole."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from hashlib import sha256
from io import BytesIO
from typing import IO, Any, cast

import zstandard
from sqlalchemy import Connection, Row, select

from ...domain.aggregate.record import Record
from ...domain.errors import Damaged
from ...domain.inputs import Document
from ...domain.problems import Place, Problem
from ...domain.problems.codes import store
from . import payloads
from .sql.digests import row_digest
from .sql.failures import RESTORE
from .sql.schema import documents, events, storable

_PART_BYTES = 1 << 20
# Large, since a thread has to wait for the interpreter's lock again after each piece.
_UNPACKED_AT_ONCE = 4 << 20
_C = documents.c


def is_kept(connection: Connection, name: str) -> bool:
    return storable(name) and connection.scalar(select(_C.part).where(_C.sha256 == name).limit(1)) is not None


def keep(connection: Connection, document: Document, placed: Sequence[tuple[Record, int]]) -> bool:
    """Keeps a new file if one of these events names it; nothing else could vouch for it. Says whether it did."""
    name = document.source.sha256
    position = next((position for record, position in placed if name.encode() in record.state), None)
    if position is None or is_kept(connection, name):
        return False
    whole = memoryview(document.compressed)
    for part, start in enumerate(range(0, len(whole), _PART_BYTES)):
        key = {"sha256": name, "part": part, "size": document.size, "position": position}
        piece = whole[start : start + _PART_BYTES]
        connection.execute(
            documents.insert(), {**key, "digest": row_digest(*key.values(), content=piece), "compressed": piece}
        )
    return True


def read(connection: Connection, name: str) -> bytes | None:
    if not is_kept(connection, name):
        return None
    original = BytesIO()
    _unpack(connection, name, original.write)
    return original.getvalue()


def faults(connection: Connection, go_on: Callable[[], None]) -> Iterator[Problem]:
    """`go_on` is called at short intervals, and may raise."""
    kept = select(_C.sha256, _C.position).distinct().order_by(_C.position, _C.sha256)
    for name, position in connection.execute(kept).all():
        try:
            _unpack(connection, name, lambda _: go_on())
        except Damaged as damage:
            yield from damage.problems
            continue
        state = connection.scalar(select(events.c.state).where(events.c.id == position)) or b""
        if name.encode() not in payloads.whole(connection, [state])[0]:
            yield Problem(
                store.EVENTS_DAMAGED,
                f"The kept file {name} is not named by the event at position {position}. {RESTORE}",
                place=Place(file=name),
            )


class _Checker:
    """Hashes the original bytes as they pass, and stops a frame that unpacks to more than was kept."""

    def __init__(self, take: Callable[[bytes], object]) -> None:
        self.digest, self.size, self.expected_size = sha256(), 0, 0
        self._take = take

    def write(self, chunk: bytes) -> int:
        self.size += len(chunk)
        if self.size > self.expected_size:
            raise zstandard.ZstdError("longer than the original")
        self.digest.update(chunk)
        self._take(chunk)
        return len(chunk)


def _unpack(connection: Connection, name: str, take: Callable[[bytes], object]) -> None:
    parts = select(documents).where(_C.sha256 == name).order_by(_C.part).execution_options(yield_per=2)
    with connection.execute(parts) as rows:
        if not _unpacks_to(name, rows, _Checker(take)):
            raise Damaged(
                Problem(
                    store.EVENTS_DAMAGED,
                    f"The kept file {name} is not the one that was recorded. {RESTORE}",
                    place=Place(file=name),
                )
            )


def _unpacks_to(name: str, parts: Iterable[Row[Any]], checker: _Checker) -> bool:
    unpacker = zstandard.ZstdDecompressor().stream_writer(cast(IO[bytes], checker), _UNPACKED_AT_ONCE, closefd=False)
    for number, row in enumerate(parts):
        if row.digest != row_digest(name, number, row.size, row.position, content=row.compressed) or row.part != number:
            return False
        checker.expected_size = row.size
        try:
            unpacker.write(row.compressed)
        except zstandard.ZstdError:
            return False
    return (checker.digest.hexdigest(), checker.size) == (name, checker.expected_size)
