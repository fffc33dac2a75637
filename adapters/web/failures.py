"""Turns whatever goes wrong into a status and a list of problems: JSON for the API, and a page for a person."""

from collections.abc import Mapping, Sequence
from typing import Any

from fastapi import Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from starlette.exceptions import HTTPException

from ...domain.errors import Damaged, LedgerError, NotFound, Refused, Waiting
from ...domain.problems import Place, Problem
from ...domain.problems.codes import store, usage
from ..formats import json_problems, printable
from .rendering import page

_STATUS_WORDS = {401: "unauthorized", 403: "forbidden", 404: "not found", 500: "failed", 503: "unavailable"}
_HEADINGS = {
    200: "Waiting for data or a decision",
    403: "You may not do this",
    404: "Not found",
    413: "Too large",
    429: "Too many attempts",
    500: "Something is wrong",
    503: "The ledger is unavailable",
}
_CODES = {
    401: usage.NOT_ALLOWED,
    403: usage.NOT_ALLOWED,
    413: usage.TOO_LARGE,
    429: usage.NOT_ALLOWED,
    500: usage.SERVER_ERROR,
    503: usage.SERVER_ERROR,
}
# A refusal with one of these codes is the database's fault, and not the request's.
_OUTAGES = (store.LEDGER_UNAVAILABLE, store.NO_LEDGER)
_OWN_ERROR = "The server met an error of its own, which is in its log. Each write is whole or absent."


def is_api(request: Request) -> bool:
    return request.scope["path"].split("/")[1:2] in (["api"], ["healthz"])


def failure(request: Request, error: Exception) -> Response:
    status = _http_status(error)
    problems = _problems(request, error)
    if is_api(request):
        response = _as_json(status, problems, is_damage=isinstance(error, Damaged))
    else:
        response = _as_page(request, status, problems)
    response.headers.update(getattr(error, "headers", None) or {})
    if status == 401:
        response.headers["WWW-Authenticate"] = "Bearer"
    return response


def problems_of(request: Request, error: LedgerError) -> list[Problem]:
    """Return an error's problems without the ledger's location, which is the server's own business."""
    location = request.app.state.service.store.display

    def without_location(text: str) -> str:
        return printable(text.replace(f" in {location}.", ".").replace(f"{location} ", "The ledger "))

    return [problem.reworded(without_location) for problem in error.problems]


def _as_json(status: int, problems: Sequence[Problem], *, is_damage: bool) -> Response:
    details = json_problems(problems)
    if status == 200:
        return JSONResponse(
            {"status": "waiting", "summary": [], "warnings": problems, "problem_details": details, "tables": {}}
        )
    word = "damaged" if is_damage else _STATUS_WORDS.get(status, "refused")
    return JSONResponse({"status": word, "problems": problems, "problem_details": details}, status)


def _as_page(request: Request, status: int, problems: Sequence[Problem]) -> Response:
    if status != 401:
        return page(request, "failure", status, heading=_HEADINGS.get(status, "Refused"), problems=problems)
    here = f"{request.url.path}?{request.url.query}".removesuffix("?")
    return page(request, "login", status, then=here if request.method == "GET" else "/")


def _http_status(error: Exception) -> int:
    match error:
        case RequestValidationError():
            return 400
        case HTTPException():
            return error.status_code
        case Waiting():
            return 200
        case NotFound():
            return 404
        case Refused():
            return 503 if any(problem.code in _OUTAGES for problem in error.problems) else 422
    return 500


def _problems(request: Request, error: Exception) -> Sequence[Problem]:
    match error:
        case RequestValidationError():
            return [_invalid_parameter(fault) for fault in error.errors()]
        case HTTPException(status_code=404):
            return [Problem(usage.NOT_FOUND, "There is nothing at this address.")]
        case HTTPException():
            return [Problem(_CODES.get(error.status_code, usage.BAD_REQUEST), error.detail)]
        case LedgerError():
            return problems_of(request, error)
    return [Problem(usage.SERVER_ERROR, _OWN_ERROR)]


def _invalid_parameter(fault: Mapping[str, Any]) -> Problem:
    name = printable(".".join(map(str, fault["loc"][1:2] or fault["loc"])))
    return Problem(usage.INVALID_OPTION, f"{name}: {printable(fault['msg'])}.", place=Place(field=name))
