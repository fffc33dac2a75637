"""The variants of a long table that a kind's `FileForm` may ask for."""

import re

from ....domain.inputs.file_columns import CLOSE
from ....domain.inputs.file_form import EitherColumn, EventColumns
from ....domain.problems import Option
from ....domain.problems.codes import files
from ..cells.dates import is_date
from ..find_table import FoundTable
from ..headers import clearly_names, normalised
from ..problems import column_option, in_column
from .column_map import ColumnMap
from .matched_header import MatchedHeader

_AS_OF = re.compile(r"(?:as of|as at|stand|stichtag|date|datum)\b[ :]*(.*)", re.IGNORECASE)


def apply_special_layouts(found: FoundTable, matched: MatchedHeader, mapped: ColumnMap) -> None:
    form = found.kind.file_form
    if form.event_columns:
        _map_event_columns(form.event_columns, found, mapped)
    if form.either_column:
        _keep_either_column(form.either_column, found, matched, mapped)
    if form.has_date_above:
        _take_date_from_above(found, mapped)
    if form.row_filter:
        for position, cell in enumerate(mapped.header):
            if normalised(cell) in form.row_filter.headers:
                mapped.where[position] = form.row_filter.texts


def _map_event_columns(layout: EventColumns, found: FoundTable, mapped: ColumnMap) -> None:
    """Read a column such as Dividends or Stock Splits as a series of events of that type."""
    panel = mapped.panels[0]
    if layout.type_column in panel.down or found.options.voids != "never":
        return
    present = [each for each in layout.columns if each.column in panel.down]
    # A column that is only called "amount" or "ratio" does not say of what.
    named = [each for each in present if each.event[:3] in normalised(mapped.header[panel.down[each.column]])]
    given_type = mapped.constants.get(layout.type_column)
    has_closes = any(clearly_names(CLOSE, cell) for cell in mapped.header)
    if not named or (given_type and not has_closes):
        return
    if given_type:
        of_that_type = [each for each in layout.columns if each.event == given_type.strip().lower()]
        wanted = of_that_type[0] if of_that_type else layout.columns[0]
        named = [each for each in named if each == wanted]

    panel.labels = {layout.type_column: [given_type or each.event for each in named]}
    panel.across = {own.column: [panel.down[own.column] if each == own else None for each in named] for own in named}
    for column in (*(each.column for each in present), *layout.not_read):
        panel.down.pop(column, None)
    if len(named) == len(layout.columns):
        mapped.warnings.append(in_column(named[0].column, files.LAYOUT_ASSUMED, layout.warning))


def _keep_either_column(either: EitherColumn, found: FoundTable, matched: MatchedHeader, mapped: ColumnMap) -> None:
    options = found.options
    both = {either.preferred, either.other}
    present = both & mapped.down.keys()
    if present == both:
        chosen = both & {options.field, *options.columns}
        del mapped.down[either.preferred if chosen == {either.other} else either.other]
        if not chosen:
            text = (
                f"it has {either.other_in_plural} and {either.preferred}, and the {either.preferred} are taken. "
                f"For the {either.other_in_plural}: "
            )
            mapped.warnings.append(in_column(either.other, files.COLUMN_NOT_READ, text, Option("field", either.other)))
    elif not present and options.voids != "all" and "void" not in mapped.down:
        matched.refuse(
            files.COLUMN_MISSING,
            either.other,
            f"no column is `{either.other}` or `{either.preferred}`. Pass ",
            column_option(either.other),
            ", or ",
            column_option(either.preferred),
        )


def _take_date_from_above(found: FoundTable, mapped: ColumnMap) -> None:
    """Take the one date that is said to be the table's own. A fund's inception has a date too."""
    column = found.kind.names[0]
    if column in mapped.down or column in mapped.constants:
        return
    days = set()
    for row in found.table.first_rows[: found.header_at]:
        line = " ".join(cell.strip() for cell in row if cell.strip())
        as_of = _AS_OF.search(line[:200])
        if as_of and is_date(as_of[1]) and "incep" not in line.lower():
            days.add(as_of[1])
    if len(days) == 1:
        day = days.pop()
        mapped.constants[column] = day
        text = f"its date is taken from above the table: {day}."
        mapped.warnings.append(in_column(column, files.LAYOUT_ASSUMED, text))
