"""Which kind of input a file holds, by its name or its columns."""

import re

from ....domain.errors import Refused
from ....domain.inputs import FILE_KINDS, KINDS, InputKind
from ..cells.dates import contract, stamp
from ..cells.names import currency_pair
from ..cells.numbers import CURRENCY
from ..cells.vocabulary import word
from ..cells.words import folded, trimmed
from ..formats.table import Table
from ..options import ReadOptions
from ..problems import Unreadable
from .across import is_across
from .header import Rows, date_places, header_row, match
from .plan import FIGURES, subject

_RATE_NAMES = "euribor|libor|eonia|estr|saron|sofr|sonia"
# The first that fits counts: share_prices are prices, and tax_rates are taxes.
_NAME_HINTS = {
    "fx": r"fx|forex|eurofxref|exchange rates?|wechselkurse?|devisen\w*",
    "taxes": "tax|taxes|withholding|quellensteuer",
    "settlements": "settlements?|futures?",
    "ticks": "ticks?|intraday",
    "prices": "prices?|closes?|volumes?|volumen|turnovers?|kurse?|schlusskurse?|cours",
    "actions": "actions?|dividends?|splits?",
    "holidays": "holidays?|feiertage|feries",
    "compositions": "compositions?|weights?|baskets?",
    "holdings": "holdings?|shareholders?",
    "shares": "shares",
    "facts": "facts?|fundamentals",
    "rates": f"rates?|zinsen|{_RATE_NAMES}",
    "instruments": "instruments?|securities|tickers|constituents|universe",
    "levels": "levels?",
}


def kind_of(table: Table, options: ReadOptions) -> tuple[InputKind, str]:
    """With what told it."""
    if not table.head:
        raise Refused(f"{table.name} is empty.")
    titles = [
        folded(title) for title in (table.reading.get("sheet"), table.reading.get("packed file"), table.name) if title
    ]
    for title in titles:
        if (stem := title.partition(".")[0]) in FILE_KINDS:
            return KINDS[stem], "its name"
    words = " ".join(re.findall("[a-z]+", " ".join(titles)))
    hint = next((name for name, hints in _NAME_HINTS.items() if re.search(rf"\b(?:{hints})\b", words)), None)
    if hint == "compositions" and re.search(r"\bcompositions?\b", words):
        return KINDS[hint], "its name"
    rows = [row for _, row in table.head]
    merits = {name: merit for name in FILE_KINDS if (merit := _merit(KINDS[name], rows, options))}
    best = [name for name, merit in merits.items() if merit == max(merits.values())]
    if hint in best or (hint in merits and not all(merits[name][0] for name in best)):
        return KINDS[str(hint)], "its name and columns"
    if len(best) == 1 and (merits[best[0]][0] or hint is None):
        return KINDS[best[0]], "its columns"
    if hint in FILE_KINDS:
        return KINDS[str(hint)], "its name"
    if not best and hint is None and (name := _of_wide(rows)):
        return KINDS[name], "its columns"
    if not best and is_across(KINDS["prices"], table):
        return KINDS["prices"], "its columns"
    raise Refused(
        f"{table.name}: neither its name nor its columns tell what it holds. Name it after its kind, as in "
        f"prices.csv, or use `import KIND`. The kinds are: {', '.join(best if len(best) > 1 else FILE_KINDS)}."
    )


def _merit(kind: InputKind, rows: Rows, options: ReadOptions) -> tuple[bool, int] | None:
    """Whether the header names the kind's subject, and how well it names the columns. None if it lacks others."""
    chosen = {column: header for column, header in options.columns.items() if column in kind.names}
    at = header_row(kind, rows, chosen)
    if at is None:
        return None
    places = match(kind, rows[at], chosen).places
    present = {*places, *options.constants, *(("base", "quote") if "pair" in places else ())}
    if kind.name == "actions":
        places.pop("ratio", None)
    present |= {"close"} if present & set(FIGURES) else set()
    absent = {column.name for column in kind.columns if column.required} - present
    # Share counts have the same columns as a basket in shares, and closes the same as levels.
    if (kind.name == "compositions" and "weight" not in places) or (
        kind.name == "levels" and "published_at" not in places
    ):
        return None
    if kind.name == "prices":
        places.pop("currency", None)
    first = rows[at + 1] if at + 1 < len(rows) else []
    if absent - {subject(kind)} or (absent and (kind.name != "prices" or "series" in map(word, rows[at]))):
        return None
    if kind.name == "fx" and "pair" in places and not any(map(currency_pair, first)):
        return None
    if kind.name == "holidays" and word(rows[at][places.get("calendar", 0)]) != "calendar":
        return None  # any table of prices may have a date and an exchange
    if kind.name == "ticks" and first and not any(_has_time_of_day(cell) for cell in first[:15]):
        return None
    if kind.name == "instruments" and "date" in match(KINDS["prices"], rows[at], {}).places:
        # Any dated table may have an instrument and a currency, so every column must be one of these.
        return (False, 0) if len(places) == sum(map(bool, rows[at])) else None
    return not absent, sum(1 + (word(rows[at][place]) == word(column)) for column, place in places.items())


def _has_time_of_day(cell: str) -> bool:
    found = stamp(cell) or stamp(f"2000-01-01 {cell}")
    return bool(found and found.clock and (found.clock.hour or found.clock.minute))


def _of_wide(rows: Rows) -> str | None:
    at = header_row(KINDS["prices"], rows, {})
    if at is None or not any(map(date_places, rows[at + 1 :])):
        return None
    headers = [trimmed(cell) for cell in rows[at][1:] if cell.strip()]
    codes = [re.fullmatch(f"{CURRENCY}(?:[-/_. ]?{CURRENCY}.*)?|.*EXR\\..*", cell) for cell in headers]
    if sum(map(bool, codes)) * 2 > len(headers):
        return "fx"
    if any(re.search(_RATE_NAMES, cell, re.IGNORECASE) for cell in headers):
        return "rates"
    try:
        return "settlements" if headers and all(map(contract, headers)) else "prices"
    except Unreadable:
        return None if any(word(cell) in ("rate", "ratepct", "level", "series") for cell in headers) else "prices"
