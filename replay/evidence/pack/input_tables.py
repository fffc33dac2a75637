"""The tables of inputs, as they were first recorded. What corrections made of them is a table of its own."""

from collections.abc import Iterator, Sequence
from itertools import chain, islice

from ....domain.events import ClosesRecorded, FileImported, InputsRecorded
from ....domain.inputs import KINDS, PRICES, InputKind
from ....domain.results import Cell
from ....projections.market.price_months import rows_of
from ...history.history import History
from .layout import Request, Sheet

# Ticks have no table of their own. They are only counted.
TABULATED_KINDS = [kind for kind in KINDS.values() if not kind.is_intraday]
Rows = Iterator[Sequence[Cell]]


def input_tables(history: History, request: Request) -> dict[str, Sheet]:
    """Return the table of files, and a table for each kind that has rows."""
    tables = {"files": Sheet("kind name sha256 size rows kept actor time event", _files(history))}
    for kind in TABULATED_KINDS:
        columns = kind.names[: request.tables.input_widths.get(kind.name)]
        rows = _prices(history, request) if kind.is_stored_as_closes else _rows(history, request, kind, columns)
        if first := next(rows, None):
            tables[f"inputs/{kind.name}"] = Sheet(f"{' '.join(columns)} file actor event", chain([first], rows))
    return tables


def _files(history: History) -> Rows:
    for record in history.stream.select([FileImported]):
        event, header = record.read(FileImported), record.header
        file = event.source.name, event.source.sha256, event.size
        yield [event.kind, *file, event.rows, event.kept, header.actor, header.time, header.version]


def _rows(history: History, request: Request, kind: InputKind, columns: Sequence[str]) -> Rows:
    # A row that holds until the next can count in the period although it is dated before it.
    period = request.model_copy(update={"first": None}) if kind.holds_until_replaced else request
    for record in history.stream.select([InputsRecorded], kind.name):
        event = record.read(InputsRecorded)
        origin: list[Cell] = [event.source.name, record.header.actor, record.header.version]
        for row in event.rows:
            if not kind.dated or period.covers(kind.day_of(row)):
                yield [*islice(row, len(columns)), *origin]


def _prices(history: History, request: Request) -> Rows:
    listed = history.recorded.listing.names
    for record in history.stream.select([ClosesRecorded], PRICES.name, request.first, request.last):
        event = record.read(ClosesRecorded)
        origin = event.source.name, record.header.actor, record.header.version
        yield from ([*row, *origin] for row in rows_of(event, listed))
