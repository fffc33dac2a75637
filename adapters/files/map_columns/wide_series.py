"""Picks or names the series of a wide table as the options ask, and turns their names into key cells."""

import re

from ....domain.inputs import InputKind
from ....domain.problems import Option, Part, Placeholder
from ....domain.problems.codes import files, usage
from ..cells.dates import contract
from ..cells.names import currency_pair
from ..find_table import FoundTable
from ..forms import column_type, headers_name, pair_column
from ..headers import normalised
from ..problems import Unreadable, in_column, listed, shown
from .column_map import ColumnMap
from .matched_header import MatchedHeader
from .wide_headers import Series


def chosen_series(found: FoundTable, matched: MatchedHeader, mapped: ColumnMap, series: list[Series]) -> list[Series]:
    if found.options.instrument is not None:
        return _picked(found.kind, matched, mapped, series, found.options.instrument)
    name = constant_subject(found)
    return _named(found.kind, matched, series, name) if name else series


def constant_subject(found: FoundTable) -> str | None:
    """Return the name that the constants give to the table's one series."""
    constants = found.options.constants
    pair = pair_column(found.kind)
    if pair and constants.keys() >= set(pair.parts):
        return "/".join(constants[part] for part in pair.parts)
    return constants.get(found.kind.file_form.subject)


def _named(kind: InputKind, matched: MatchedHeader, series: list[Series], name: str) -> list[Series]:
    """A constant gives only what the file lacks, so it can neither pick a series nor contradict a header."""
    own_pair = currency_pair(series[0].name) if pair_column(kind) else None
    if len(series) > 1 or (own_pair and own_pair != currency_pair(name)):
        matched.refuse(
            usage.CONFLICTING_OPTIONS,
            kind.file_form.subject,
            f"its headers name its series ({listed((each.name for each in series), 30)}), so ",
            Option("constants"),
            " cannot. To pick one, pass ",
            Option("instrument"),
        )
    return [Series(name, series[0].date_position, series[0].positions)]


def _picked(
    kind: InputKind, matched: MatchedHeader, mapped: ColumnMap, series: list[Series], wanted: str
) -> list[Series]:
    subject = kind.file_form.subject

    def is_wanted(name: str) -> bool:
        return _comparable(kind, mapped, name) == _comparable(kind, mapped, wanted)

    chosen = [each for each in series if is_wanted(each.name)]
    if chosen:
        return chosen
    # Bloomberg follows a ticker with its market, as in VIX Index.
    chosen = [each for each in series if any(map(is_wanted, (*each.aliases, each.name.split(" ")[0])))]
    first = series[0]
    if not chosen and len(series) == 1 and not (pair_column(kind) and currency_pair(first.name)):
        chosen = series
        if normalised(wanted) not in normalised(first.name):
            text = f"the column {shown(first.name)} was read as {wanted}."
            mapped.warnings.append(in_column(subject, files.LAYOUT_ASSUMED, text))
            return [Series(wanted, first.date_position, first.positions)]
    if len(chosen) != 1:
        why = f"{shown(wanted)} is not exactly one of its series: {listed((each.name for each in series), 30)}"
        matched.refuse(files.COLUMN_MISSING, subject, why)
    return [Series(wanted, each.date_position, each.positions, [each.name, *each.aliases]) for each in chosen]


def _comparable(kind: InputKind, mapped: ColumnMap, name: str) -> str:
    """Return the name of a series in a spelling that is the same however it was written."""
    if pair_column(kind):
        return "".join(_as_pair(name, mapped)).casefold()
    if column_type(kind, kind.file_form.subject) != "contract":
        return name.strip().casefold()
    try:
        return contract(name) or ""
    except Unreadable:
        return name


def _as_pair(header: str, mapped: ColumnMap) -> tuple[str, str]:
    """Where a header names one currency, a constant gives the other. Without one, the base is EUR."""
    pair = currency_pair(header)
    if pair:
        return pair
    if "quote" in mapped.constants:
        return header, mapped.constants["quote"]
    return mapped.constants.get("base", "EUR"), header


def series_labels(
    found: FoundTable, matched: MatchedHeader, mapped: ColumnMap, names: list[str]
) -> dict[str, list[str]]:
    """Return the key cells that the names of these series stand for."""
    if not pair_column(found.kind):
        return {headers_name(found.kind) or found.kind.file_form.subject: names}
    if not all(map(currency_pair, names)) and not mapped.constants.keys() & {"base", "quote"}:
        _assume_euro_base(found.table.name, matched, mapped, names)
    pairs = [_as_pair(name, mapped) for name in names]
    return {"base": [base for base, _ in pairs], "quote": [quote for _, quote in pairs]}


def _assume_euro_base(file_name: str, matched: MatchedHeader, mapped: ColumnMap, currencies: list[str]) -> None:
    advice: list[Part] = [
        "Pass ",
        Option("constants", {"base": Placeholder("CODE")}),
        " if 1 of that buys each figure, or ",
        Option("constants", {"quote": Placeholder("CODE")}),
        " if each is its price.",
    ]
    mapped.reading["base"] = "EUR, as in the ECB's file"
    if "EUR" in map(str.upper, currencies):
        matched.refuse(files.LAYOUT_UNCLEAR, "base", "the headers name one currency of each pair. ", *advice)
    elif not re.search("ecb|ezb|bce|eurofxref", file_name, re.IGNORECASE):
        text = "read as the ECB's file, where each figure is what 1 EUR buys. Not so? "
        mapped.warnings.append(in_column("base", files.LAYOUT_ASSUMED, text, *advice))
