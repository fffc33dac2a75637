"""Publishing many indices: in the order of their dependencies, on any workers, and committed in batches."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date
from functools import partial
from traceback import format_exc

from ...domain.aggregate.index import Index
from ...domain.errors import Conflict, Damaged, LedgerError, Refused, about_index
from ...domain.problems import Place, Problem
from ...domain.problems.codes import general
from ...domain.results import Cell, Report, Table, at_most, counted, joined
from ...projections.market import Recorded
from ..ports import CalendarSource, Progress, Store, Workers, in_turn, no_progress
from ..writing.unit_of_work import all_indices, writes
from .one_index import Outcome, draft_publication

Task = Callable[[Store, str], Outcome]
_EVENTS_A_COMMIT = 50


def publish(
    store: Store,
    calendars: CalendarSource,
    index_ids: Sequence[str],
    through: date | None,
    actor: str,
    *,
    dry_run: bool = False,
    workers: Workers = in_turn,
    progress: Progress = no_progress,
    already_read: Mapping[str, Recorded] | None = None,
) -> Report:
    """Publish the named indices and those that they hold, or else all. One index's failure does not stop the others.

    `already_read` has, by index, what the caller has read of its stream.
    """
    waves = _waves(store, list(map(store.load, index_ids)) or all_indices(store))
    outcomes = []
    total = sum(map(len, waves))
    draft = partial(draft_publication, calendars=calendars, through=through, actor=actor, dry_run=dry_run)
    try:
        for wave in waves:
            run: Workers = workers
            task = draft
            if len(wave) == 1:
                # A lone index stays in this process, where its days can be shown and the caller's reading serves.
                run = in_turn
                task = partial(draft, progress=progress, already_read=(already_read or {}).get(wave[0]))
            for batch in _batches(run(store, partial(_apart, task), wave)):
                for outcome in _committed(store, batch, task):
                    outcomes.append(outcome)
                    if total > 1:
                        progress("Publishing indices", len(outcomes), total)
    except Refused as refusal:
        raise type(refusal)(*refusal.problems, *_done_so_far(outcomes, total, dry_run)) from None
    errors = {outcome.index: outcome.error for outcome in outcomes if outcome.error}
    if errors:
        raise _failure(errors, _done_so_far(outcomes, total, dry_run))
    return _report(sorted(outcomes, key=lambda outcome: outcome.index), dry_run)


def _failure(errors: Mapping[str, Exception], done_so_far: Sequence[Problem]) -> Exception:
    """Return one error for all the indices that failed. It is of the first one's kind, unless one met a bug."""
    expected = {index_id: error for index_id, error in errors.items() if isinstance(error, LedgerError)}
    if len(expected) < len(errors):
        lines = at_most([f"{index_id}: {error}" for index_id, error in errors.items()])
        return RuntimeError("\n".join([*lines, *done_so_far]))
    problems = at_most([about_index(index_id, error.as_one()) for index_id, error in expected.items()])
    first = next(iter(expected.values()))
    return type(first)(*problems, *done_so_far)


def _done_so_far(outcomes: Sequence[Outcome], total: int, dry_run: bool) -> list[Problem]:
    done = sum(bool(outcome.days) and not outcome.error for outcome in outcomes)
    if dry_run or not done:
        return []
    return [Problem(general.ADVICE, f"Other indices were published, and stay so: {done} of {total}.")]


def _waves(store: Store, indices: Iterable[Index]) -> list[list[str]]:
    """Each index comes in a later wave than those that it holds."""
    children = {index.index_id: set(index.first_rules.children) for index in indices}
    while missing := set().union(*children.values()) - children.keys():
        children |= {index_id: set(store.load(index_id).first_rules.children) for index_id in missing}
    waves = []
    while children:
        waves.append(sorted(name for name, held in children.items() if not held & children.keys()))
        children = {name: held for name, held in children.items() if name not in waves[-1]}
    return waves


def _apart(task: Task, store: Store, index_id: str) -> Outcome:
    """Run one index's task. A failure, even a bug, becomes its outcome, so that the other indices go on."""
    try:
        return task(store, index_id)
    except LedgerError as error:
        return Outcome(index_id, error=error)
    except Exception:
        return Outcome(index_id, error=RuntimeError(f"indexledger has a bug. Please report it.\n{format_exc()}"))


def _batches(outcomes: Iterable[Outcome]) -> Iterator[list[Outcome]]:
    """Small publications share a transaction. One that rests on other indices ends its batch: see `_commit`."""
    batch, events = [], 0
    for outcome in outcomes:
        batch.append(outcome)
        events += sum(len(change.index.pending) for change in outcome.changes) or 1
        if events >= _EVENTS_A_COMMIT or len(outcome.changes) > 1:
            yield batch
            batch, events = [], 0
    yield batch


def _committed(store: Store, batch: Sequence[Outcome], task: Task) -> Iterable[Outcome]:
    """If one index stands in the way, each is drafted again by itself. A failure of the database ends the work."""
    try:
        _commit(store, batch)
    except (Conflict, Damaged):
        again = partial(_apart, writes(partial(_alone, task)), store)
        return (again(outcome.index) if outcome.changes else outcome for outcome in batch)
    return batch


def _alone(task: Task, store: Store, index_id: str) -> Outcome:
    _commit(store, [outcome := task(store, index_id)])
    return outcome


def _commit(store: Store, batch: Sequence[Outcome]) -> None:
    """Commit a batch in one transaction. No index may come twice, as a leg would if two of the batch held it."""
    if changes := [change for outcome in batch for change in outcome.changes]:
        store.commit(changes)
    for outcome in batch:
        outcome.changes = ()


def _report(outcomes: Sequence[Outcome], dry_run: bool) -> Report:
    rows: list[list[Cell]] = [
        [o.index, o.days, o.reviews, o.published_through, joined(o.levels), joined(o.waits_for)] for o in outcomes
    ]
    table = Table(("index", "days", "reviews", "published_through", "levels", "waits_for"), rows)
    waits = [
        reason.prefixed(f"{outcome.index} waits: ", place=Place(index=outcome.index))
        for outcome in outcomes
        for reason in outcome.waits_for
    ]
    warnings = at_most([about_index(outcome.index, text) for outcome in outcomes for text in outcome.warnings])
    # However many findings a day has, they are listed whole.
    warnings += at_most(waits, max(50, *(len(outcome.waits_for) for outcome in outcomes)))
    done = f"{counted(sum(o.days for o in outcomes), 'day')} of {counted(len(outcomes), 'index', 'indices')}"
    summary = f"Would publish {done}. Nothing was written." if dry_run else f"Published {done}."
    return Report([summary], {"indices": table}, warnings, "waiting" if waits else "ok")
