"""The formula of a level that stops at zero."""

from decimal import Decimal

from .....domain.numbers import ZERO
from ...explanation import Formula, Term, formula_of


def floored_formula(cell: str, terms: list[Term], level: Decimal) -> Formula:
    """The floor is shown only on a day on which it counts."""
    if level > 0:
        return formula_of(cell, terms, level)
    return formula_of(f"MAX(0,{cell})", terms, ZERO)
