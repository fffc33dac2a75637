"""The constituents of a period, for a file."""

from collections.abc import Iterator
from datetime import date

from ...domain.errors import Waiting
from ...domain.numbers import round_half_up, shown
from ...domain.results import Cell, Table
from ..history.history import History
from ..ports import Store
from ..publishing.published import first_published
from ..views.views import View, check_period, chosen_series, history_at, stop_of, viewed
from ..writing.unit_of_work import reads
from .closing import Close, closes

_COLUMNS = ("date", "series", "instrument", "weight", "shares", "price", "currency", "fx")


@reads
def constituents(
    store: Store, index_id: str, view: View, series: str | None, first: date | None, last: date | None
) -> Table:
    """After each close and its rebalance. By default of the first series."""
    check_period(first, last)
    history = history_at(store, index_id, view.known_at)
    name = chosen_series(history.recorded.created.rulebook, series)[0]
    rows: list[list[Cell]] = []
    reached = None
    try:
        for close in _closes_in(store, history, view, first, last):
            rows += _rows(close, name)
            reached = close.day
    except Waiting as waiting:
        wanted = first or history.recorded.created.rulebook.start
        return Table(_COLUMNS, rows).stopping(stop_of(history, view, reached, wanted, waiting))
    return Table(_COLUMNS, rows)


def _rows(close: Close, series: str) -> list[list[Cell]]:
    return [
        [close.day, series, instrument, round_half_up(weight, 12), shown(shares), shown(price), currency, shown(fx)]
        for instrument, weight, shares, price, currency, fx in close.lines(series)
    ]


def _closes_in(store: Store, history: History, view: View, first: date | None, last: date | None) -> Iterator[Close]:
    if view.name != "first-published":
        yield from closes(viewed(store, history, view, date.max), first, last)
        return
    days_by_event: dict[int, list[date]] = {}
    for day, publication in first_published(history.stream, first, last).items():
        days_by_event.setdefault(publication.record.header.version, []).append(day)
    for days in days_by_event.values():
        yield from (
            close for close in closes(viewed(store, history, view, days[0]), days[0], days[-1]) if close.day in days
        )
