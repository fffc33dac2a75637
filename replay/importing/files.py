"""Importing files: into every index that can use them, in one transaction."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import islice

import numpy as np

from ...domain.errors import Refused
from ...domain.events import InputsRevised
from ...domain.input_file import InputFile
from ...domain.inputs import in_order
from ...domain.model import built
from ...domain.results import Cell, Report, Table, at_most, counted
from ..history.history import History
from ..ports import Progress, Store, no_progress
from ..reviews.late import Late, published_change, with_reviews_redone
from ..reviews.redoing import record_redone
from ..writing.draft import Draft, commit, drafts, keeps_files, writes
from ..writing.references import next_reference
from .controls import check_import
from .midnights import check_days
from .prices import PriceImport, ids_by_code, with_ids_of_the_day
from .routing import Known, left_behind, routed, takers, why_untaken
from .rows import Taken, import_rows
from .suspicions import about_prices, about_rows

# Descriptions, baskets and actions come first, since they make instruments known to an index.
_FIRST = ("instruments", "compositions", "actions")
REVISED_BY_ITSELF = "It cancels actions, or takes the place of rows that were voided or cancelled"


@dataclass
class _Result:
    file: InputFile
    taken: dict[Draft, Taken] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    # The id under which it revises recorded rows, if it does.
    revision: str | None = None
    # What it did to reviews that are still to come.
    notes: list[str] = field(default_factory=list)
    untaken_rows: int = 0
    untaken_names: list[str] = field(default_factory=list)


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
    """With the reason for a `revision`, the files' figures replace recorded ones on which nothing published rests."""
    with store.one_moment():
        indices = drafts(store, index_id, actor)
        report, kept = draft_import(
            store, files, indices, chosen=bool(index_id), revision=revision, dry_run=dry_run, progress=progress
        )
    if not dry_run:
        commit(store, indices, [file.document for file in kept])
    return dataclasses.replace(
        report, warnings=[*report.warnings, *(left_behind(indices[0]) if index_id and kept else ())]
    )


def draft_import(
    store: Store,
    files: Sequence[InputFile],
    indices: Sequence[Draft],
    *,
    chosen: bool,
    revision: str | None = None,
    dry_run: bool,
    progress: Progress,
) -> tuple[Report, list[InputFile]]:
    """The report, and the files from which something was recorded."""
    results: list[_Result] = []
    kept, only = keeps_files(store), f" --index {indices[0].id}" if chosen else ""
    for file in sorted(files, key=lambda file: (*_FIRST, file.kind.name).index(file.kind.name)):
        progress("Recording", len(results), len(files))
        taking = takers(file, indices, chosen=chosen)
        versions = {draft: draft.index.version for draft in taking}
        results.append(result := _import(file, taking, chosen, replace=revision is not None))
        check_days(file, list(result.taken))
        for draft, taken in result.taken.items():
            if taken.replaced and not taken.conflicts:
                drafted = tuple(each.revision for each in results if each.revision)
                result.revision = result.revision or next_reference(store, "R", drafted)
                _record_revision(draft, result, versions[draft], revision or REVISED_BY_ITSELF)
            if taken.new and not taken.conflicts:
                draft.record(file.imported(taken.new, kept=kept, warnings=result.warnings))
    progress("Recording", len(files), len(files))
    for result in results:
        check_import(store, result.file, result.taken, indices, only)
    # One file must not replace the figures of another that came with it.
    again = [_import(each.file, list(each.taken), chosen, replace=False) for each in results[:-1] if revision]
    if problems := [problem for result in (*results, *again) for problem in _conflicts(result, only)]:
        raise Refused(*problems)
    for draft in indices:
        if draft.late_from:
            _check_late(draft, draft.late_from, [r for r in results if draft in r.taken and r.taken[draft].new], only)
    return _report(results, indices, dry_run), [r.file for r in results if any(taken.new for taken in r.taken.values())]


def import_again(file: InputFile, draft: Draft, *, chosen: bool, replace: bool) -> Taken:
    """Drafts the file's rows alone, for comparing them with what was recorded."""
    return _import(file, [draft], chosen, replace=replace).taken.get(draft, Taken())


def _import(file: InputFile, indices: Sequence[Draft], chosen: bool, *, replace: bool) -> _Result:
    if file.prices is not None:
        return _import_prices(file, indices, replace)
    return _import_rows(file, indices, chosen, replace)


def _record_revision(draft: Draft, result: _Result, version_before: int, reason: str) -> None:
    file, rows = result.file, in_order(result.taken[draft].over_corrections)
    versions = tuple(range(version_before + 1, draft.index.version + 1))
    draft.reach_back_to(
        draft.index.state.rows_reach_back_to(file.kind.name, rows), calendar=file.kind.name == "holidays"
    )
    terms = {"kind": file.kind.name, "source": file.document.source, "versions": versions, "rows": rows}
    draft.record(built(InputsRevised, id=result.revision, reason=reason, **terms))


def _import_prices(file: InputFile, indices: Sequence[Draft], replace: bool) -> _Result:
    table, result = file.prices, _Result(file, warnings=list(file.warnings))
    assert table is not None
    codes = {name: code for code, name in enumerate(table.instruments)}
    untaken = np.ones(len(codes), dtype=bool)
    for draft in indices:
        if ids := ids_by_code(file, known := Known(draft, file.aliases), codes):
            result.taken[draft] = taken = PriceImport(
                draft, *with_ids_of_the_day(file, known, ids), replace=replace
            ).run()
            # Each instrument is looked at once, in the first index that takes it.
            if taken.new and not taken.conflicts and (unseen := {c: name for c, name in ids.items() if untaken[c]}):
                result.warnings += about_prices(draft.history.market, table, unseen)
            untaken[list(ids)] = False
    result.untaken_rows = int(untaken[table.codes].sum())
    result.untaken_names = [table.instruments[code] for code in np.flatnonzero(untaken).tolist()]
    return result


def _import_rows(file: InputFile, indices: Sequence[Draft], chosen: bool, replace: bool) -> _Result:
    result, untaken = _Result(file, warnings=list(file.warnings)), set(range(len(file.rows)))
    for draft in indices:
        if rows := list(routed(file, file.rows, draft, chosen=chosen)):
            result.taken[draft] = taken = import_rows(draft, file, rows, replace=replace)
            if taken.new and (unseen := [row for place, row in rows if place in untaken]):
                result.warnings += about_rows(draft.history.market, file, unseen)
            untaken.difference_update(place for place, _ in rows)
    result.untaken_rows = len(untaken)
    result.untaken_names = sorted({str(file.rows[place][1 if file.kind.dated else 0]) for place in untaken})
    return result


def _way_out(file: InputFile, only: str) -> str:
    return f'To change it: indexledger correct {file.kind.name} {file.given_as}{only} --reason "..."'


def _conflicts(result: _Result, only: str) -> list[str]:
    """Those of the first index that has any: the others mostly repeat them."""
    taken = next((taken for taken in result.taken.values() if taken.conflicts), None)
    if taken is None:
        return []
    more = [f"... and {taken.unlisted_conflicts:,} more."] if taken.unlisted_conflicts else []
    file = result.file
    revise = f'indexledger import {file.kind.name} {file.given_as}{only} --replace --reason "..."'
    return [*taken.conflicts, *more, f"If nothing published rests on it: {revise}", _way_out(file, only)]


def _check_late(draft: Draft, first: date, results: Sequence[_Result], only: str) -> None:
    """Inputs for published days are only taken if every level and holding stays as it is."""
    assert draft.stored  # only a stored index has published days
    files, replaces = [result.file for result in results], any(result.taken[draft].replaced for result in results)
    before = History.of(draft.stored, draft.cache)
    if all(file.kind.name == "holidays" for file in files):  # a review that a calendar moves is caught up
        late = Late(published_change(before, draft.history, first, exactly=replaces))
    else:
        late = with_reviews_redone(before, draft.history, first, exactly=replaces)
    if late.change:
        place = f"{', '.join(file.name for file in files)}: these inputs come late"
        raise Refused(f"{place}, and {late.change}", *(_way_out(file, only) for file in files))
    record_redone(draft, late.redone)
    for result in results[:1]:
        result.notes += late.notes
    draft.refresh_fold_states()


def _report(results: Sequence[_Result], indices: Sequence[Draft], dry_run: bool) -> Report:
    rows: list[list[Cell]] = [
        [result.file.name, result.file.kind.name, draft.id, taken.new, taken.known]
        for result in results
        for draft, taken in result.taken.items()
    ]
    tables = {"files": Table(("file", "kind", "index", "new_rows", "known_rows"), rows)}
    tables |= _replaced(results)
    if dry_run:
        tables |= reading_tables([result.file for result in results])
    summary: list[str] = []
    warnings: list[str] = []
    for result in results:
        name, taking = result.file.name, [taken for taken in result.taken.values() if taken.new]
        new = f"{counted(max((taken.new for taken in taking), default=0), 'new row')}"
        where = counted(len(taking), "index", "indices")
        summary.append(
            f"{name}: {new if len(taking) == 1 else 'new rows'} for {where}." if taking else f"{name}: nothing new."
        )
        summary += at_most(result.notes, 20)
        warnings += map(result.file.placed, at_most(result.warnings, 20))
        if result.revision:
            replaced = counted(max(taken.replaced for taken in taking), "row")
            summary.append(f"{name}: revision {result.revision} replaces {replaced}. The old figures stay on record.")
        if void := max((taken.still_void for taken in result.taken.values()), default=0):
            warnings.append(
                f"{name}: a correction voided {counted(void, 'row')} with these very figures, so they stay out. "
                f'To take them after all: indexledger correct {result.file.kind.name} FILE --reason "..."'
            )
        if result.untaken_rows:
            warnings.append(
                f"{name}: no index took {counted(result.untaken_rows, 'row')}, "
                f"of {', '.join(at_most(result.untaken_names, 10)).removesuffix('.')}. "
                + why_untaken(result.file, indices)
            )
    return Report([*summary, *(["Nothing was written."] if dry_run else [])], tables, warnings)


def _replaced(results: Sequence[_Result]) -> dict[str, Table]:
    """The first few of each file. Indices mostly hold the same rows, so each is listed once."""
    rows: list[list[Cell]] = []
    for result in results:
        kind = result.file.kind
        for old, new in dict.fromkeys(change for taken in result.taken.values() for change in taken.changes):
            cells = zip(kind.columns, old or [None] * len(new), new, strict=True)
            rows += [[kind.describe(new), c.name, was, now] for c, was, now in cells if was != now and not c.key]
    return {"replaced": Table(("row", "column", "old", "new"), rows, abridge=True)} if rows else {}


def reading_tables(files: Sequence[InputFile]) -> dict[str, Table]:
    """How the files were understood, for a dry run."""
    readings = [[file.name, aspect, value] for file in files for aspect, value in file.reading.items()]
    first_rows = {f"first rows of {file.name}": _first_rows(file) for file in files}
    return {"reading": Table(("file", "aspect", "understood_as"), readings), **first_rows}


def _first_rows(file: InputFile) -> Table:
    rows = file.rows if file.prices is None else (row for row, _ in file.prices.rows())
    return Table(file.kind.names, list(islice(rows, 5)))
