"""What an index's clients are given."""

from functools import partial

from fastapi import APIRouter, Response

from ....replay.clients.deliver import delivered_file
from ..access.callers import Operator
from ..downloads import Download, download, written
from ..service import Served
from .answers import Outcome, Page, Paged, ViewPage, outcome
from .parameters import First, Last, Scope, Text, Viewed

router = APIRouter()


class Delivery(Scope):
    date: Text = None
    workbook: bool = False


@router.post("/deliver")
def deliver(ledger: Served, actor: Operator, body: Delivery | None = None) -> Outcome:
    """Makes the evening's files and keeps them, for clients to fetch. Role: operator."""
    return outcome(ledger.deliver(**dict(body or Delivery()), actor=actor))


@router.get("/indices/{id}/deliveries")
def deliveries(ledger: Served, paged: Paged, id: str, first: First = None, last: Last = None) -> Page:
    """The files that were delivered, with their hashes."""
    return paged(ledger.deliveries(id, first=first, last=last))


@router.get("/indices/{id}/deliveries/{name}", response_class=Download)
def delivered(ledger: Served, id: str, name: str) -> Response:
    """One of those files."""
    return download(name, delivered_file(ledger.store, id, name))


@router.get("/indices/{id}/statistics", response_model_exclude_unset=True)
def statistics(
    ledger: Served,
    paged: Paged,
    id: str,
    viewed: Viewed,
    series: Text = None,
    date: Text = None,
    risk_free_pct: str = "0",
) -> ViewPage:
    """Return, volatility, Sharpe ratio, largest drawdown and turnover, by period."""
    return paged.of_view(ledger.statistics(id, series=series, date=date, risk_free_pct=risk_free_pct, **viewed))


@router.get("/indices/{id}/factsheet", response_class=Download)
def factsheet(ledger: Served, id: str, series: Text = None, date: Text = None, risk_free_pct: str = "0") -> Response:
    """A PDF about one series."""
    write = partial(ledger.factsheet, id, series=series, date=date, risk_free_pct=risk_free_pct)
    return written(f"{id}-factsheet.pdf", write)
