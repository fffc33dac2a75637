"""Finds the header among a table's first rows, and matches its cells to a kind's columns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ....domain.inputs import InputKind
from ..cells.dates import is_date
from ..cells.vocabulary import EDGE, PERCENT_COLUMNS, column_names, ranks, unit, word
from ..cells.words import trimmed
from ..problems import listed, shown

Rows = Sequence[Sequence[str]]


@dataclass
class Match:
    places: dict[str, int] = field(default_factory=dict)
    # Columns that several headers name equally well.
    rivals: dict[str, list[int]] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)
    # As `Plan.where`.
    where: dict[int, tuple[str, ...]] = field(default_factory=dict)


def date_places(row: Sequence[str]) -> list[int]:
    edges = sorted({*range(len(row))[:EDGE], *range(len(row))[-3:]})
    return [place for place in edges if is_date(row[place])]


def header_row(kind: InputKind, rows: Rows, chosen: Mapping[str, str]) -> int | None:
    """The row that names most of the kind's columns, or else the last one above the dates."""
    best, best_merit, dated_rows = None, 0, []
    for at, row in enumerate(rows):
        if kind.dated and date_places(row):
            if sum(bool(cell.strip()) for cell in row) > 1:
                dated_rows.append(at)
            continue
        named = match(kind, row, chosen).places
        # Notes below the table name a column by chance; a title above it may be the word "Prices" alone.
        merit = 2 * len(named) + (kind.names[0] in named) + 2 * len(named.keys() & chosen.keys())
        if merit > best_merit and (len(dated_rows) < 4 or best is None or merit > 3):
            best, best_merit = at, merit
    starts = [at for at in dated_rows if date_places(rows[at])[0] == 0 or not rows[at][0].strip()] or dated_rows
    if starts and starts[0] and best_merit <= 2 and (best is None or best > starts[0] or _is_title(rows[best])):
        return starts[0] - 1
    return best


def _is_title(row: Sequence[str]) -> bool:
    return sum(bool(cell.strip()) for cell in row) < 2


def places_of(header: Sequence[str], wanted: str) -> list[int]:
    places = [place for place, cell in enumerate(header) if trimmed(cell) == trimmed(wanted)]
    return places or [place for place, cell in enumerate(header) if word(cell) and word(cell) == word(wanted)]


def match(kind: InputKind, header: Sequence[str], chosen: Mapping[str, str]) -> Match:
    found = Match()
    words = [word(cell) for cell in header]
    for column, wanted in chosen.items():
        if not (places := places_of(header, wanted)):
            found.faults.append(f"there is no column {shown(wanted)} for `{column}`; it has {listed(header, 30)}")
        _take(found, column, places)
    # The better name wins a header that two columns could have.
    claims: dict[tuple[int, int], list[int]] = {}
    columns = column_names(kind)
    for order, column in enumerate(columns):
        known = ranks(column, kind.name)
        for place, name in enumerate(words):
            # "Dividend %" is a yield, not an amount.
            if name in known and (column in PERCENT_COLUMNS or unit(header[place]) != "%"):
                claims.setdefault((known[name], order), []).append(place)
    for (_, order), places in sorted(claims.items()):
        if columns[order] not in found.places and columns[order] not in chosen:
            taken = set(found.places.values())
            _take(found, columns[order], [place for place in places if place not in taken])
    if kind.name == "instruments" and "instrument" not in found.places:
        _take(found, "instrument", [found.places[name] for name in ("isin", "ric") if name in found.places][:1])
    return found


def _take(found: Match, column: str, places: list[int]) -> None:
    if places:
        found.places[column] = places[0]
    if len(places) > 1:
        found.rivals[column] = places
