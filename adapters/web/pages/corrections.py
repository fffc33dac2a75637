"""Corrections: proposing one, seeing its impact, and approving or rejecting it."""

from collections.abc import Sequence
from typing import Annotated

from fastapi import APIRouter, Form, Request, Response, UploadFile
from fastapi.responses import RedirectResponse

from ....domain.aggregate.invariants import same_actor
from ....domain.errors import Refused, Waiting
from ....domain.events import CorrectionProposed
from ....domain.inputs import CORRECTABLE_KINDS
from ....domain.results import Cell, Report
from ....replay.ports import EventFilter
from ..access.callers import Operator, Recorder
from ..addresses import address
from ..arguments import upload_of
from ..failures import problems_of
from ..rendering import page
from ..routes.parameters import HowToRead
from ..service import Served, Service
from .charts import impact_chart
from .context import instrument_names

router = APIRouter()


class Proposal(HowToRead):
    csrf: str = ""
    kind: str
    file: UploadFile
    reason: str = ""
    id: str = ""
    index: str = ""
    void: bool = False
    dry_run: bool = False


@router.get("/corrections")
def corrections(ledger: Served, request: Request, state: str = "") -> Response:
    rows: dict[Cell, list[dict[str, Cell]]] = {}
    for row in ledger.corrections(state=state or None).records()[::-1]:
        rows.setdefault(row["correction"], []).append(row)
    return page(request, "corrections", corrections=list(rows.values()), state=state, decisions=ledger.decisions())


@router.get("/correct")
def proposal_form(ledger: Served, request: Request, _: Operator) -> Response:
    return page(
        request, "proposal", kinds=CORRECTABLE_KINDS, indices=ledger.store.index_ids(), sent=request.query_params
    )


@router.post("/correct")
def propose(ledger: Served, request: Request, actor: Operator, form: Annotated[Proposal, Form()]) -> Response:
    options = form.model_dump(include={"reason", "void", "dry_run"})
    try:
        report = ledger.correct(
            form.kind,
            upload_of(form.file),
            id=form.id or None,
            index=form.index or None,
            actor=actor,
            **options,
            **form.keywords(),
        )
    except (Refused, Waiting) as error:
        shown = {"kinds": CORRECTABLE_KINDS, "indices": ledger.store.index_ids(), "sent": dict(form)}
        return page(request, "proposal", 422, problems=problems_of(request, error), **shown)
    reference = str(report.tables["impact"].records()[0]["correction"])
    if form.dry_run:
        return page(request, "preview", **_impact(ledger, request, report, None))
    if report.warnings:
        return _correction(ledger, request, reference, warnings=report.warnings)
    return RedirectResponse(address("corrections", reference), 303)


@router.get("/corrections/{reference}")
def correction(ledger: Served, request: Request, reference: str) -> Response:
    return _correction(ledger, request, reference)


@router.post("/corrections/{reference}")
def settle(
    ledger: Served,
    request: Request,
    actor: Recorder,
    reference: str,
    verdict: Annotated[str, Form(pattern="^(approve|reject)$")],
    ruling: Annotated[str, Form()] = "",
    reviews: Annotated[str, Form()] = "",
    reason: Annotated[str, Form()] = "",
    impact: Annotated[str, Form()] = "",
) -> Response:
    if verdict == "approve" or not ledger.is_proposer(reference, actor):
        request.state.caller.require("approve")
    try:
        if verdict == "reject":
            ledger.reject_once(reference, {"reason": reason}, actor)
        else:
            given = {"ruling": ruling, "reviews": reviews, "reason": reason, "impact": impact}
            ledger.approve_once(reference, {name: text for name, text in given.items() if text}, actor)
    except (Refused, Waiting) as error:
        sent = {"ruling": ruling, "reviews": reviews, "reason": reason}
        return _correction(ledger, request, reference, 422, problems=problems_of(request, error), sent=sent)
    return RedirectResponse(address("corrections", reference), 303)


def _correction(
    ledger: Service, request: Request, reference: str, status: int = 200, warnings: Sequence[str] = (), **more: object
) -> Response:
    rows = [row for row in ledger.corrections().records() if row["correction"] == reference]
    try:
        report = ledger.impact(reference)
    except Waiting as waiting:  # it can still be rejected
        report = Report([], warnings=problems_of(request, waiting))
    shown = _impact(ledger, request, report, rows[0]["settled_at"]) | more
    proposal = next(ledger.store.search(EventFilter(topics=[CorrectionProposed.topic], subject=reference)))
    source = proposal.read(CorrectionProposed).source
    shown |= {"position": proposal.position, "source": source and ledger.store.has_document(source.sha256) and source}
    is_own = same_actor(str(rows[0]["proposed_by"]), request.state.caller.name)
    shown["names"] = instrument_names(ledger, (str(row["index"]) for row in rows))
    return page(request, "correction", status, rows=rows, is_own=is_own, warnings=warnings, **shown)


def _impact(ledger: Service, request: Request, report: Report, settled_at: Cell) -> dict[str, object]:
    levels = report.tables.get("levels_if_restated") or report.tables.get("levels_restated")
    changes: dict[str, list[dict[str, Cell]]] = {}
    for row in levels.records() if levels else ():
        changes.setdefault(f"{row['index']} {row['series']}", []).append(row)
    wanted = request.query_params.get("line", "")
    line = wanted if wanted in changes else next(iter(changes), "")
    chart = impact_chart(ledger, changes[line], settled_at) if line else None
    return {"report": report, "levels": levels, "lines": list(changes), "line": line, "chart": chart}
