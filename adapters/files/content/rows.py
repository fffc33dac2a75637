"""Canonical rows of every kind but prices: the checks across a row's cells, and across rows."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from ....domain.actions import Action
from ....domain.inputs import InputKind, Row
from ..cells import names, words
from ..formats.table import Codes, Mask, Places
from ..problems import Problems, Unreadable, listed, shown
from .column import Canonical

# In a series of dated values, a blank is a day without one.
_SERIES = ("fx", "rates", "settlements", "levels", "facts", "ticks")


@dataclass
class Rows:
    kind: InputKind
    columns: dict[str, Canonical]
    lines: Codes
    problems: Problems

    def row(self, at: int) -> Row:
        return tuple(self.columns[name].at(at) for name in self.kind.names)

    def rows(self, kept: Mask) -> list[Row]:
        return list(zip(*(self.columns[name].cells(kept) for name in self.kind.names), strict=True))

    def voids(self, kept: Mask) -> list[Row]:
        keys = [column.key for column in self.kind.columns]
        return [tuple(cell if key else None for cell, key in zip(row, keys, strict=True)) for row in self.rows(kept)]

    def blank(self, name: str) -> Mask:
        return self.columns[name].where(lambda value: value is None)

    def report(self, rows: Mask | Places, why: Callable[[int], str]) -> None:
        found = np.flatnonzero(rows) if rows.dtype == bool else rows
        self.problems.add_all(((int(self.lines[at]), why(int(at))) for at in found), len(found))

    def warning(self, rows: Mask, what: str) -> list[str]:
        if not (count := int(rows.sum())):
            return []
        more = f" and {count - 1:,} more" if count > 1 else ""
        return [f"{self.problems.file_name}, line {self.lines[rows].min()}{more}: {what}."]

    def require(self, name: str, among: Mask) -> None:
        self.report(self.blank(name) & among, lambda _: f"`{name}` is blank. Fill it in, or take the row out")

    def without_repeats(self, kept: Mask, void: Mask) -> Mask:
        """A row that is repeated counts once. A key with two values is a problem."""
        rows = np.flatnonzero(kept)
        key = np.zeros(len(rows), np.int64)
        for column in self.kind.columns:
            if column.key:
                if int(key.max(initial=0)) >= 1 << 31:
                    key = np.unique(key, return_inverse=True)[1]
                key = key * len(self.columns[column.name].values) + self.columns[column.name].identities()[rows]
        _, firsts, groups = np.unique(key, return_index=True, return_inverse=True)
        if len(firsts) == len(rows):
            return kept
        first = np.arange(len(kept))
        first[rows] = rows[firsts[groups]]
        differs = void != void[first]
        for cells in self.columns.values():
            identities = cells.identities()
            differs |= (identities != identities[first]) & ~void
        self.report(differs, lambda at: self._conflict(at, int(first[at]), void))
        return np.asarray(kept & (first == np.arange(len(kept))))

    def _conflict(self, at: int, first: int, void: Mask) -> str:
        row, earlier = self.row(at), self.row(first)
        subject, line = self.kind.describe(row), self.lines[first]
        if void[at] != void[first]:
            return f"{subject} is both given and voided, here and on line {line}. To replace it, just give it"
        name, one, other = next(c for c in zip(self.kind.names, row, earlier, strict=True) if c[1] != c[2])
        way_out = "Keep one, or give each its own `id`" if self.kind.name == "actions" else "Keep one"
        return f"{subject} has {name} {one or 'blank'}, but {other or 'blank'} on line {line}. {way_out}"


def kept_rows(table: Rows, void: Mask, is_wide: bool, warnings: list[str]) -> Mask:
    """Checks what the cells alone do not show, and says which rows count."""
    kind = table.kind
    if kind.name == "facts":
        warnings += _settle_facts(table)
    needed = [column.name for column in kind.columns if column.required and not column.key]
    kept = np.ones(len(table.lines), bool)
    if kind.name in _SERIES or is_wide:
        kept = ~table.blank(needed[0]) | void
        warnings += table.warning(~kept, f"skipped for want of a `{needed[0]}`")
    for column in kind.columns:
        if column.required:
            table.require(column.name, kept if column.key else kept & ~void)
    table.problems.refuse_if_any()
    if kind.name == "actions":
        _check_actions(table, void)
    if kind.name == "fx":
        kept &= ~_own_rates(table, kept & ~void)
    warnings += _oddities(table, kept & ~void)
    return kept if kind.name == "ticks" else table.without_repeats(kept, void)


def take_currency(table: Rows, signs: Canonical) -> None:
    """An amount written as USD 0.50 is in dollars, whatever the share is quoted in."""
    rows = np.flatnonzero(signs.where(bool))
    column = table.columns["currency"]
    codes, values = column.codes.copy(), list(column.values)
    for at in rows.tolist():
        sign, given = str(signs.at(at)), column.at(at)
        try:
            meant = "GBp" if sign == "p" else names.currency(sign)
        except Unreadable:
            meant = None
        if (meant and given and meant != given) or not (meant or given):
            why = f"but `currency` is {given}" if given else "which several currencies share"
            table.problems.add(int(table.lines[at]), f"a figure is in {sign}, {why}. Put the right code in `currency`")
        elif not given:
            values += [] if meant in values else [meant]
            codes[at] = values.index(meant)
    table.columns["currency"] = Canonical(codes, values)


def _check_actions(table: Rows, void: Mask) -> None:
    # Faults depend on an amount only by its sign, so few rows differ in what matters.
    amount, price = (table.columns[name] for name in ("amount", "price"))
    signs = [column.where(bool) * 1 + column.where(lambda value: str(value)[0] == "-") for column in (amount, price)]
    other = table.columns["other"]
    itself = np.zeros(len(void), bool)
    for at in np.flatnonzero(other.where(bool)).tolist():
        itself[at] = other.at(at) == table.columns["instrument"].at(at)
    shape = ((signs[0] * 3 + signs[1]) * 3 + other.where(bool) + itself) * 2 + void
    for name in ("kind", "new", "old"):
        shape = shape * len(table.columns[name].values) + table.columns[name].codes
        _, firsts, shape = np.unique(shape, return_index=True, return_inverse=True)
    faults = [_action_faults(table.row(at), bool(void[at])) for at in firsts.tolist()]
    table.report(np.array([bool(found) for found in faults], bool)[shape], lambda at: "; ".join(faults[shape[at]]))


def _action_faults(row: Row, is_void: bool) -> list[str]:
    faults = Action.from_row(row).faults()
    return [fault for fault in faults if not is_void or fault.startswith("there is no action kind")]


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
    if table.kind.name == "taxes":
        small = table.columns["rate_pct"].where(lambda value: value is not None and 0 < Decimal(value) < 1)
        yield from table.warning(small & among, "a tax under 1% was read. For 35%, write 35 and not 0.35")
