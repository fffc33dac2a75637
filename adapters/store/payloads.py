"""Large payloads: each is kept once, compressed, under its SHA-256, however many streams hold it.

The event's row then has its header line, and `sha256:` with that hash in the payload's place. No payload begins so.
Nothing here is trusted: an event is put together again, and then held to its own hash.
"""

import re
import threading
from collections.abc import Iterable, Iterator, Sequence
from hashlib import sha256
from typing import Any

import zstandard
from cachetools import LRUCache
from sqlalchemy import Connection, LargeBinary, Row, bindparam, cast, func, select

from ...domain.aggregate.record import Record
from ...domain.errors import Damaged
from ...domain.problems import Problem
from ...domain.problems.codes import store
from .sql.failures import RESTORE
from .sql.schema import events, payloads

_LARGE_BYTES = 1024
_LARGEST_BYTES = 1 << 30
_RECENT_BYTES = 16 << 20
_AT_ONCE = 500
_REFERENCE = re.compile(rb"([^\n]*\n)sha256:([0-9a-f]{64})")
_NAMED = select(payloads).where(payloads.c.sha256.in_(bindparam("names", expanding=True)))
# Among figures, a short match costs more than it saves.
_ALONE = zstandard.ZstdCompressionParameters.from_level(1, min_match=7)


class Keeper:
    """For one writer at a time.

    Indices that review one universe record nearly the same. So of a command's payloads with one topic, day and size,
    the first is the zstd dictionary of the others.
    """

    def __init__(self) -> None:
        self._firsts = LRUCache[object, bytes](10_000)

    def keep(self, connection: Connection, records: Sequence[Record]) -> list[bytes]:
        """Keeps the payloads that are large and new. Returns what each event's own row is to hold."""
        new: dict[bytes, tuple[object, memoryview]] = {}
        latest: dict[object, bytes] = {}
        states = []
        for record in records:
            payload = memoryview(record.state)[(start := record.state.find(b"\n") + 1) :]
            if not _LARGE_BYTES <= len(payload) <= _LARGEST_BYTES:
                states.append(record.state)
                continue
            # A file's rows come once for each index, and to compare them is quicker than to hash them.
            name = latest.get(likeness := _likeness(record, len(payload)), b"")
            if not (name and len(seen := new[name][1]) == len(payload) and record.state.endswith(seen)):
                name = latest[likeness] = sha256(payload).digest()
                new.setdefault(name, (likeness, payload))
            states.append(b"%ssha256:%s" % (record.state[:start], name.hex().encode()))
        for name, found in _read(connection, new).items():
            if found != bytes(new.pop(name)[1]):
                raise Damaged(
                    Problem(
                        store.EVENTS_DAMAGED,
                        f"The shared payload {name.hex()} is not the one that was recorded. {RESTORE}",
                    )
                )
        if new:
            connection.execute(payloads.insert(), list(self._packed(connection, new)))
        return states

    def _packed(
        self, connection: Connection, new: dict[bytes, tuple[object, memoryview]]
    ) -> Iterator[dict[str, bytes]]:
        # Read again, since the transaction that was to keep one may have been undone.
        earlier = _rows(connection, {self._firsts[like] for like, _ in new.values() if like in self._firsts})
        bases = {r.sha256: memoryview(found) for r in earlier if not r.base and (found := _unpacked(r.compressed))}
        alone = zstandard.ZstdCompressor(compression_params=_ALONE)
        for name, (likeness, payload) in new.items():
            if (base := self._firsts.get(likeness, b"")) in bases:
                packer = zstandard.ZstdCompressor(level=3, dict_data=_dictionary(bytes(bases[base])))
            else:
                base, packer, self._firsts[likeness], bases[name] = b"", alone, name, payload
            # The copy lets go of the room that was set aside for the worst case.
            yield {"sha256": name, "base": base, "compressed": bytes(memoryview(packer.compress(payload)))}


class Recent:
    """What was read lately, for the next index of a command. Verification never takes a payload from here."""

    def __init__(self) -> None:
        self._kept, self._lock = LRUCache[bytes, bytes](_RECENT_BYTES, len), threading.Lock()

    def read(self, connection: Connection, names: set[bytes]) -> dict[bytes, bytes]:
        with self._lock:
            found = {name: self._kept[name] for name in names if name in self._kept}
        new = _read(connection, names - found.keys())
        with self._lock:
            self._kept.update({name: payload for name, payload in new.items() if 0 < len(payload) <= _RECENT_BYTES})
        return found | new


def whole(connection: Connection, states: Sequence[Any], recent: Recent | None = None) -> list[Any]:
    """The events' own bytes. One whose payload is lost or unreadable stays as it is stored, and so fails its hash."""
    references = {place: found for place, state in enumerate(states) if (found := _reference(state))}
    names = {name for _, name in references.values()}
    read, restored = recent.read(connection, names) if recent else _read(connection, names), list(states)
    for place, (head, name) in references.items():
        if payload := read.get(name):
            restored[place] = head + payload
    return restored


def faults(connection: Connection) -> Iterator[Problem]:
    """What each one holds is checked through the events that name it."""
    state = cast(events.c.state, LargeBinary)
    end = func.substr(state, func.length(state) - 71, type_=LargeBinary)
    named = select(func.count(end.distinct())).where(func.substr(end, 1, 8, type_=LargeBinary) == b"\nsha256:")
    if (kept := connection.scalar(select(func.count()).select_from(payloads))) != (due := connection.scalar(named)):
        yield Problem(store.EVENTS_DAMAGED, f"There are {kept} shared payloads, but the events name {due}. {RESTORE}")


def _reference(state: object) -> tuple[bytes, bytes] | None:
    found = isinstance(state, bytes) and state[-72:-64] == b"\nsha256:" and _REFERENCE.fullmatch(state)
    return (found[1], bytes.fromhex(found[2].decode())) if found else None


def _likeness(record: Record, size: int) -> object:
    """With the size to within 1%."""
    return record.header.topic, record.header.first_day, size.bit_length(), size >> (size.bit_length() - 8)


def _read(connection: Connection, names: Iterable[bytes]) -> dict[bytes, bytes]:
    """Those that have a row; blank if it cannot be unpacked."""
    rows = _rows(connection, names)
    bases = {name: _unpacked(packed) for name, _, packed in _rows(connection, {base for _, base, _ in rows if base})}
    return {
        name: _unpacked(packed, bases.get(base)) if not base or bases.get(base) else b"" for name, base, packed in rows
    }


def _rows(connection: Connection, names: Iterable[bytes]) -> list[Row[Any]]:
    """Each with its name, its base and its packed bytes."""
    listed = list(names)
    batches = (listed[start : start + _AT_ONCE] for start in range(0, len(listed), _AT_ONCE))
    return [row for batch in batches for row in connection.execute(_NAMED, {"names": batch}).all()]


def _unpacked(packed: bytes, base: bytes | None = None) -> bytes:
    unpacker = zstandard.ZstdDecompressor(_dictionary(base)) if base else _plain.unpacker
    try:
        is_sane = zstandard.frame_content_size(packed) <= _LARGEST_BYTES
        return unpacker.decompress(packed, allow_extra_data=False) if is_sane else b""
    except zstandard.ZstdError:
        return b""


def _dictionary(payload: bytes) -> zstandard.ZstdCompressionDict:
    return zstandard.ZstdCompressionDict(payload, dict_type=zstandard.DICT_TYPE_RAWCONTENT)


class _OfThisThread(threading.local):
    def __init__(self) -> None:
        self.unpacker = zstandard.ZstdDecompressor()


_plain = _OfThisThread()
