"""Validates the rows of any kind that is not read into a price table."""

import numpy as np

from ....domain.inputs import InputKind, Row
from ....domain.inputs.specification import Kind
from ....domain.problems import Problem
from ....domain.problems.codes import files
from ..cells.names import marked_currency
from ..find_table import FoundTable
from ..forms import value_columns
from ..map_columns import ColumnMap
from ..parse_cells import ParsedCells
from ..parse_cells.columns import ParsedColumn
from ..problems import ProblemList, in_column
from .row_table import RowTable
from .valid_rows import ValidRows


def validate_rows(found: FoundTable, mapped: ColumnMap, parsed: ParsedCells, problems: ProblemList) -> ValidRows:
    kind = found.kind
    form = kind.file_form
    table = RowTable(kind, parsed, problems, is_wide=mapped.is_wide)
    for name, signs in parsed.currency_signs.items():
        _take_currency_from_signs(table, signs, str(form.column(name).currency_column))
    if mapped.is_wide and found.options.voids == "all":
        # A blank in a wide table is no row, so it voids none.
        main_value = next(iter(mapped.panels[0].across))
        table.void = table.void & ~table.blank(main_value)

    for prepare in form.preparations:
        prepare(table)
    if form.skips_blank_values:
        _skip_blank_values(table)
    _refuse_blank_cells(table)
    problems.refuse_if_any()

    for check in form.checks:
        check(table)
    if not form.checks_faults_itself:
        _refuse_faults(table)
    if not form.allows_repeats:
        _skip_repeats(table)
    problems.refuse_if_any()

    return ValidRows(
        rows=table.as_rows(table.given),
        lines=table.lines[table.given].tolist(),
        voids=[_key_only(kind, row) for row in table.as_rows(table.kept & table.void)],
        warnings=table.warnings,
    )


def _take_currency_from_signs(table: RowTable, signs: ParsedColumn, column: str) -> None:
    """An amount written as USD 0.50 is in dollars, whatever the share is quoted in."""
    rows_by_currency: dict[str, list[int]] = {}
    for at in table.positions(signs.where(bool)):
        sign = str(signs.at(at))
        meant = marked_currency(sign)
        given = table.cell(column, at)
        if meant and not given:
            rows_by_currency.setdefault(meant, []).append(at)
        elif not given or meant not in (None, given):
            objection = f"but `{column}` is {given}" if given else "which several currencies share"
            why = f"a figure is in {sign}, {objection}. Put the right code in `{column}`"
            table.problems.add(int(table.lines[at]), in_column(column, files.INVALID_ROW, why))
    for currency, rows in rows_by_currency.items():
        table.put(column, table.mask(rows), currency)


def _skip_blank_values(table: RowTable) -> None:
    """Skip the rows whose value is blank. In a dated series, a blank is a day that has no value."""
    value = value_columns(table.kind)[0]
    is_empty = table.blank(value) & ~table.void
    for other in table.kind.file_form.kept_with:
        is_empty &= table.blank(other)
    table.warn(is_empty, value, f"skipped for want of a `{value}`", files.ROW_SKIPPED)
    table.skip(is_empty)


def _refuse_blank_cells(table: RowTable) -> None:
    for column in table.kind.columns:
        if not column.required:
            continue
        # A row that is taken away needs only its key.
        needs_cell = table.kept if column.key else table.given
        for other in table.kind.file_form.column(column.name).optional_with:
            needs_cell = needs_cell & table.blank(other)
        problem = blank_cell(column.name)
        lines = table.lines[needs_cell & table.blank(column.name)]
        table.problems.add_all(((int(line), problem) for line in lines), len(lines))


def blank_cell(column: str) -> Problem:
    return in_column(column, files.INVALID_CELL, f"`{column}` is blank. Fill it in, or take the row out")


def _refuse_faults(table: RowTable) -> None:
    kind = table.kind
    # Most kinds have no rule for a whole row, and a million rows need not be built to learn that.
    if type(kind).faults is Kind.faults:
        return
    for line, row in zip(table.lines[table.given].tolist(), table.as_rows(table.given), strict=True):
        faults = kind.faults(kind.typed(row))
        if faults:
            table.problems.add(line, Problem(files.INVALID_ROW, "; ".join(faults)))


def _skip_repeats(table: RowTable) -> None:
    """A row that is repeated counts once. A key with two different rows is refused."""
    keys = [column.name for column in table.kind.columns if column.key]
    first = table.first_positions(keys, [table.kept])
    is_repeat = table.kept & (first != np.arange(len(first)))
    if not is_repeat.any():
        return
    differs = table.void != table.void[first]
    for column in table.columns.values():
        identities = column.identities()
        differs |= (identities != identities[first]) & ~table.void
    table.report(is_repeat & differs, lambda at: _conflict(table, at, int(first[at])))
    table.skip(is_repeat)


def _conflict(table: RowTable, at: int, first: int) -> Problem:
    table.problems.advise_on_duplicates()
    subject = table.kind.describe(table.row(at))
    line = table.lines[first]
    if table.void[at] != table.void[first]:
        why = f"{subject} is both given and voided, here and on line {line}. To replace it, just give it"
        return Problem(files.DUPLICATE_KEY, why)
    column = next(name for name in table.kind.names if table.cell(name, at) != table.cell(name, first))
    here = table.cell(column, at) or "blank"
    there = table.cell(column, first) or "blank"
    why = f"{subject} has {column} {here}, but {there} on line {line}. {table.kind.file_form.repeat_advice}"
    return in_column(column, files.DUPLICATE_KEY, why)


def _key_only(kind: InputKind, row: Row) -> Row:
    return tuple(cell if column.key else None for column, cell in zip(kind.columns, row, strict=True))
