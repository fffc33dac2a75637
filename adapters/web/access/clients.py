"""What a client's token may ask for. Whatever is not listed here is refused, routes yet to be written included."""

import re

from fastapi import HTTPException, Request

from ....domain.results import some
from .callers import Caller

_OPEN = re.compile(r"/api/indices/([^/]+)/(levels|deliveries(?:/[^/]+)?)")
# The other options show calculated views, or warnings that quote inputs.
_PARAMETERS = {"series", "from", "to", "offset", "limit", "intraday", "at", "view"}
_VIEWS = {"official", "first-published"}


def check_client(caller: Caller, request: Request) -> None:
    found, query = _OPEN.fullmatch(request.scope["path"]), request.query_params
    is_published = query.keys() <= _PARAMETERS and set(query.getlist("view")) <= _VIEWS
    if not (request.method == "GET" and found and found[1] in caller.indices and is_published):
        raise HTTPException(
            403,
            f"This token sees only the published levels and files of {some(caller.indices, 50)}: "
            "GET /api/indices/ID/levels, /api/indices/ID/deliveries and /api/indices/ID/deliveries/FILE.",
        )
