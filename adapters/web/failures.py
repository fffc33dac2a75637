"""Whatever goes wrong, as a status and a list of problems: JSON for the API, and a page for a person."""

from collections.abc import Sequence

from fastapi import Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from starlette.exceptions import HTTPException

from ...domain.errors import Damaged, LedgerError, NotFound, Refused, Waiting
from ..formats import printable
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


def is_api(request: Request) -> bool:
    return request.scope["path"].split("/")[1:2] in (["api"], ["healthz"])


def failure(request: Request, error: Exception) -> Response:
    code, problems = _explained(request, error)
    response: Response
    if is_api(request) and code == 200:
        response = JSONResponse({"status": "waiting", "summary": [], "warnings": problems, "tables": {}})
    elif is_api(request):
        status = "damaged" if isinstance(error, Damaged) else _STATUS_WORDS.get(code, "refused")
        response = JSONResponse({"status": status, "problems": problems}, code)
    elif code == 401:
        here = f"{request.url.path}?{request.url.query}".removesuffix("?") if request.method == "GET" else "/"
        response = page(request, "login", code, then=here)
    else:
        response = page(request, "failure", code, heading=_HEADINGS.get(code, "Refused"), problems=problems)
    response.headers.update(getattr(error, "headers", None) or {})
    if code == 401:
        response.headers["WWW-Authenticate"] = "Bearer"
    return response


def problems_of(request: Request, error: LedgerError) -> list[str]:
    """Where the ledger lies is the server's own business."""
    place = request.app.state.service.store.display
    return [
        printable(problem.replace(f" in {place}.", ".").replace(f"{place} ", "The ledger "))
        for problem in error.problems
    ]


def _explained(request: Request, error: Exception) -> tuple[int, Sequence[str]]:
    match error:
        case RequestValidationError():
            faults = ((".".join(map(str, fault["loc"][1:2] or fault["loc"])), fault["msg"]) for fault in error.errors())
            return 400, [printable(f"{name}: {why}.") for name, why in faults]
        case HTTPException(status_code=404):
            return 404, ["There is nothing at this address."]
        case HTTPException():
            return error.status_code, [error.detail]
        case Waiting():
            return 200, problems_of(request, error)
        case NotFound():
            return 404, problems_of(request, error)
        case Refused():
            # The store names itself first when the fault is the database's, and a retry may then succeed.
            outage = str(error).startswith(f"{request.app.state.service.store.display} ")
            return 503 if outage else 422, problems_of(request, error)
        case LedgerError():
            return 500, problems_of(request, error)
    return 500, ["The server met an error of its own, which is in its log. Each write is whole or absent."]
