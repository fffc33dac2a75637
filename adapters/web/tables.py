"""A page's tables: how their cells are shown, and each as a file."""

import re
import secrets
import threading
from datetime import datetime
from decimal import Decimal
from math import ceil

from fastapi import Request

from ...domain.errors import NotFound
from ...domain.numbers import round_half_up
from ...domain.problems import Problem
from ...domain.problems.codes import usage
from ...domain.results import Cell, Table, text_of
from ..reports.exports import table_file
from .addresses import address
from .downloads import Download, download

FORMS = {"csv": "CSV", "xlsx": "Excel"}
_KEPT_ROWS = 500_000
_DIGITS, _MOST_COLUMNS = 7, 12
# These keep every digit: they are published, or typed in.
_EXACT = re.compile(
    r"level|against|difference$|published|^(old|new|close|rate|rate_pct|settlement|amount|ours|theirs)$"
)
_FRACTIONS = re.compile(r"(^|_)weight($|_before|_after)|^(free_float|stake|cap)$")


def shown(cell: Cell, column: str | None = None) -> str:
    """Given its column, a fraction is a percentage, and a figure that was worked out has digits enough to read."""
    match cell:
        case bool():
            return "Yes" if cell else "No"
        case Decimal() if column and _FRACTIONS.search(column):
            return f"{round_half_up(cell * 100, 2):,f}%"
        case Decimal() if column and column.endswith("_pct") and not _EXACT.search(column):
            return f"{round_half_up(cell, 2):,f}"
        case Decimal() if column and not _EXACT.search(column):
            wanted = min(max(_DIGITS - 1 - cell.adjusted(), 2), 20)
            return format(round_half_up(cell, wanted) if decimals_of(text_of(cell)) > wanted else cell, ",f")
        case Decimal():
            return format(cell, ",f")
        case datetime():
            return f"{cell:%Y-%m-%d %H:%M:%S}"
    return text_of(cell)


def decimals_of(text: str) -> int:
    return len(text.partition(".")[2].removesuffix("%"))


def columns(table: Table) -> dict[str, int | None]:
    """Those that hold anything; for figures, with their most decimals. A file's hash is in its link."""
    return {
        name: max(
            (decimals_of(shown(row[place], name)) for row in table.rows if type(row[place]) in (int, Decimal)),
            default=None,
        )
        for place, name in enumerate(table.columns)
        if name not in ("source_sha256", "corrected") and any(row[place] is not None for row in table.rows)
    }


def in_parts(table: Table) -> list[Table]:
    """One with too many columns for a screen goes on below, under its first column again."""
    first, *others = table.columns
    shown_ones = [name for name in columns(table) if name != first]
    if len(shown_ones) <= _MOST_COLUMNS:
        return [table]
    size = ceil(len(shown_ones) / ceil(len(shown_ones) / (_MOST_COLUMNS - 3)))
    hidden = [name for name in others if name not in shown_ones]
    return [table.only(first, *shown_ones[at : at + size], *hidden) for at in range(0, len(shown_ones), size)]


def padding(cell: Cell, column: str, decimals: int | None) -> str:
    """What a figure lacks of its column's decimals. Set invisibly, it aligns the points."""
    if not decimals or not isinstance(cell, Decimal):
        return ""
    own = decimals_of(shown(cell, column))
    return ("" if own else ".") + "0" * (decimals - own)


def as_file(table: Table, name: str, form: str) -> Download:
    if form not in FORMS:
        raise NotFound(Problem(usage.NOT_FOUND, f"A table comes as {' or '.join(FORMS)}, and not as {form[:20]!r}."))
    return download(f"{name}.{form}", table_file(table, form, name))


class Results:
    """The tables of the latest forms that were sent. Such a page cannot be asked for again."""

    def __init__(self) -> None:
        self._tables: dict[str, tuple[str, str, Table]] = {}
        self._lock = threading.Lock()

    def keep(self, owner: str, name: str, table: Table) -> str:
        with self._lock:
            self._tables[key := secrets.token_urlsafe(12)] = owner, name, table
            rows = sum(len(each.rows) + 100 for _, _, each in self._tables.values())
            while rows > _KEPT_ROWS and len(self._tables) > 1:
                rows -= len(self._tables.pop(next(iter(self._tables)))[2].rows) + 100
        return key

    def file(self, owner: str, key: str, form: str) -> Download:
        if (kept := self._tables.get(key)) is None or kept[0] != owner:
            raise NotFound(Problem(usage.NOT_FOUND, "This table is no longer held. Go back, and send its form again."))
        return as_file(kept[2], kept[1], form)


class Offers:
    """The tables that one page shows. Asked for with `download`, the page answers with that table's file."""

    def __init__(self, request: Request) -> None:
        self._request = request
        self._tables: dict[str, Table] = {}

    def __call__(self, title: str, table: Table) -> dict[str, str]:
        """Its links, by label."""
        request, name = self._request, re.sub(r"[^a-z0-9]+", "-", title.lower()).strip("-")[:28]
        name = name if name not in self._tables else f"{name}-{len(self._tables)}"
        self._tables[name] = table
        if request.method != "GET":
            key = request.app.state.results.keep(request.state.caller.name, name, table)
            return {label: address("tables", f"{key}.{form}") for form, label in FORMS.items()}
        path, query = request.scope["path"].split("/")[1:], request.query_params
        keep = {key: query.getlist(key) for key in query}
        return {label: address(*path, keep=keep, download=f"{name}.{form}") for form, label in FORMS.items()}

    def wanted(self) -> Download | None:
        name, _, form = self._request.query_params.get("download", "").rpartition(".")
        return as_file(self._tables[name], name, form) if name in self._tables else None
