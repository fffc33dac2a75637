"""Recording rows: what is new, what is there already, and what contradicts the record."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import groupby

from ...domain.aggregate.record import Record
from ...domain.events import ClosesRecorded, CorrectionProposed, InputsRecorded
from ...domain.input_file import InputFile
from ...domain.inputs import KINDS, InputKind, Row, Source
from ..history.history import History
from ..history.origins import Origins
from ..writing.draft import Draft
from .cancellations import aimed, supersedes
from .compositions import by_date, check_baskets, left_out
from .corrected_rows import indirect_changes, members_left_out, why_row_is_locked
from .descriptions import as_they_hold, check_currencies

_LISTED_CONFLICTS = 50


@dataclass
class Taken:
    """What one index made of one file."""

    new: int = 0
    known: int = 0
    conflicts: list[str] = field(default_factory=list)
    unlisted_conflicts: int = 0
    instruments: set[str] = field(default_factory=set)
    # Of the new rows, those that change a recorded figure: how many, and the first few as they were and as they are.
    replaced: int = 0
    changes: list[tuple[Row | None, Row]] = field(default_factory=list)
    # New rows whose keys a correction has edited. They go above it, in the revision's own event.
    over_corrections: list[Row] = field(default_factory=list)
    still_void: int = 0
    # The new rows of any kind but prices, each with its line.
    new_rows: dict[Row, int] = field(default_factory=dict)
    # Why rows would undo an approved correction. An import with any is refused.
    against_corrections: list[str] = field(default_factory=list)

    @property
    def lists_more(self) -> bool:
        return len(self.changes) < _LISTED_CONFLICTS

    def replace(self, old: Row | None, new: Row) -> None:
        self.replaced += 1
        if self.lists_more:
            self.changes.append((old, new))

    def meet_correction(self, history: History, file: InputFile, line: int, row: Row, *, replace: bool) -> None:
        """A corrected row may come again as it was or as it is now.

        Any other is drafted all the same, so that `verify --files` can repeat what release 1.1.0 accepted.
        """
        kind, key = file.kind, file.kind.key(row)
        standing = history.inputs.row(kind.name, key)
        if says_nothing_new(kind, standing, row):
            self.known += 1
            return
        if not replace and _is_as_first_imported(history, kind, row):
            self.known += 1
            self.still_void += standing is None
            return
        objection = why_row_is_locked(history.inputs, file, key)
        if objection and standing and len(self.against_corrections) < _LISTED_CONFLICTS:
            self.against_corrections.append(f"{_contradiction(history, file, line, row)} {objection}")
        elif objection:
            self.against_corrections.append(f"{file.name}, line {line}: {objection}")
        if replace or standing is None:
            self.new += 1
            self.over_corrections.append(new := kind.overlaid(standing, row))
            self.new_rows[new] = line
            self.replace(standing, new)
        else:
            self.conflict(history, file, line, row)

    def conflict(self, history: History, file: InputFile, line: int, row: Row) -> None:
        if len(self.conflicts) < _LISTED_CONFLICTS:
            self.conflicts.append(_contradiction(history, file, line, row))
        else:
            self.unlisted_conflicts += 1


def merged(kind: InputKind, recorded: Row, row: Row) -> Row | None:
    """The recorded row with its blanks filled; None if the two contradict each other."""
    return filled if (filled := kind.overlaid(recorded, row)) == kind.overlaid(row, recorded) else None


def says_nothing_new(kind: InputKind, recorded: Row | None, row: Row) -> bool:
    return recorded is not None and merged(kind, recorded, row) == recorded


def _is_as_first_imported(history: History, kind: InputKind, row: Row) -> bool:
    """A vendor that sends its whole history each day must not undo a correction. A retracted file is forgotten."""
    key = kind.key(row)
    editor = history.inputs.editors[kind.name, key]
    if not isinstance(editor, CorrectionProposed) or editor.retracts:
        return False
    return says_nothing_new(kind, history.uncorrected.row(kind.name, key), row)


def import_rows(draft: Draft, file: InputFile, rows: Iterable[tuple[int, Row]], *, replace: bool) -> Taken:
    kind, history, taken = file.kind, draft.history, Taken()
    corrected, recorded = history.inputs.edits[kind.name], history.inputs.rows(kind.name)
    is_first = kind.dated and recorded.span is None
    new: dict[Row, Row] = {}
    if kind.name == "compositions":
        given = list(rows)
        rows = _as_whole_baskets(history, file, given, replace)
    for place, row in aimed(rows, history.inputs) if kind.name == "actions" else rows:
        key = kind.key(row)
        revises = replace or (kind.name == "actions" and not is_first and supersedes(recorded.get(key), row))
        if key in corrected:
            taken.meet_correction(history, file, file.lines[place], row, replace=revises)
            continue
        before = new.get(key) or (None if is_first else recorded.get(key))
        after = merged(kind, before, row) if before else row
        if after is None and revises and key not in new:
            taken.replace(before, after := kind.overlaid(before, row))
        if after is None:
            taken.conflict(history, file, file.lines[place], row)
        elif after == before:
            taken.known += 1
        else:
            new[key] = after
            taken.new_rows[after] = file.lines[place]
    taken.against_corrections += indirect_changes(history, file, taken.new_rows)
    if kind.name == "compositions" and not replace:
        changed = {row[0]: line for row, line in taken.new_rows.items()}
        for day, basket in by_date(row for _, row in given if row[0] in changed).items():
            taken.against_corrections += members_left_out(history.inputs, file, changed[day], basket)
    if not taken.conflicts:
        taken.new += len(new)
        if kind.name == "instruments":
            draft.reach_back_to(
                draft.index.state.rows_reach_back_to(kind.name, as_they_hold(history.inputs, new.values()))
            )
        record_rows(draft, kind.name, file.document.source, new.values())
        if kind.name == "instruments":
            check_currencies(draft.history.inputs, file.name, new.values())
    return taken


def _as_whole_baskets(
    history: History, file: InputFile, rows: list[tuple[int, Row]], replace: bool
) -> list[tuple[int, Row]]:
    baskets, places = by_date(row for _, row in rows), {str(row[0]): place for place, row in reversed(rows)}
    check_baskets(file.name, baskets, {day: file.lines[place] for day, place in places.items()})
    # A file that comes again does not undo a correction.
    spared = () if replace else history.inputs.edits["compositions"]
    return rows + [(places[day], row) for day in baskets for row in left_out(history.inputs, baskets[day], spared)]


def record_rows(draft: Draft, kind: str, source: Source, rows: Iterable[Row]) -> None:
    """One event a month, sorted, so that the order of a file's rows leaves no trace."""
    dated = KINDS[kind].dated
    for _, month in groupby(KINDS[kind].by_key(rows), lambda row: str(row[0])[:7] if dated else ""):
        record_input(draft, InputsRecorded(kind=kind, source=source, rows=list(month)))


def record_input(draft: Draft, event: ClosesRecorded | InputsRecorded) -> Record:
    draft.reach_back_to(draft.index.state.reaches_back_to(event), calendar=event.subject() == "holidays")
    return draft.record(event)


def _contradiction(history: History, file: InputFile, line: int, row: Row) -> str:
    kind, key = file.kind, file.kind.key(row)
    recorded, origin = history.inputs.row(kind.name, key), Origins(history, history.inputs).of(kind.name, key)
    place = f"{file.name}, line {line}: {kind.describe(row)}"
    if origin is None or recorded is None:
        return f"{place} is in the file twice, under two names and with different figures."
    if kind.name == "actions" and kind.cell(recorded, "status"):
        return f"{place} is recorded as cancelled ({origin} in {history.stream.index_id})."
    pairs = [(name, new, old) for name, new, old in zip(kind.names, row, recorded, strict=True) if new != old]
    name, new, old = next((pair for pair in pairs if None not in pair), None) or next(
        p for p in pairs if p[1] or not kind.fills_blanks
    )
    return (
        f"{place} has {name} {new or 'blank'}, but {old or 'a blank'} is recorded ({origin} in "
        f"{history.stream.index_id})."
    )
