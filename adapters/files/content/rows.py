"""Canonical rows of every kind but prices: the checks across a row's cells, and across rows."""

from collections.abc import Iterator
from decimal import Decimal

import numpy as np

from ....domain.exchanges import is_mic
from ..cells import words
from ..formats.table import Mask
from ..problems import listed, shown
from .actions import kept_actions
from .column import Canonical
from .compositions import kept_compositions
from .row_table import Rows

# In a series of dated values, a blank is a day without one.
_SERIES = ("fx", "rates", "settlements", "levels", "facts", "ticks", "taxes", "shares")


def kept_rows(table: Rows, void: Mask, is_wide: bool, warnings: list[str]) -> Mask:
    """Checks what the cells alone do not show, and says which rows count."""
    kind = table.kind
    if kind.name == "facts":
        warnings += _settle_facts(table)
    needed = [column.name for column in kind.columns if column.required and not column.key]
    kept = np.ones(len(table.lines), bool)
    if kind.name == "compositions":
        kept = kept_compositions(table, void, is_wide, warnings)
    elif kind.name in _SERIES:
        kept = ~table.blank(needed[0]) | void | (~table.blank("free_float") if kind.name == "shares" else False)
        warnings += table.warning(~kept, f"skipped for want of a `{needed[0]}`")
    # A dated description may leave its currency to an earlier one.
    is_whole = ~void & table.blank("date") if kind.name == "instruments" else ~void
    for column in kind.columns:
        if column.required:
            table.require(column.name, kept if column.key else kept & is_whole)
    table.problems.refuse_if_any()
    if kind.name == "actions":
        kept = kept_actions(table, kept, void, warnings)
    if kind.name == "fx":
        kept &= ~_own_rates(table, kept & ~void)
    warnings += _oddities(table, kept & ~void)
    return kept if kind.name == "ticks" else table.without_repeats(kept, void)


def _own_rates(table: Rows, among: Mask) -> Mask:
    """A table of all currencies has a column of ones for its own."""
    base, quote = (
        np.array(table.columns[name].values, object)[table.columns[name].codes] for name in ("base", "quote")
    )
    same: Mask = np.asarray(base == quote) & among
    wrong = same & table.columns["rate"].where(lambda value: value != "1")
    table.report(wrong, lambda at: f"`base` and `quote` are both {base[at]}. Correct one")
    return same


def _is_number(value: str | None) -> bool:
    return value is not None and value.lstrip("-").replace(".", "", 1).isdigit()


def _settle_facts(table: Rows) -> list[str]:
    """NA and NO are words in a field of words, and mean missing and false among numbers and flags."""
    column, fields = table.columns["value"], table.columns["field"].identities()

    def in_a_field_with(rows: Mask) -> Mask:
        return np.isin(fields, np.unique(fields[rows]))

    is_number = column.where(_is_number)
    texts = {column.values[code] for code in np.unique(column.codes[~is_number]).tolist()} - {None, "true", "false"}
    if not texts:
        return []
    gaps = {text for text in texts if words.is_missing_figure(str(text))}
    is_word = column.where((texts - gaps - {"NO"}).__contains__)
    is_plain = ~in_a_field_with(is_word)
    codes = np.where(column.where(gaps.__contains__) & is_plain, len(column.values), column.codes)
    is_flag = column.where(lambda value: value in ("true", "false"))
    denied = column.where(lambda value: value == "NO") & in_a_field_with(is_flag)
    codes = np.where(denied, len(column.values) + 1, codes).astype(np.int32)
    table.columns["value"] = Canonical(codes, [*column.values, None, "false"])
    stray = is_word & in_a_field_with(is_number)
    example = shown(str(column.at(int(stray.argmax())))) if stray.any() else ""
    return table.warning(stray, f"{example} was kept as text, in a field that has numbers")


def _oddities(table: Rows, among: Mask) -> Iterator[str]:
    if "country" in table.columns:
        column = table.columns["country"]
        odd = column.where(lambda value: value is not None and len(value) != 2) & among
        found = listed(dict.fromkeys(map(str, column.cells(odd))), 3)
        yield from table.warning(odd, f"countries are matched by two-letter codes such as CH, unlike {found}")
    if "exchange" in table.columns:
        odd = table.columns["exchange"].where(lambda value: value and not is_mic(value)) & among
        found = listed(dict.fromkeys(map(str, table.columns["exchange"].cells(odd))), 3)
        yield from table.warning(
            odd, f"exchanges are matched by MICs such as XNAS, or your own calendars, unlike {found}"
        )
    if table.kind.name == "taxes":
        small = table.columns["rate_pct"].where(lambda value: value is not None and 0 < Decimal(value) < 1)
        yield from table.warning(small & among, "a tax under 1% was read. For 35%, write 35 and not 0.35")
