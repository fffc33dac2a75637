"""Settles the kind, turns a table whose dates run across, and finds the header."""

from dataclasses import dataclass, replace

from ....domain.errors import Refused
from ....domain.inputs import InputKind
from ....domain.problems import Option, Problem
from ....domain.problems.codes import files
from ..forms import headers_name
from ..options import ReadOptions, check_for_kind, for_kind
from ..problems import at_line, listed, of_file
from ..table import Table
from .dates_across import has_dates_across, with_dates_down
from .header import date_positions, header_row, positions_of
from .kind import recognise_kind


@dataclass(frozen=True)
class FoundTable:
    kind: InputKind
    table: Table
    # The header's position among the table's first rows.
    header_at: int
    # The options, without those that were meant for files of other kinds.
    options: ReadOptions
    reading: dict[str, str]

    @property
    def header(self) -> list[str]:
        return self.table.head[self.header_at].cells

    @property
    def header_line(self) -> int:
        return self.table.head[self.header_at].line


def find_table(table: Table, kind: InputKind | None, options: ReadOptions) -> FoundTable:
    reading = {}
    if kind is None:
        recognised = recognise_kind(table, options)
        kind = recognised.kind
        reading["kind"] = f"{kind.name}, by {recognised.evidence}"
        options = _own_options(kind, table, options)
    check_for_kind(kind, options)

    if kind.file_form.wide and not headers_name(kind) and has_dates_across(kind, table):
        table = with_dates_down(kind, table, options)
        reading["dates"] = "across the top"

    header_at = header_row(kind, table.first_rows, options.columns)
    if header_at is None:
        raise Refused(_no_header(kind, table))
    return FoundTable(kind=kind, table=table, header_at=header_at, options=options, reading=reading)


def _own_options(kind: InputKind, table: Table, options: ReadOptions) -> ReadOptions:
    """Files of several kinds may share one set of options, so each takes only those that fit it."""
    where = {
        name: texts
        for name, texts in options.where.items()
        if name in kind.names or any(positions_of(row, name) for row in table.first_rows)
    }
    return replace(for_kind(kind, options), where=where)


def _no_header(kind: InputKind, table: Table) -> Problem:
    if not table.head:
        return of_file(files.FILE_EMPTY, table.name, "is empty.")
    first = table.head[0]
    if len(date_positions(first.cells)) > 1:
        why = "these dates cannot run across the table. Give each date a row."
        return at_line(files.NO_HEADER, table.name, first.line, why)
    return at_line(
        files.NO_HEADER,
        table.name,
        None,
        f"no header was found; line {first.line} has {listed(first.cells)}. ",
        f"A file of {kind.name} begins with {','.join(kind.names)}. Add that line, or map the file's own names with ",
        Option("columns"),
        ", or pass ",
        Option("separator"),
        ".",
    )
