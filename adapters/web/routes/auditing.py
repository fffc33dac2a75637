"""Explaining levels, comparing them, and notices."""

from functools import partial
from typing import Annotated

from fastapi import APIRouter, Response, UploadFile

from ..arguments import policy_of, upload_of
from ..downloads import Download, written
from ..service import Served
from .answers import Outcome, outcome
from .parameters import MULTIPART, First, HowToRead, KnownAt, Last, PolicyText, Text, Viewed, ViewName

router = APIRouter()


class Reconciliation(HowToRead):
    file: UploadFile
    series: Text = None
    tolerance: str = "0"


@router.get("/indices/{id}/explain/{date}")
def explain(ledger: Served, id: str, date: str, viewed: Viewed, series: Text = None) -> Outcome:
    """How a day's level came about, down to the events."""
    return outcome(ledger.explain(id, date, series=series, **viewed))


@router.get("/indices/{id}/explain/{date}/workbook", response_class=Download)
def explain_as_workbook(ledger: Served, id: str, date: str, viewed: Viewed, series: Text = None) -> Response:
    """The same as an .xlsx workbook, whose formulas arrive at each level."""
    return written(f"{id}-{date}.xlsx", partial(ledger.explain, id, date, series=series, **viewed))


@router.get("/indices/{id}/diff")
def diff(
    ledger: Served,
    id: str,
    view: Text = None,
    policy: PolicyText = None,
    as_known_at: KnownAt = None,
    against_view: ViewName = "official",
    against_policy: PolicyText = None,
    against_as_known_at: KnownAt = None,
    series: Text = None,
    first: First = None,
    last: Last = None,
) -> Outcome:
    """Which levels differ between two views, policies or times, and which events made them differ."""
    report = ledger.diff(
        id,
        view=view,
        policy=policy_of(policy),
        as_known_at=as_known_at,
        against_view=against_view,
        against_policy=policy_of(against_policy),
        against_as_known_at=against_as_known_at,
        series=series,
        first=first,
        last=last,
    )
    return outcome(report)


@router.post("/indices/{id}/reconcile")
def reconcile(ledger: Served, id: str, form: Annotated[Reconciliation, MULTIPART]) -> Outcome:
    """Compares the official levels with a provider's. Writes nothing."""
    file = upload_of(form.file)
    return outcome(ledger.reconcile(id, file, series=form.series, tolerance=form.tolerance, **form.reading()))


@router.get("/indices/{id}/notice")
def notice(ledger: Served, id: str, correction: Text = None, review: bool = False, date: Text = None) -> Outcome:
    """A notice of an approved correction, or of the latest review by a date."""
    return outcome(ledger.notice(id, correction=correction, review=date or review))
