"""The report of an import."""

from collections.abc import Iterator, Sequence
from itertools import islice

from ...domain.input_file import InputFile
from ...domain.inputs import InputKind, Row
from ...domain.problems import FILE, REASON, Remedy
from ...domain.problems.codes import inputs as codes
from ...domain.results import Cell, Report, Table, at_most, counted
from ..writing.unit_of_work import UnitOfWork
from .one_file import FileResult
from .routing import why_untaken

_MOST_LINES_OF_A_FILE = 20
_FIRST_ROWS = 5


def import_report(results: Sequence[FileResult], indices: Sequence[UnitOfWork], *, dry_run: bool) -> Report:
    counts: list[list[Cell]] = [
        [result.file.name, result.file.kind.name, work.id, taken.new, taken.known]
        for result in results
        for work, taken in result.taken.items()
    ]
    tables = {"files": Table(("file", "kind", "index", "new_rows", "known_rows"), counts)}
    replaced = [cells for result in results for cells in _replaced_cells(result)]
    if replaced:
        tables["replaced"] = Table(("row", "column", "old", "new"), replaced, abridge=True)
    summary = [line for result in results for line in _summary(result)]
    if dry_run:
        tables |= reading_tables([result.file for result in results])
        summary.append("Nothing was written.")
    warnings = [warning for result in results for warning in _warnings(result, indices)]
    return Report(summary, tables, warnings)


def _summary(result: FileResult) -> Iterator[str]:
    name = result.file.name
    taking = [taken for taken in result.taken.values() if taken.new]
    if not taking:
        yield f"{name}: nothing new."
    elif len(taking) == 1:
        yield f"{name}: {counted(taking[0].new, 'new row')} for 1 index."
    else:
        yield f"{name}: new rows for {counted(len(taking), 'index', 'indices')}."
    yield from at_most(result.notes, _MOST_LINES_OF_A_FILE)
    if result.revision:
        replaced = counted(max(taken.replaced for taken in taking), "row")
        yield f"{name}: revision {result.revision} replaces {replaced}. The old figures stay on record."


def listed_warnings(result: FileResult) -> list[str]:
    """Return the warnings about a file's contents that the report lists, before the file's name is put to them."""
    return at_most(result.warnings, _MOST_LINES_OF_A_FILE)


def _warnings(result: FileResult, indices: Sequence[UnitOfWork]) -> Iterator[str]:
    file = result.file
    yield from map(file.placed, listed_warnings(result))
    still_void = max((taken.still_void for taken in result.taken.values()), default=0)
    if still_void:
        text = (
            f"a correction voided {counted(still_void, 'row')} with these very figures, so they stay out. "
            "To take them after all: "
        )
        remedy = Remedy("correct", kind=file.kind.name, data=FILE, reason=REASON)
        yield file.problem(codes.ROW_STILL_VOID, None, text, remedy)
    if result.untaken_rows:
        names = ", ".join(at_most(result.untaken_names, 10)).removesuffix(".")
        text = f"no index took {counted(result.untaken_rows, 'row')}, of {names}. "
        yield file.problem(codes.ROWS_NOT_TAKEN, None, text, *why_untaken(file, indices))


def _replaced_cells(result: FileResult) -> Iterator[list[Cell]]:
    """Indices mostly hold the same rows, so each change is listed once."""
    changes = dict.fromkeys(change for taken in result.taken.values() for change in taken.changes)
    for old, new in changes:
        yield from _changed_cells(result.file.kind, old, new)


def _changed_cells(kind: InputKind, old: Row | None, new: Row) -> Iterator[list[Cell]]:
    for column in kind.columns:
        was = kind.cell(old, column.name) if old else None
        now = kind.cell(new, column.name)
        if was != now and not column.key:
            yield [kind.describe(new), column.name, was, now]


def reading_tables(files: Sequence[InputFile]) -> dict[str, Table]:
    """Return the tables that show, in a dry run, how the files were understood."""
    readings = [[file.name, aspect, value] for file in files for aspect, value in file.reading.items()]
    first_rows = {f"first rows of {file.name}": _first_rows(file) for file in files}
    return {"reading": Table(("file", "aspect", "understood_as"), readings), **first_rows}


def _first_rows(file: InputFile) -> Table:
    rows = file.rows if file.prices is None else (row for row, _ in file.prices.rows())
    return Table(file.kind.names, list(islice(rows, _FIRST_ROWS)))
