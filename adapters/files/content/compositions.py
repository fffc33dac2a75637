"""Rows of a given basket: one figure each, and weights as fractions."""

from collections import defaultdict
from decimal import Decimal

import numpy as np

from ....domain.inputs.compositions import is_whole
from ....domain.numbers import HUNDRED, exact
from ..cells.numbers import shifted
from ..formats.table import Mask
from .column import Canonical
from .row_table import Rows


def kept_compositions(table: Rows, void: Mask, is_wide: bool, warnings: list[str]) -> Mask:
    is_blank = table.blank("weight") & table.blank("shares") & ~void
    if not is_wide:
        table.report(is_blank, lambda _: "it has neither a `weight` nor `shares`. Fill one in, or take the row out")
    kept, weights = ~is_blank, table.columns["weight"]
    by_day: dict[str | None, list[Decimal]] = defaultdict(list)
    rows = kept & ~void & ~table.blank("weight")
    for day, weight in zip(table.columns["date"].cells(rows), weights.cells(rows), strict=True):
        by_day[day].append(Decimal(str(weight)))
    with exact():
        # Near 100 is enough to tell the unit. Whether they add up is asked of the whole basket, later.
        if by_day and all(50 < sum(day) < 150 for day in by_day.values()):
            table.columns["weight"] = Canonical(weights.codes, [each and shifted(each, -2) for each in weights.values])
            if not all(is_whole([each / HUNDRED for each in day]) for day in by_day.values()):
                warnings.append(f"{table.problems.file_name}: its figures were read as weights in percent.")
    above = np.flatnonzero(table.columns["weight"].where(lambda value: value is not None and Decimal(value) > 1) & rows)
    way_out = "Write 0.25 or 25%" + (". If the figures are index shares, pass --field shares" if is_wide else "")
    table.report(above[:1], lambda at: f"the weight {table.columns['weight'].at(at)} is above 1. {way_out}")
    return kept
