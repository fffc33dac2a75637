"""What one index makes of one file: what is new, what is there already, and what contradicts the record."""

from dataclasses import dataclass, field

from ...domain.events import CorrectionProposed
from ...domain.input_file import InputFile
from ...domain.inputs import InputKind, Row
from ...domain.problems import Problem
from ...domain.problems.codes import inputs as codes
from ..history.history import History
from ..history.origins import Origins
from .corrected_rows import objection_to_changing

_MOST_LISTED = 50


@dataclass
class Taken:
    # These count the rows that are new, and those that are recorded already.
    new: int = 0
    known: int = 0
    conflicts: list[Problem] = field(default_factory=list)
    unlisted_conflicts: int = 0
    instruments: set[str] = field(default_factory=set)
    # This many new rows change a recorded value. The first few are listed as they were and as they are.
    replaced: int = 0
    changes: list[tuple[Row | None, Row]] = field(default_factory=list)
    # These new rows have keys that a correction has edited. They go above it, in the revision's own event.
    over_corrections: list[Row] = field(default_factory=list)
    # This many rows came again although a correction has voided them.
    still_void: int = 0
    # These are the new rows of any kind but prices, each with its line.
    new_rows: dict[Row, int] = field(default_factory=dict)
    # These say why rows would undo an approved correction. An import with any is refused.
    against_corrections: list[Problem] = field(default_factory=list)

    @property
    def lists_more(self) -> bool:
        return len(self.changes) < _MOST_LISTED

    def replace(self, old: Row | None, new: Row) -> None:
        self.replaced += 1
        if self.lists_more:
            self.changes.append((old, new))

    def meet_correction(self, history: History, file: InputFile, line: int, row: Row, *, replace: bool) -> None:
        """Account for a row whose key a correction has edited. It may come again as it was or as it is.

        Any other row is drafted all the same, so that a check of the kept files can repeat what release 1.1.0 accepted.
        """
        kind = file.kind
        key = kind.key(row)
        standing = history.inputs.row(kind.name, key)
        if _says_nothing_new(kind, standing, row):
            self.known += 1
            return
        if not replace and _is_as_first_imported(history, kind, row):
            self.known += 1
            if standing is None:
                self.still_void += 1
            return
        objection = objection_to_changing(history.inputs, file, key)
        if objection and standing and len(self.against_corrections) < _MOST_LISTED:
            contradiction = _contradiction(history, file, line, row)
            self.against_corrections.append(Problem(codes.ROW_CORRECTED, contradiction, f" {objection}"))
        elif objection:
            self.against_corrections.append(file.problem(codes.ROW_CORRECTED, line, objection))
        if replace or standing is None:
            new = kind.overlaid(standing, row)
            self.new += 1
            self.over_corrections.append(new)
            self.new_rows[new] = line
            self.replace(standing, new)
        else:
            self.conflict(history, file, line, row)

    def conflict(self, history: History, file: InputFile, line: int, row: Row) -> None:
        if len(self.conflicts) < _MOST_LISTED:
            self.conflicts.append(_contradiction(history, file, line, row))
        else:
            self.unlisted_conflicts += 1


def merged(kind: InputKind, recorded: Row, row: Row) -> Row | None:
    """Return the recorded row with its blanks filled, or None if the two rows contradict each other."""
    filled = kind.overlaid(recorded, row)
    return filled if filled == kind.overlaid(row, recorded) else None


def _says_nothing_new(kind: InputKind, recorded: Row | None, row: Row) -> bool:
    return recorded is not None and merged(kind, recorded, row) == recorded


def _is_as_first_imported(history: History, kind: InputKind, row: Row) -> bool:
    """A vendor that sends its whole history each day must not undo a correction. A retracted file is forgotten."""
    key = kind.key(row)
    editor = history.inputs.editors[kind.name, key]
    if not isinstance(editor, CorrectionProposed) or editor.retracts:
        return False
    return _says_nothing_new(kind, history.uncorrected.row(kind.name, key), row)


def _contradiction(history: History, file: InputFile, line: int, row: Row) -> Problem:
    kind = file.kind
    key = kind.key(row)
    recorded = history.inputs.row(kind.name, key)
    origin = Origins(history, history.inputs).of(kind.name, key)
    subject = kind.describe(row)
    if origin is None or recorded is None:
        text = f"{subject} is in the file twice, under two names and with different figures."
        return file.problem(codes.ROW_GIVEN_TWICE, line, text, row=row)
    where = f"({origin} in {history.stream.index_id})"
    if kind.is_cancelled(recorded):
        return file.problem(codes.ROW_CONFLICT, line, f"{subject} is recorded as cancelled {where}.", row=row)
    column = _contradicted_column(kind, recorded, row)
    new = kind.cell(row, column) or "blank"
    old = kind.cell(recorded, column) or "a blank"
    text = f"{subject} has {column} {new}, but {old} is recorded {where}."
    return file.problem(codes.ROW_CONFLICT, line, text, row=row)


def _contradicted_column(kind: InputKind, recorded: Row, row: Row) -> str:
    """Two different values show a conflict more clearly than a value and a blank do."""
    differing = [name for name in kind.names if kind.cell(row, name) != kind.cell(recorded, name)]
    for name in differing:
        if kind.cell(row, name) is not None and kind.cell(recorded, name) is not None:
            return name
    return next(name for name in differing if kind.cell(row, name) or not kind.fills_blanks)
