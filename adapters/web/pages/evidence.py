"""Verification, the record pack, and the original files."""

from functools import partial
from typing import Annotated

from fastapi import APIRouter, Form, Request, Response

from ....domain.errors import NotFound
from ....domain.events.records import PackIssued
from ....domain.problems import Problem
from ....domain.problems.codes import usage
from ....domain.results import Cell, Table
from ....replay.ports import EventFilter
from ...api.subjects import recording
from ..access.callers import Admin, Reader
from ..downloads import download, written
from ..rendering import page
from ..routes.evidence import Signed
from ..routes.keeping import Verification
from ..routes.parameters import FormBody, fields_of
from ..service import Served
from .context import attempt
from .index import Tab

router = APIRouter()


class VerificationForm(Verification):
    csrf: str = ""


class PackCheck(Signed):
    csrf: str = ""


@fields_of(recording.pack)
class PackForm(FormBody):
    csrf: str = ""


@router.get("/verify")
def verification(ledger: Served, request: Request) -> Response:
    return page(request, "verification", indices=ledger.store.stored_index_ids(), report=None)


@router.post("/verify")
def verify(ledger: Served, request: Request, form: Annotated[VerificationForm, Form()]) -> Response:
    keywords = form.keywords()
    index = keywords.get("index")
    report = ledger.verify(**keywords, **ledger.chosen.pool())
    return page(request, "verification", indices=ledger.store.stored_index_ids(), report=report, sent={"index": index})


@router.post("/verify/pack")
def verify_pack(ledger: Served, request: Request, form: Annotated[PackCheck, Form()]) -> Response:
    check = partial(ledger.verify_pack, **form.keywords())
    status, shown = attempt(request, check)
    return page(request, "verification", status, indices=ledger.store.index_ids(), **shown)


@router.post("/verify/rebuild")
def rebuild(ledger: Served, request: Request, _: Admin) -> Response:
    return page(request, "verification", report=ledger.rebuild(), indices=ledger.store.stored_index_ids())


@router.get("/files/{sha256}")
def original_file(ledger: Served, sha256: str, name: str = "") -> Response:
    if (content := ledger.store.document(sha256)) is None:
        raise NotFound(Problem(usage.NOT_FOUND, "The ledger does not keep this file, only its name and hash."))
    return download(name or sha256, content)


@router.get("/indices/{id}/pack")
def pack_form(tab: Tab) -> Response:
    return _pack_page(tab)


@router.post("/indices/{id}/pack")
def pack(tab: Tab, actor: Reader, form: Annotated[PackForm, Form()]) -> Response:
    request = form.keywords()
    with tab.trying():
        make = partial(tab.ledger.pack, tab.id, **request, key=tab.ledger.chosen.key, actor=actor)
        return written(f"{tab.id}-pack.zip", make)
    return _pack_page(tab, sent=request)


def _pack_page(tab: Tab, **more: object) -> Response:
    found = tab.ledger.store.search(EventFilter(tab.id, [PackIssued.topic], limit=50, newest_first=True))
    rows: list[list[Cell]] = [
        [each.position, each.header.time, each.header.actor, event.requested_by, event.reason, event.sha256]
        for each in found
        if (event := each.read(PackIssued))
    ]
    issued = Table(("position", "time", "actor", "requested_by", "reason", "sha256"), rows)
    return tab.page("pack", issued=issued, signs=tab.ledger.signs, **more)
