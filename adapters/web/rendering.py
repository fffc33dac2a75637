"""Pages from templates. Everything is escaped unless a template says otherwise, and none does."""

from collections.abc import Mapping, Sequence
from typing import Any

from fastapi import Request, Response
from fastapi.responses import HTMLResponse
from jinja2 import Environment, PackageLoader, StrictUndefined

from ...domain.problems import Problem, Remedy
from ...domain.problems.codes import general
from ...domain.results import Table, counted
from ...domain.software import VERSION
from . import tables
from .addresses import address
from .plotly_bundle import inline_style_ids
from .remedies import pieces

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


def page(request: Request, template: str, status: int = 200, /, **context: object) -> Response:
    """`names` are those of instruments, and `marked` the positions of corrections."""
    offers = tables.Offers(request)
    known = {"problems": (), "sent": {}, "names": {}, "marked": (), **context, "offer": offers}
    html = _templates.get_template(f"{template}.html").render(
        known, user=getattr(request.state, "caller", None), path=request.scope["path"], query=request.query_params
    )
    return offers.wanted() or HTMLResponse(html, status)


def _table_of(records: Sequence[Mapping[str, Any]], *names: str) -> Table:
    columns = names or tuple(records[0])
    return Table(columns, [[record[name] for name in columns] for record in records])


def _heading(name: str) -> str:
    words = " ".join(_HEADINGS.get(word, word) for word in name.replace("_", " ").split())
    return words[:1].upper() + words[1:]


_templates = Environment(
    loader=PackageLoader(__package__), autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
)
_templates.globals |= {"address": address, "counted": counted, "inline_style_ids": inline_style_ids, "version": VERSION}
_templates.globals["see_status"] = Problem(general.ADVICE, "All that it waits for: ", Remedy("status"))
_templates.filters |= {
    "shown": tables.shown,
    "columns": tables.columns,
    "padding": tables.padding,
    "in_parts": tables.in_parts,
}
_templates.filters |= {"heading": _heading, "pieces": pieces, "as_table": _table_of}
