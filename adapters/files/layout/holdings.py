"""A basket as a fund publishes it: its date above the table, both weights and shares, and cash among the stocks."""

import re

from ..cells.dates import is_date
from ..cells.vocabulary import word
from ..options import ReadOptions
from .header import Rows
from .plan import Plan

_AS_OF = re.compile(r"(?:as of|as at|stand|stichtag|date|datum)\b[ :]*(.*)", re.IGNORECASE)
_CLASSES = ("assetclass", "anlageklasse", "classedactifs")
_EQUITY = ("equity", "equities", "aktien", "actions", "stock")


def plan_holdings(plan: Plan, above: Rows, options: ReadOptions, faults: list[str]) -> None:
    down = plan.panels[0].down
    if {"weight", "shares"} <= down.keys():
        chosen = {options.field, *options.columns} & {"weight", "shares"}
        del down["shares" if chosen == {"weight"} else "weight"]
        if not chosen:
            plan.warnings.append("it has weights and shares, and the shares are taken. For the weights: --field weight")
    elif not {"weight", "shares"} & down.keys() and options.voids != "all" and "void" not in down:
        faults.append("no column is `weight` or `shares`. Pass --column weight=HEADER, or --column shares=HEADER")
    if "date" not in down and "date" not in plan.constants and len(days := _days_above(above)) == 1:
        plan.constants["date"] = days.pop()
        plan.warnings.append(f"its date is taken from above the table: {plan.constants['date']}.")
    for place in (place for place, cell in enumerate(plan.header) if word(cell) in _CLASSES):
        plan.where[place] = _EQUITY


def _days_above(rows: Rows) -> set[str]:
    """Only one that is said to be the holdings' own: a fund's inception has a date too."""
    days = set()
    for row in rows:
        line = " ".join(cell.strip() for cell in row if cell.strip())
        if "incep" not in line.lower() and (found := _AS_OF.search(line[:200])) and is_date(found[1]):
            days.add(found[1])
    return days
