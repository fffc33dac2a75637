"""Validates a file of prices, and sorts it into a `PriceTable`. It holds as few whole columns at once as it can."""

from dataclasses import replace
from datetime import date
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....domain.inputs import InputKind, Row
from ....domain.price_table import FIELDS, MISSING, PriceTable, Units, spelled
from ....domain.problems import Problem
from ....domain.problems.codes import files
from ....domain.results import counted
from ..cells.names import currency, marked_currency
from ..find_table import FoundTable
from ..map_columns import ColumnMap
from ..parse_cells import ParsedCells
from ..parse_cells.columns import ParsedColumn
from ..problems import ProblemList, at_line, in_column
from ..table import Mask, Positions
from .rows import blank_cell
from .valid_rows import ValidRows

# Temporary arrays are made for this many rows at a time.
_STEP = 1 << 20


class _Currencies(NamedTuple):
    codes: list[str]
    # For each row, the position of its currency among the codes, or MISSING.
    marks: Units | None


def validate_price_table(found: FoundTable, mapped: ColumnMap, parsed: ParsedCells, problems: ProblemList) -> ValidRows:
    currencies = _currencies_of_closes(mapped, parsed, problems)
    codes = currencies.codes
    rows = _PriceRows(parsed, currencies.marks, problems)
    del currencies

    valid = ValidRows()
    has_value = rows.has_value()
    void = np.zeros(len(has_value), bool) if parsed.void is None else parsed.void
    if mapped.is_wide and found.options.voids == "all":
        # A blank in a wide table is no row, so it voids none.
        void = void & has_value
    rows.refuse_blank_instruments(has_value | void)
    problems.refuse_if_any()
    if void.any():
        valid.voids = rows.voided(found.kind, void, has_value)
    skipped = len(void) - int(np.count_nonzero(has_value | void))
    rows.keep(has_value & ~void)
    del has_value, void
    rows.sort_and_skip_repeats()
    problems.refuse_if_any()
    valid.prices = replace(rows.as_table(), currencies=codes)

    if skipped:
        valid.reading["rows without a figure"] = str(skipped)
    if skipped and not mapped.is_wide:
        text = f"skipped {counted(skipped, 'row')} with no figure."
        valid.warnings.append(at_line(files.ROW_SKIPPED, found.table.name, None, text))
    shared_signs = {sign for column in parsed.scaled.values() for sign in column.signs if not marked_currency(sign)}
    if shared_signs:
        valid.reading["currency signs ignored"] = " ".join(sorted(shared_signs))
    return valid


def _currencies_of_closes(mapped: ColumnMap, parsed: ParsedCells, problems: ProblemList) -> _Currencies:
    """A close's currency may be given by a column, by a sign on the number, or by the header. They must agree."""
    count = len(parsed.lines)
    closes = parsed.scaled.get("close")
    sources = []
    if parsed.currency_column:
        sources.append(replace(parsed.currency_column, problems=problems).parsed(currency))
        parsed.currency_column = None
    if closes and closes.signs:
        sources.append(ParsedColumn(closes.sign_numbers(count), [None, *map(marked_currency, closes.signs)]))
    in_header = marked_currency(mapped.units.get("close", ""))
    if in_header:
        sources.append(ParsedColumn.constant(in_header, count))
    codes = sorted({code for source in sources for code in source.values if code})
    if not closes or not codes:
        return _Currencies([], None)

    marks = np.full(count, MISSING)
    problem = in_column("currency", files.INVALID_ROW, "the close is marked with two currencies. Keep one")
    for source in sources:
        own = np.array([codes.index(code) if code else MISSING for code in source.values])[source.codes]
        lines = parsed.lines[(marks != MISSING) & (own != MISSING) & (marks != own)]
        problems.add_all(((int(line), problem) for line in lines), len(lines))
        marks = np.where(own == MISSING, marks, own)
    return _Currencies(codes, marks)


class _PriceRows:
    """Each row has one number as its key, which orders it by day and then by instrument."""

    def __init__(self, parsed: ParsedCells, currency_marks: Units | None, problems: ProblemList) -> None:
        self._problems = problems
        self._lines = parsed.take_lines()
        days = parsed.columns.pop("date")
        instruments = parsed.columns.pop("instrument")
        self._days = sorted(set(filter(None, days.values)))
        self._instruments = sorted(set(filter(None, instruments.values)))
        self._width = max(1, len(self._instruments))
        self._keys = self._keys_of(days, instruments)
        del days, instruments

        self._fields = {name: parsed.scaled[name].take_units() for name in FIELDS if name in parsed.scaled}
        exact = parsed.scaled["close"].exact_closes(len(self._lines)) if "close" in parsed.scaled else None
        # These are the table's `exact` and `marks`, which most files do not have.
        extras = {"exact": exact, "marks": currency_marks}
        self._extras = {name: column for name, column in extras.items() if column is not None}

    def _keys_of(self, days: ParsedColumn, instruments: ParsedColumn) -> NDArray[Any]:
        """A blank instrument makes the key negative."""
        size = len(self._days) * self._width
        dtype = np.int32 if size < 1 << 31 else np.int64
        by_day: NDArray[Any] = (_ranks(days, self._days, blank=0) * self._width).astype(dtype)
        by_instrument = _ranks(instruments, self._instruments, blank=-size).astype(dtype)
        keys: NDArray[Any] = np.empty(len(self._lines), dtype)
        for start in range(0, len(keys), _STEP):
            part = slice(start, start + _STEP)
            keys[part] = by_day.take(days.codes[part]) + by_instrument.take(instruments.codes[part])
        return keys

    def _day(self, key: int) -> str:
        return self._days[key // self._width]

    def _instrument(self, key: int) -> str:
        return self._instruments[key % self._width]

    def has_value(self) -> Mask:
        filled = np.zeros(len(self._keys), bool)
        for units in self._fields.values():
            filled |= units != MISSING
        return filled

    def refuse_blank_instruments(self, among: Mask) -> None:
        self._report(np.flatnonzero((self._keys < 0) & among), blank_cell("instrument"))

    def voided(self, kind: InputKind, void: Mask, has_value: Mask) -> list[Row]:
        keys = np.unique(self._keys[void])
        also_given = np.flatnonzero(has_value & ~void & np.isin(self._keys, keys))
        why = "this row is also voided. To replace a price, just give it"
        self._report(also_given, Problem(files.DUPLICATE_KEY, why))
        return [kind.row(date=self._day(key), instrument=self._instrument(key)) for key in keys.tolist()]

    def keep(self, rows: Mask) -> None:
        if not rows.all():
            self._select(rows)

    def _select(self, rows: NDArray[Any]) -> None:
        self._keys = self._keys[rows]
        self._lines = self._lines[rows]
        for columns in (self._fields, self._extras):
            for name in columns:
                columns[name] = columns[name][rows]

    def sort_and_skip_repeats(self) -> None:
        """A row that is repeated counts once. A key with two different rows is refused."""
        if (self._keys[1:] > self._keys[:-1]).all():
            return
        self._select(np.argsort(self._keys, kind="stable"))
        repeats = np.flatnonzero(self._keys[1:] == self._keys[:-1]) + 1
        for name, units in self._fields.items():
            differing = repeats[units[repeats] != units[repeats - 1]]
            found = ((int(self._lines[at]), self._conflict(name, int(at))) for at in differing)
            self._problems.add_all(found, len(differing))
        for column in self._extras.values():
            differing = repeats[column[repeats] != column[repeats - 1]]
            self._report(differing, Problem(files.DUPLICATE_KEY, "the row is there twice, in two ways. Keep one"))
        is_first = np.ones(len(self._keys), bool)
        is_first[repeats] = False
        self.keep(is_first)

    def _conflict(self, name: str, at: int) -> Problem:
        self._problems.advise_on_duplicates()
        key = int(self._keys[at])
        here = spelled(self._fields[name][at], name) or "blank"
        there = spelled(self._fields[name][at - 1], name) or "blank"
        subject = f"{self._day(key)} {self._instrument(key)}"
        why = f"{subject} has {name} {here}, but {there} on line {self._lines[at - 1]}. Keep one"
        return in_column(name, files.DUPLICATE_KEY, why)

    def _report(self, rows: Positions, problem: Problem) -> None:
        self._problems.add_all(((int(self._lines[at]), problem) for at in rows), len(rows))

    def as_table(self) -> PriceTable:
        """Return the table. The keys are overwritten with its codes, to save their memory."""
        first_keys = (np.arange(len(self._days) + 1) * self._width).astype(self._keys.dtype)
        starts = np.searchsorted(self._keys, first_keys)
        days_with_rows = np.flatnonzero(np.diff(starts)).tolist()
        codes = np.remainder(self._keys, self._width, out=self._keys).astype(np.int32, copy=False)
        has_rows = np.zeros(len(self._instruments), bool)
        for start in range(0, len(codes), _STEP):
            has_rows[codes[start : start + _STEP]] = True
        if not has_rows.all():
            codes = (np.cumsum(has_rows, dtype=np.int32) - np.int32(1))[codes]
        return PriceTable(
            days=[date.fromisoformat(self._days[at]) for at in days_with_rows],
            starts=[*starts[days_with_rows].tolist(), len(codes)],
            instruments=[name for name, is_used in zip(self._instruments, has_rows, strict=True) if is_used],
            codes=codes,
            lines=self._lines,
            fields=self._fields,
            exact=self._extras.get("exact"),
            marks=self._extras.get("marks"),
        )


def _ranks(column: ParsedColumn, ordered: list[str], blank: int) -> NDArray[np.int64]:
    """Return the position of each of the column's values in an ordered list of them."""
    ranks: dict[str | None, int] = {value: rank for rank, value in enumerate(ordered)}
    return np.array([ranks.get(value, blank) for value in column.values], np.int64)
