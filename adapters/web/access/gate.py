"""What every request passes before any route sees it, and before its body is read."""

from fastapi import HTTPException, Request
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ....domain.errors import LedgerError
from ..addresses import PREFIX
from ..failures import failure, is_api
from .callers import Caller
from .clients import check_client
from .logins import COOKIE, Logins

PUBLIC = ("/healthz", "/login", "/static/style.css")
_BODY_BYTES, _PUBLIC_BODY_BYTES = 1 << 20, 8 << 10
# The hash is that of no text at all: plotly adds an empty style element, and fills it by script.
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self' 'sha256-47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU='; "
    "img-src 'self' data:; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def address_of(request: Request) -> str:
    return request.client.host if request.client else ""


class Gate:
    def __init__(self, app: ASGIApp, logins: Logins, upload_bytes: int, prefix: str) -> None:
        self._prefix = prefix
        self._app, self._logins, self._upload_bytes = app, logins, upload_bytes

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        # Some proxies take the prefix off, and some pass it on.
        PREFIX.set(self._prefix)
        if self._prefix and f"{scope['path']}/".startswith(f"{self._prefix}/"):
            scope["path"] = scope["path"].removeprefix(self._prefix) or "/"
        request = Request(scope)
        request.state.caller = None
        try:
            if request.method == "POST" and request.headers.get("sec-fetch-site") in ("cross-site", "same-site"):
                raise HTTPException(403, "This form was sent from another site. Use this service's own pages.")
            if scope["path"] not in PUBLIC:
                request.state.caller = await run_in_threadpool(self._caller, request)
            limited = self._limited(request, receive)
        except (HTTPException, LedgerError) as error:
            return await failure(request, error)(scope, receive, send_with_headers)
        await self._app(scope, limited, send_with_headers)

    def _caller(self, request: Request) -> Caller:
        scheme, _, secret = request.headers.get("authorization", "").partition(" ")
        if scheme.lower() == "bearer":
            if caller := self._logins.by_token(secret.strip(), address_of(request)):
                if caller.role == "client":
                    check_client(caller, request)
                return caller
            raise HTTPException(401, "This token is unknown or revoked. Ask the administrator for another.")
        # The pages link to the API's downloads. Its writes carry no CSRF field, so a cookie must not reach them.
        cookie_counts = request.method == "GET" or not is_api(request)
        if cookie_counts and (caller := self._logins.by_cookie(request.cookies.get(COOKIE, ""))):
            return caller
        raise HTTPException(401, "This needs a login. Send the header: Authorization: Bearer TOKEN")

    def _limited(self, request: Request, receive: Receive) -> Receive:
        """Counts a body as it arrives, since it need not state its length."""
        is_upload = request.headers.get("content-type", "").startswith("multipart/form-data")
        limit = _PUBLIC_BODY_BYTES if not request.state.caller else self._upload_bytes if is_upload else _BODY_BYTES
        way_out = "Split the file, or compress it." if is_upload else "Send files as a multipart form."
        too_large = HTTPException(413, f"The request is over this server's limit of {limit:,} bytes. {way_out}")
        if (stated := request.headers.get("content-length", "")).isdecimal() and int(stated) > limit:
            raise too_large
        left = limit

        async def receive_within_limit() -> Message:
            nonlocal left
            message = await receive()
            left -= len(message.get("body", b""))
            if left < 0:
                raise too_large
            return message

        return receive_within_limit
