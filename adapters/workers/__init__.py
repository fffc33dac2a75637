"""Where the work on many indices runs: on this machine's cores, or on a Dask cluster.

Workers only read. Whoever started them commits, so a worker can be lost at any moment and its task done again.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager

from ...domain.errors import Refused
from ...domain.problems import Option, Placeholder, Problem, Remedy
from ...domain.problems.codes import usage
from ...replay.ports import Workers, in_turn
from ..extras import require_extra
from ..store import SqlStore
from .cores import Cores


@contextmanager
def workers_for(store: SqlStore, count: int | None, scheduler: str | None) -> Iterator[Workers]:
    """Provide the cluster at `scheduler`, or else `count` processes, this one included: by default one a core."""
    if count is not None and (not isinstance(count, int) or count < 1):
        cause = f" is {count!r}. Give a whole number of processes, 1 or more."
        raise Refused(Problem(usage.INVALID_OPTION, Option("workers"), cause))
    if scheduler is None:
        yield _on_this_machine(store, count or _core_count())
        return
    _check_cluster_can_be_used(store, count)
    from .cluster import cluster_at  # noqa: PLC0415 - it needs the optional extra `cluster`

    with cluster_at(scheduler, store.database.location) as cluster:
        yield cluster


def _on_this_machine(store: SqlStore, count: int) -> Workers:
    # Another process could not read this one's memory, nor a clock that was handed to its store.
    is_private = store.clock is not None or store.database.location.is_memory
    if count == 1 or is_private:
        return in_turn
    return Cores(store.database.location, count)


def _core_count() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _check_cluster_can_be_used(store: SqlStore, count: int | None) -> None:
    if count:
        problem = Problem(
            usage.CONFLICTING_OPTIONS,
            Option("workers"),
            " counts processes on this machine, and ",
            Option("scheduler"),
            " names a cluster. Give one of them.",
        )
        raise Refused(problem)
    if store.database.location.url is None:
        problem = Problem(
            usage.CONFLICTING_OPTIONS,
            f"A cluster's workers share a PostgreSQL ledger, and {store.display} is a file. Leave out ",
            Option("scheduler"),
            ", or move the ledger: ",
            Remedy("copy", target=Placeholder("postgresql://USER@HOST/DATABASE")),
        )
        raise Refused(problem)
    require_extra("distributed", "cluster")
