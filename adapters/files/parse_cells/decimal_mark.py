"""Decides the decimal mark, for a whole column at once."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from ....domain.problems import Option, Part
from ....domain.problems.codes import files
from ..problems import ProblemList, in_column, shown
from .columns import Example

MARK_NAMES = {".": "point", ",": "comma"}


@dataclass
class DecimalMarks:
    """The marks that one column's numbers show."""

    column: str
    # For each mark, the first cell that proves it, as 1.5 does.
    proofs: dict[str, Example] = field(default_factory=dict)
    # For each mark, the first cell where it may also group thousands, as in 1.234.
    doubts: dict[str, Example] = field(default_factory=dict)
    decided: str = ""


def decide_decimal_marks(
    columns: Sequence[DecimalMarks], given: str | None, has_decimal_point: bool, problems: ProblemList
) -> None:
    """A column that proves no mark follows the others, if they agree, and failing that the file's format."""
    proved_in_file = {mark for column in columns for mark in column.proofs}
    doubted_in_file = {mark for column in columns for mark in column.doubts}
    for column in columns:
        possible = set(column.proofs)
        if not possible and column.doubts:
            possible = set(proved_in_file)
        if not possible and has_decimal_point and doubted_in_file == {"."}:
            possible = set(column.doubts)
        if given:
            column.decided = given
        elif len(possible) == 1:
            column.decided = possible.pop()
        _report(column, given, problems)


def _report(column: DecimalMarks, given: str | None, problems: ProblemList) -> None:
    def add(cell: Example, *why: Part) -> None:
        subject = f"`{column.column}` {shown(cell.text)} "
        problems.add(cell.line, in_column(column.column, files.DECIMAL_MARK_UNCLEAR, subject, *why))

    others = [cell for mark, cell in column.proofs.items() if mark != given]
    if given and others:
        add(others[0], f"does not have the decimal {MARK_NAMES[given]} of ", Option("decimal"))
    elif len(column.proofs) > 1:
        first = min(column.proofs.values())
        why = f"and {shown(first.text)} on line {first.line} have different decimal marks. "
        add(max(column.proofs.values()), why, "Write the whole column in one way")
    elif column.doubts and not column.decided:
        why = "may have three decimals or be a thousand times as much, and no other figure tells. Pass "
        add(min(column.doubts.values()), why, Option("decimal", "."), " or ", Option("decimal", ","))
