"""Reads the series of a wide table from its header rows."""

import re
from bisect import bisect
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from ....domain.inputs.file_columns import DATE, INSTRUMENT
from ....domain.inputs.file_form import WideForm
from ....domain.problems.codes import files
from ..cells.dates import is_date
from ..cells.names import has_isin_shape
from ..cells.numbers import is_number
from ..cells.words import folded, trimmed
from ..find_table import FoundTable
from ..find_table.header import NamedValue, named_value
from ..find_table.title import value_held
from ..forms import value_columns
from ..headers import (
    clearly_names_dates,
    is_adjusted,
    is_known,
    is_remark,
    is_unused_number,
    may_be_ticker,
    normalised,
    unit,
    unit_in,
)
from ..problems import shown
from ..table import cell_at
from .matched_header import MatchedHeader
from .missing_columns import ONLY_ADJUSTED

_MOST_HEADER_ROWS = 30
_SAMPLE_ROWS = 20
_PREAMBLE = re.compile(r"source|quelle|unit|einheit|stand vom|last update|comment|kommentar|dimension|decimals|dezimal")
_JOINED_HEADERS = (
    r"(?P<name>.+?)[ ._:-]+(?P<value>(?:(?i:adj\w*|px)[ ._])?[^\W_]+)",
    r"(?P<value>(?:(?i:adj\w*?|px)[ ._])?[^\W_]+)[ ._:-]+(?P<name>.+)",
)
# A row with no label ranks behind one labelled ISIN or RIC, and with one labelled "security".
_UNLABELLED_RANK = 4


@dataclass
class Series:
    name: str
    date_position: int
    # The position of each of its values.
    positions: dict[str, int]
    aliases: list[str] = field(default_factory=list)


class _Stacked(NamedTuple):
    """Two header rows: one names the series of each column, and the other its value, such as Close or Volume."""

    names: list[str]
    values: list[str]


class _Candidate(NamedTuple):
    """A column that may hold a series' value. The least one is the best."""

    rank: int
    position: int


class WideHeaders:
    """The rows above the first date, filled up to one width."""

    def __init__(self, found: FoundTable, wide: WideForm, matched: MatchedHeader) -> None:
        self._kind = found.kind
        self._wide = wide
        self._matched = matched
        self._mapped = found.options.columns
        rows = found.table.first_rows
        at = found.header_at

        first_date = matched.positions["date"]
        dates = matched.ties.get("date", [first_date])
        # Two date columns side by side are one date written twice, or a doubt for the user to settle.
        are_apart = all(right - left > 1 for left, right in pairwise(dates))
        self.date_positions = dates if are_apart else [first_date]

        self.start = at + 1
        while self.start < min(len(rows), at + _MOST_HEADER_ROWS) and self._is_header_row(rows[self.start]):
            self.start += 1
        top = max(0, at - _MOST_HEADER_ROWS)
        width = max(self.date_positions[-1] + 1, *map(len, rows[top : self.start]))
        self._header_rows = [_padded(row, width) for row in rows[top : self.start]]
        self._data_rows = [_padded(row, width) for row in rows[self.start : self.start + _SAMPLE_ROWS]]
        self.header = self._header_rows[at - top]
        # The last row of a preamble, such as "Source" or "last update", names no series.
        self._is_preamble = bool(_PREAMBLE.match(folded(self.header[first_date]))) or any(map(is_date, self.header[:5]))

        # Besides the date, these columns run down the table.
        keys = {"void", self._kind.file_form.subject} if wide.headers_name else {"void"}
        self.keys = {name: matched.positions[name] for name in sorted(keys) if name in matched.positions}
        taken = {*self.date_positions, *self.keys.values(), *matched.where}
        self._positions = [position for position in range(width) if position not in taken]
        # The column that the numbers belong in, where each series has only one.
        self.value_column = value_held(self._kind, found.table, found.options)
        # The headers of values that are not read, such as Open and High.
        self.unread: list[str] = []

    def _is_header_row(self, row: Sequence[str]) -> bool:
        label = cell_at(row, self.date_positions[0])
        least_filled = 1 if is_known(label) else 2
        if self._wide.headers_name or re.search(r"\d", label) or sum(map(bool, row)) < least_filled:
            return False
        return (is_known(label) and normalised(label) not in DATE.ranks) or not any(map(is_number, row))

    def _filled(self, row: Sequence[str]) -> list[str]:
        return [row[position] for position in self._positions if row[position]]

    def has_one_subject(self) -> bool:
        """Return whether the headers are those of one instrument's values, such as Open, High and Close."""
        headers = self._filled(self.header)
        values = value_columns(self._kind)
        if any(map(is_adjusted, headers)) or self._mapped.keys() & set(values):
            return True
        positions = self._matched.positions
        if not all(may_be_ticker(self.header[positions[name]]) for name in values if name in positions):
            return True
        known = sum(is_known(header) and not is_remark(header) for header in headers)
        return not self._wide.headers_name and known > len(headers) / 2

    def plain_series(self) -> list[Series]:
        """Return the series of a table that has one column for each."""
        names = self._plain_names()
        if names is None:
            return []
        series = []
        for position in self._positions:
            name = names[position]
            if not name:
                self._refuse_numbers_without_header(position)
            elif not re.fullmatch(r"Unnamed: \d+", name) and (may_be_ticker(name) or not is_remark(name)):
                series.append(self._series(names, position, {self.value_column: position}))
        if not self._wide.allows_units and any(unit(each.name) for each in series):
            return []
        return series

    def _plain_names(self) -> list[str] | None:
        headers = self._filled(self.header)
        if headers and not self._is_preamble and len(set(headers)) == len(headers):
            return self.header
        row = self._row_of_names(values=None)
        return self.header if row is None and headers else row

    def _refuse_numbers_without_header(self, position: int) -> None:
        if position > self.date_positions[0] and any(is_number(row[position]) for row in self._data_rows):
            why = f"column {position + 1} has figures and no header. Name it, or take it out"
            self._matched.refuse(files.LAYOUT_UNCLEAR, None, why)

    def stacked_series(self) -> list[Series] | None:
        """Return the series of a table whose headers name both a series and a value, or None if they do not."""
        stacked = self._stacked_rows()
        if stacked is None:
            return None
        names = self._unmerged(stacked.names)
        has_every_name = all(stacked.names[position] for position in self._positions)
        values = self._unmerged(stacked.values) if has_every_name else stacked.values

        # A series is known by its name and its column of dates.
        candidates: dict[tuple[str, int], dict[str, list[_Candidate]]] = {}
        first_positions: dict[tuple[str, int], int] = {}
        for position in self._positions:
            value = self._named_value(values[position])
            if value is None:
                self.unread.append(values[position])
                continue
            if not names[position]:
                return None
            key = (names[position], self._date_position(position))
            candidates.setdefault(key, {}).setdefault(value.column, []).append(_Candidate(value.rank, position))
            first_positions.setdefault(key, position)

        series = []
        for key, position in first_positions.items():
            series.append(self._series(names, position, self._best_positions(names[position], candidates[key])))
        main = value_columns(self._kind)[0]
        if any(map(is_adjusted, values)) and not any(main in each.positions for each in series):
            self._matched.refuse(files.ADJUSTED_CLOSE, main, ONLY_ADJUSTED)
        return series

    def _stacked_rows(self) -> _Stacked | None:
        values = max(self._header_rows, key=lambda row: (self._value_count(row), row is self.header))
        named = Counter(normalised(values[at]) for at in self._positions if self._named_value(values[at]))
        repeats_a_value = max(named.values(), default=0) > 1
        if self._value_count(values) * 2 > len(self._filled(values)) or repeats_a_value:
            names = self._row_of_names(values)
            return None if names is None else _Stacked(names, values)
        return self._split_joined_headers() if self._wide.has_joined_headers else None

    def _split_joined_headers(self) -> _Stacked | None:
        """Split headers such as NESN.Close and Volume_NESN into two rows."""
        if self._value_count(self.header):
            return None
        for pattern in _JOINED_HEADERS:
            matches = [re.fullmatch(pattern, cell[:100]) for cell in self.header]
            names = [match["name"] if match else "" for match in matches]
            values = [match["value"] if match else "" for match in matches]
            all_split = all(matches[position] or not self.header[position] for position in self._positions)
            if all_split and not any(map(is_known, names)) and self._value_count(values) * 2 > len(self._positions):
                return _Stacked(names, values)
        return None

    def _best_positions(self, name: str, candidates: dict[str, list[_Candidate]]) -> dict[str, int]:
        positions = {}
        for column, own in candidates.items():
            best = min(own)
            if sum(candidate.rank == best.rank for candidate in own) > 1:
                why = f"several columns give the {column} of {shown(name)}. Name each, or keep one"
                self._matched.refuse(files.COLUMN_AMBIGUOUS, column, why)
            positions[column] = best.position
        return positions

    def _named_value(self, header: str) -> NamedValue | None:
        return named_value(self._kind, header, self._mapped)

    def _value_count(self, row: Sequence[str]) -> int:
        return sum(bool(self._named_value(cell)) or is_unused_number(cell) for cell in self._filled(row))

    def _row_of_names(self, values: list[str] | None) -> list[str] | None:
        rows = []
        for row in self._header_rows:
            holds_units = all(unit_in(cell) or not cell for cell in row[1:])
            holds_values = row is values or self._value_count(row) * 2 > len(self._filled(row))
            if self._rank_as_names(row) is not None and not holds_units and not holds_values:
                rows.append(row)
        if values is None:
            # Of rows that are as good as each other, one of symbols is meant for a machine.
            rows.sort(key=lambda row: not "".join(row).isupper())
        return min(rows, key=lambda row: (self._rank_as_names(row), -len(set(row))), default=None)

    def _rank_as_names(self, row: Sequence[str]) -> int | None:
        """Return how well a row's label says that it holds names. Lower is better, and None rules it out."""
        has_panels = len(self.date_positions) > 1
        if not self._filled(row) and not has_panels:
            return None
        if any(is_date(row[position]) for position in self._positions[:5]):
            return None
        label = row[self.date_positions[0]]
        if not label:
            return _UNLABELLED_RANK
        labels_dates = (row is self.header and not self._is_preamble) or clearly_names_dates(label)
        if labels_dates or (has_panels and not is_known(label)):
            return _UNLABELLED_RANK if sum(map(bool, row)) > 1 else None
        return INSTRUMENT.ranks.get(normalised(label))

    def _unmerged(self, row: list[str]) -> list[str]:
        """Fill the blanks of merged cells, which keep their text in their first column only."""
        filled = list(row)
        for position in range(1, len(row)):
            follows_label = self.date_positions == [position - 1]
            if not row[position] and position != self._date_position(position) and not follows_label:
                filled[position] = filled[position - 1]
        return filled

    def _date_position(self, position: int) -> int:
        """Return the column of dates that belongs to a column: the nearest one to its left."""
        return self.date_positions[max(0, bisect(self.date_positions, position) - 1)]

    def _series(self, names: list[str], position: int, value_positions: dict[str, int]) -> Series:
        aliases = []
        for row in self._header_rows:
            cell = row[position]
            is_name = normalised(row[self.date_positions[0]]) in INSTRUMENT.ranks or has_isin_shape(cell)
            if is_name and cell and cell != names[position] and cell not in aliases:
                aliases.append(cell)
        return Series(names[position], self._date_position(position), value_positions, aliases)


def _padded(row: Sequence[str], width: int) -> list[str]:
    return [*map(trimmed, row), *[""] * (width - len(row))]
