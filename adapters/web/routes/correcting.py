"""Corrections and committee decisions."""

from typing import Annotated

from fastapi import APIRouter, Request, UploadFile
from pydantic import Field

from ...api.groups import DecisionTerms, pairs
from ..access.callers import Approver, Operator, Recorder
from ..arguments import chosen_file
from ..service import Served
from .answers import Outcome, Page, Paged, outcome
from .parameters import MULTIPART, Body, HowToRead, Text, keywords_of, with_fields

router = APIRouter()


class Proposal(HowToRead):
    reason: str
    file: UploadFile | None = None
    value: list[str] = Field([], description="Instead of a file, one row cell by cell, as in close=104.26.")
    void: bool = False
    id: Text = None
    index: Text = None
    dry_run: bool = False


class Approval(Body):
    ruling: Text = Field(None, description="restate or prospective; needs a reason.")
    reviews: Text = Field(None, description="redo, or with a reason stand: for carried-out reviews that it changes.")
    reason: Text = None
    impact: Text = Field(None, description="The digest of the impact that you saw. Refused if that has changed.")


class Rejection(Body):
    reason: str


class Upgrade(Body):
    index: Text = None
    dry_run: bool = False


@with_fields(DecisionTerms)
class Decision(Body):
    reason: str
    index: list[str] = Field([])
    id: Text = None
    dry_run: bool = False


@router.post("/correct/{kind}")
def correct(ledger: Served, actor: Operator, kind: str, form: Annotated[Proposal, MULTIPART]) -> Outcome:
    """Proposes to add, replace or void inputs, and reports the impact. Role: operator."""
    options = form.model_dump(include={"reason", "void", "id", "index", "dry_run"})
    file = chosen_file(form.file)
    return outcome(ledger.correct(kind, file, row=pairs(form.value, "value"), actor=actor, **options, **form.reading()))


@router.get("/corrections")
def corrections(ledger: Served, paged: Paged, index: Text = None, state: Text = None) -> Page:
    """The corrections, each proposed, approved or rejected."""
    return paged(ledger.corrections(index, state=state))


@router.get("/corrections/{correction}/impact")
def impact(ledger: Served, correction: str) -> Outcome:
    """What an open correction would change, or what a settled one changed."""
    return outcome(ledger.impact(correction))


@router.post("/corrections/{correction}/approve")
def approve(ledger: Served, actor: Approver, correction: str, body: Approval | None = None) -> Outcome:
    """Applies the policy, or a ruling. Role: approver, and never the proposer."""
    return outcome(ledger.approve(correction, **dict(body or Approval()), actor=actor))


@router.post("/corrections/{correction}/reject")
def reject(ledger: Served, request: Request, actor: Recorder, correction: str, body: Rejection) -> Outcome:
    """Closes a proposed correction. Role: approver, or the operator who proposed it."""
    if not ledger.is_proposer(correction, actor):
        request.state.caller.require("approve")
    return outcome(ledger.reject(correction, reason=body.reason, actor=actor))


@router.post("/decide/{kind}")
def decide(ledger: Served, actor: Approver, kind: str, form: Annotated[Decision, MULTIPART]) -> Outcome:
    """Records a committee decision. One that reaches into published days becomes a correction. Role: approver."""
    options = form.model_dump(include={"reason", "index", "id", "dry_run"})
    return outcome(ledger.decide(kind, actor=actor, **options, **keywords_of(DecisionTerms, dict(form))))


@router.post("/upgrade")
def upgrade(ledger: Served, actor: Operator, body: Upgrade | None = None) -> Outcome:
    """Moves indices to the current edition of the calculation, or proposes that. Role: operator."""
    return outcome(ledger.upgrade(**dict(body or Upgrade()), actor=actor))


@router.get("/decisions")
def decisions(ledger: Served, paged: Paged, index: Text = None) -> Page:
    """The committee's decisions."""
    return paged(ledger.decisions(index))
