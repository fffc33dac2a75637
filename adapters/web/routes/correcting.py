"""Corrections and committee decisions."""

from typing import Annotated

from fastapi import APIRouter, Request

from ...api.subjects import correcting, deciding
from ..access.callers import Approver, Operator, Recorder
from ..service import Served
from .answers import Outcome, Page, Paged, outcome
from .parameters import MULTIPART, Body, FormBody, Keywords, fields_of, query_of

router = APIRouter()


@fields_of(correcting.correct)
class Proposal(FormBody): ...


@fields_of(correcting.approve)
class Approval(Body): ...


@fields_of(correcting.reject)
class Rejection(Body): ...


@fields_of(correcting.upgrade)
class Upgrade(Body): ...


@fields_of(deciding.decide)
class Decision(FormBody): ...


@router.post("/correct/{kind}")
def correct(ledger: Served, actor: Operator, kind: str, form: Annotated[Proposal, MULTIPART]) -> Outcome:
    """Proposes to add, replace or void inputs, and reports the impact. Role: operator."""
    return outcome(ledger.correct(kind, **form.keywords(), actor=actor))


@router.get("/corrections")
def corrections(ledger: Served, paged: Paged, query: Annotated[Keywords, query_of(correcting.corrections)]) -> Page:
    """The corrections, each proposed, approved or rejected."""
    return paged(ledger.corrections(**query))


@router.get("/corrections/{correction}/impact")
def impact(ledger: Served, correction: str, query: Annotated[Keywords, query_of(correcting.impact)]) -> Outcome:
    """What an open correction would change, or what a settled one changed."""
    return outcome(ledger.impact(correction, **query))


@router.post("/corrections/{correction}/approve")
def approve(ledger: Served, actor: Approver, correction: str, body: Approval | None = None) -> Outcome:
    """Applies the policy, or a ruling. Role: approver, and never the proposer."""
    body = body or Approval()
    return outcome(ledger.approve_once(correction, body.keywords(), actor))


@router.post("/corrections/{correction}/reject")
def reject(ledger: Served, request: Request, actor: Recorder, correction: str, body: Rejection) -> Outcome:
    """Closes a proposed correction. Role: approver, or the operator who proposed it."""
    if not ledger.is_proposer(correction, actor):
        request.state.caller.require("approve")
    return outcome(ledger.reject_once(correction, body.keywords(), actor))


@router.post("/decide/{kind}")
def decide(ledger: Served, actor: Approver, kind: str, form: Annotated[Decision, MULTIPART]) -> Outcome:
    """Records a committee decision. One that reaches into published days becomes a correction. Role: approver."""
    return outcome(ledger.decide(kind, **form.keywords(), actor=actor))


@router.post("/upgrade")
def upgrade(ledger: Served, actor: Operator, body: Upgrade | None = None) -> Outcome:
    """Moves indices to the current edition of the calculation, or proposes that. Role: operator."""
    body = body or Upgrade()
    return outcome(ledger.upgrade(**body.keywords(), actor=actor))


@router.get("/decisions")
def decisions(ledger: Served, paged: Paged, query: Annotated[Keywords, query_of(deciding.decisions)]) -> Page:
    """The committee's decisions."""
    return paged(ledger.decisions(**query))
