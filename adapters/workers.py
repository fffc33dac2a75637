"""Where the work on many indices runs."""

from collections.abc import Iterator
from contextlib import contextmanager

from ..replay.ports import Workers, in_turn
from .store import SqlStore


@contextmanager
def workers_for(store: SqlStore, count: int | None, scheduler: str | None) -> Iterator[Workers]:
    yield in_turn
