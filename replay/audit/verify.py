"""Verifying a ledger: every stored byte is hashed again, and every level and cache is made again from the events."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date

from ...domain.errors import Damaged, LedgerError, NotFound
from ...domain.events import FileImported, LevelsPublished
from ...domain.index import Index
from ...domain.record import Record
from ...domain.stream import MemoryStream, events_of
from ..draft import reads, writes
from ..fold_cache import REVISION, FoldCache
from ..history import History
from ..ports import FoldState, Progress, Store, Workers, in_turn, no_progress
from ..results import Cell, Report, Table, at_most, counted
from .recalculation import recalculation_faults


@dataclass
class Verified:
    index: str
    events: int = 0
    days: int = 0
    head: str | None = None
    faults: list[str] = field(default_factory=list)


def replayed(index_id: str, records: Iterable[Record]) -> tuple[Index, MemoryStream]:
    """Raises Damaged at the first event that breaks the chain or an invariant."""
    index, taken = Index(index_id), []
    for record in records:
        index.replay(record)
        taken.append(record)
    if not taken:
        raise Damaged(f"{index_id}: its events are gone. Restore the ledger from a backup.")
    return index, MemoryStream(index_id, taken)


def verify(
    store: Store, index_id: str | None = None, *, workers: Workers = in_turn, progress: Progress = no_progress
) -> Report:
    ids = _ids(store, index_id)
    results = []
    for result in workers(store, verify_index, ids):
        results.append(result)
        progress("Verifying", len(results), len(ids))
    results.sort(key=lambda result: result.index)
    faults = [fault for result in results for fault in result.faults] + store.ledger_faults()
    rows: list[list[Cell]] = [[r.index, r.events, r.days, r.head, "differs" if r.faults else "ok"] for r in results]
    tables = {"indices": Table(("index", "events", "days", "head", "result"), rows)}
    if faults:
        return Report(["The ledger does not verify."], tables, at_most(faults), "differs")
    counts = (
        f"{counted(sum(r.events for r in results), 'event')} and "
        f"{counted(sum(r.days for r in results), 'published day')}"
    )
    return Report([f"Verified {counts} of {counted(len(results), 'index', 'indices')}."], tables)


def _ids(store: Store, index_id: str | None) -> list[str]:
    ids = store.stored_index_ids()  # an index whose events are all gone is a fault of the ledger as a whole
    if index_id and index_id not in ids:
        raise NotFound(f"There is no index {index_id!r}. The ledger has: {', '.join(at_most(ids, 20)) or 'none'}.")
    return [index_id] if index_id else ids


@reads
def verify_index(store: Store, index_id: str) -> Verified:
    result = Verified(index_id)
    try:
        index, stream = replayed(index_id, store.stored_records(index_id))
        result.events, result.head = index.version, index.state.hash
        result.days = sum(len(event.days) for event in events_of(stream, LevelsPublished, "first"))
        result.faults += store.cache_faults(index)
        cache = FoldCache(index_id)
        result.faults += recalculation_faults(stream, cache)
        if not result.faults:
            result.faults += [*_fold_state_faults(store, index, History.of(stream, cache).fold_states())][:1]
            result.faults += _lost_files(store, stream)
    except Damaged as damage:
        result.faults += damage.problems
    except LedgerError:
        raise
    except Exception as error:  # events that no release wrote can break any assumption; the other indices go on
        result.faults.append(f"{index_id}: replaying it failed with {error!r}. It is damaged, or that is a bug.")
    return result


def _fold_state_faults(store: Store, index: Index, states: list[FoldState]) -> Iterator[str]:
    name, due = index.index_id, {state.month: state for state in states}
    stored = store.fold_lineages(name, date.max)
    if any(not lineage.startswith(REVISION) for lineage in stored.values()):
        due = {month: state for month, state in due.items() if stored.get(month, "").startswith(REVISION)}
        stored = {month: stored[month] for month in due}  # another release's states are never read
    for month in sorted(due.keys() | stored.keys()):
        state = due.get(month)
        wrong = (
            not state
            or stored.get(month) != state.lineage
            or store.fold_state(name, month, state.lineage) != state.state
        )
        # A writer that got in meanwhile has replaced them by right.
        if wrong and store.stream(name).version == index.version:
            yield f"{name}: the cached state of {month:%Y-%m} does not follow from the events. Run: indexledger rebuild"


def _lost_files(store: Store, stream: MemoryStream) -> Iterator[str]:
    for source in {event.source for event in events_of(stream, FileImported) if event.kept}:
        if not store.has_document(source.sha256):
            yield f"{stream.index_id}: the kept file {source.name} ({source.sha256}) is gone. Restore it from a backup."


def rebuild(store: Store, index_id: str | None = None, *, progress: Progress = no_progress) -> Report:
    """Makes the read models, snapshots and fold states again from the events."""
    ids = _ids(store, index_id)
    for done, name in enumerate(ids, 1):
        _rebuild_index(store, name)
        progress("Rebuilding", done, len(ids))
    return Report([f"Rebuilt the read models of {counted(len(ids), 'index', 'indices')} from the events."])


@writes
def _rebuild_index(store: Store, index_id: str) -> None:
    index, stream = replayed(index_id, store.stored_records(index_id))
    store.rebuild(index, History.of(stream, FoldCache(index_id)).fold_states())
