"""Publishing many indices: in the order of their dependencies, on any workers, and committed in batches."""

from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from datetime import date
from functools import partial
from traceback import format_exc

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
_MOST_LINES = 50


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
    already_said: Collection[str] = (),
) -> Report:
    """Publish the named indices and those that they hold, or else all. One index's failure does not stop the others.

    `already_read` has, by index, what the caller has read of its stream. `already_said` has the warnings that the
    caller gives itself, which the report leaves out.
    """
    waves = _waves(store, index_ids)
    total = sum(len(wave) for wave in waves)
    committer = _Committer(store, total, progress)
    draft = partial(draft_publication, calendars=calendars, through=through, actor=actor, dry_run=dry_run)
    try:
        for wave in waves:
            run: Workers = workers
            task = draft
            if len(wave) == 1:
                # A lone index stays in this process, where its days can be shown and the caller's reading serves.
                run = in_turn
                read = already_read.get(wave[0]) if already_read else None
                task = partial(draft, progress=progress, already_read=read)
            for outcome in run(store, partial(_isolated, task), wave):
                committer.add(outcome, task)
            committer.commit_batch(task)
    except Refused as refusal:
        raise type(refusal)(*refusal.problems, *_done_so_far(committer.done, total, dry_run)) from None
    errors = {outcome.index: outcome.error for outcome in committer.done if outcome.error}
    if errors:
        raise _failure(errors, _done_so_far(committer.done, total, dry_run))
    outcomes = sorted(committer.done, key=lambda outcome: outcome.index)
    return _report(outcomes, dry_run, already_said)


class _Committer:
    """Commits drafted publications in batches, so that small ones share a transaction."""

    def __init__(self, store: Store, total: int, progress: Progress) -> None:
        self._store = store
        self._total = total
        self._progress = progress
        self._batch: list[Outcome] = []
        self._events = 0
        self.done: list[Outcome] = []

    def add(self, outcome: Outcome, task: Task) -> None:
        self._batch.append(outcome)
        events = sum(len(change.index.pending) for change in outcome.changes)
        self._events += max(events, 1)
        # An index with legs ends its batch: see `_commit`.
        has_legs = len(outcome.changes) > 1
        if has_legs or self._events >= _EVENTS_A_COMMIT:
            self.commit_batch(task)

    def commit_batch(self, task: Task) -> None:
        """Commit the batch. If one index stands in the way, `task` drafts each again, to be committed by itself.

        A failure of the database ends the work.
        """
        batch = self._batch
        self._batch = []
        self._events = 0
        with suppress(Conflict, Damaged):
            _commit(self._store, batch)
        publish_alone = writes(partial(_draft_and_commit, task))
        for outcome in batch:
            is_uncommitted = bool(outcome.changes)
            if is_uncommitted:
                self.done.append(_isolated(publish_alone, self._store, outcome.index))
            else:
                self.done.append(outcome)
            if self._total > 1:
                self._progress("Publishing indices", len(self.done), self._total)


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
    done = sum(1 for outcome in outcomes if outcome.days and not outcome.error)
    if dry_run or not done:
        return []
    return [Problem(general.ADVICE, f"Other indices were published, and stay so: {done} of {total}.")]


def _waves(store: Store, index_ids: Sequence[str]) -> list[list[str]]:
    """Return the ids to publish, in waves. Each index comes in a later wave than those that it holds."""
    indices = [store.load(index_id) for index_id in index_ids] if index_ids else all_indices(store)
    legs = {index.index_id: set(index.first_rules.children) for index in indices}
    while unloaded := set().union(*legs.values()) - legs.keys():
        for index_id in unloaded:
            legs[index_id] = set(store.load(index_id).first_rules.children)
    waves = []
    while legs:
        wave = sorted(index_id for index_id, held in legs.items() if held.isdisjoint(legs.keys()))
        waves.append(wave)
        for index_id in wave:
            del legs[index_id]
    return waves


def _isolated(task: Task, store: Store, index_id: str) -> Outcome:
    """Run one index's task. A failure, even a bug, becomes its outcome, so that the other indices go on."""
    try:
        return task(store, index_id)
    except LedgerError as error:
        return Outcome(index_id, error=error)
    except Exception:
        return Outcome(index_id, error=RuntimeError(f"indexledger has a bug. Please report it.\n{format_exc()}"))


def _draft_and_commit(task: Task, store: Store, index_id: str) -> Outcome:
    outcome = task(store, index_id)
    _commit(store, [outcome])
    return outcome


def _commit(store: Store, batch: Sequence[Outcome]) -> None:
    """Commit a batch in one transaction, and then clear its outcomes' changes.

    No index may come twice, as a leg would if two of the batch held it.
    """
    changes = [change for outcome in batch for change in outcome.changes]
    if changes:
        store.commit(changes)
    for outcome in batch:
        outcome.changes = ()


def _report(outcomes: Sequence[Outcome], dry_run: bool, already_said: Collection[str]) -> Report:
    columns = ("index", "days", "reviews", "published_through", "levels", "waits_for")
    table = Table(columns, [_row(outcome) for outcome in outcomes])
    waits = [
        reason.prefixed(f"{outcome.index} waits: ", place=Place(index=outcome.index))
        for outcome in outcomes
        for reason in outcome.waits_for
    ]
    # However many findings a day has, they are listed whole.
    most_of_one_index = max(len(outcome.waits_for) for outcome in outcomes)
    warnings = _warnings(outcomes, already_said) + at_most(waits, max(_MOST_LINES, most_of_one_index))
    days = counted(sum(outcome.days for outcome in outcomes), "day")
    done = f"{days} of {counted(len(outcomes), 'index', 'indices')}"
    summary = f"Would publish {done}. Nothing was written." if dry_run else f"Published {done}."
    return Report([summary], {"indices": table}, warnings, "waiting" if waits else "ok")


def _row(outcome: Outcome) -> list[Cell]:
    levels = joined(outcome.levels)
    waits_for = joined(outcome.waits_for)
    return [outcome.index, outcome.days, outcome.reviews, outcome.published_through, levels, waits_for]


def _warnings(outcomes: Sequence[Outcome], already_said: Collection[str]) -> list[str]:
    """Return the first warnings, each after its index's id. One that was said already still counts toward the limit."""
    lines = []
    repeated = set()
    for outcome in outcomes:
        for warning in outcome.warnings:
            line = about_index(outcome.index, warning)
            lines.append(line)
            if warning in already_said:
                repeated.add(line)
    return [line for line in at_most(lines, _MOST_LINES) if line not in repeated]
