"""A table whose dates run across the top, turned into a long one."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ....domain.errors import Refused
from ....domain.inputs import InputKind
from ..cells.dates import is_date
from ..cells.vocabulary import is_known, ranks, word
from ..cells.words import is_missing_figure, trimmed
from ..formats.table import Record, Table, all_records, is_blank, table_of
from ..limits import WORKBOOK_CELLS
from ..options import ReadOptions
from ..problems import shown
from .header import date_places, match
from .headings import figure_held, is_figure, may_be_ticker
from .plan import subject, value_columns

_MOST_LABELS = 12


def _first_date(row: Sequence[str]) -> int | None:
    """Where a row has labels, and then nothing but dates."""
    first = next((at for at, cell in enumerate(row[:_MOST_LABELS]) if is_date(cell)), None)
    if first is None or any(map(is_figure, row[:first])):
        return None
    return first if all(is_date(cell) or is_missing_figure(cell) for cell in row[first:]) else None


def is_across(kind: InputKind, table: Table) -> bool:
    rows = [row for _, row in table.head]
    at = next((at for at, row in enumerate(rows[:-1]) if date_places(row) and _heads(kind, row, rows[at + 1])), None)
    return at is not None and all(_first_date(row) is not None for row in rows[at:] if date_places(row))


def _heads(kind: InputKind, row: Sequence[str], below: Sequence[str]) -> bool:
    if (first := _first_date(row)) is None:
        return False
    under = below[first:]
    is_labelled = sum(map(is_date, row[first : first + 2])) > 1 or subject(kind) in match(kind, row[:first], {}).places
    return is_labelled and bool(under) and all(is_figure(cell) or is_missing_figure(cell) for cell in under[:5])


def turned(kind: InputKind, table: Table, options: ReadOptions) -> Table:
    """Its rows keep their lines. One that is a figure of an instrument, such as its volume, becomes a column."""
    long = table_of(table.name, _Turning(kind, table, options).records(), table.reading)
    long.reading["dates"] = "across the top"
    return replace(table, head=long.head, rest=long.rest, can_shift=False)


class _Turning:
    def __init__(self, kind: InputKind, table: Table, options: ReadOptions) -> None:
        self._kind, self._table, self._chosen = kind, table, options.columns
        rows = [row for _, row in table.head]
        self._at = next(at for at, row in enumerate(rows[:-1]) if date_places(row) and _heads(kind, row, rows[at + 1]))
        self._first = _first_date(top := rows[self._at]) or 0
        cells = ((place, row[place]) for row in rows[self._at + 1 :] for place in range(min(self._first, len(row))))
        self._field = next((place for place, cell in cells if self._claim(cell) and not may_be_ticker(cell)), None)
        self._labels = [place for place in range(self._first) if place != self._field]
        self._header = [top[place] for place in self._labels]
        # With no header for it, the first label is the name; a block may then have its name beside its dates.
        self._names_blocks = subject(kind) not in match(kind, self._header, self._chosen).places and bool(self._labels)
        if self._names_blocks:
            self._header[0] = subject(kind)
        self._columns = value_columns(kind) if self._field is not None else (figure_held(kind, table, options),)

    def _claim(self, label: str) -> tuple[str, int] | None:
        for column in value_columns(self._kind):
            known = {word(self._chosen[column]): 0} if column in self._chosen else ranks(column, self._kind.name)
            if word(label) in known:
                return column, known[word(label)]
        return None

    def records(self) -> Iterator[Record]:
        yield self._table.head[self._at][0], ["date", *self._header, *(self._chosen.get(c, c) for c in self._columns)]
        count = 0
        for days, labels, rows in self._series():
            line = rows.get(self._columns[0], next(iter(rows.values())))[1]
            for at in range(max(len(row) for _, _, row in rows.values())):
                cells = [rows[c][2][at] if c in rows and at < len(rows[c][2]) else "" for c in self._columns]
                if not all(map(is_missing_figure, cells)):
                    yield line, [days[at] if at < len(days) else "", *labels, *cells]
            if (count := count + len(days)) > WORKBOOK_CELLS:
                raise Refused(f"{self._table.name} has over {WORKBOOK_CELLS:,} figures, the limit with dates across.")

    def _series(self) -> Iterator[tuple[Sequence[str], list[str], dict[str, tuple[int, int, Sequence[str]]]]]:
        """Each with its dates, its labels, and by column the rank, line and cells of the row that gives it best."""
        days, labels, rows = list[str](), list[str](), dict[str, tuple[int, int, Sequence[str]]]()
        for number, (line, row) in enumerate(all_records(self._table)):
            figures, own = row[self._first :], [trimmed(row[p]) if p < len(row) else "" for p in self._labels]
            if number < self._at or is_blank(figures):
                continue
            is_top = any(map(is_date, figures[:3])) or is_date(figures[-1])
            if rows and (is_top or self._field is None or (any(own) and own != labels)):
                yield days, labels, rows
                rows = {}
            if is_top:
                days, labels = figures, own if self._names_blocks and not is_known(own[0]) else [""] * len(own)
                continue
            labels = own if any(own) or self._field is None else labels
            column, rank = (
                (self._claim(row[self._field]) or ("", 0)) if self._field is not None else (self._columns[0], 0)
            )
            if column in rows and rows[column][0] == rank:
                raise Refused(
                    f"{self._table.name}, line {line}: {shown(row[self._field or 0])} is on line {rows[column][1]} "
                    "too, and nothing says whose each is. Name the instrument beside each."
                )
            if column and rank < rows.get(column, (99,))[0]:
                rows[column] = rank, line, figures
        if rows:
            yield days, labels, rows
