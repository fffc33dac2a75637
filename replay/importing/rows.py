"""Recording rows: what is new, what is there already, and what contradicts the record."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import groupby

from ...domain.events import ClosesRecorded, InputsRecorded, LateInputsAccepted
from ...domain.inputs import KINDS, InputFile, InputKind, Row, Source
from ..draft import Draft
from ..history import History
from ..origins import Origins

_LISTED_CONFLICTS = 50


@dataclass
class Taken:
    """What one index made of one file."""

    new: int = 0
    known: int = 0
    conflicts: list[str] = field(default_factory=list)
    unlisted_conflicts: int = 0
    instruments: set[str] = field(default_factory=set)

    def conflict(self, history: History, file: InputFile, line: int, row: Row) -> None:
        if len(self.conflicts) < _LISTED_CONFLICTS:
            self.conflicts.append(_contradiction(history, file, line, row))
        else:
            self.unlisted_conflicts += 1


def merged(kind: InputKind, recorded: Row, row: Row) -> Row | None:
    """The recorded row with its blanks filled; None if the two contradict each other."""
    if not kind.fills_blanks:
        return row if row == recorded else None
    if any(old is not None and new is not None and old != new for old, new in zip(recorded, row, strict=True)):
        return None
    return tuple(old if new is None else new for old, new in zip(recorded, row, strict=True))


def says_nothing_new(kind: InputKind, recorded: Row | None, row: Row) -> bool:
    return recorded is not None and merged(kind, recorded, row) == recorded


def is_known_despite_correction(history: History, kind: InputKind, row: Row) -> bool:
    """A corrected row may come again as it was or as it is now. Anything else takes another correction."""
    key = kind.key(row)
    as_imported = history.uncorrected.row(kind.name, key)
    return says_nothing_new(kind, as_imported, row) or says_nothing_new(kind, history.inputs.row(kind.name, key), row)


def import_rows(draft: Draft, file: InputFile, rows: Iterable[tuple[int, Row]]) -> Taken:
    kind, market, taken = file.kind, draft.history.inputs, Taken()
    corrected, recorded = market.edits[kind.name], market.rows(kind.name)
    is_first = kind.dated and recorded.span is None
    new: dict[Row, Row] = {}
    for place, row in rows:
        key = kind.key(row)
        before = new.get(key) or (None if is_first else recorded.get(key))
        if key in corrected:
            after = before = row if is_known_despite_correction(draft.history, kind, row) else None
        else:
            after = merged(kind, before, row) if before else row
        if after is None:
            taken.conflict(draft.history, file, file.lines[place], row)
        elif after == before:
            taken.known += 1
        else:
            new[key] = after
    if not taken.conflicts:
        taken.new = len(new)
        record_rows(draft, kind.name, file.document.source, new.values())
    return taken


def record_rows(draft: Draft, kind: str, source: Source, rows: Iterable[Row]) -> None:
    """One event a month, sorted, so that the order of a file's rows leaves no trace."""
    key, dated = KINDS[kind].key, KINDS[kind].dated
    in_order = sorted(rows, key=(lambda row: [cell or "" for cell in key(row)]) if kind == "actions" else key)
    for _, month in groupby(in_order, lambda row: str(row[0])[:7] if dated else ""):
        record_input(draft, InputsRecorded(kind=kind, source=source, rows=list(month)))


def record_input(draft: Draft, event: ClosesRecorded | InputsRecorded) -> None:
    day = draft.index.reaches_back_to(event)
    if day and (draft.late_from is None or day < draft.late_from):
        draft.late_from = day
        draft.record(LateInputsAccepted(first_day=day))
    draft.record_with_twins(event)


def _contradiction(history: History, file: InputFile, line: int, row: Row) -> str:
    kind, key = file.kind, file.kind.key(row)
    recorded, origin = history.inputs.row(kind.name, key), Origins(history, history.inputs).of(kind.name, key)
    place = f"{file.name}, line {line}: {kind.describe(row)}"
    if origin is None:
        return f"{place} is in the file twice, under two names and with different figures."
    if recorded is None:
        return f"{place} was voided ({origin} in {history.stream.index_id})."
    pairs = [(name, new, old) for name, new, old in zip(kind.names, row, recorded, strict=True) if new != old]
    name, new, old = next((pair for pair in pairs if None not in pair), None) or next(
        p for p in pairs if p[1] or not kind.fills_blanks
    )
    return (
        f"{place} has {name} {new or 'blank'}, but {old or 'a blank'} is recorded ({origin} in "
        f"{history.stream.index_id})."
    )
