"""Pages from templates. Everything is escaped unless a template says otherwise, and none does."""

from collections.abc import Mapping
from datetime import datetime
from decimal import Decimal
from urllib.parse import quote, urlencode

from fastapi import Request
from fastapi.responses import HTMLResponse
from jinja2 import Environment, PackageLoader, StrictUndefined

from ...domain.results import Cell, Table, counted, text_of
from ...domain.software import VERSION
from .plotly_bundle import inline_style_ids

_HEADINGS = {
    "ok": "OK",
    "fx": "FX",
    "adv": "ADV",
    "isin": "ISIN",
    "ric": "RIC",
    "sha256": "SHA-256",
    "bp": "(bp)",
    "pct": "(%)",
}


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


def _columns(table: Table) -> dict[str, int | None]:
    """Those that hold anything; for figures, with their most decimals. A file's hash is in its link."""
    return {
        name: max((_decimals(row[place]) for row in table.rows if type(row[place]) in (int, Decimal)), default=None)
        for place, name in enumerate(table.columns)
        if name != "source_sha256" and any(row[place] is not None for row in table.rows)
    }


def _decimals(cell: Cell) -> int:
    return len(text_of(cell).partition(".")[2])


def _padding(cell: Cell, decimals: int | None) -> str:
    """What a figure lacks of its column's decimals. Set invisibly, it aligns the points and rounds nothing."""
    if not decimals or not isinstance(cell, Decimal):
        return ""
    return ("" if _decimals(cell) else ".") + "0" * (decimals - _decimals(cell))


_templates = Environment(
    loader=PackageLoader(__package__), autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
)
_templates.globals |= {"address": address, "counted": counted, "inline_style_ids": inline_style_ids, "version": VERSION}
_templates.filters |= {"shown": _shown, "heading": _heading, "columns": _columns, "padding": _padding}
