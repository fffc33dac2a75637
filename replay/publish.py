"""Publishing: run the reviews that are due, calculate the days since the last publication, and record both."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import partial
from traceback import format_exc

from ..domain.calendars import DAY
from ..domain.errors import Conflict, Damaged, LedgerError, Refused, Waiting
from ..domain.events import PublishedDay
from ..domain.index import Index
from ..projections.market import Recorded
from ..projections.reviews.review import Reviewed
from .baskets import record_baskets
from .create import extend_calendars
from .draft import Draft, all_indices, reads, writes
from .gate import Gate, held_by
from .ports import CalendarSource, Change, Progress, Store, Workers, in_turn, no_progress
from .published import for_publication, record_levels
from .results import Cell, Report, Table, at_most, counted


@dataclass
class Outcome:
    index: str
    published_through: date | None = None
    days: int = 0
    reviews: int = 0
    levels: str = ""
    waits_for: Sequence[str] = ()
    warnings: list[str] = field(default_factory=list)
    error: Exception | None = None
    # What is still to be committed, with the baskets that must not have moved meanwhile.
    changes: Sequence[Change] = ()


class Decoded(dict[str, Recorded]):
    """What this process has just read of each stream. Another process gets none of it, and reads for itself."""

    def __reduce__(self) -> tuple[type["Decoded"], tuple[()]]:
        return Decoded, ()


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
    decoded: Decoded | None = None,
) -> Report:
    """The named indices and those that they hold, or all. One index's failure does not stop the others."""
    waves, outcomes = _waves(store, index_ids), []
    total = sum(map(len, waves))
    draft = partial(draft_publication, calendars=calendars, through=through, actor=actor, dry_run=dry_run)
    draft = partial(draft, decoded=decoded)
    try:
        for wave in waves:
            # A lone index stays in this process, where its days can be shown.
            run, task = (in_turn, partial(draft, progress=progress)) if len(wave) == 1 else (workers, draft)
            for batch in _batches(run(store, partial(_apart, task), wave)):
                for outcome in _committed(store, batch, task):
                    outcomes.append(outcome)
                    if total > 1:
                        progress("Publishing indices", len(outcomes), total)
    except Refused as refusal:
        raise type(refusal)(*refusal.problems, *_done_so_far(outcomes, total, dry_run)) from None
    if failed := [outcome for outcome in outcomes if outcome.error]:
        problems = [*at_most([f"{o.index}: {o.error}" for o in failed]), *_done_so_far(outcomes, total, dry_run)]
        bug = next((o.error for o in failed if not isinstance(o.error, LedgerError)), None)
        raise RuntimeError("\n".join(problems)) if bug else type(failed[0].error or Refused())(*problems)
    return _report(sorted(outcomes, key=lambda outcome: outcome.index), dry_run)


def _done_so_far(outcomes: Sequence[Outcome], total: int, dry_run: bool) -> list[str]:
    done = sum(bool(outcome.days) and not outcome.error for outcome in outcomes)
    return [f"Other indices were published, and stay so: {done} of {total}."] if done and not dry_run else []


def _waves(store: Store, index_ids: Sequence[str]) -> list[list[str]]:
    """Each index comes in a later wave than those that it holds."""
    indices = [store.load(index_id) for index_id in index_ids] or all_indices(store)
    children = {index.index_id: set(index.rulebook.children) for index in indices}
    while missing := set().union(*children.values()) - children.keys():
        children |= {index_id: set(store.load(index_id).rulebook.children) for index_id in missing}
    waves = []
    while children:
        waves.append(sorted(name for name, held in children.items() if not held & children.keys()))
        children = {name: held for name, held in children.items() if name not in waves[-1]}
    return waves


def _apart(task: Task, store: Store, index_id: str) -> Outcome:
    """A failure, even a bug, becomes this index's outcome."""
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
    """No index may come twice, as a basket would that two of the batch hold."""
    if changes := [change for outcome in batch for change in outcome.changes]:
        store.commit(changes)
    for outcome in batch:
        outcome.changes = ()


@reads
def draft_publication(
    store: Store,
    index_id: str,
    *,
    calendars: CalendarSource,
    through: date | None,
    actor: str,
    dry_run: bool,
    progress: Progress = no_progress,
    decoded: Decoded | None = None,
) -> Outcome:
    """Only reads, so any process can do it, and do it twice."""
    with store.one_moment():
        draft = Draft(store, store.load(index_id), actor, decoded.pop(index_id, None) if decoded else None)
        return _drafted(store, calendars, draft, through, dry_run, progress)


def _drafted(
    store: Store, calendars: CalendarSource, draft: Draft, through: date | None, dry_run: bool, progress: Progress
) -> Outcome:
    children = [store.load(child) for child in draft.index.rulebook.children]
    outcome = Outcome(draft.id, draft.index.state.published_through)
    days: list[PublishedDay] = []
    reviews: list[Reviewed] = []
    try:
        last = _prepare(store, calendars, draft, children, through)
        for day, reviewed in _calculate(draft, last, progress):
            days.append(day)
            reviews += reviewed
        if through and last < min(through, draft.index.state.terminated or date.max):
            raise Waiting(f"The days after {last} are still to come.")
    except Waiting as waiting:
        outcome.waits_for = [*waiting.problems, *(() if days else _start_outside_the_data(draft))]
    if not days and (end := draft.index.state.terminated) and draft.index.is_published(end):
        outcome.warnings.append(f"It ended on {end}.")
    if days:
        for result, assessment, _ in reviews:
            draft.record(result)
            draft.record(assessment)
        record_levels(draft, days)
        _describe(outcome, draft, days, len(reviews))
        if not dry_run:
            draft.refresh_fold_states()
            outcome.changes = [Change(draft.index, draft.fold_states), *map(Change, children)]
    return outcome


def _start_outside_the_data(draft: Draft) -> Iterator[str]:
    rules = draft.index.rulebook
    if draft.index.state.published_through or not rules.holds_equities:
        return
    if (span := draft.history.market.closes.span) and not span[0] <= rules.start <= span[1]:
        yield (
            f"It starts on {rules.start}, but its prices run from {span[0]} to {span[1]}. "
            "If the start is wrong, create it again with another --start and --id."
        )


def last_day_with_data(draft: Draft, children: Sequence[Index]) -> date | None:
    if children:
        return min(child.state.published_through or date.min for child in children)
    market = draft.history.market
    span = market.closes.span if draft.index.rulebook.holds_equities else market.rows("settlements").span
    return span and span[1]


def _prepare(
    store: Store, calendars: CalendarSource, draft: Draft, children: Sequence[Index], through: date | None
) -> date:
    """Records the calendars and basket levels that the days need, and returns the last of the days."""
    state, rules, today = draft.index.state, draft.index.rulebook, store.now().date()
    if linked := state.open_links:
        raise Waiting(
            f"A basket was restated, and the committee must rule on it: indexledger approve {linked[0]} --ruling "
            'restate --reason "...", or --ruling prospective.'
        )
    data = last_day_with_data(draft, children) or date.min
    # With no data at all, an index that should have started says what it waits for.
    last = min(through, max(data, today) + timedelta(days=7)) if through else max(data, min(rules.start, today))
    extend_calendars(draft, calendars, set(state.calendars_through), last)
    if rules.universe.liquidity and rules.universe.liquidity.sessions == "own-exchange":
        for exchange in sorted({row.exchange for row in draft.history.market.described.values() if row.exchange}):
            with suppress(Refused):  # an exchange that has no calendar is measured over the index's days
                extend_calendars(draft, calendars, {exchange}, last)
    for child in children:
        record_baskets(draft, child, store.stream(child.index_id, child.version), last)
    return last


def _calculate(draft: Draft, last: date, progress: Progress) -> Iterator[tuple[PublishedDay, list[Reviewed]]]:
    history = draft.history
    first = history.published_through + DAY if history.published_through else draft.index.rulebook.start
    if first > last:
        return
    segment = history.segment(first)
    calculation, gate = segment.calculation.advance_through(first - DAY), Gate(history.market)
    fold, new = calculation.fold, calculation.reviewer.new
    for day in calculation.days_through(last):
        previous, held = fold.last_day, held_by(fold)
        new.clear()
        result = calculation.step(day)
        warnings = [
            *(text for reviewed in new for text in reviewed.warnings),
            *gate.warnings(fold, held, previous, day),
        ]
        yield for_publication(history, segment.scaled(result), warnings), list(new)
        progress(f"Publishing {draft.id}", (day - first).days + 1, (last - first).days + 1)


def _describe(outcome: Outcome, draft: Draft, days: Sequence[PublishedDay], reviews: int) -> None:
    outcome.published_through, outcome.days, outcome.reviews = days[-1].day, len(days), reviews
    outcome.levels = " ".join(f"{series} {level:f}" for series, level in days[-1].levels.items())
    outcome.warnings = at_most([text for day in days for text in day.warnings], 20)
    if carrying := [day for day in days if day.carried]:
        names = ", ".join(at_most(carrying[-1].carried, 10))
        outcome.warnings.append(
            f"Earlier prices or rates are carried on {counted(len(carrying), 'day')}; last on {carrying[-1].day}: "
            f"{names}"
        )
    if disrupted := [day.day for day in days if draft.history.market.rules.is_disrupted(day.day)]:
        outcome.warnings.append(
            f"A declared disruption holds back rebalances and rolls on {counted(len(disrupted), 'day')}; "
            f"last on {disrupted[-1]}."
        )
        if draft.history.market.rules.is_disrupted(date.max):
            outcome.warnings[-1] += (
                f" It has no end yet: indexledger decide end-disruption --index {draft.id} "
                '--effective DATE --reason "..."'
            )
    if open_ones := draft.index.state.open_corrections:
        outcome.warnings.append(f"These levels leave out {', '.join(open_ones)}, which no one has approved yet.")


def _report(outcomes: Sequence[Outcome], dry_run: bool) -> Report:
    rows: list[list[Cell]] = [
        [o.index, o.days, o.reviews, o.published_through, o.levels or None, " ".join(o.waits_for) or None]
        for o in outcomes
    ]
    table = Table(("index", "days", "reviews", "published_through", "levels", "waits_for"), rows)
    waits = [f"{outcome.index} waits: {reason}" for outcome in outcomes for reason in outcome.waits_for]
    warnings = at_most([f"{outcome.index}: {text}" for outcome in outcomes for text in outcome.warnings]) + at_most(
        waits
    )
    done = f"{counted(sum(o.days for o in outcomes), 'day')} of {counted(len(outcomes), 'index', 'indices')}"
    summary = f"Would publish {done}. Nothing was written." if dry_run else f"Published {done}."
    return Report([summary], {"indices": table}, warnings, "waiting" if waits else "ok")
