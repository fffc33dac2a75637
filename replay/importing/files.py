"""Importing files into every index that can use them, in one transaction."""

import dataclasses
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from ...domain.errors import Refused
from ...domain.events import InputsRevised
from ...domain.input_file import InputFile
from ...domain.inputs import in_order
from ...domain.model import built
from ...domain.problems import Place, Problem
from ...domain.problems.codes import general
from ...domain.problems.codes import inputs as codes
from ...domain.results import Report
from ..history.history import History
from ..ports import Progress, Store, no_progress
from ..reviews.late import Late, published_change, with_reviews_redone
from ..reviews.redoing import record_redone
from ..writing.references import next_reference
from ..writing.unit_of_work import UnitOfWork, commit, keeps_files, units_of_work, writes
from .controls import check_import
from .midnights import check_days
from .one_file import FileResult, draft_file
from .remedies import correct_file, replace_by_file
from .report import import_report, listed_warnings
from .routing import left_behind, takers
from .taken import Taken

REVISED_BY_ITSELF = "It cancels actions, or takes the place of rows that were voided or cancelled"


class DraftedImport(NamedTuple):
    report: Report
    # The files from which something was recorded.
    recorded: list[InputFile]
    # The report's warnings about the files' contents, without the files' names.
    found: frozenset[str]


@writes
def import_files(
    store: Store,
    files: Sequence[InputFile],
    index_id: str | None,
    actor: str,
    *,
    revision: str | None = None,
    dry_run: bool = False,
    progress: Progress = no_progress,
) -> Report:
    """With the reason for a `revision`, the files' values replace recorded ones on which nothing published rests."""
    with store.one_moment():
        indices = units_of_work(store, index_id, actor)
        drafted = draft_import(
            store, files, indices, chosen=bool(index_id), revision=revision, dry_run=dry_run, progress=progress
        )
    if not dry_run:
        commit(store, indices, [file.document for file in drafted.recorded])
    report = drafted.report
    if index_id and drafted.recorded:
        return dataclasses.replace(report, warnings=[*report.warnings, *left_behind(indices[0])])
    return report


def draft_import(
    store: Store,
    files: Sequence[InputFile],
    indices: Sequence[UnitOfWork],
    *,
    chosen: bool,
    revision: str | None = None,
    dry_run: bool,
    progress: Progress,
) -> DraftedImport:
    """Draft the files and check the result."""
    index_id = indices[0].id if chosen else None
    results: list[FileResult] = []
    for file in sorted(files, key=lambda file: file.kind.import_order):
        progress("Recording", len(results), len(files))
        revisions = tuple(each.revision for each in results if each.revision)
        results.append(_draft_with_receipt(store, file, indices, chosen=chosen, reason=revision, taken_ids=revisions))
    progress("Recording", len(files), len(files))
    for result in results:
        check_import(store, result.file, result.taken, indices, index_id)
    _check_conflicts(results, index_id, replaces=bool(revision))
    for work in indices:
        if work.late_from:
            _check_late(work, work.late_from, [each for each in results if each.is_new_to(work)], index_id)
    recorded = [result.file for result in results if any(taken.new for taken in result.taken.values())]
    found = frozenset(warning for result in results for warning in listed_warnings(result))
    return DraftedImport(import_report(results, indices, dry_run=dry_run), recorded, found)


def import_again(file: InputFile, work: UnitOfWork, *, chosen: bool, replace: bool) -> Taken:
    """Draft the file's rows alone, so that they can be compared with what was recorded."""
    result = draft_file(file, [work], chosen=chosen, replace=replace)
    return result.taken.get(work, Taken())


def _draft_with_receipt(
    store: Store,
    file: InputFile,
    indices: Sequence[UnitOfWork],
    *,
    chosen: bool,
    reason: str | None,
    taken_ids: tuple[str, ...],
) -> FileResult:
    """Draft a file's rows, then its revision if it replaces any, and then the event that says how it was read.

    `taken_ids` are the ids of the revisions that earlier files of this import have drafted.
    """
    taking = takers(file, indices, chosen=chosen)
    versions_before = {work: work.index.version for work in taking}
    result = draft_file(file, taking, chosen=chosen, replace=reason is not None)
    check_days(file, list(result.taken))
    is_kept = keeps_files(store)
    for work, taken in result.taken.items():
        if taken.conflicts:
            continue
        if taken.replaced:
            result.revision = result.revision or next_reference(store, "R", taken_ids)
            _record_revision(work, result, versions_before[work], reason or REVISED_BY_ITSELF)
        if taken.new:
            work.record(file.imported(taken.new, kept=is_kept, warnings=result.warnings))
    return result


def _record_revision(work: UnitOfWork, result: FileResult, version_before: int, reason: str) -> None:
    kind = result.file.kind
    rows = in_order(result.taken[work].over_corrections)
    versions = tuple(range(version_before + 1, work.index.version + 1))
    work.reach_back_to(work.index.state.rows_reach_back_to(kind.name, rows), calendar=kind.is_calendar)
    source = result.file.document.source
    event = built(
        InputsRevised, id=result.revision, reason=reason, kind=kind.name, source=source, versions=versions, rows=rows
    )
    work.record(event)


def _check_conflicts(results: Sequence[FileResult], index_id: str | None, *, replaces: bool) -> None:
    checked = list(results)
    if replaces:
        # One file must not replace the values of another that came with it, so the earlier ones are tried again.
        for result in results[:-1]:
            checked.append(draft_file(result.file, list(result.taken), chosen=bool(index_id), replace=False))
    problems = [problem for result in checked for problem in _conflicts(result, index_id)]
    if problems:
        raise Refused(*problems)


def _conflicts(result: FileResult, index_id: str | None) -> list[Problem]:
    """Return the conflicts of the first index that has any. The other indices mostly repeat them."""
    taken = next((taken for taken in result.taken.values() if taken.conflicts), None)
    if taken is None:
        return []
    problems = list(taken.conflicts)
    if taken.unlisted_conflicts:
        problems.append(Problem(general.MORE_PROBLEMS, f"... and {taken.unlisted_conflicts:,} more."))
    replacement = replace_by_file(result.file, index_id)
    problems.append(Problem(general.ADVICE, "If nothing published rests on it: ", replacement))
    problems.append(_advice_to_correct(result.file, index_id))
    return problems


def _advice_to_correct(file: InputFile, index_id: str | None) -> Problem:
    return Problem(general.ADVICE, "To change it: ", correct_file(file, index_id))


def _check_late(work: UnitOfWork, first: date, results: Sequence[FileResult], index_id: str | None) -> None:
    """Inputs for published days are only taken if every level and holding stays as it is."""
    assert work.stored  # Only a stored index has published days.
    files = [result.file for result in results]
    replaces = any(result.taken[work].replaced for result in results)
    before = History.of(work.stored, work.cache)
    if all(file.kind.is_calendar for file in files):
        # A review that a calendar moves is caught up later, so none is run again here.
        late = Late(published_change(before, work.history, first, exactly=replaces))
    else:
        late = with_reviews_redone(before, work.history, first, exactly=replaces)
    if late.change:
        lead = f"{', '.join(file.name for file in files)}: these inputs come late, and "
        problem = Problem(codes.LATE_INPUT, lead, late.change, place=Place(index=work.id))
        raise Refused(problem, *(_advice_to_correct(file, index_id) for file in files))
    record_redone(work, late.redone)
    if results:
        results[0].notes += late.notes
    work.refresh_fold_states()
