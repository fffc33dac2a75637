"""Pages from templates. Everything is escaped unless a template says otherwise, and none does."""

from collections.abc import Mapping
from datetime import datetime
from decimal import Decimal
from urllib.parse import quote, urlencode

from fastapi import Request
from fastapi.responses import HTMLResponse
from jinja2 import Environment, PackageLoader, StrictUndefined

from ...domain.software import VERSION
from ...replay.results import Cell, Table, counted, text_of

_HEADINGS = {"fx": "FX", "adv": "ADV", "isin": "ISIN", "ric": "RIC", "sha256": "SHA-256", "bp": "(bp)", "pct": "(%)"}


def page(request: Request, template: str, status: int = 200, /, **context: object) -> HTMLResponse:
    caller = getattr(request.state, "caller", None)
    html = _templates.get_template(f"{template}.html").render(
        {"problems": (), "sent": {}, **context}, caller=caller, path=request.scope["path"], query=request.query_params
    )
    return HTMLResponse(html, status)


def address(*segments: object, keep: Mapping[str, object] | None = None, **query: object) -> str:
    """Of one of our own pages. Blank parameters are left out."""
    given = {name: value for name, value in {**(keep or {}), **query}.items() if value}
    path = "/" + "/".join(quote(str(segment), safe="") for segment in segments)
    return f"{path}?{urlencode(given, doseq=True)}" if given else path


def _shown(cell: Cell) -> str:
    match cell:
        case bool():
            return "Yes" if cell else "No"
        case Decimal():
            return format(cell, ",f")
        case datetime():
            return f"{cell:%Y-%m-%d %H:%M:%S}"
    return text_of(cell)


def _heading(name: str) -> str:
    words = " ".join(_HEADINGS.get(word, word) for word in name.replace("_", " ").split())
    return words[:1].upper() + words[1:]


def _columns(table: Table) -> dict[str, bool]:
    """Those that hold anything, and whether each holds figures. A file's hash is in its link."""
    return {
        name: any(type(row[place]) in (int, Decimal) for row in table.rows)
        for place, name in enumerate(table.columns)
        if name != "source_sha256" and any(row[place] is not None for row in table.rows)
    }


_templates = Environment(
    loader=PackageLoader(__package__), autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
)
_templates.globals |= {"address": address, "counted": counted, "version": VERSION}
_templates.filters |= {"shown": _shown, "heading": _heading, "columns": _columns}
