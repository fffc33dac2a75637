"""A row that an approved correction has set or voided is changed only by another correction."""

from collections.abc import Iterator, Mapping

from ...domain.actions import Action
from ...domain.events import CorrectionProposed
from ...domain.input_file import InputFile
from ...domain.inputs import KINDS, Row
from ...domain.numbers import BASIS_POINT
from ...projections.market import Market
from ..history.history import History
from .compositions import left_out
from .inverse_rates import disagreement, inverse_key


def correction_of(market: Market, kind: str, key: Row) -> CorrectionProposed | None:
    """Return the approved correction that last set or voided a row, if one did."""
    editor = market.editors.get((kind, key))
    return editor if isinstance(editor, CorrectionProposed) else None


def corrected_keys(market: Market, kind: str) -> dict[Row, CorrectionProposed]:
    corrections = {key: correction_of(market, kind, key) for key in market.edits[kind]}
    return {key: correction for key, correction in corrections.items() if correction}


def set_by(market: Market, kind: str, key: Row, correction: CorrectionProposed) -> str:
    """Return a clause such as "2024-03-06 A dividend was set by the approved correction C1"."""
    name = " ".join(cell for cell in key if cell)
    verb = "set" if market.row(kind, key) else "voided"
    return f"{name} was {verb} by the approved correction {correction.id}"


def why_row_is_locked(market: Market, file: InputFile, key: Row) -> str | None:
    """Say why a file may not change the row with this key, if it may not."""
    correction = correction_of(market, file.kind.name, key)
    if correction is None:
        return None
    # What two actors approved of a retracted file is that it does not count. Another file may give its rows.
    is_retracted = correction.retracts and market.row(file.kind.name, key) is None
    if is_retracted and correction.source and correction.source.sha256 != file.document.source.sha256:
        return None
    return f"{set_by(market, file.kind.name, key, correction)}."


def indirect_changes(history: History, file: InputFile, new_rows: Mapping[Row, int]) -> Iterator[str]:
    """Find the new rows that would undo a correction from under another key. Each row comes with its line."""
    if not history.corrections:
        return
    if file.kind.name == "fx":
        yield from _inverse_rates(history.inputs, file, new_rows)
    elif file.kind.name == "actions":
        yield from _actions_under_other_ids(history, file, new_rows)


def _inverse_rates(market: Market, file: InputFile, new_rows: Mapping[Row, int]) -> Iterator[str]:
    """A rate that needs no inverting takes precedence, so it would displace the corrected one."""
    for row, line in new_rows.items():
        objection = why_row_is_locked(market, file, inverse_key(row))
        if objection:
            inverse = market.row("fx", inverse_key(row))
            if inverse is None or disagreement(row, inverse) > BASIS_POINT:
                yield f"{file.name}, line {line}: {objection} This is the same rate, quoted the other way round."


def _actions_under_other_ids(history: History, file: InputFile, new_rows: Mapping[Row, int]) -> Iterator[str]:
    """The terms that a correction took away must not come back under another `id`."""
    for key in corrected_keys(history.inputs, "actions"):
        original = history.uncorrected.row("actions", key)
        if original is None:
            continue
        for row, line in new_rows.items():
            if row[:3] != key[:3] or KINDS["actions"].cell(row, "status"):
                continue
            objection = why_row_is_locked(history.inputs, file, key)
            if objection and Action.from_row(row).repeats(Action.from_row(original)):
                yield f"{file.name}, line {line}: {objection} This row brings its old terms back under another `id`."


def members_left_out(market: Market, file: InputFile, line: int, basket: list[Row]) -> Iterator[str]:
    """A file gives a date's whole basket, so one that lacks a corrected member contradicts the correction."""
    for member in left_out(market, basket):
        objection = why_row_is_locked(market, file, member[:2])
        if objection:
            yield f"{file.name}, line {line}: {objection} This basket leaves it out."
