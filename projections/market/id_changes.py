"""The days on which an id changes hands."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise

from ...domain.actions import Action
from ...domain.inputs import KINDS, Row
from ...domain.inputs.instruments import described_from
from .rows import Rows
from .securities import Change


def id_changes(actions: Rows[Row], descriptions: Callable[[], Iterable[Row]]) -> Iterator[Change]:
    """By a rename; or by a new ISIN after a delisting or an insolvency, which shows another company."""
    if not actions.span:
        return
    yield from (Change(each.ex_date, each.instrument, each.other) for each in _of_kind(actions, "rename"))
    with_isin: dict[str, list[Row]] = defaultdict(list)
    for row in (row for row in descriptions() if _isin(row)):
        with_isin[str(row[0])].append(row)
    pairs = (pair for rows in with_isin.values() for pair in pairwise(sorted(rows, key=described_from)))
    if changed := [(old, new) for old, new in pairs if _isin(old) != _isin(new)]:
        gone = [each for kind in ("delisting", "insolvency") for each in _of_kind(actions, kind)]
        for old, new in changed:
            if any(
                each.instrument == new[0] and described_from(old) <= each.ex_date < described_from(new) for each in gone
            ):
                yield Change(described_from(new), str(new[0]), None)


def _isin(row: Row) -> str | None:
    return KINDS["instruments"].cell(row, "isin")


def _of_kind(actions: Rows[Row], kind: str) -> list[Action]:
    return [each for each in map(Action.from_row, actions.having(kind)) if each.kind == kind and not each.status]
