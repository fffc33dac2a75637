"""Finds the header among a table's first rows, by how well each row's cells name a kind's columns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from ....domain.inputs import InputKind
from ..cells.dates import is_date
from ..cells.words import trimmed
from ..forms import file_columns, value_columns
from ..headers import FIRST_CELLS, normalised, unit
from ..table import Rows

_LAST_CELLS = 3


@dataclass
class HeaderMatch:
    # The position of each column that the header names.
    positions: dict[str, int] = field(default_factory=dict)
    # The columns that several headers name equally well, with all of those positions.
    ties: dict[str, list[int]] = field(default_factory=dict)
    # The columns that the user mapped to a header which is not there.
    not_found: list[str] = field(default_factory=list)

    def assign(self, column: str, positions: list[int]) -> None:
        if positions:
            self.positions[column] = positions[0]
        if len(positions) > 1:
            self.ties[column] = positions


class NamedValue(NamedTuple):
    """A value column that a header names, and how well. The best rank is 0."""

    column: str
    rank: int


def date_positions(row: Sequence[str]) -> list[int]:
    """Return where a row has dates, among its first and its last cells."""
    positions = range(len(row))
    edges = sorted({*positions[:FIRST_CELLS], *positions[-_LAST_CELLS:]})
    return [position for position in edges if is_date(row[position])]


def header_row(kind: InputKind, rows: Rows, mapped: Mapping[str, str]) -> int | None:
    """Return the row that names most of the kind's columns, or else the last one above the dates."""
    best = None
    best_score = 0
    dated_rows = []
    for at, row in enumerate(rows):
        if kind.dated and date_positions(row):
            if not _is_title(row):
                dated_rows.append(at)
            continue
        score = _score(kind, row, mapped)
        # A note below the table may name one column by chance.
        may_be_note = len(dated_rows) >= 4 and best is not None and score <= 3
        if score > best_score and not may_be_note:
            best = at
            best_score = score

    beginning_with_date = [at for at in dated_rows if date_positions(rows[at])[0] == 0 or not rows[at][0].strip()]
    first_data = next(iter(beginning_with_date or dated_rows), 0)
    # A title above the table may name one column too, as the word "Prices" does.
    if first_data and best_score <= 2 and (best is None or best > first_data or _is_title(rows[best])):
        return first_data - 1
    return best


def _score(kind: InputKind, row: Sequence[str], mapped: Mapping[str, str]) -> int:
    named = match_header(kind, row, mapped).positions.keys()
    return 2 * len(named) + (kind.names[0] in named) + 2 * len(named & mapped.keys())


def _is_title(row: Sequence[str]) -> bool:
    return sum(bool(cell.strip()) for cell in row) < 2


def positions_of(header: Sequence[str], wanted: str) -> list[int]:
    """Return where a header has a name: in that very spelling, or else in any."""
    exact = [position for position, cell in enumerate(header) if trimmed(cell) == trimmed(wanted)]
    name = normalised(wanted)
    if exact or not name:
        return exact
    return [position for position, cell in enumerate(header) if normalised(cell) == name]


def match_header(kind: InputKind, header: Sequence[str], mapped: Mapping[str, str]) -> HeaderMatch:
    """Match a row's cells to the kind's columns. `mapped` has the headers that the user chose for some of them."""
    match = HeaderMatch()
    for name, wanted in mapped.items():
        positions = positions_of(header, wanted)
        if not positions:
            match.not_found.append(name)
        match.assign(name, positions)

    # Where two columns could have one header, the better name wins, and then the earlier column.
    columns = file_columns(kind)
    names = [normalised(cell) for cell in header]
    candidates: dict[tuple[int, int], list[int]] = {}
    for order, column in enumerate(columns):
        for position, name in enumerate(names):
            # "Dividend %" is a yield, not an amount.
            if name in column.ranks and (column.unit != "plain" or unit(header[position]) != "%"):
                candidates.setdefault((column.ranks[name], order), []).append(position)
    for (_, order), positions in sorted(candidates.items()):
        name = columns[order].name
        if name not in match.positions and name not in mapped:
            taken = set(match.positions.values())
            match.assign(name, [position for position in positions if position not in taken])

    for column in columns:
        if column.name not in match.positions:
            substitutes = [match.positions[name] for name in column.falls_back_on if name in match.positions]
            match.assign(column.name, substitutes[:1])
    return match


def named_value(kind: InputKind, header: str, mapped: Mapping[str, str]) -> NamedValue | None:
    """Return the value column that a label such as Close or Volume names."""
    name = normalised(header)
    for column in value_columns(kind):
        chosen = mapped.get(column)
        ranks = {normalised(chosen): 0} if chosen else kind.file_form.column(column).ranks
        if name in ranks:
            return NamedValue(column, ranks[name])
    return None
