"""Publishing levels, and seeing what is due."""

from dataclasses import replace
from typing import Annotated

from ....domain.errors import Waiting
from ....domain.problems import Option
from ....domain.results import Report, Table
from ....replay.publishing.publish import publish as publish_indices
from ....replay.queries.status import arrears, in_state
from ....replay.queries.status import schedule as schedule_table
from ....replay.queries.status import status as status_table
from ....replay.writing.clock import clock_warnings
from ...calendars import exchange_sessions
from ...workers import workers_for
from ..arguments import day_of, period_of
from ..call import Call
from ..options import About, Form
from ..shared_options import Actor, AnyIndexId, DryRun, First, Last, Scheduler, Through, WorkerCount


def publish(
    call: Call,
    index: AnyIndexId = None,
    *,
    through: Through = None,
    dry_run: DryRun = False,
    workers: WorkerCount = None,
    scheduler: Scheduler = None,
    actor: Actor = None,
) -> Report:
    """Run the reviews due and record the levels: by default of all indices, through the last day with data."""
    store = call.store()
    last_day = day_of(through, Option("through"))
    actor = call.actor(actor)
    index_ids = [index] if index else []
    with workers_for(store, workers, scheduler) as pool:
        return publish_indices(
            store, exchange_sessions, index_ids, last_day, actor, dry_run=dry_run, workers=pool, progress=call.progress
        )


def status(
    call: Call,
    index: AnyIndexId = None,
    *,
    state: Annotated[str | None, About("STATE", "Such as overdue or waiting.")] = None,
    check: Annotated[
        bool,
        About(
            None,
            "End with status 3 if any is overdue or waits.",
            Form.SWITCH,
            field_help="Answer with the status `waiting` if any is overdue or waits.",
        ),
    ] = False,
) -> Table:
    """List each index, how far it is published, and what it waits for. `state` keeps those in one, such as `overdue`.

    With `check`, it raises `Waiting` if any is overdue or waits, or if the clock is clearly wrong.
    """
    store = call.store()
    if call.status_cache and not index:
        table = call.status_cache.of_all(store)
    else:
        table = status_table(store, exchange_sessions, index)
    table = in_state(table, state)
    about_clock = clock_warnings(store)
    if check:
        problems = [*about_clock, *arrears(table)]
        if problems:
            raise Waiting(*problems)
    return replace(table, warnings=[*about_clock, *table.warnings])


def schedule(call: Call, index: AnyIndexId = None, *, first: First = None, last: Last = None) -> Table:
    """List selection, rebalance and roll dates: by default those of the year after the last published day."""
    store = call.store()
    first_day, last_day = period_of(first, last)
    return schedule_table(store, exchange_sessions, index, first_day, last_day)
