"""The daily work: importing inputs and publishing levels."""

from collections.abc import Callable
from typing import Annotated

from fastapi import APIRouter, Form, Request, Response

from ....domain.errors import Refused
from ....domain.inputs import FILE_KINDS
from ....domain.results import Report
from ..access.callers import Operator
from ..arguments import upload_of
from ..failures import problems_of
from ..rendering import page
from ..routes.operating import Import, Publication
from ..service import Served, Service

router = APIRouter()


class ImportForm(Import):
    csrf: str = ""
    kind: str


class PublicationForm(Publication):
    csrf: str = ""


@router.get("/daily")
def daily(ledger: Served, request: Request, _: Operator) -> Response:
    return _page(ledger, request, lambda: None, {})


@router.post("/daily/import")
def import_(ledger: Served, request: Request, actor: Operator, form: Annotated[ImportForm, Form()]) -> Response:
    def work() -> Report:
        return ledger.import_(form.kind, *map(upload_of, form.file), actor=actor, **form.options(), **form.reading())

    return _page(ledger, request, work, dict(form))


@router.post("/daily/publish")
def publish(ledger: Served, request: Request, actor: Operator, form: Annotated[PublicationForm, Form()]) -> Response:
    def work() -> Report:
        index, through = form.index or None, form.through or None
        return ledger.publish(index, through=through, dry_run=form.dry_run, actor=actor, **ledger.chosen.pool())

    return _page(ledger, request, work, dict(form))


def _page(ledger: Service, request: Request, work: Callable[[], Report | None], sent: dict[str, object]) -> Response:
    shown = {"kinds": FILE_KINDS, "indices": ledger.store.index_ids(), "sent": sent}
    try:
        return page(request, "daily", report=work(), **shown)
    except Refused as refusal:
        return page(request, "daily", 422, report=None, problems=problems_of(request, refusal), **shown)
