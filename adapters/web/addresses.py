"""The addresses of our own pages, under the path prefix that a proxy gives the service."""

from collections.abc import Mapping
from contextvars import ContextVar
from urllib.parse import quote, urlencode

# Set for each request. Routes never see it.
PREFIX = ContextVar("prefix", default="")


def prefixed(path: str) -> str:
    return PREFIX.get() + path


def address(*segments: object, keep: Mapping[str, object] | None = None, **query: object) -> str:
    """Blank parameters are left out."""
    given = {name: value for name, value in {**(keep or {}), **query}.items() if value}
    path = prefixed("/" + "/".join(quote(str(segment), safe="") for segment in segments))
    return f"{path}?{urlencode(given, doseq=True)}" if given else path
