"""From a rulebook and files to published levels. A bad file leaves nothing behind, not even the index."""

from collections.abc import Sequence
from datetime import date

from ...domain.errors import Refused
from ...domain.input_file import InputFile
from ...domain.problems import Place, Problem
from ...domain.problems.codes.history import NO_INTRADAY_LEVELS
from ...domain.results import Report
from ...domain.rulebook.family import Family
from ...projections.market import Recorded
from ..creating.create import about_unused_tables, check_start, drafted
from ..importing.files import DraftedImport, draft_import
from ..intraday.importing import check_times, import_ticks
from ..ports import CalendarSource, Progress, Store, Workers
from ..publishing.publish import publish
from ..writing.unit_of_work import UnitOfWork, commit, writes


def run(
    store: Store,
    calendars: CalendarSource,
    family: Family,
    files: list[InputFile],
    through: date | None,
    actor: str,
    workers: Workers,
    progress: Progress,
) -> Report:
    """Empties `files` once they are recorded, since they can be large."""
    ticks = [file for file in files if file.kind.is_intraday]
    ticking = [rules.name for rules in family.rulebooks if rules.method.has_intraday_levels]
    if ticks and not ticking:
        raise Refused(
            Problem(
                NO_INTRADAY_LEVELS,
                f"{ticks[0].name}: this rulebook has closing levels only, so it takes no ticks. Leave the file out.",
                place=Place(file=ticks[0].name),
            )
        )
    check_times(store, ticks)
    files[:] = [file for file in files if not file.kind.is_intraday]
    imported, read = _create_and_import(store, calendars, family, files, actor, progress)
    files.clear()
    ids = [rules.name for rules in family.rulebooks]
    published = publish(
        store,
        calendars,
        ids,
        through,
        actor,
        workers=workers,
        progress=progress,
        already_read=read,
        # A finding is reported at import and again at publication. Once is enough here.
        already_said=imported.found,
    )
    warnings = [*about_unused_tables(family), *imported.report.warnings, *published.warnings]
    # Ticks come last, since a day's ticks need the close before it.
    ticked = import_ticks(store, ticks, ticking, actor) if ticks else Report([])
    status = ticked.status if published.status == "ok" else published.status
    summary = [*imported.report.summary, *published.summary, *ticked.summary]
    return Report(summary, {}, [*warnings, *ticked.warnings], status)


@writes
def _create_and_import(
    store: Store, calendars: CalendarSource, family: Family, files: Sequence[InputFile], actor: str, progress: Progress
) -> tuple[DraftedImport, dict[str, Recorded]]:
    """Indices that were made from the very same rules are taken as they are, so a run can be repeated."""
    own = {file.kind.subject(row) for file in files if file.kind.is_calendar for row in file.rows}
    new = {work.id: work for work in drafted(store, calendars, family, actor, exists_ok=True, own=own)}
    indices = [new.get(rules.name) or UnitOfWork(store, store.load(rules.name), actor) for rules in family.rulebooks]
    imported = draft_import(store, files, indices, chosen=False, dry_run=False, progress=progress)
    for work in new.values():
        check_start(work)
    commit(store, indices, [family.document, *(file.document for file in imported.recorded)])
    return imported, {work.id: work.decoded for work in indices if work.decoded}
