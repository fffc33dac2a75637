"""Explaining levels, comparing them, and notices."""

from functools import partial
from typing import Annotated

from fastapi import APIRouter, Response

from ...api.subjects import auditing
from ..downloads import Download, written
from ..service import Served
from .answers import Outcome, outcome
from .parameters import MULTIPART, FormBody, Keywords, fields_of, query_of, view_query_of

router = APIRouter()

ExplainQuery = Annotated[Keywords, view_query_of(auditing.explain)]


@fields_of(auditing.reconcile)
class Reconciliation(FormBody): ...


@router.get("/indices/{id}/explain/{date}")
def explain(ledger: Served, id: str, date: str, query: ExplainQuery) -> Outcome:
    """How a day's level came about, down to the events."""
    return outcome(ledger.explain(id, date, **query))


@router.get("/indices/{id}/explain/{date}/workbook", response_class=Download)
def explain_as_workbook(ledger: Served, id: str, date: str, query: ExplainQuery) -> Response:
    """The same as an .xlsx workbook, whose formulas arrive at each level."""
    return written(f"{id}-{date}.xlsx", partial(ledger.explain, id, date, **query))


@router.get("/indices/{id}/diff")
def diff(ledger: Served, id: str, query: Annotated[Keywords, query_of(auditing.diff)]) -> Outcome:
    """Which levels differ between two views, policies or times, and which events made them differ."""
    return outcome(ledger.diff(id, **query))


@router.post("/indices/{id}/reconcile")
def reconcile(ledger: Served, id: str, form: Annotated[Reconciliation, MULTIPART]) -> Outcome:
    """Compares the official levels with a provider's. Writes nothing."""
    return outcome(ledger.reconcile(id, **form.keywords()))


@router.get("/indices/{id}/notice")
def notice(
    ledger: Served, id: str, query: Annotated[Keywords, query_of(auditing.notice)], date: str | None = None
) -> Outcome:
    """A notice of an approved correction, or of the latest review by a date."""
    if date:
        query["review"] = date
    return outcome(ledger.notice(id, **query))
