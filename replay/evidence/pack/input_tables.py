"""The tables of inputs, as they were first recorded. What corrections made of them is a table of its own."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import chain

from ....domain.events import ClosesRecorded, FileImported, InputsRecorded
from ....domain.results import Cell
from ....projections.market.price_months import rows_of
from ...history.history import History
from .layout import Request, Sheet

INPUT_COLUMNS = {
    "instruments": "instrument currency exchange country type sector name isin ric date",
    "prices": "date instrument close volume turnover",
    "fx": "date base quote rate",
    "actions": "ex_date instrument kind amount currency new old price other id basis status",
    "shares": "date instrument shares free_float",
    "holdings": "date instrument holder holder_type stake group",
    "facts": "date instrument field value",
    "rates": "date name rate_pct",
    "taxes": "date country rate_pct",
    "settlements": "date contract settlement",
    "holidays": "date calendar",
    "compositions": "date instrument weight shares",
    "levels": "date series level published_at reason",
    "baskets": "date index level",
}
# Their rows hold until the next, so one from before the period can count in it.
_STANDING = ("shares", "holdings", "facts", "rates", "taxes", "holidays", "compositions")
Rows = Iterator[Sequence[Cell]]


def input_tables(history: History, request: Request) -> dict[str, Sheet]:
    """Only the kinds that have rows."""
    tables = {"files": Sheet("kind name sha256 size rows kept actor time event", _files(history))}
    for kind, names in INPUT_COLUMNS.items():
        columns = names.split()[: request.tables.input_widths.get(kind)]
        rows = _prices(history, request) if kind == "prices" else _rows(history, request, kind, len(columns))
        if first := next(rows, None):
            tables[f"inputs/{kind}"] = Sheet(f"{' '.join(columns)} file actor event", chain([first], rows))
    return tables


def _files(history: History) -> Rows:
    for record in history.stream.select([FileImported]):
        event, header = record.read(FileImported), record.header
        file = event.source.name, event.source.sha256, event.size
        yield [event.kind, *file, event.rows, event.kept, header.actor, header.time, header.version]


def _rows(history: History, request: Request, kind: str, width: int) -> Rows:
    period = request.model_copy(update={"first": None}) if kind in _STANDING else request
    for record in history.stream.select([InputsRecorded], kind):
        event, header = record.read(InputsRecorded), record.header
        for row in event.rows:
            if kind == "instruments" or period.covers(date.fromisoformat(str(row[0]))):
                yield [*row[:width], event.source.name, header.actor, header.version]


def _prices(history: History, request: Request) -> Rows:
    listed = history.recorded.listing.names
    for record in history.stream.select([ClosesRecorded], "prices", request.first, request.last):
        event = record.read(ClosesRecorded)
        origin = event.source.name, record.header.actor, record.header.version
        yield from ([*row, *origin] for row in rows_of(event, listed))
