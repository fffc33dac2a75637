"""Corrections and committee decisions."""

from typing import Annotated, Any

from fastapi import APIRouter, Request, UploadFile
from pydantic import Field

from ..access.callers import Approver, Operator, Recorder
from ..arguments import chosen_file, rulebook_of
from ..service import Served
from .answers import Outcome, Page, Paged, outcome
from .parameters import MULTIPART, Body, HowToRead, Text, pairs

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
    reason: Text = None


class Rejection(Body):
    reason: str


class Decision(Body):
    reason: str
    index: list[str] = Field([])
    effective: Text = None
    announced: Text = None
    waive_notice: Text = None
    instrument: Text = None
    successor: Text = None
    members: Text = Field(None, description="Separated by commas.")
    weight_pct: Text = None
    cap_pct: Text = None
    price: Text = None
    until: Text = None
    exchange: Text = None
    input: Text = None
    which: Text = None
    rulebook: UploadFile | str | None = Field(None, description="A TOML file, or a built-in name.")
    decision: Text = None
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
    terms: dict[str, Any] = dict(form) | {
        "rulebook": rulebook_of(form.rulebook) if form.rulebook else None,
        "members": [name.strip() for name in (form.members or "").split(",") if name.strip()],
    }
    return outcome(ledger.decide(kind, actor=actor, **terms))


@router.get("/decisions")
def decisions(ledger: Served, paged: Paged, index: Text = None) -> Page:
    """The committee's decisions."""
    return paged(ledger.decisions(index))
