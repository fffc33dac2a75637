"""Maps a table that has one row for each key."""

import re
from collections.abc import Sequence

from ....domain.inputs import InputKind
from ....domain.problems import Option
from ....domain.problems.codes import files, usage
from ..cells.names import currency_pair
from ..cells.numbers import CURRENCY
from ..cells.words import trimmed
from ..find_table import FoundTable
from ..find_table.header import date_positions
from ..forms import compound_columns, date_column, has_times, pair_column
from ..headers import clearly_names_dates, is_known, normalised, unit_in
from ..problems import column_option, listed, shown
from ..table import Rows
from .column_map import ColumnMap, Panel
from .guesses import advice_on_duplicates
from .matched_header import MatchedHeader
from .missing_columns import refuse_missing_columns
from .sample import Sample
from .special_layouts import apply_special_layouts
from .unread_columns import note_unread_columns

_SUBHEADING = re.compile(rf"[-=_ ]*|[(\[].*[)\]]|(?:in )?(?:%|{CURRENCY})|(?i:[dmyjt]{{2,4}}[-/.]?){{3}}")
_ALIAS_HEADERS = ("isin", "isincode", "ric", "ticker", "symbol")
_MOST_ALIASES = 4


def map_long_table(found: FoundTable, matched: MatchedHeader) -> ColumnMap:
    kind = found.kind
    rows = found.table.first_rows
    start = found.header_at + 1
    while start < len(rows) and _is_subheading(kind, rows[start]):
        start += 1
    down = _columns_to_read(found, matched)
    mapped = ColumnMap(list(found.header), start, [Panel(down)], constants=dict(found.options.constants))
    sample = Sample.of(mapped.header, rows[start:], down.get(date_column(kind) or ""))

    apply_special_layouts(found, matched, mapped)
    if has_times(kind):
        _find_clock(kind, mapped, rows[start:])
    if found.options.instrument is not None:
        _name_or_pick_subject(kind, matched, mapped, found.options.instrument)
    if "instrument" in down and kind.file_form.collects_aliases:
        mapped.alias_positions = _alias_positions(mapped)

    _refuse_clashes(found, matched, mapped)
    refuse_missing_columns(found, matched, mapped, sample)
    mapped.advice_on_duplicates = advice_on_duplicates(sample, mapped, found.options.instrument)
    _describe_columns(mapped, rows[found.header_at : start])
    note_unread_columns(kind, matched, mapped, sample)
    return mapped


def _is_subheading(kind: InputKind, row: Sequence[str]) -> bool:
    """Return whether a row holds units, a rule, or the header again in another language."""
    cells = [trimmed(cell)[:100] for cell in row if cell.strip()]
    if kind.dated:
        return all(is_known(cell) or _SUBHEADING.fullmatch(cell) for cell in cells)
    return len(cells) > 1 and all(is_known(cell) or not cell.strip("-=_") for cell in cells)


def _columns_to_read(found: FoundTable, matched: MatchedHeader) -> dict[str, int]:
    kind = found.kind
    down = dict(matched.positions)
    keys = {column.name for column in kind.columns if column.key}
    for column in compound_columns(kind):
        # Half of a ratio is enough to set its compound aside, since the other half may be a constant.
        # Half of a pair is not, since "Currency" beside a pair only repeats its quote.
        if column.syntax == "ratio":
            is_needless = any(part in down or part in found.options.constants for part in column.parts)
        else:
            is_needless = all(part in down for part in column.parts)
        if is_needless:
            down.pop(column.name, None)
        if keys.issuperset(column.parts):
            keys.add(column.name)
    if found.options.voids == "all":
        # Rows that are taken away need only their keys.
        return {name: position for name, position in down.items() if name in keys or name == "void"}
    return down


def _find_clock(kind: InputKind, mapped: ColumnMap, rows: Rows) -> None:
    """Where the date and the time of day have a column each, read the two as one."""
    time = kind.names[0]
    dates = [position for position, cell in enumerate(mapped.header) if clearly_names_dates(cell)]
    clock = mapped.down.get(time)
    if dates and rows and clock not in (None, dates[0], *date_positions(rows[0])):
        mapped.clock_position = clock
        mapped.down[time] = dates[0]


def _name_or_pick_subject(kind: InputKind, matched: MatchedHeader, mapped: ColumnMap, name: str) -> None:
    """The `instrument` option picks rows from a file that names their subject, and names it for one that does not."""
    subject = kind.file_form.subject
    cells = {subject: name}
    pair = pair_column(kind)
    if pair:
        currencies = currency_pair(name)
        if not currencies:
            why = f" {shown(name)} is not a pair of currencies, such as EURUSD"
            matched.refuse(usage.INVALID_OPTION, subject, Option("instrument"), why)
        cells = dict(zip(pair.parts, currencies or (name, name), strict=True))
    for column, text in cells.items():
        if column in mapped.down or subject in mapped.down:
            mapped.pick[column] = text
        else:
            mapped.constants[column] = text


def _alias_positions(mapped: ColumnMap) -> list[int]:
    positions = [position for position, cell in enumerate(mapped.header) if normalised(cell) in _ALIAS_HEADERS]
    return [position for position in positions if position not in mapped.down.values()][:_MOST_ALIASES]


def _refuse_clashes(found: FoundTable, matched: MatchedHeader, mapped: ColumnMap) -> None:
    for column, positions in matched.ties.items():
        is_settled_by_clock = column == date_column(found.kind) and mapped.clock_position is not None
        if column in mapped.down and not is_settled_by_clock:
            headers = listed(mapped.header[position] for position in positions if position < len(mapped.header))
            why = f"{headers} could each be `{column}`. Choose with "
            matched.refuse(files.COLUMN_AMBIGUOUS, column, why, column_option(column), ", or rename the others")
    for column in found.options.constants:
        if column in mapped.down:
            matched.refuse_constant(column)


def _describe_columns(mapped: ColumnMap, header_rows: Rows) -> None:
    """Record each column's header, and the unit that it or a subheading gives."""
    mapped.reading["layout"] = "long"
    for column, position in mapped.down.items():
        cells = [row[position] for row in header_rows if position < len(row)]
        mapped.reading[f"column {column}"] = listed(cells[:1]).strip() or f"(column {position + 1})"
        mapped.units[column] = next(filter(None, map(unit_in, cells)), "")
