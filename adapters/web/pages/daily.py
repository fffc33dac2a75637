"""The day's close: what has come and what is missing, the files to import, and the levels to publish."""

from collections.abc import Callable
from datetime import date, timedelta
from typing import Annotated

from fastapi import APIRouter, Form, Request, Response

from ....domain.events import FileImported
from ....domain.inputs import FILE_KINDS
from ....domain.results import Cell, Report, Table
from ....replay.ports import EventFilter
from ...api.saved_readings import saved_readings
from ...api.subjects import operating
from ..access.callers import Admin, Operator
from ..addresses import address
from ..rendering import page
from ..routes.operating import Import
from ..routes.parameters import FormBody, fields_of
from ..service import Served, Service
from .context import attempt
from .file_cards import card_of

router = APIRouter()
_MOST_INDICES, _MOST_FILES = 50, 12
_URGENCY = ("waiting", "ready to publish", "overdue", "up to date")


class ImportForm(Import):
    csrf: str = ""
    kind: str


@fields_of(operating.publish)
class PublicationForm(FormBody):
    csrf: str = ""


@router.get("/daily")
def daily(ledger: Served, request: Request, kind: str = "", index: str = "") -> Response:
    return close_page(ledger, request, lambda: None, {"kind": kind, "index": index})


@router.post("/daily/import")
def import_(ledger: Served, request: Request, actor: Operator, form: Annotated[ImportForm, Form()]) -> Response:
    def work() -> Report:
        keywords = form.keywords()
        files = keywords.pop("data")
        return ledger.import_(form.kind, *files, **keywords, actor=actor)

    return close_page(ledger, request, work, dict(form))


@router.post("/daily/publish")
def publish(ledger: Served, request: Request, actor: Operator, form: Annotated[PublicationForm, Form()]) -> Response:
    def work() -> Report:
        return ledger.publish(**form.keywords(), actor=actor, **ledger.chosen.pool())

    return close_page(ledger, request, work, dict(form))


@router.post("/daily/forget")
def forget(ledger: Served, request: Request, _: Admin, name: Annotated[str, Form()]) -> Response:
    def work() -> Report:
        ledger.settings(forget_reading=name)
        return Report([f"The options saved as {name} are forgotten."])

    return close_page(ledger, request, work, {})


def close_page(
    ledger: Service, request: Request, work: Callable[[], Report | None], sent: dict[str, object]
) -> Response:
    status, shown = attempt(request, work)
    running = [row for row in ledger.status().records() if row["state"] in _URGENCY]
    running.sort(key=lambda row: _URGENCY.index(str(row["state"])))
    return page(
        request,
        "daily",
        status,
        sent=sent,
        kinds=FILE_KINDS,
        indices=ledger.store.index_ids(),
        running=running[:_MOST_INDICES],
        more=max(len(running) - _MOST_INDICES, 0),
        due=_due(ledger, running[:_MOST_INDICES]),
        arrived=arrived(ledger, _MOST_FILES),
        retracting=lambda row: address("retract", file=row["source_sha256"], kind=row["kind"]),
        cards=list(map(card_of, ledger.tray.of(request.state.caller.name))),
        saved=saved_readings(ledger.store),
        **shown,
    )


def _due(ledger: Service, running: list[dict[str, Cell]]) -> Table:
    """In the week after each index's last published day."""
    rows: list[list[Cell]] = []
    for row in running:
        if isinstance(last := row["published_through"], date):
            rows += map(list, ledger.schedule(str(row["index"]), last=last + timedelta(days=7)).rows)
    return Table(("date", "index", "event", "detail"), sorted(rows, key=lambda cells: str(cells[0])))


def arrived(ledger: Service, most: int) -> Table:
    """The latest files, each once however many indices took it."""
    rows: dict[tuple[str, str], list[Cell]] = {}
    for record in ledger.store.search(EventFilter(topics=[FileImported.topic], newest_first=True, limit=500)):
        event, header = record.read(FileImported), record.header
        if (key := (event.source.sha256, event.kind)) not in rows and len(rows) == most:
            break
        rows.setdefault(
            key, [header.time, event.source.name, event.source.sha256, event.kind, event.rows, header.actor]
        )
    return Table(("time", "source", "source_sha256", "kind", "rows", "actor"), list(rows.values()))
