"""Explaining levels, comparing them, and notices."""

from fastapi import APIRouter

from ..service import Served
from .answers import Outcome, outcome
from .parameters import Text, Viewed

router = APIRouter()


@router.get("/indices/{id}/explain/{date}")
def explain(ledger: Served, id: str, date: str, viewed: Viewed, series: Text = None) -> Outcome:
    """How a day's level came about, down to the events."""
    return outcome(ledger.explain(id, date, series=series, **viewed))
