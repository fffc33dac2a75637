"""The unit of work: events are made against one version of each stream, and committed together or made again."""

import random
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager
from datetime import date
from functools import wraps
from typing import Concatenate, ParamSpec, TypeVar

from ...domain.aggregate.index import Index, Stamp
from ...domain.aggregate.record import Record
from ...domain.aggregate.stream import MemoryStream, Stream
from ...domain.errors import Conflict, NotFound, Refused
from ...domain.events import Event, LateInputsAccepted
from ...domain.inputs import Document
from ...domain.numbers import exact
from ...domain.problems import Placeholder, Problem, Remedy
from ...domain.problems.codes.store import WRITE_CONFLICT
from ...domain.problems.codes.usage import NO_SUCH_INDEX
from ...projections.market import Recorded
from ..history.fold_cache import FoldCache
from ..history.history import History
from ..ports import Change, FoldState, Store

P = ParamSpec("P")
T = TypeVar("T")
_ATTEMPTS = 60


class UnitOfWork:
    """Collects the events that one use case adds to one index, until they are committed or dropped."""

    def __init__(self, store: Store, index: Index, actor: str, decoded: Recorded | None = None) -> None:
        """`decoded` is what was read of this stream at an earlier version, and need not be read again."""
        self.index = index
        self.id = index.index_id
        self.actor = actor
        stored_version = index.version - len(index.pending)
        # The stream without the new events, or None for an index that is being created.
        self.stored = store.stream(index.index_id, stored_version) if stored_version else None
        self.cache = FoldCache(index.index_id, store)
        self.decoded = decoded
        # The cached states that are to be committed with the events.
        self.fold_states: Sequence[FoldState] = ()
        # The first published day that the new inputs reach back to.
        self.late_from: date | None = None
        self._store = store
        # The aggregate gives this list away when it is saved, so it is kept here too.
        self._drafted = index.pending
        self._history: History | None = None

    def stamp(self, actor: str | None = None) -> Stamp:
        """Return who gives a command to the index, and when. By default it is the actor of this unit of work."""
        return Stamp(actor or self.actor, self._store.now())

    def record(self, event: Event, actor: str | None = None) -> Record:
        by = self.stamp(actor)
        return self.index.record(event, by.actor, by.time)

    @property
    def stream(self) -> Stream:
        """The stream with the events that have been added so far."""
        if self.stored and not self._drafted:
            return self.stored
        return MemoryStream(self.id, self._drafted, self.stored)

    @property
    def history(self) -> History:
        """The official history with the events that have been added so far."""
        if self._history is None or self._history.stream.version != self.index.version:
            self._history = History.of(self.stream, self.cache, self.decoded)
            self.decoded = self._history.recorded
        return self._history

    def copy(self, actor: str | None = None) -> "UnitOfWork":
        """Return a copy for trying something out. No event that is added to it reaches this one."""
        trial = UnitOfWork(self._store, self.index.copy(), actor or self.actor, self.decoded)
        trial.late_from = self.late_from
        return trial

    def one_moment(self) -> AbstractContextManager[object]:
        """Return a context in which reads see the ledger at one moment, and cost less."""
        return self._store.one_moment()

    def reach_back_to(self, day: date | None, *, calendar: bool = False) -> None:
        """Record that the inputs to come can bear on published days. The caller must check that they change none."""
        if day and (self.late_from is None or day < self.late_from):
            self.late_from = day
            self.record(LateInputsAccepted(first_day=day, calendar=calendar, reviews_checked=not calendar))

    @property
    def today(self) -> date:
        return self.index.today(self._store.now())

    @property
    def is_abandoned(self) -> bool:
        """Say whether the index was ended with nothing published."""
        return not self.index.state.published_through and self.index.has_ended(self.today)

    def refresh_fold_states(self) -> None:
        """Bring the cached states up to date. Call this after publishing days, or reaching back into them."""
        self.fold_states = self.history.fold_states()


def units_of_work(store: Store, index_id: str | None, actor: str) -> list[UnitOfWork]:
    """Begin a unit of work for one index, or for each index if none is named."""
    with store.one_moment():
        indices = [store.load(index_id)] if index_id else all_indices(store)
        return [UnitOfWork(store, index, actor) for index in indices]


def all_indices(store: Store) -> list[Index]:
    indices = store.load_all()
    if not indices:
        raise NotFound(
            Problem(
                NO_SUCH_INDEX,
                "The ledger has no index yet. Create one first: ",
                Remedy("create", rulebook=Placeholder("RULEBOOK")),
            )
        )
    return indices


def commit(
    store: Store,
    written: Iterable[UnitOfWork],
    documents: Sequence[Document] = (),
    read: Iterable[Index] = (),
    attachments: Sequence[Document] = (),
) -> None:
    """Write the new events of several indices in one transaction.

    `read` are indices that the work rests on, and that must not have moved meanwhile.
    `attachments` are records in themselves, so they are kept whatever the setting says about `documents`.
    """
    changes = {index.index_id: Change(index) for index in read}
    changes |= {work.id: Change(work.index, work.fold_states) for work in written if work.index.pending}
    if not any(change.index.pending for change in changes.values()):
        return
    kept = documents if keeps_files(store) else ()
    store.commit(list(changes.values()), [*kept, *attachments])


def needs_second_actor(store: Store) -> bool:
    return store.setting("second-actor") == "true"


def keeps_files(store: Store) -> bool:
    return store.setting("keep-files") != "false"


def writes(use_case: Callable[Concatenate[Store, P], T]) -> Callable[Concatenate[Store, P], T]:
    """Make a use case run in exact arithmetic, and again from the start whenever another writer got in first."""

    @wraps(use_case)
    def attempt(store: Store, /, *args: P.args, **kwargs: P.kwargs) -> T:
        for number in range(_ATTEMPTS):
            try:
                with exact():
                    return use_case(store, *args, **kwargs)
            except Conflict:
                # A random pause keeps two writers from colliding again.
                longest_pause_seconds = min(0.01 * 2**number, 1)
                time.sleep(random.SystemRandom().uniform(0, longest_pause_seconds))
        raise Refused(
            Problem(
                WRITE_CONFLICT, "Other writers kept getting in first, and nothing was written. Run the command again."
            )
        )

    return attempt


def reads(use_case: Callable[P, T]) -> Callable[P, T]:
    """Make a use case run in exact arithmetic."""

    @wraps(use_case)
    def run(*args: P.args, **kwargs: P.kwargs) -> T:
        with exact():
            return use_case(*args, **kwargs)

    return run
