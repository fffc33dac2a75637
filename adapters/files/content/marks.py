"""Decides the decimal mark, for a whole column at once."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ..problems import Problems, shown

MARK_NAMES = {".": "point", ",": "comma"}
Witness = tuple[int, str]  # a line and the cell on it


@dataclass
class Marks:
    """The first cell of a column that proves each mark, and the first that has it where it may group thousands."""

    column: str
    proofs: dict[str, Witness] = field(default_factory=dict)
    doubts: dict[str, Witness] = field(default_factory=dict)
    mark: str = ""


def decide(columns: Sequence[Marks], given: str | None, has_decimal_point: bool, problems: Problems) -> None:
    """A column that proves nothing follows the others, if they agree."""
    in_file = {mark for column in columns for mark in column.proofs}
    doubted = {mark for column in columns for mark in column.doubts}
    for column in columns:
        proved = set(column.proofs) or (in_file if column.doubts else set())
        if not proved and has_decimal_point and doubted == {"."}:
            proved = set(column.doubts)
        column.mark = given or (proved.pop() if len(proved) == 1 else "")
        if fault := _fault(column, given):
            problems.add(*fault)


def _fault(column: Marks, given: str | None) -> tuple[int, str] | None:
    name = f"`{column.column}`"
    if given and (others := [witness for mark, witness in column.proofs.items() if mark != given]):
        return others[0][0], f"{name} {shown(others[0][1])} does not have the decimal {MARK_NAMES[given]} of --decimal"
    if len(column.proofs) > 1:
        (first_line, first), (line, second) = sorted(column.proofs.values())
        return line, (
            f"{name} {shown(second)} and {shown(first)} on line {first_line} have different decimal marks. "
            "Write the whole column in one way"
        )
    if column.doubts and not column.mark:
        line, text = min(column.doubts.values())
        return line, (
            f"{name} {shown(text)} may have three decimals or be a thousand times as much, and no other figure tells. "
            "Pass --decimal . or --decimal ,"
        )
    return None
