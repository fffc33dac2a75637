"""Importing files: into every index that can use them, in one transaction."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import islice, zip_longest

import numpy as np

from ...domain.errors import Refused, Waiting
from ...domain.events import FileImported
from ...domain.inputs import InputFile
from ..draft import Draft, commit, drafts, keeps_files, writes
from ..history import History
from ..ports import Progress, Store, no_progress
from ..results import Cell, Report, Table, at_most, counted
from .prices import PriceImport, ids_by_code
from .routing import Known, left_behind, routed, takers, why_untaken, without_twins
from .rows import Taken, import_rows
from .suspicions import about_prices, about_rows

# Descriptions and actions come first, since they make instruments known to an index.
_FIRST = ("instruments", "actions")


@dataclass
class _Result:
    file: InputFile
    taken: dict[Draft, Taken] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    untaken_rows: int = 0
    untaken_names: list[str] = field(default_factory=list)


@writes
def import_files(
    store: Store,
    files: Sequence[InputFile],
    index_id: str | None,
    actor: str,
    *,
    dry_run: bool = False,
    progress: Progress = no_progress,
) -> Report:
    with store.one_moment():
        indices = drafts(store, index_id, actor)
        report, kept = draft_import(store, files, indices, chosen=bool(index_id), dry_run=dry_run, progress=progress)
    if not dry_run:
        commit(store, indices, [file.document for file in kept])
    return replace(report, warnings=[*report.warnings, *(left_behind(indices[0]) if index_id and kept else ())])


def draft_import(
    store: Store,
    files: Sequence[InputFile],
    indices: Sequence[Draft],
    *,
    chosen: bool,
    dry_run: bool,
    progress: Progress,
) -> tuple[Report, list[InputFile]]:
    """The report, and the files from which something was recorded."""
    results: list[_Result] = []
    kept, only = keeps_files(store), f" --index {indices[0].id}" if chosen else ""
    for file in sorted(files, key=lambda file: (*_FIRST, file.kind.name).index(file.kind.name)):
        progress("Recording", len(results), len(files))
        taking = without_twins(file, takers(file, indices, chosen=chosen))
        results.append(
            result := _import_prices(file, taking) if file.prices is not None else _import_rows(file, taking, chosen)
        )
        result.taken |= {twin: taken for draft, taken in result.taken.items() for twin in draft.twins}
        for draft, taken in result.taken.items():
            if taken.new and not taken.conflicts:
                draft.record(_file_imported(result, taken, kept))
    progress("Recording", len(files), len(files))
    if problems := [problem for result in results for problem in _conflicts(result, only)]:
        raise Refused(*problems)
    for draft in indices:
        if draft.late_from:
            late = [r.file for r in results if draft in r.taken and r.taken[draft].new]
            _check_late(draft, draft.late_from, late, only)
    return _report(results, indices, dry_run), [r.file for r in results if any(taken.new for taken in r.taken.values())]


def _import_prices(file: InputFile, indices: Sequence[Draft]) -> _Result:
    table, result = file.prices, _Result(file, warnings=list(file.warnings))
    assert table is not None
    codes = {name: code for code, name in enumerate(table.instruments)}
    untaken = np.ones(len(codes), dtype=bool)
    for draft in indices:
        if ids := ids_by_code(file, Known(draft.index, file.aliases), codes):
            result.taken[draft] = taken = PriceImport(draft, file, ids).run()
            # Each instrument is looked at once, in the first index that takes it.
            if taken.new and not taken.conflicts and (unseen := {c: name for c, name in ids.items() if untaken[c]}):
                result.warnings += about_prices(draft.history.market, table, unseen)
            untaken[list(ids)] = False
    result.untaken_rows = int(untaken[table.codes].sum())
    result.untaken_names = [table.instruments[code] for code in np.flatnonzero(untaken).tolist()]
    return result


def _import_rows(file: InputFile, indices: Sequence[Draft], chosen: bool) -> _Result:
    result, untaken = _Result(file, warnings=list(file.warnings)), set(range(len(file.rows)))
    for draft in indices:
        if rows := list(routed(file, file.rows, draft.index, chosen=chosen)):
            result.taken[draft] = taken = import_rows(draft, file, rows)
            if taken.new and (unseen := [row for place, row in rows if place in untaken]):
                result.warnings += about_rows(draft.history.market, file, unseen)
            untaken.difference_update(place for place, _ in rows)
    result.untaken_rows = len(untaken)
    result.untaken_names = sorted({str(file.rows[place][1 if file.kind.dated else 0]) for place in untaken})
    return result


def _file_imported(result: _Result, taken: Taken, kept: bool) -> FileImported:
    file = result.file
    return FileImported(
        kind=file.kind.name,
        source=file.document.source,
        size=file.document.size,
        kept=kept,
        rows=taken.new,
        reading=dict(file.reading),
        warnings=tuple(at_most(result.warnings)),
    )


def _way_out(file: InputFile, only: str) -> str:
    return f'To change it: indexledger correct {file.kind.name} {file.given_as}{only} --reason "..."'


def _conflicts(result: _Result, only: str) -> list[str]:
    """Those of the first index that has any: the others mostly repeat them."""
    taken = next((taken for taken in result.taken.values() if taken.conflicts), None)
    if taken is None:
        return []
    more = [f"... and {taken.unlisted_conflicts:,} more."] if taken.unlisted_conflicts else []
    return [*taken.conflicts, *more, _way_out(result.file, only)]


def _check_late(draft: Draft, first: date, files: Sequence[InputFile], only: str) -> None:
    """Inputs for published days are only taken if every level and holding stays as it is."""
    assert draft.stored  # only a stored index has published days
    before, after = History.of(draft.stored, draft.cache), draft.history
    last, place = before.published_through or first, f"{', '.join(file.name for file in files)}: these inputs come late"
    try:
        for old, new in [(before, after), *([(before.corrected(), after.corrected())] if before.links else [])]:
            for was, now in zip_longest(old.official(first, last), new.official(first, last)):
                if old.rounded(was) != new.rounded(now) or was.holdings != now.holdings:
                    what = "holdings" if old.rounded(was) == new.rounded(now) else "level"
                    raise Refused(
                        f"{place}, and would change {draft.id}'s published {what} of {was.day}.",
                        *(_way_out(file, only) for file in files),
                    )
    except Waiting as waiting:
        raise Refused(
            f"{place}, and {draft.id}'s published days could not be calculated with them. {waiting}"
        ) from None
    draft.refresh_fold_states()


def _report(results: Sequence[_Result], indices: Sequence[Draft], dry_run: bool) -> Report:
    rows: list[list[Cell]] = [
        [result.file.name, result.file.kind.name, draft.id, taken.new, taken.known]
        for result in results
        for draft, taken in result.taken.items()
    ]
    tables = {"files": Table(("file", "kind", "index", "new_rows", "known_rows"), rows)}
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
        warnings += map(result.file.placed, at_most(result.warnings, 20))
        if result.untaken_rows:
            warnings.append(
                f"{name}: no index took {counted(result.untaken_rows, 'row')}, "
                f"of {', '.join(at_most(result.untaken_names, 10)).removesuffix('.')}. "
                + why_untaken(result.file, indices)
            )
    return Report([*summary, *(["Nothing was written."] if dry_run else [])], tables, warnings)


def reading_tables(files: Sequence[InputFile]) -> dict[str, Table]:
    """How the files were understood, for a dry run."""
    readings = [[file.name, aspect, value] for file in files for aspect, value in file.reading.items()]
    first_rows = {f"first rows of {file.name}": _first_rows(file) for file in files}
    return {"reading": Table(("file", "aspect", "understood_as"), readings), **first_rows}


def _first_rows(file: InputFile) -> Table:
    rows = file.rows if file.prices is None else (row for row, _ in file.prices.rows())
    return Table(file.kind.names, list(islice(rows, 5)))
