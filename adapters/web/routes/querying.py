"""Reading a ledger."""

from dataclasses import replace
from typing import Annotated

from fastapi import APIRouter, Request

from ...api.subjects import querying, selecting
from ..service import Served
from .answers import PAGE_ROWS, Feed, Limit, Page, Paged, ViewPage, address_with, listed
from .parameters import Keywords, query_of, view_query_of

router = APIRouter()


@router.get("/indices/{id}/levels", response_model_exclude_unset=True)
def levels(
    ledger: Served, paged: Paged, id: str, query: Annotated[Keywords, view_query_of(querying.levels)]
) -> ViewPage:
    """The levels: in any view, under any policy, as known at any time; or those of each second of a day."""
    return paged.of_view(ledger.levels(id, **query))


@router.get("/indices/{id}/composition/{date}")
def composition(
    ledger: Served, paged: Paged, id: str, date: str, query: Annotated[Keywords, view_query_of(querying.composition)]
) -> Page:
    """The members after a day's close and its rebalance; or `at` its open or close."""
    return paged(ledger.composition(id, date, **query))


@router.get("/inputs/{kind}")
def inputs(ledger: Served, paged: Paged, kind: str, query: Annotated[Keywords, query_of(querying.inputs)]) -> Page:
    """The recorded inputs of a kind, as corrected."""
    return paged(ledger.inputs(kind, **query))


@router.get("/indices/{id}/reviews")
def reviews(ledger: Served, paged: Paged, id: str, query: Annotated[Keywords, query_of(selecting.reviews)]) -> Page:
    """The recorded reviews."""
    return paged(ledger.reviews(id, **query))


@router.get("/indices/{id}/candidates")
def candidates(
    ledger: Served, paged: Paged, id: str, query: Annotated[Keywords, query_of(selecting.candidates)]
) -> Page:
    """The candidates of the latest review by a day, and why each was taken or left."""
    return paged(ledger.candidates(id, **query))


@router.get("/indices/{id}/selection-list")
def selection_list(
    ledger: Served, paged: Paged, id: str, query: Annotated[Keywords, query_of(selecting.selection_list)]
) -> Page:
    """The latest selection list by a day, yearly or provisional, with each figure."""
    return paged(ledger.selection_list(id, **query))


@router.get("/indices/{id}/announcement")
def announcement(
    ledger: Served, paged: Paged, id: str, query: Annotated[Keywords, query_of(selecting.announcement)]
) -> Page:
    """The next review's provisional or definite shares, free floats and capping factors."""
    return paged(ledger.announcement(id, **query))


@router.get("/log")
def log(
    ledger: Served,
    request: Request,
    query: Annotated[Keywords, query_of(querying.log, without=("limit",))],
    limit: Limit = PAGE_ROWS,
) -> Feed:
    """The feed of events, oldest first. Positions are given in the order of commits, so a follower misses none."""
    # One more row than is shown tells whether a page follows.
    table = ledger.log(**query, limit=limit + 1)
    rows = table.rows[:limit]
    position = query["after"]
    if rows:
        latest_row = rows[0] if query["newest_first"] else rows[-1]
        position = latest_row[0]
    has_next_page = len(table.rows) > limit and not query["newest_first"]
    following = address_with(request, after=position) if has_next_page else None
    return Feed.model_validate({**listed(replace(table, rows=rows)), "position": position, "next": following})
