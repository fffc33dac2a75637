"""The days on which an id changes hands."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise

from ...domain.inputs.actions import ActionRow
from ...domain.inputs.instruments import InstrumentRow
from .rows import Rows
from .securities import Change


def id_changes(actions: Rows[ActionRow], descriptions: Rows[InstrumentRow]) -> Iterator[Change]:
    """An id changes hands by a rename, or when a new ISIN after a delisting or an insolvency shows another company."""
    if not actions.span:
        return
    for rename in _of_kind(actions, "rename"):
        yield Change(day=rename.day, old=rename.instrument, new=rename.other)
    new_isins = list(_isin_changes(descriptions.all.values()))
    if not new_isins:
        return
    exits = _of_kind(actions, "delisting") + _of_kind(actions, "insolvency")
    for old, new in new_isins:
        if any(each.instrument == new.instrument and old.holds_from <= each.day < new.holds_from for each in exits):
            yield Change(day=new.holds_from, old=new.instrument, new=None)


def _isin_changes(descriptions: Iterable[InstrumentRow]) -> Iterator[tuple[InstrumentRow, InstrumentRow]]:
    """Yield the row before and the row after each change of an instrument's ISIN."""
    by_instrument: dict[str, list[InstrumentRow]] = defaultdict(list)
    for row in descriptions:
        if row.isin:
            by_instrument[row.instrument].append(row)
    for rows in by_instrument.values():
        for old, new in pairwise(sorted(rows, key=lambda row: row.holds_from)):
            if old.isin != new.isin:
                yield old, new


def _of_kind(actions: Rows[ActionRow], kind: str) -> list[ActionRow]:
    return [row for row in actions.having(kind) if row.kind == kind and not row.status]
