"""Verifying a ledger: every stored byte is hashed again, and every level and cache is made again from the events."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from functools import partial
from itertools import islice
from typing import NamedTuple

from ...domain.aggregate.index import Index
from ...domain.aggregate.record import Record, Withheld
from ...domain.aggregate.stream import MemoryStream, PartialStream, events_of
from ...domain.beside import beside
from ...domain.errors import Damaged, LedgerError, NotFound, Refused, Waiting
from ...domain.events import CandidatesAssessed, ClosesRecorded, FileImported, LevelsPublished
from ...domain.events.records import CommunicationRecorded, ComplaintRecorded, Correspondence, FilesDelivered, TreeHead
from ...domain.problems import Place, Problem, Remedy, separated
from ...domain.problems.codes.evidence import EVIDENCE_DAMAGED
from ...domain.problems.codes.history import DOES_NOT_VERIFY, NO_CHECKPOINT
from ...domain.problems.codes.store import EVENTS_DAMAGED, NEWER_LEDGER, READ_MODEL_DAMAGED
from ...domain.problems.codes.usage import NO_SUCH_INDEX
from ...domain.results import Cell, Report, Table, at_most, counted
from ...projections.market.decode_cache import DecodeCache
from ..history.fold_cache import REVISION, FoldCache
from ..history.history import History
from ..ports import FoldState, Progress, Store, Workers, in_turn, no_progress
from ..proofs.checkpoints import Checkpoint, checkpoint_faults, signature_fault
from ..proofs.signatures import signer_unknown
from ..proofs.vouching import StampCheck, about_timestamp
from ..writing.unit_of_work import reads, writes
from .leg_levels import leg_faults
from .originals import Reader, check_originals
from .recalculation import recalculated
from .verdict import place_of

# More than any figure is stored with.
_MOST_DECIMALS = 18


class Kept(NamedTuple):
    """A checkpoint that was kept outside the ledger, and whom its checker trusts."""

    checkpoint: Checkpoint
    public_key: str | None = None
    stamp_check: StampCheck | None = None


@dataclass
class Verified:
    index: str
    events: int = 0
    days: int = 0
    head: str | None = None
    faults: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    reviews: int = 0
    files: int = 0


def replayed(
    index_id: str, records: Iterable[Record], decode_cache: DecodeCache, horizon: date | None = None
) -> tuple[Index, MemoryStream]:
    """Raises Damaged at the first event that breaks the chain or an invariant. A `horizon` allows withheld ones."""
    index, taken = Index(index_id), []
    for record in records:
        taken.append(record)
        if horizon and isinstance(record, Withheld):
            index.pass_over(record)
            continue
        try:
            event = index.replay(record)
        except Refused as unknown:
            raise Damaged(
                Problem(
                    NEWER_LEDGER,
                    f"{unknown} If this is the latest release, the event was altered.",
                    place=Place(index=index_id),
                )
            ) from None
        except Damaged as damage:
            if damage.problems[0].place.index == index_id:
                raise
            raise Damaged(
                Problem(
                    EVENTS_DAMAGED,
                    f"{index_id}, event {index.version + 1}: ",
                    *separated(damage.problems, "\n"),
                    place=Place(index=index_id),
                )
            ) from None
        if isinstance(event, ClosesRecorded):
            _check_and_cache(record, event, len(index.state.listed), decode_cache)
    if not taken:
        raise Damaged(
            Problem(
                EVENTS_DAMAGED,
                f"{index_id}: its events are gone. Restore the ledger from a backup.",
                place=Place(index=index_id),
            )
        )
    return index, PartialStream(index_id, taken, horizon) if horizon else MemoryStream(index_id, taken)


def _check_and_cache(record: Record, closes: ClosesRecorded, listed: int, decode_cache: DecodeCache) -> None:
    if not _fits(closes, listed):
        raise Damaged(
            Problem(
                EVENTS_DAMAGED,
                f"{place_of(record)}: its figures do not fit the list of instruments.",
                place=Place(index=record.header.index),
            )
        )
    try:
        decode_cache.add_day(record, closes)
    except OverflowError:
        raise Damaged(
            Problem(
                EVENTS_DAMAGED,
                f"{place_of(record)}: it has a figure that is larger than any import allows.",
                place=Place(index=record.header.index),
            )
        ) from None


def _fits(closes: ClosesRecorded, listed: int) -> bool:
    """A forged event must not make a calculation set aside memory for figures that are not there."""
    count, fields = sum(run for _, run in closes.places), [closes.close, closes.volume, closes.turnover]
    return (
        0 < count <= listed
        and all(0 <= first <= first + run <= listed for first, run in closes.places)
        and all(len(each.units) == count and 0 <= each.decimals <= _MOST_DECIMALS for each in fields if each)
    )


@contextmanager
def distrusted(index_id: str) -> Iterator[None]:
    """Events that no release wrote can break any assumption, so whatever they make a replay raise is a finding."""
    try:
        yield
    except (Waiting, NotFound) as error:
        raise Damaged(
            Problem(
                DOES_NOT_VERIFY,
                f"{index_id}: its events cannot be replayed. ",
                *separated(error.problems, "\n"),
                place=Place(index=index_id),
            )
        ) from None
    except LedgerError:
        raise
    except Exception as error:
        raise Damaged(
            Problem(
                DOES_NOT_VERIFY,
                f"{index_id}: replaying it failed with {error!r:.200}. It is damaged, or that is a bug.",
                place=Place(index=index_id),
            )
        ) from error


def verify(
    store: Store,
    index_id: str | None = None,
    kept: Kept | None = None,
    *,
    reader: Reader | None = None,
    workers: Workers = in_turn,
    progress: Progress = no_progress,
) -> Report:
    """With a `reader`, the kept originals are read again."""
    checkpoint, public_key = kept[:2] if kept else (None, None)
    stamp = about_timestamp(kept.checkpoint, kept.stamp_check) if kept else Report([])
    heads = [head for head in checkpoint.heads if index_id in (None, head.index)] if checkpoint else []
    if checkpoint and not heads:
        raise Refused(
            Problem(
                NO_CHECKPOINT,
                f"The checkpoint does not cover {index_id}. Give another, or leave the index out.",
                place=Place(index=index_id),
            )
        )
    ids = _ids(store, None if heads else index_id)
    faults: list[str] = [
        Problem(EVIDENCE_DAMAGED, f"{h.index}: the checkpoint {wrong}.", place=Place(index=h.index))
        for h in heads
        if (wrong := signature_fault(h, public_key))
    ]
    faults += [
        Problem(
            EVENTS_DAMAGED,
            f"{h.index}: the checkpoint covers {h.size} events, and all are gone.",
            place=Place(index=h.index),
        )
        for h in heads
        if h.index not in ids
    ]
    faults += stamp.warnings if stamp.status != "ok" else ()
    ids, results = [name for name in ids if index_id in (None, name)], []
    with beside(store.ledger_faults) as ledger_faults:
        for result in workers(store, partial(verify_index, heads=heads, reader=reader), ids):
            results.append(result)
            progress("Verifying", len(results), len(ids))
        results.sort(key=lambda result: result.index)
        faults += [fault for result in results for fault in result.faults] + ledger_faults()
    rows: list[list[Cell]] = [[r.index, r.events, r.days, r.head, "differs" if r.faults else "ok"] for r in results]
    tables = {"indices": Table(("index", "events", "days", "head", "result"), rows)}
    warnings = at_most([note for result in results for note in result.notes])
    if faults:
        return Report(["The ledger does not verify."], tables, [*at_most(faults), *warnings], "differs")
    counts = (
        f"{counted(sum(r.events for r in results), 'event')} and "
        f"{counted(sum(r.days for r in results), 'published day')}"
    )
    summary = [f"Verified {counts} of {counted(len(results), 'index', 'indices')}."]
    summary += [f"Ran {counted(count, 'review')} again."] if (count := sum(r.reviews for r in results)) else []
    summary += [f"Held {counted(sum(r.files for r in results), 'import')} to the original files."] if reader else []
    if heads:
        summary.append(f"The checkpoint's {counted(sum(h.size for h in heads), 'event')} are there, unchanged.")
        summary += stamp.summary
        warnings += [*([] if public_key else [signer_unknown("checkpoint")]), *stamp.warnings]
        if uncovered := sorted(set(ids) - {head.index for head in heads}):
            warnings.append(
                Problem(NO_CHECKPOINT, f"The checkpoint does not cover {', '.join(at_most(uncovered, 20))}.")
            )
    return Report(summary, tables, warnings)


def _ids(store: Store, index_id: str | None) -> list[str]:
    ids = store.stored_index_ids()  # an index whose events are all gone is a fault of the ledger as a whole
    if index_id and index_id not in ids:
        raise NotFound(
            Problem(
                NO_SUCH_INDEX,
                f"There is no index {index_id!r}. The ledger has: {', '.join(at_most(ids, 20)) or 'none'}.",
                place=Place(index=index_id),
            )
        )
    return [index_id] if index_id else ids


@reads
def verify_index(store: Store, index_id: str, heads: Sequence[TreeHead] = (), reader: Reader | None = None) -> Verified:
    result = Verified(index_id)
    try:
        with distrusted(index_id):
            index, stream = replayed(index_id, store.stored_records(index_id), store.decode_cache)
            result.events, result.head = index.version, index.state.hash
            result.days = sum(len(event.days) for event in events_of(stream, LevelsPublished, "first"))
            result.faults += checkpoint_faults(stream, [head for head in heads if head.index == index_id])
            result.faults += store.cache_faults(index, list(stream.records()))
            cache = FoldCache(index_id, decode_cache=store.decode_cache)
            verdict = recalculated(stream, cache)
            if reader and not result.faults:
                result.files = check_originals(store, stream, reader, verdict)
            result.faults, result.notes = result.faults + verdict.faults, verdict.notes
            result.reviews = len(stream.select([CandidatesAssessed]))
            result.faults += leg_faults(stream, {child: store.stream(child) for child in index.first_rules.children})
            if not result.faults:
                states = History.of(stream, cache).fold_states()
                with store.one_moment():
                    result.faults += islice(_fold_state_faults(store, index, states), 1)
                result.faults += _lost_files(store, stream)
    except Damaged as damage:
        result.faults += damage.problems
    return result


def _fold_state_faults(store: Store, index: Index, states: list[FoldState]) -> Iterator[str]:
    name, due = index.index_id, {state.month: state for state in states}
    stored = store.fold_cache_keys(name, date.max)
    if any(not key.startswith(REVISION) for key in stored.values()):
        due = {month: state for month, state in due.items() if stored.get(month, "").startswith(REVISION)}
        stored = {month: stored[month] for month in due}  # another release's states are never read
    for month in sorted(due.keys() | stored.keys()):
        state = due.get(month)
        wrong = (
            not state
            or stored.get(month) != state.cache_key
            or store.fold_state(name, month, state.cache_key) != state.state
        )
        # A writer that got in meanwhile has replaced them by right.
        if wrong and store.stream(name).version == index.version:
            yield Problem(
                READ_MODEL_DAMAGED,
                f"{name}: the cached state of {month:%Y-%m} does not follow from the events. Run: ",
                Remedy("rebuild"),
                place=Place(index=name),
            )


def _lost_files(store: Store, stream: MemoryStream) -> Iterator[str]:
    kept = {event.source.sha256: event.source.name for event in events_of(stream, FileImported) if event.kept}
    for record in stream.select([ComplaintRecorded, CommunicationRecorded]):
        kept |= {attached.sha256: attached.name for attached in record.read(Correspondence).attachments}
    kept |= {file.sha256: file.name for event in events_of(stream, FilesDelivered) for file in event.files}
    for sha256, name in kept.items():
        if not store.has_document(sha256):
            yield Problem(
                EVENTS_DAMAGED,
                f"{stream.index_id}: the kept file {name} ({sha256}) is gone. Restore it from a backup.",
                place=Place(index=stream.index_id, file=name),
            )


def rebuild(store: Store, index_id: str | None = None, *, progress: Progress = no_progress) -> Report:
    """Makes the read models, snapshots and fold states again from the events."""
    ids = _ids(store, index_id)
    for done, name in enumerate(ids, 1):
        _rebuild_index(store, name)
        progress("Rebuilding", done, len(ids))
    return Report([f"Rebuilt the read models of {counted(len(ids), 'index', 'indices')} from the events."])


@writes
def _rebuild_index(store: Store, index_id: str) -> None:
    index, stream = replayed(index_id, store.stored_records(index_id), store.decode_cache)
    store.rebuild(index, History.of(stream, FoldCache(index_id, decode_cache=store.decode_cache)).fold_states())
