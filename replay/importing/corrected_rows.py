"""A row that an approved correction has set or voided is changed only by another correction."""

from ...domain.events import CorrectionProposed
from ...domain.input_file import InputFile
from ...domain.inputs import Row
from ...projections.market import Market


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


def objection_to_changing(market: Market, file: InputFile, key: Row) -> str | None:
    """Say why a file may not change the row with this key, if it may not."""
    correction = correction_of(market, file.kind.name, key)
    if correction is None:
        return None
    # What two actors approved of a retracted file is that it does not count. Another file may give its rows.
    is_retracted = correction.retracts and market.row(file.kind.name, key) is None
    if is_retracted and correction.source and correction.source.sha256 != file.document.source.sha256:
        return None
    return f"{set_by(market, file.kind.name, key, correction)}."
