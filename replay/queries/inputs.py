"""The recorded inputs, with their corrections."""

from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal

from ...domain.calendars import months
from ...domain.inputs import InputKind, Row, in_order, input_kind
from ...domain.problems import Option, Problem
from ...domain.problems.codes.history import INPUTS_DIFFER
from ...domain.results import Cell, Table
from ...projections.market import Market
from ..intraday.levels import recorded_ticks
from ..ports import Store
from ..views.views import check_period, history_at
from ..writing.unit_of_work import reads


@reads
def inputs(
    store: Store,
    kind_name: str,
    index_id: str | None = None,
    instrument: str | None = None,
    first: date | None = None,
    last: date | None = None,
    known_at: int | datetime | None = None,
) -> Table:
    """Of one index, or of all: a row that several hold is listed once."""
    kind = input_kind(kind_name)
    check_period(first, last)
    existing = (name for name in store.index_ids() if known_at is None or store.version_at(name, known_at))
    histories = [history_at(store, name, known_at) for name in ([index_id] if index_id else existing)]
    if kind.is_intraday:
        return recorded_ticks(histories, instrument, first, last)
    rows = {row for history in histories for row in rows_of(history.inputs, kind, instrument, first, last)}
    disagree = len({kind.key(row) for row in rows}) < len(rows)
    warnings = [
        Problem(
            INPUTS_DIFFER,
            "The indices hold different figures for some rows, so both are listed. Choose one with ",
            Option("index"),
            ".",
        )
    ]
    if not rows:
        return Table(kind.names, [], [f"No recorded row of {kind.name} matches."])
    return Table(kind.names, [typed(kind, row) for row in in_order(rows)], warnings if disagree else [])


def rows_of(
    market: Market, kind: InputKind, instrument: str | None, first: date | None, last: date | None
) -> Iterator[Row]:
    ids = market.ids_meant_by(instrument) if instrument else None
    if kind.is_stored_as_closes:
        for name in sorted(ids) if ids else [None]:
            yield from market.closes_by_id.rows(first, last, name)
        return
    rows = market.rows(kind.name)
    if not kind.dated:
        yield from (row for row in rows.all.values() if not ids or kind.subject(row) in ids)
    elif rows.span:
        first, last = max(first or date.min, rows.span[0]), min(last or date.max, rows.span[1])
        dated = (row for month in months(first, last) for row in rows.of_month(month).values())
        named = (row for row in dated if not ids or ids.intersection(kind.subjects(row)))
        yield from (row for row in named if first <= kind.day_of(row) <= last)


def typed(kind: InputKind, row: Row) -> list[Cell]:
    readers = {"date": date.fromisoformat, "time": datetime.fromisoformat, "number": Decimal}
    return [cell and readers.get(column.type, str)(cell) for column, cell in zip(kind.columns, row, strict=True)]  # type: ignore[operator]
