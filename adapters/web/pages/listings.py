"""Tables across the indices: the schedule, the inputs, and a table that a form gave."""

from collections.abc import Mapping
from datetime import timedelta

from fastapi import APIRouter, Request, Response

from ....domain.inputs import CORRECTABLE_KINDS, KINDS, input_kind
from ....domain.results import Cell, Report, Table, text_of
from ....replay.views.views import history_at
from ..addresses import address
from ..rendering import page
from ..service import Served, Service
from .context import From, To, attempt, instrument_names

router = APIRouter()


@router.get("/schedule")
def schedule(ledger: Served, request: Request, index: str = "", first: From = "", last: To = "") -> Response:
    def work() -> Report:
        table = ledger.schedule(index or None, first=first or None, last=last or None)
        return Report([], {"schedule": table}, table.warnings)

    status, shown = attempt(request, work)
    return page(request, "schedule", status, indices=ledger.store.index_ids(), **shown)


@router.get("/inputs")
def inputs(
    ledger: Served,
    request: Request,
    kind: str = "prices",
    index: str = "",
    instrument: str = "",
    first: From = "",
    last: To = "",
) -> Response:
    ids = ledger.store.index_ids()
    index = index or next(iter(ids), "")
    status, shown = attempt(request, lambda: _recorded(ledger, kind, index, instrument, first, last) if index else None)

    def correcting(row: Mapping[str, Cell]) -> str:
        return address("figure", kind=kind, keep={f"cell_{name}": text_of(row[name]) for name in KINDS[kind].names})

    names = instrument_names(ledger, {index} & {*ids})
    return page(
        request,
        "inputs",
        status,
        indices=ids,
        index=index,
        kinds=CORRECTABLE_KINDS,
        kind=kind,
        correcting=correcting,
        names=names,
        **shown,
    )


def _recorded(ledger: Service, kind: str, index: str, instrument: str, first: str, last: str) -> Report:
    """With no days, the last week of a daily input. Newest first."""
    market, of_kind = history_at(ledger.store, index).inputs, input_kind(kind)
    span = market.span(of_kind) if of_kind.is_market_data and of_kind.comes_from_files else None
    since = first or (span[1] - timedelta(days=6) if span and not (last or instrument) else None)
    table = ledger.inputs(kind, index=index, instrument=instrument.strip() or None, first=since, last=last or None)
    edited = market.edits[kind].keys()
    rows = [[*row, of_kind.key(tuple(text_of(cell) or None for cell in row)) in edited] for row in table.rows]
    rows.sort(key=lambda cells: text_of(cells[0]), reverse=of_kind.dated)
    return Report([], {kind: Table((*table.columns, "corrected"), rows)}, table.warnings)


@router.get("/tables/{name}")
def table(request: Request, name: str) -> Response:
    key, _, form = name.rpartition(".")
    answer: Response = request.app.state.results.file(request.state.caller.name, key, form)
    return answer
