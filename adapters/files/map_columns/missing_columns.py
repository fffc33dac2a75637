"""Refuses a long table that lacks a required column, and says how to supply it."""

from ....domain.inputs import InputKind
from ....domain.inputs.file_columns import CLOSE
from ....domain.problems import Option, Part, Placeholder, Problem
from ....domain.problems.codes import files
from ..cells.numbers import is_number
from ..find_table import FoundTable
from ..forms import pair_column, value_columns, with_parts
from ..headers import is_adjusted, is_unused_number
from ..problems import column_option, in_column, listed
from ..table import cell_at
from .column_map import ColumnMap
from .guesses import long_table_options, spaced
from .matched_header import MatchedHeader
from .sample import Sample

ONLY_ADJUSTED = "there is only an adjusted close, which would count each action twice. Export `Close`"


def refuse_missing_columns(found: FoundTable, matched: MatchedHeader, mapped: ColumnMap, sample: Sample) -> None:
    """Word all missing columns as one problem, which ends in the options that would most likely map them."""
    kind = found.kind
    missing = _missing_columns(found, mapped)
    pair = pair_column(kind)
    lacks_pair = pair is not None and set(pair.parts) <= set(missing)
    if pair and pair.parts[0] in missing:
        # The remedy for a missing base currency is the remedy for the quote too.
        missing = [column for column in missing if column not in pair.parts[1:]]
    if not missing:
        return
    sentences = []
    for column in missing:
        is_subject = column == kind.file_form.subject or (pair is not None and lacks_pair and column in pair.parts)
        sentences.append(_why_missing(kind, column, mapped, is_subject))

    parts: list[Part] = list(sentences[0].parts)
    for sentence in sentences[1:]:
        parts += [". ", *sentence.parts]
    unused = [position for position in sample.positions if position not in mapped.down.values()]
    guess = long_table_options(kind, sample, unused, settled={*mapped.down, *mapped.constants})
    if any(option.name == "columns" for option in guess):
        parts += [". The best guess: ", *spaced(guess)]
    matched.refuse(sentences[0].code, missing[0], *parts)


def _missing_columns(found: FoundTable, mapped: ColumnMap) -> list[str]:
    kind = found.kind
    present = with_parts(kind, set(mapped.down)) | mapped.constants.keys() | mapped.panels[0].labels.keys()
    # Rows that are taken away need only their keys.
    only_keys = found.options.voids == "all" or ("void" in present and not present & set(value_columns(kind)))
    return [
        column.name
        for column in kind.columns
        if column.required
        and column.name not in present
        and (column.key or not only_keys)
        and not _may_be_left_out(found, mapped, column.name, present)
    ]


def _may_be_left_out(found: FoundTable, mapped: ColumnMap, name: str, present: set[str]) -> bool:
    column = found.kind.file_form.column(name)
    if not present & set(column.optional_with):
        return False
    if not column.is_price or found.options.field:
        return True
    # A table with volumes and other numbers most likely holds its prices under an unknown name.
    rows = found.table.first_rows[mapped.start :][:10]
    for position, header in enumerate(mapped.header):
        is_unused = bool(header) and position not in mapped.down.values()
        if is_unused and (is_unused_number(header) or any(is_number(cell_at(row, position)) for row in rows)):
            return False
    return True


def _why_missing(kind: InputKind, column: str, mapped: ColumnMap, is_subject: bool) -> Problem:
    form = kind.file_form
    if column == CLOSE.name and any(map(is_adjusted, mapped.header)):
        return in_column(column, files.ADJUSTED_CLOSE, ONLY_ADJUSTED)
    if is_subject:
        return no_subject(form.subject_in_words or form.subject, column)
    headers = listed(filter(str.strip, mapped.header), 30)
    parts: list[Part] = [f"no column is `{column}` among {headers}. Pass ", column_option(column)]
    # A constant makes no sense for a value that changes from day to day.
    if column not in value_columns(kind) or not kind.dated:
        parts += [", or ", Option("constants", {column: Placeholder("VALUE")})]
    return in_column(column, files.COLUMN_MISSING, *parts)


def no_subject(subject: str, column: str) -> Problem:
    why = f"no column names the {subject}. Pass "
    return in_column(column, files.COLUMN_MISSING, why, Option("instrument"), ", or ", column_option(column))
