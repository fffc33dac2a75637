"""Comparing a file's rows with what one index has recorded, and drafting the new ones."""

from collections.abc import Sequence

from ...domain.input_file import InputFile
from ...domain.inputs import Row
from ..history.history import History
from ..writing.unit_of_work import UnitOfWork
from .handling import Handling, PlacedRow
from .kinds import handling_of
from .taken import Taken, merged


def import_rows(work: UnitOfWork, file: InputFile, rows: Sequence[PlacedRow], *, replace: bool) -> Taken:
    """With `replace`, a row that contradicts a recorded one replaces it. On a conflict, nothing is drafted."""
    history = work.history
    handling = handling_of(file.kind)
    taken = Taken()
    offered = handling.rows_to_import(history.inputs, file, rows, replace=replace)
    new = _new_rows(history, file, handling, offered, taken, replace=replace)
    taken.against_corrections += handling.corrections_undone(history, file, rows, taken.new_rows, replace=replace)
    if not taken.conflicts:
        taken.new += len(new)
        handling.record(work, file, new)
    return taken


def _new_rows(
    history: History, file: InputFile, handling: Handling, rows: Sequence[PlacedRow], taken: Taken, *, replace: bool
) -> list[Row]:
    """Return the rows to record, and note in `taken` what became of each row."""
    kind = file.kind
    corrected = history.inputs.edits[kind.name]
    recorded = history.inputs.rows(kind.name)
    # The first file of a kind can be very long, and there is nothing to look its rows up in.
    is_first_file = kind.dated and recorded.span is None
    new: dict[Row, Row] = {}
    for place, row in rows:
        key = kind.key(row)
        line = file.lines[place]
        if key in corrected:
            revises = replace or handling.supersedes(recorded.get(key), row)
            taken.meet_correction(history, file, line, row, replace=revises)
            continue
        before = new.get(key)
        if before is None and not is_first_file:
            before = recorded.get(key)
        after = merged(kind, before, row) if before else row
        if after is None and key not in new and (replace or handling.supersedes(before, row)):
            after = kind.overlaid(before, row)
            taken.replace(before, after)
        if after is None:
            taken.conflict(history, file, line, row)
        elif after == before:
            taken.known += 1
        else:
            new[key] = after
            taken.new_rows[after] = line
    return list(new.values())
