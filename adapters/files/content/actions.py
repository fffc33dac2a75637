"""Rows of actions as feeds send them: with ISO's codes, a status, and their revisions beside them."""

import numpy as np

from ....domain.actions import CANCELLED, Action
from ....domain.inputs import Row
from ..cells import names
from ..formats.table import Mask
from ..problems import listed
from .column import Canonical
from .row_table import Rows


def kept_actions(table: Rows, kept: Mask, void: Mask, warnings: list[str]) -> Mask:
    kept = kept & ~_names_alone(table, void, warnings)
    status = table.columns["status"]
    unknown = status.where(lambda word: word not in (None, CANCELLED))
    words = listed(dict.fromkeys(map(str, status.cells(unknown))), 3)
    warnings += table.warning(
        unknown, f"the status {words} is not known, so the action stands. If not, write cancelled"
    )
    table.columns["status"] = Canonical(status.codes, [word if word == CANCELLED else None for word in status.values])
    _check_actions(table, void | ~kept)
    return kept & ~_overtaken(table, kept & ~void)


def _names_alone(table: Rows, void: Mask, warnings: list[str]) -> Mask:
    """A change of name with no new id changes no calculation."""
    kinds, other = table.columns["kind"], table.columns["other"]
    alone = kinds.where(lambda kind: kind == names.NAME_CHANGE) & ~void
    for at in np.flatnonzero(alone).tolist():
        alone[at] = other.at(at) in (None, table.columns["instrument"].at(at))
    warnings += table.warning(alone, "a change of name with no new id was skipped. Give it as a dated instruments row")
    table.columns["kind"] = Canonical(kinds.codes, ["rename" if k == names.NAME_CHANGE else k for k in kinds.values])
    return alone


def _overtaken(table: Rows, among: Mask) -> Mask:
    """An action by its cancellation; a cancellation by the action that was issued again on other terms."""
    overtaken, cancels = np.zeros(len(among), bool), ~table.blank("status") & among
    cancelled: dict[Row, list[int]] = {}
    for at in np.flatnonzero(cancels).tolist():
        cancelled.setdefault(table.kind.key(table.row(at)), []).append(at)
    reissued: set[int] = set()
    for at in np.flatnonzero(among & ~cancels).tolist() if cancelled else ():
        if rivals := cancelled.get(table.kind.key(row := table.row(at))):
            overtaken[at] = any(Action.from_row(table.row(each)).repeats(Action.from_row(row)) for each in rivals)
            reissued.update(() if overtaken[at] else rivals)
    overtaken[list(reissued)] = True
    return overtaken


def take_currency(table: Rows, signs: Canonical) -> None:
    """An amount written as USD 0.50 is in dollars, whatever the share is quoted in."""
    rows = np.flatnonzero(signs.where(bool))
    column = table.columns["currency"]
    codes, values = column.codes.copy(), list(column.values)
    for at in rows.tolist():
        sign, given = str(signs.at(at)), column.at(at)
        meant = names.marked_currency(sign)
        if (meant and given and meant != given) or not (meant or given):
            why = f"but `currency` is {given}" if given else "which several currencies share"
            table.problems.add(int(table.lines[at]), f"a figure is in {sign}, {why}. Put the right code in `currency`")
        elif not given:
            values += [] if meant in values else [meant]
            codes[at] = values.index(meant)
    table.columns["currency"] = Canonical(codes, values)


def _check_actions(table: Rows, void: Mask) -> None:
    # Faults depend on an amount only by its sign, so few rows differ in what matters.
    amount, price = (table.columns[name] for name in ("amount", "price"))
    signs = [column.where(bool) * 1 + column.where(lambda value: str(value)[0] == "-") for column in (amount, price)]
    other = table.columns["other"]
    itself = np.zeros(len(void), bool)
    for at in np.flatnonzero(other.where(bool)).tolist():
        itself[at] = other.at(at) == table.columns["instrument"].at(at)
    shape = ((signs[0] * 3 + signs[1]) * 3 + other.where(bool) + itself) * 2 + void
    for name in ("kind", "new", "old", "basis", "status"):
        shape = shape * len(table.columns[name].values) + table.columns[name].codes
        _, firsts, shape = np.unique(shape, return_index=True, return_inverse=True)
    faults = [_action_faults(table.row(at), bool(void[at])) for at in firsts.tolist()]
    table.report(np.array([bool(found) for found in faults], bool)[shape], lambda at: "; ".join(faults[shape[at]]))


def _action_faults(row: Row, is_void: bool) -> list[str]:
    faults = Action.from_row(row).faults()
    return [fault for fault in faults if not is_void or fault.startswith("there is no action kind")]
