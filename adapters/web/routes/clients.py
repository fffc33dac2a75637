"""What an index's clients are given."""

from functools import partial
from typing import Annotated

from fastapi import APIRouter, Response

from ....replay.clients.deliver import delivered_file
from ...api.subjects import clients
from ..access.callers import Operator
from ..downloads import Download, download, written
from ..service import Served
from .answers import Outcome, Page, Paged, ViewPage, outcome
from .parameters import Body, Keywords, fields_of, query_of, view_query_of

router = APIRouter()


@fields_of(clients.deliver)
class Delivery(Body): ...


@router.post("/deliver")
def deliver(ledger: Served, actor: Operator, body: Delivery | None = None) -> Outcome:
    """Makes the end-of-day files and keeps them, for clients to fetch. Role: operator."""
    body = body or Delivery()
    return outcome(ledger.deliver(**body.keywords(), actor=actor))


@router.get("/indices/{id}/deliveries")
def deliveries(ledger: Served, paged: Paged, id: str, query: Annotated[Keywords, query_of(clients.deliveries)]) -> Page:
    """The files that were delivered, with their hashes."""
    return paged(ledger.deliveries(id, **query))


@router.get("/indices/{id}/deliveries/{name}", response_class=Download)
def delivered(ledger: Served, id: str, name: str) -> Response:
    """One of those files."""
    return download(name, delivered_file(ledger.store, id, name))


@router.get("/indices/{id}/statistics", response_model_exclude_unset=True)
def statistics(
    ledger: Served, paged: Paged, id: str, query: Annotated[Keywords, view_query_of(clients.statistics)]
) -> ViewPage:
    """Return, volatility, Sharpe ratio, largest drawdown and turnover, by period."""
    return paged.of_view(ledger.statistics(id, **query))


@router.get("/indices/{id}/factsheet", response_class=Download)
def factsheet(ledger: Served, id: str, query: Annotated[Keywords, query_of(clients.factsheet)]) -> Response:
    """A PDF about one series."""
    return written(f"{id}-factsheet.pdf", partial(ledger.factsheet, id, **query))
