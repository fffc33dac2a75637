"""An event as it is stored: a header line and a payload line of JSON, chained by the SHA-256 of both."""

import json
from dataclasses import dataclass
from datetime import date, datetime
from functools import lru_cache
from hashlib import sha256
from typing import TypeVar
from uuid import UUID, uuid5

from pydantic import AwareDatetime, ValidationError

from ..errors import Damaged, Refused
from ..events import TOPICS, Event
from ..lazy import cached_property
from ..model import Frozen
from ..problems import Place, Problem, Remedy
from ..problems.codes import store

E = TypeVar("E", bound=Event)
NO_HASH = "0" * 64
_NAMESPACE = UUID("6f1d3c1e-5b0a-4c57-9a53-0d6b8e7f2a41")


@lru_cache(maxsize=1024)
def aggregate_id(index_id: str) -> UUID:
    return uuid5(_NAMESPACE, index_id)


class Header(Frozen):
    index: str
    version: int
    topic: str
    schema_version: int
    previous: str
    actor: str
    time: AwareDatetime
    subject: str
    first_day: date | None
    last_day: date | None


def _json(model: Frozen) -> bytes:
    return model.__pydantic_serializer__.to_json(model)


@dataclass(frozen=True)
class Record:
    state: bytes
    # Its place among all the ledger's events; 0 until it is stored.
    position: int = 0

    @classmethod
    def seal(cls, event: Event, *, index: str, version: int, previous: str, actor: str, time: datetime) -> "Record":
        first_day, last_day = event.span()
        header = Header(
            index=index,
            version=version,
            topic=event.topic,
            schema_version=event.schema_version,
            previous=previous,
            actor=actor,
            time=time,
            subject=event.subject(),
            first_day=first_day,
            last_day=last_day,
        )
        return cls(b"\n".join([_json(header), _json(event)]))

    @cached_property
    def hash(self) -> str:
        return sha256(self.state).hexdigest()

    @cached_property
    def header(self) -> Header:
        try:
            return Header.model_validate_json(self.state[: self.state.find(b"\n")])
        except ValidationError as error:
            raise self._unreadable("header", error) from None

    @property
    def originator_id(self) -> UUID:
        return aggregate_id(self.header.index)

    @property
    def originator_version(self) -> int:
        return self.header.version

    @property
    def timestamp(self) -> datetime:
        return self.header.time

    @property
    def payload(self) -> bytes:
        return self.state[self.state.find(b"\n") + 1 :]

    def event(self) -> Event:
        header = self.header
        kind = TOPICS.get(header.topic)
        if kind is None or header.schema_version > kind.schema_version:
            raise Refused(
                Problem(
                    store.NEWER_LEDGER,
                    f"{header.index}, event {header.version}: this version of indexledger does not know "
                    f"{header.topic!r} in schema version {header.schema_version}. Upgrade indexledger.",
                    place=Place(index=header.index),
                )
            )
        try:
            return kind.model_validate_json(self._upcast(kind))
        except (ValueError, KeyError) as error:
            raise self._unreadable("payload", error) from None

    def read(self, kind: type[E]) -> E:
        event = self.event()
        if not isinstance(event, kind):
            raise Damaged(
                Problem(
                    store.LEDGER_INCONSISTENT,
                    f"Position {self.position} holds {event.topic}, not {kind.topic}. Run: ",
                    Remedy("verify"),
                )
            )
        return event

    def _upcast(self, kind: type[Event]) -> bytes | str:
        if self.header.schema_version == kind.schema_version:
            return self.payload
        payload = json.loads(self.payload)
        for version in range(self.header.schema_version, kind.schema_version):
            payload = kind.upcasts[version](payload)
        return json.dumps(payload)

    def _unreadable(self, part: str, error: Exception) -> Damaged:
        cause = error.errors()[0]["msg"] if isinstance(error, ValidationError) else repr(error)
        # A pack's events have no position in a ledger.
        where = f"Position {self.position}: " if self.position else ""
        return Damaged(
            Problem(
                store.EVENTS_DAMAGED,
                f"{where}the event's {part} cannot be read ({cause}). Restore from a backup.",
            )
        )


WITHHELD = "withheld"


@dataclass(frozen=True, kw_only=True)
class Withheld(Record):
    """Stands for an event of which a pack has only the hash. Its header says nothing but its place."""

    digest: str
    place: Header

    @classmethod
    def after(cls, before: Record, digest: str) -> "Withheld":
        blank = {"topic": WITHHELD, "actor": "", "subject": "", "first_day": None, "last_day": None}
        link = {"version": before.header.version + 1, "previous": before.hash}
        place = before.header.model_copy(update=link | blank)
        return cls(b'{"withheld":"%s"}\nnull' % digest.encode(), digest=digest, place=place)

    @property
    def hash(self) -> str:
        return self.digest

    @property
    def header(self) -> Header:
        return self.place
