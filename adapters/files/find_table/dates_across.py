"""Turns a table whose dates run across the top into a long one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from ....domain.errors import Refused
from ....domain.inputs import InputKind
from ....domain.problems.codes import files
from ..cells.dates import is_date
from ..cells.numbers import is_number
from ..cells.words import is_missing_number, trimmed
from ..forms import value_columns
from ..headers import is_known, may_be_ticker
from ..limits import WORKBOOK_CELLS
from ..options import ReadOptions
from ..problems import at_line, refusal, shown
from ..table import Record, Rows, Table, all_records, cell_at, is_blank, table_of
from .header import NamedValue, date_positions, match_header, named_value
from .title import value_held

_MOST_LABELS = 12


def has_dates_across(kind: InputKind, table: Table) -> bool:
    rows = table.first_rows
    top = _top_row(kind, rows)
    return top is not None and all(_first_date(row) is not None for row in rows[top:] if date_positions(row))


def with_dates_down(kind: InputKind, table: Table, options: ReadOptions) -> Table:
    """Return the long table. Its rows keep their lines, and a row such as an instrument's volume becomes a column."""
    long = table_of(table.name, _Transposer(kind, table, options).records(), table.reading)
    return replace(table, head=long.head, rest=long.rest, can_shift=False)


def _first_date(row: Sequence[str]) -> int | None:
    """Return where the dates begin, in a row that has labels and then nothing but dates."""
    first = next((position for position, cell in enumerate(row[:_MOST_LABELS]) if is_date(cell)), None)
    if first is None or any(map(is_number, row[:first])):
        return None
    return first if all(is_date(cell) or is_missing_number(cell) for cell in row[first:]) else None


def _top_row(kind: InputKind, rows: Rows) -> int | None:
    """Return the first row of dates that has numbers below it."""
    for at, row in enumerate(rows[:-1]):
        first = _first_date(row) if date_positions(row) else None
        if first is None:
            continue
        below = rows[at + 1][first : first + 5]
        has_two_dates = sum(map(is_date, row[first : first + 2])) > 1
        is_top = has_two_dates or kind.file_form.subject in match_header(kind, row[:first], {}).positions
        if is_top and below and all(is_number(cell) or is_missing_number(cell) for cell in below):
            return at
    return None


class _ValueRow(NamedTuple):
    rank: int
    line: int
    cells: Sequence[str]


@dataclass
class _Series:
    days: Sequence[str]
    labels: list[str]
    # For each value column, the row whose label names it best.
    rows: dict[str, _ValueRow] = field(default_factory=dict)


class _Transposer:
    def __init__(self, kind: InputKind, table: Table, options: ReadOptions) -> None:
        self._kind = kind
        self._table = table
        self._mapped = options.columns
        rows = table.first_rows
        self._top = _top_row(kind, rows) or 0
        self._first_date = _first_date(rows[self._top]) or 0
        self._value_label = self._find_value_label(rows[self._top + 1 :])
        self._label_positions = [position for position in range(self._first_date) if position != self._value_label]
        self._header = [rows[self._top][position] for position in self._label_positions]
        # With no header for the subject, the first label is its name. A block may then have that beside its dates.
        subject = kind.file_form.subject
        has_subject = subject in match_header(kind, self._header, self._mapped).positions
        self._names_blocks = bool(self._header) and not has_subject
        if self._names_blocks:
            self._header[0] = subject
        if self._value_label is None:
            self._columns: tuple[str, ...] = (value_held(kind, table, options),)
        else:
            self._columns = value_columns(kind)

    def _find_value_label(self, rows: Rows) -> int | None:
        """Return the position of the label that says which value a row holds, such as Close or Volume."""
        for row in rows:
            for position, cell in enumerate(row[: self._first_date]):
                if named_value(self._kind, cell, self._mapped) and not may_be_ticker(cell):
                    return position
        return None

    def records(self) -> Iterator[Record]:
        values = [self._mapped.get(column, column) for column in self._columns]
        yield Record(self._table.head[self._top].line, ["date", *self._header, *values])
        count = 0
        for series in self._series():
            yield from self._records_of(series)
            count += len(series.days)
            if count > WORKBOOK_CELLS:
                why = f"has over {WORKBOOK_CELLS:,} figures, the limit with dates across."
                raise refusal(files.FILE_OVER_LIMIT, self._table.name, why)

    def _records_of(self, series: _Series) -> Iterator[Record]:
        main = series.rows.get(self._columns[0], next(iter(series.rows.values())))
        rows = [series.rows[column].cells if column in series.rows else () for column in self._columns]
        for position in range(max(map(len, rows))):
            values = [cell_at(row, position) for row in rows]
            if not all(map(is_missing_number, values)):
                yield Record(main.line, [cell_at(series.days, position), *series.labels, *values])

    def _series(self) -> Iterator[_Series]:
        series = _Series(days=[], labels=[])
        has_one_row_each = self._value_label is None
        for at, record in enumerate(all_records(self._table)):
            cells = record.cells[self._first_date :]
            if at < self._top or is_blank(cells):
                continue
            labels = [trimmed(cell_at(record.cells, position)) for position in self._label_positions]
            is_row_of_dates = any(map(is_date, cells[:3])) or is_date(cells[-1])
            if series.rows and (is_row_of_dates or has_one_row_each or (any(labels) and labels != series.labels)):
                yield series
                series = _Series(series.days, series.labels)
            if is_row_of_dates:
                names_block = self._names_blocks and not is_known(labels[0])
                series = _Series(days=cells, labels=labels if names_block else [""] * len(labels))
                continue
            if any(labels) or has_one_row_each:
                series.labels = labels
            self._add_row(series, record)
        if series.rows:
            yield series

    def _add_row(self, series: _Series, record: Record) -> None:
        label = record.cells[self._value_label or 0]
        if self._value_label is None:
            value: NamedValue | None = NamedValue(self._columns[0], rank=0)
        else:
            value = named_value(self._kind, label, self._mapped)
        if value is None:
            return
        earlier = series.rows.get(value.column)
        if earlier and earlier.rank == value.rank:
            why = (
                f"{shown(label)} is on line {earlier.line} too, and nothing says whose each is. "
                "Name the instrument beside each."
            )
            raise Refused(at_line(files.LAYOUT_UNCLEAR, self._table.name, record.line, why))
        if not earlier or value.rank < earlier.rank:
            series.rows[value.column] = _ValueRow(value.rank, record.line, record.cells[self._first_date :])
