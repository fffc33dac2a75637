"""Writing: events are drafted against one version of each stream, and committed together or drafted again."""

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
from ...projections.market import Recorded
from ..history.fold_cache import FoldCache
from ..history.history import History
from ..ports import Change, FoldState, Store

P = ParamSpec("P")
T = TypeVar("T")
_ATTEMPTS = 60


class Draft:
    def __init__(self, store: Store, index: Index, actor: str, decoded: Recorded | None = None) -> None:
        """`decoded` is what was read of this stream at an earlier version, and need not be read again."""
        self.index, self.id, self.actor = index, index.index_id, actor
        stored_version = index.version - len(index.pending)
        self.stored = store.stream(index.index_id, stored_version) if stored_version else None
        # The aggregate gives its list away when it is saved.
        self._drafted = index.pending
        self.cache = FoldCache(index.index_id, store)
        self.fold_states: Sequence[FoldState] = ()
        # The first published day that the drafted inputs reach back to.
        self.late_from: date | None = None
        self._store = store
        self._history: History | None = None
        self.decoded = decoded

    def stamp(self, actor: str | None = None) -> Stamp:
        """Return who gives a command to the index, and when. By default it is this draft's actor."""
        return Stamp(actor or self.actor, self._store.now())

    def record(self, event: Event, actor: str | None = None) -> Record:
        by = self.stamp(actor)
        return self.index.record(event, by.actor, by.time)

    @property
    def stream(self) -> Stream:
        """With what has been drafted so far."""
        return self.stored if self.stored and not self._drafted else MemoryStream(self.id, self._drafted, self.stored)

    @property
    def history(self) -> History:
        if self._history is None or self._history.stream.version != self.index.version:
            self._history = History.of(self.stream, self.cache, self.decoded)
            self.decoded = self._history.recorded
        return self._history

    def copy(self, actor: str | None = None) -> "Draft":
        """For trying something out. Nothing drafted on it reaches this one."""
        trial = Draft(self._store, self.index.copy(), actor or self.actor, self.decoded)
        trial.late_from = self.late_from
        return trial

    def one_moment(self) -> AbstractContextManager[object]:
        """For many reads in a row, which then cost less."""
        return self._store.one_moment()

    def reach_back_to(self, day: date | None, *, calendar: bool = False) -> None:
        """Before inputs that can bear on published days. Whoever drafts them must check that they change none."""
        if day and (self.late_from is None or day < self.late_from):
            self.late_from = day
            self.record(LateInputsAccepted(first_day=day, calendar=calendar, reviews_checked=not calendar))

    @property
    def today(self) -> date:
        return self.index.today(self._store.now())

    @property
    def is_abandoned(self) -> bool:
        """Whether it was ended with nothing published."""
        return not self.index.state.published_through and self.index.has_ended(self.today)

    def refresh_fold_states(self) -> None:
        """After anything that publishes days, or reaches back into them."""
        self.fold_states = self.history.fold_states()


def drafts(store: Store, index_id: str | None, actor: str) -> list[Draft]:
    """Of one index, or of all."""
    with store.one_moment():
        return [Draft(store, index, actor) for index in ([store.load(index_id)] if index_id else all_indices(store))]


def all_indices(store: Store) -> list[Index]:
    if not (indices := store.load_all()):
        raise NotFound("The ledger has no index yet. Create one first: indexledger create RULEBOOK")
    return indices


def commit(
    store: Store,
    written: Iterable[Draft],
    documents: Sequence[Document] = (),
    read: Iterable[Index] = (),
    attachments: Sequence[Document] = (),
) -> None:
    """`read` are indices that the drafts rest on, and that must not have moved meanwhile.

    `attachments` are records in themselves, so they are kept whatever the setting says about `documents`.
    """
    changes = {index.index_id: Change(index) for index in read}
    changes |= {draft.id: Change(draft.index, draft.fold_states) for draft in written if draft.index.pending}
    if any(change.index.pending for change in changes.values()):
        store.commit(list(changes.values()), [*(documents if keeps_files(store) else ()), *attachments])


def needs_second_actor(store: Store) -> bool:
    return store.setting("second-actor") == "true"


def keeps_files(store: Store) -> bool:
    return store.setting("keep-files") != "false"


def writes(use_case: Callable[Concatenate[Store, P], T]) -> Callable[Concatenate[Store, P], T]:
    """Runs a use case in exact arithmetic, and again from the start whenever another writer got in first."""

    @wraps(use_case)
    def attempt(store: Store, /, *args: P.args, **kwargs: P.kwargs) -> T:
        for number in range(_ATTEMPTS):
            try:
                with exact():
                    return use_case(store, *args, **kwargs)
            except Conflict:
                time.sleep(random.SystemRandom().uniform(0, min(0.01 * 2**number, 1)))
        raise Refused("Other writers kept getting in first, and nothing was written. Run the command again.")

    return attempt


def reads(use_case: Callable[P, T]) -> Callable[P, T]:
    """Runs a use case in exact arithmetic."""

    @wraps(use_case)
    def run(*args: P.args, **kwargs: P.kwargs) -> T:
        with exact():
            return use_case(*args, **kwargs)

    return run
