"""Rows of a feed that cancel an action, or bring a cancelled one back on other terms."""

from collections.abc import Iterable, Iterator

from ...domain.actions import Action
from ...domain.inputs import KINDS, Row
from ...projections.market import Market

_ACTIONS = KINDS["actions"]


def aimed(rows: Iterable[tuple[int, Row]], market: Market) -> Iterator[tuple[int, Row]]:
    """A cancellation takes the key of the one action that has its `id`; or, if either has none, its ex-date."""
    recorded = market.rows("actions")
    for place, row in rows:
        if _ACTIONS.cell(row, "status") and not recorded.get(_ACTIONS.key(row)):
            cancelled, own = Action.from_row(row), (each for each in recorded.all.values() if each[1:3] == row[1:3])
            meant = [each for each in map(Action.from_row, own) if _is_meant(cancelled, each)]
            if len(meant) == 1:
                row = _ACTIONS.with_cells(row, ex_date=meant[0].ex_date.isoformat(), id=meant[0].id)
        yield place, row


def _is_meant(cancelled: Action, recorded: Action) -> bool:
    if cancelled.id and recorded.id:
        return cancelled.id == recorded.id
    return cancelled.ex_date == recorded.ex_date and cancelled.repeats(recorded)


def supersedes(recorded: Row | None, row: Row) -> bool:
    """Whether a row replaces the recorded one by itself. A cancellation of other terms may be an old one."""
    if recorded is None or not (_ACTIONS.cell(row, "status") or _ACTIONS.cell(recorded, "status")):
        return False
    old, new = Action.from_row(recorded), Action.from_row(row)
    if new.status:
        return bool(old.status) or new.repeats(old)
    return not old.repeats(new)
