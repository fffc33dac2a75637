"""Reading a ledger."""

from dataclasses import replace
from typing import Annotated

from fastapi import APIRouter, Query, Request

from ..service import Served
from .answers import PAGE_ROWS, Feed, Limit, Page, Paged, ViewPage, address_with, listed
from .parameters import First, KnownAt, Last, Text, Viewed

router = APIRouter()


@router.get("/indices/{id}/levels", response_model_exclude_unset=True)
def levels(
    ledger: Served,
    paged: Paged,
    id: str,
    viewed: Viewed,
    series: Text = None,
    first: First = None,
    last: Last = None,
    details: bool = False,
    intraday: bool = False,
    at: Text = None,
    wide: bool = False,
) -> ViewPage:
    """The levels: in any view, under any policy, as known at any time; or those of each second of a day."""
    return paged.of_view(
        ledger.levels(
            id, series=series, first=first, last=last, details=details, intraday=intraday, at=at, wide=wide, **viewed
        )
    )


@router.get("/indices/{id}/composition/{date}")
def composition(
    ledger: Served, paged: Paged, id: str, date: str, viewed: Viewed, series: Text = None, at: str = "after-close"
) -> Page:
    """The members after a day's close and its rebalance; or `at` its open or close."""
    return paged(ledger.composition(id, date, series=series, at=at, **viewed))


@router.get("/inputs/{kind}")
def inputs(
    ledger: Served,
    paged: Paged,
    kind: str,
    index: Text = None,
    instrument: Text = None,
    first: First = None,
    last: Last = None,
    as_known_at: KnownAt = None,
) -> Page:
    """The recorded inputs of a kind, as corrected."""
    return paged(
        ledger.inputs(kind, index=index, instrument=instrument, first=first, last=last, as_known_at=as_known_at)
    )


@router.get("/indices/{id}/reviews")
def reviews(ledger: Served, paged: Paged, id: str, as_known_at: KnownAt = None) -> Page:
    """The recorded reviews."""
    return paged(ledger.reviews(id, as_known_at=as_known_at))


@router.get("/indices/{id}/candidates")
def candidates(
    ledger: Served, paged: Paged, id: str, date: Text = None, kind: Text = None, as_known_at: KnownAt = None
) -> Page:
    """The candidates of the latest review by a day, and why each was taken or left."""
    return paged(ledger.candidates(id, date, kind=kind, as_known_at=as_known_at))


@router.get("/indices/{id}/selection-list")
def selection_list(ledger: Served, paged: Paged, id: str, date: Text = None, as_known_at: KnownAt = None) -> Page:
    """The latest selection list by a day, yearly or provisional, with each figure."""
    return paged(ledger.selection_list(id, date, as_known_at=as_known_at))


@router.get("/indices/{id}/announcement")
def announcement(ledger: Served, paged: Paged, id: str, date: Text = None, as_known_at: KnownAt = None) -> Page:
    """The next review's provisional or definite shares, free floats and capping factors."""
    return paged(ledger.announcement(id, date, as_known_at=as_known_at))


@router.get("/log")
def log(
    ledger: Served,
    request: Request,
    after: Annotated[int, Query(ge=0, description="Only events after this position.")] = 0,
    limit: Limit = PAGE_ROWS,
    index: Text = None,
    topic: Annotated[list[str] | None, Query()] = None,
    actor: Text = None,
    first: First = None,
    last: Last = None,
    newest_first: Annotated[bool, Query(description="Only the latest events, with no next page.")] = False,
    payloads: bool = False,
) -> Feed:
    """The feed of events, oldest first. Positions are given in the order of commits, so a follower misses none."""
    table = ledger.log(
        index=index,
        topic=topic,
        actor=actor,
        first=first,
        last=last,
        after=after,
        limit=limit + 1,
        newest_first=newest_first,
        payloads=payloads,
    )
    rows = table.rows[:limit]
    position = rows[0 if newest_first else -1][0] if rows else after
    following = address_with(request, after=position) if len(table.rows) > limit and not newest_first else None
    return Feed.model_validate({**listed(replace(table, rows=rows)), "position": position, "next": following})
