"""The forms of an answer."""

from dataclasses import replace
from datetime import date
from typing import Annotated, Any, Literal
from urllib.parse import quote

from fastapi import Depends, Query, Request
from pydantic import BaseModel, Field

from ....domain.results import Report, Table
from ...formats import json_problems, json_report, json_rows
from ..addresses import prefixed

Rows = list[dict[str, str | bool | int | list[str] | list[dict[str, Any]] | dict[str, Any] | None]]
Limit = Annotated[int, Query(ge=1, le=10_000, description="At most this many rows.")]
PAGE_ROWS = 1000


class RemedyDetail(BaseModel):
    operation: str
    arguments: dict[str, Any] = Field(description="Null stands for a value that the caller must give.")
    command: str


class ProblemDetail(BaseModel):
    code: str = Field(description="The stable name of this kind of problem.")
    message: str
    place: dict[str, str | int]
    remedies: list[RemedyDetail]
    options: list[dict[str, Any]] = Field(description="The options of this request that the message names.")


class Listing(BaseModel):
    columns: list[str]
    rows: Rows
    warnings: list[str]
    problem_details: list[ProblemDetail] = []
    next: str | None = Field(description="The address of the next page, if there is one.")


class Page(Listing):
    total: int = Field(description="The rows of all pages together.")


class Stop(BaseModel):
    after: date | None = Field(description="The last day that the view reaches, if it reaches any.")
    reason: str


class ViewPage(Page):
    stop: Stop | None = Field(None, description="It is there only if the view ends before the last day asked for.")


class Feed(Listing):
    position: int = Field(description="Pass it as `after` to get the events that follow.")


class Outcome(BaseModel):
    status: Literal["ok", "differs", "waiting"]
    summary: list[str]
    warnings: list[str]
    problem_details: list[ProblemDetail] = []
    tables: dict[str, Rows]
    facts: dict[str, Any] = Field({}, description="What the summary says, for a program.")


class Failure(BaseModel):
    status: str
    problems: list[str]
    problem_details: list[ProblemDetail]


def outcome(report: Report) -> Outcome:
    return Outcome.model_validate(json_report(report))


def listed(table: Table) -> dict[str, object]:
    return {
        "columns": table.columns,
        "rows": json_rows(table),
        "warnings": table.warnings,
        "problem_details": json_problems(table.warnings),
    }


def address_with(request: Request, **changed: object) -> str:
    return f"{prefixed(quote(request.scope['path']))}?{request.url.include_query_params(**changed).query}"


class _Paging:
    def __init__(
        self,
        request: Request,
        offset: Annotated[int, Query(ge=0, description="The rows to skip.")] = 0,
        limit: Limit = PAGE_ROWS,
    ) -> None:
        self._request, self._start, self._end = request, offset, offset + limit

    def __call__(self, table: Table) -> Page:
        following = address_with(self._request, offset=self._end) if self._end < len(table.rows) else None
        part = replace(table, rows=table.rows[self._start : self._end])
        return Page.model_validate({**listed(part), "total": len(table.rows), "next": following})

    def of_view(self, table: Table) -> ViewPage:
        stop = {"stop": table.stop.as_data()} if table.stop else {}
        return ViewPage.model_validate({**dict(self(table)), **stop})


Paged = Annotated[_Paging, Depends()]
