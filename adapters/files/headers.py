"""What a header says, whichever table it stands in. The names of each column are in its kind's `FileForm`."""

import re
from collections.abc import Sequence
from functools import cache, lru_cache

from ...domain.inputs.file_columns import DATE, VOID
from ...domain.inputs.file_form import FileColumn
from .cells.dates import is_date
from .cells.numbers import CURRENCY
from .cells.words import folded, trimmed
from .forms import file_kinds
from .limits import COLUMNS

# Dates and known headers are looked for among this many of a row's first cells.
FIRST_CELLS = 15
_ADJUSTED = re.compile(r"adj|bereinigt|ajuste|angepasst")
# Vendors export these numbers beside the closes. They are never read.
_UNUSED_NUMBERS = (
    "open high low bid ask change chg vwap trades pxopen pxhigh pxlow pxmid pxbid pxask openprice highprice lowprice "
    "erster eroffnung eroffnungskurs hoch tief tageshoch tagestief ouverture haut bas plushaut plusbas variation "
    "dividends stocksplits capitalgains openinterest prevclose previousclose vortag"
)
_REMARKS = "timeperiod year month jahr monat weekday wochentag comment comments notes remark remarks bemerkung source"
_UNUSED_NUMBER_NAMES = frozenset(_UNUSED_NUMBERS.split())
_REMARK_NAMES = frozenset(_REMARKS.split())
_LOOKS_LIKE = {
    "volume": r"volum|wolumen|^vol$|qty|qnty|quantit|sharestraded|cshtrd|dlyvol|menge|出来高|成交量|거래량|объем",
    "currency": r"currenc|ccy|crncy|^curr?$|curcd|wahrung|waehrung|devise|valuta|waluta|moneda|通貨|币种",
    "status": r"status|statut|cancel|storn",
    "action": r"^(?!.*(?:yield|yld|rendite))(?:.*dividend|divcash|divamt|.*split|capitalgain|corporateaction)",
}
_UNIT = re.compile(rf"[ _,]*(?:[(\[] ?|\b(?:in|en) |(?<=[ _])|(?=%))(?:in |en )?(%|pct|percent|{CURRENCY})[)\]]?$")
_DATE_PATTERN = re.compile(r" ?[(\[](?:dd|mm|yy|tt|jj|aa|[-/. ]){3,7}[)\]]$| ?[(\[](?:utc|gmt)[)\]]$", re.IGNORECASE)


@lru_cache(maxsize=2 * COLUMNS)
def normalised(header: str) -> str:
    """Return a header without case, accents, spaces and signs, and without a unit that keeps the numbers' scale."""
    text = _DATE_PATTERN.sub("", trimmed(header)[:200])
    if unit(text) and not text.lower().endswith(("rate_pct", "rate pct")):
        text = _UNIT.sub("", text)
    return re.sub(r"[\W_]+", "", folded(text))


def unit(header: str) -> str:
    """Return the unit that follows a header's name: `%`, a currency, or nothing."""
    found = _UNIT.search(trimmed(header)[:200])
    if not found or not found.start():
        return ""
    return "%" if found[1] in ("pct", "percent") else found[1]


def unit_in(cell: str) -> str:
    """Return the unit in a cell that may hold nothing else, as in a row of units below the header."""
    return unit(f"x {cell}")


def clearly_names(column: FileColumn, header: str) -> bool:
    """Return whether a header is the column's own name, or one of its best other names."""
    return column.ranks.get(normalised(header)) in (0, 1)


def clearly_names_dates(header: str) -> bool:
    return clearly_names(DATE, header)


def may_be_ticker(header: str) -> bool:
    """Return whether a header could be a ticker, as VOL and LAST could among many others."""
    return bool(re.fullmatch("[A-Z]{1,4}", header.strip()))


@cache
def _well_known_names() -> frozenset[str]:
    names = {*VOID.ranks, *_UNUSED_NUMBER_NAMES, *_REMARK_NAMES}
    for kind in file_kinds():
        for column in kind.file_form.well_known:
            names.update(kind.file_form.column(column).ranks)
    return frozenset(names)


def is_known(header: str) -> bool:
    """Return whether a text is a usual header, and so not the name of a series."""
    return normalised(header) in _well_known_names() or is_adjusted(header)


def is_adjusted(header: str) -> bool:
    name = normalised(header)
    is_price = any(part in name for part in ("close", "price", "kurs", "clot", "cours"))
    return name.endswith("adjusted") or (is_price and bool(_ADJUSTED.search(name)))


def is_unused_number(header: str) -> bool:
    return normalised(header) in _UNUSED_NUMBER_NAMES or is_adjusted(header)


def is_remark(header: str) -> bool:
    return normalised(header) in _REMARK_NAMES or header.endswith("_FLAGS")


def looks_like(header: str) -> str | None:
    """Return what a column that is not read may hold, of the things that can change a level."""
    name = normalised(header)
    if _ADJUSTED.search(name):
        return None
    return next((what for what, pattern in _LOOKS_LIKE.items() if re.search(pattern, name)), None)


def table_likeness(rows: Sequence[Sequence[str]]) -> int:
    """Return a score for how much these rows look like a table of inputs."""
    known_headers = max((sum(map(is_known, row[:FIRST_CELLS])) for row in rows), default=0)
    dated_rows = sum(any(map(is_date, row[:FIRST_CELLS])) for row in rows)
    return known_headers + dated_rows
