"""Logging in and out."""

import re
from typing import Annotated

from fastapi import APIRouter, Form, Request, Response
from fastapi.responses import RedirectResponse

from ..access.gate import address_of
from ..access.logins import COOKIE, LOGIN_SECONDS, Logins
from ..addresses import prefixed
from ..rendering import page

public, router = APIRouter(), APIRouter()
_OWN_ADDRESS = re.compile(r"/(?![/\\])[!-~]*")


@public.get("/login")
def login_page(request: Request, code: str = "") -> Response:
    if not code:
        return page(request, "login", then="/")
    logins: Logins = request.app.state.logins
    problem = "This link has been used, or is not this server's. For a new one, start the server again."
    return _entered(request, logins.redeem(code, address_of(request)), "/", problem)


@public.post("/login")
def log_in(request: Request, token: Annotated[str, Form()] = "", then: Annotated[str, Form()] = "/") -> Response:
    logins: Logins = request.app.state.logins
    cookie, problem = logins.log_in(token.strip(), address_of(request)), "This token is unknown or revoked."
    return _entered(request, cookie, then if _OWN_ADDRESS.fullmatch(then) else "/", problem)


@router.post("/logout")
def log_out(request: Request) -> Response:
    request.app.state.logins.log_out(request.cookies.get(COOKIE, ""))
    response = RedirectResponse(prefixed("/login"), 303)
    response.delete_cookie(COOKIE, path=prefixed("/"))
    return response


def _entered(request: Request, cookie: str | None, then: str, problem: str) -> Response:
    if not cookie:
        return page(request, "login", 401, then=then, problems=[problem])
    response = RedirectResponse(prefixed(then), 303)
    response.set_cookie(
        COOKIE, cookie, LOGIN_SECONDS, path=prefixed("/"), httponly=True, secure=request.url.scheme == "https"
    )
    return response
