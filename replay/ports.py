"""What the use cases need from the world."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from datetime import date, datetime
from threading import Event
from typing import Protocol, TypeVar

from ..domain.aggregate.index import Index
from ..domain.aggregate.record import Record
from ..domain.aggregate.stream import Stream
from ..domain.clock import ClockReading
from ..domain.events import CalendarRecorded
from ..domain.inputs import Document
from ..domain.problems import Problem
from ..projections.market.decode_cache import DecodeCache


class CalendarSource(Protocol):
    @property
    def origin(self) -> str:
        """A name and a version, as its events record them."""

    def __call__(self, mic: str, first: date, last: date) -> CalendarRecorded:
        """An exchange's sessions, as far as they are known. Raises NotFound for what may be the user's own calendar."""


# Told what is being worked on, how much is done, and of how much.
Progress = Callable[[str, int, int], None]


def no_progress(task: str, done: int, total: int) -> None:
    """For callers that show none."""


@dataclass(frozen=True)
class FoldState:
    """A cache of the calculation as it stood when a month began."""

    month: date
    # Names the corrections and late inputs that it has taken in.
    cache_key: str
    state: bytes


@dataclass
class Change:
    """What one transaction writes for one index: its pending events, and the caches that go with them."""

    index: Index
    fold_states: Sequence[FoldState] = ()


@dataclass(frozen=True)
class EventFilter:
    index: str | None = None
    topics: Sequence[str] = field(default_factory=tuple)
    subject: str | None = None
    actor: str | None = None
    # Events whose days overlap these.
    first: date | None = None
    last: date | None = None
    after_position: int = 0
    through_position: int | None = None
    limit: int | None = None
    newest_first: bool = False


class Store(Protocol):
    @property
    def decode_cache(self) -> DecodeCache:
        """The decoded closes that all the work on this store shares."""

    def now(self) -> datetime:
        """The ledger's own clock, in UTC."""

    def clock_reading(self) -> ClockReading:
        """The clock beside the times that the ledger holds."""

    def one_moment(self) -> AbstractContextManager[object]:
        """The reads inside it see the ledger as it was at one moment, and cost less. Nothing is committed there."""

    def setting(self, name: str) -> str | None: ...

    def index_ids(self) -> list[str]:
        """Sorted."""

    def load(self, index_id: str) -> Index:
        """A fresh aggregate at its latest version. Raises NotFound, naming the indices that there are."""

    def load_all(self) -> list[Index]:
        """Every aggregate, by id."""

    def stream(self, index_id: str, version: int | None = None) -> Stream:
        """Cut at a version; by default the latest. Its records are checked against their recorded hashes."""

    def version_at(self, index_id: str, known_at: int | datetime) -> int:
        """The last version at a ledger position or a time, never inside a transaction; 0 before it began."""

    def search(self, wanted: EventFilter) -> Iterator[Record]:
        """Across streams, by position."""

    def commit(self, changes: Sequence[Change], documents: Sequence[Document] = ()) -> None:
        """Writes all or nothing, durably. Raises Conflict if an index has moved on since it was loaded.

        Raises WrongClock if the clock is clearly wrong.
        An index with nothing pending is only checked. The aggregates are spent afterwards, whatever the outcome.
        """

    def fold_cache_keys(self, index_id: str, through: date) -> Mapping[date, str]:
        """Return the cache key of each cached month through a day."""

    def fold_state(self, index_id: str, month: date, cache_key: str) -> bytes | None:
        """None if it has been replaced meanwhile. Raises Damaged if the bytes are not those written."""

    def document(self, sha256: str) -> bytes | None:
        """A kept file's original bytes."""

    def has_document(self, sha256: str) -> bool:
        """Whether a file is kept, without reading it. `commit` keeps those whose hash one of its events holds."""

    # Verification and repair trust no cache.

    def stored_index_ids(self) -> list[str]:
        """Sorted, from the events themselves."""

    def stored_records(self, index_id: str) -> Iterator[Record]:
        """The stream's bytes as they lie in the events table, by version, unchecked."""

    def cache_faults(self, index: Index, records: Sequence[Record]) -> list[Problem]:
        """Where the event columns, read models and snapshot differ from the stored records and their aggregate."""

    def ledger_faults(self, abandoned: Event | None = None) -> list[Problem]:
        """What is wrong outside any one stream: gaps in positions, stray rows, altered files, missing triggers.

        Once `abandoned` is set, it soon gives up with an error.
        """

    def rebuild(self, index: Index, fold_states: Sequence[FoldState]) -> None:
        """Replaces the index's read models, snapshot and fold states, given the aggregate replayed from its events."""


T = TypeVar("T")


class Workers(Protocol):
    def __call__(self, store: Store, task: Callable[[Store, str], T], index_ids: Sequence[str]) -> Iterator[T]:
        """A task's result for each index, in their order.

        The task may run in any process, and more than once, so it only reads. It and its result can be pickled.
        """


def in_turn(store: Store, task: Callable[[Store, str], T], index_ids: Sequence[str]) -> Iterator[T]:
    return (task(store, index_id) for index_id in index_ids)
