"""Wires the API, the pages and the gate before them."""

import asyncio
import mimetypes
from contextlib import nullcontext

from fastapi import FastAPI, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles
from starlette.exceptions import HTTPException
from starlette.formparsers import MultiPartParser
from starlette.types import ASGIApp, Receive, Scope, Send

from ...domain.errors import LedgerError
from ...domain.software import VERSION
from . import pages, routes
from .access.gate import Gate
from .access.logins import Logins
from .failures import failure
from .plotly_bundle import SCRIPT
from .service import Service
from .tables import Results

# The others queue. Many at once would redo each other's work, and take every thread from the readers.
_WRITERS = 3
_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}


class _Connected:
    """Lets all the queries of a request share the ledger's connections. An idle service holds none to a file."""

    def __init__(self, app: ASGIApp, service: Service) -> None:
        self._app = app
        self._service = service

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        is_request = scope["type"] == "http"
        with self._service.store.held() if is_request else nullcontext():
            await self._app(scope, receive, send)


def create_app(service: Service, logins: Logins) -> FastAPI:
    # Uploads stay off the disk. The gate has bounded their size.
    MultiPartParser.spool_max_size = max(MultiPartParser.spool_max_size, service.chosen.upload_bytes)
    # Windows' registry may call a script plain text, which a browser then refuses to run.
    for suffix, media_type in _MEDIA_TYPES.items():
        mimetypes.add_type(media_type, suffix)
    app = FastAPI(
        title="indexledger",
        version=VERSION,
        description="Each operation has the name of its command. Decimals travel as strings.",
        openapi_url="/api/openapi.json",
        docs_url=None,
        redoc_url=None,
        redirect_slashes=False,
        servers=[{"url": service.chosen.prefix}] if service.chosen.prefix else None,
    )
    app.state.service, app.state.logins = service, logins
    app.state.results = Results()
    app.state.writers = asyncio.Semaphore(_WRITERS)
    app.add_middleware(Gate, logins=logins, upload_bytes=service.chosen.upload_bytes, prefix=service.chosen.prefix)
    app.add_middleware(_Connected, service=service)
    for kind in (LedgerError, HTTPException, RequestValidationError, Exception):
        app.add_exception_handler(kind, failure)
    app.include_router(routes.router)
    app.include_router(pages.router)

    @app.get("/healthz", operation_id="healthz", tags=["keeping"])
    def healthz(response: Response) -> dict[str, str]:
        """Whether the database answers. Needs no login."""
        try:
            service.settings()
        except LedgerError:
            response.status_code = 503
            return {"status": "unavailable"}
        return {"status": "ok"}

    @app.get("/static/plotly.min.js", include_in_schema=False)
    def plotly_script() -> FileResponse:
        return FileResponse(str(SCRIPT), headers={"Cache-Control": "private, max-age=86400"})

    app.mount("/static", StaticFiles(packages=[(__package__, "static")]))
    return app
