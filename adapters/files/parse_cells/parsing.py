"""Parses each column by its type and its syntax."""

from collections.abc import Callable
from dataclasses import dataclass, field
from zoneinfo import ZoneInfo

import numpy as np

from ....domain.inputs import Column
from ....domain.inputs.file_form import FileColumn, Syntax
from ....domain.problems import Option, Problem
from ....domain.problems.codes import files
from ..cells import dates, names, words
from ..find_table import FoundTable
from ..map_columns import ColumnMap
from ..problems import ProblemList, Unreadable, in_column, located, shown
from ..table import Codes, Mask
from .collecting import CollectedCells, collect_cells
from .columns import ParsedColumn, TextColumn
from .date_column import ORDER_NAMES, DateColumn
from .decimal_mark import MARK_NAMES, decide_decimal_marks
from .number_column import NumberColumn
from .scaled_column import ScaledColumn

Parser = Callable[[str], str | None]
_BY_TYPE: dict[str, Parser] = {"currency": names.currency, "boolean": words.boolean, "contract": dates.contract}
_BY_SYNTAX: dict[Syntax, Parser] = {
    "text": names.text,
    "identifier": names.identifier,
    "capitals": names.capitals,
    "snake_case": names.snake_case,
    "unaccented": names.unaccented,
    "isin": names.isin_code,
}


@dataclass
class ParsedCells:
    """A file may have tens of millions of rows, so the next stage takes the arrays out, and frees each when done."""

    lines: Codes
    columns: dict[str, ParsedColumn] = field(default_factory=dict)
    # The numbers of a price table, as scaled integers.
    scaled: dict[str, ScaledColumn] = field(default_factory=dict)
    # For a column of amounts, the currency sign of each, on the number itself or in the header.
    currency_signs: dict[str, ParsedColumn] = field(default_factory=dict)
    # A price table's column of currencies is not stored. It is read when it is compared with the signs on the closes.
    currency_column: TextColumn | None = None
    # The rows that a correction takes away, if it can take any.
    void: Mask | None = None
    aliases: dict[str, list[str]] = field(default_factory=dict)
    # A date of the file, if all of them may be midnights east of Europe, written in UTC.
    midnight: str | None = None
    reading: dict[str, str] = field(default_factory=dict)
    warnings: list[Problem] = field(default_factory=list)

    def take_lines(self) -> Codes:
        lines = self.lines
        self.lines = np.zeros(0, np.int32)
        return lines


def parse_cells(found: FoundTable, mapped: ColumnMap) -> ParsedCells:
    problems = ProblemList(found.table.name)
    collected = collect_cells(found, mapped, problems)
    parsed = ParsedCells(
        collected.lines, scaled=collected.scaled, reading=collected.reading, warnings=collected.warnings
    )
    form = found.kind.file_form

    numbers: list[NumberColumn] = []
    for column in found.kind.columns:
        text = collected.columns.get(column.name)
        if text is None:
            continue
        if column.type in ("number", "value"):
            unit = mapped.units.get(column.name, "")
            numbers.append(NumberColumn(text, form.column(column.name), unit, may_be_words=column.type == "value"))
        elif column.type in ("date", "time"):
            parsed.columns[column.name] = _parse_dates(found, column, text, parsed)
        else:
            parsed.columns[column.name] = text.parsed(_parser_for(column, form.column(column.name)))
    _finish_numbers(found, numbers, parsed, problems)
    parsed.void = _void_rows(found, collected, problems)
    parsed.aliases = _parse_aliases(collected, problems)
    problems.refuse_if_any()
    if form.is_price_table:
        parsed.currency_column = collected.columns.get("currency")
    return parsed


def _parser_for(column: Column, spelling: FileColumn) -> Parser:
    normalise = _BY_TYPE.get(column.type) or _BY_SYNTAX[spelling.syntax]

    def parse(cell: str) -> str | None:
        value = normalise(cell)
        if value is None:
            return None
        if spelling.choices and value not in spelling.choices:
            raise Unreadable(f"{shown(cell)} is neither {' nor '.join(spelling.choices)}")
        return spelling.translate(value) if spelling.translate else value

    return parse


def _parse_dates(found: FoundTable, column: Column, text: TextColumn, parsed: ParsedCells) -> ParsedColumn:
    zone = found.options.zone
    days = DateColumn(
        text,
        given_order=found.options.date_order,
        zone=ZoneInfo(zone) if zone else None,
        may_be_blank=not column.required,
        days_later=found.table.days_later,
    )
    if days.order:
        parsed.reading["date order"] = ORDER_NAMES[days.order]
    if zone:
        parsed.reading["zone"] = zone
    if column.type == "time":
        return days.times()

    midnight = days.eastern_midnight()
    if midnight:
        parsed.midnight = shown(midnight)
        warning = in_column(
            column.name,
            files.TIME_ZONE_UNCLEAR,
            f"{parsed.midnight} is midnight of the next day in Asia or Australia. ",
            "The days are taken as written. If they are not, pass ",
            Option("zone"),
            ", as in ",
            Option("zone"),
            " Asia/Tokyo.",
        )
        parsed.warnings.append(located(warning, found.table.name))
    return days.days()


def _finish_numbers(found: FoundTable, numbers: list[NumberColumn], parsed: ParsedCells, problems: ProblemList) -> None:
    """Decide the decimal marks of all columns together, and only then give each number its value."""
    marks = [column.marks for column in numbers] + [column.marks for column in parsed.scaled.values()]
    problems_before = problems.count
    decide_decimal_marks(marks, found.options.decimal, found.table.has_decimal_point, problems)
    if problems.count > problems_before:
        problems.refuse_if_any()
    decided = sorted({MARK_NAMES[column.decided] for column in marks if column.decided})
    if decided:
        parsed.reading["decimal mark"] = " and ".join(decided)
    for column in numbers:
        parsed.columns[column.spelling.name] = column.parsed()
        if column.spelling.currency_column:
            parsed.currency_signs[column.spelling.name] = column.currency_signs()


def _void_rows(found: FoundTable, collected: CollectedCells, problems: ProblemList) -> Mask | None:
    text = collected.columns.get("void")
    marked = text.parsed(words.boolean).where(lambda value: value == "true") if text else None
    if found.options.voids != "all":
        return marked
    if marked is not None and not marked.all():
        why = "every row is to be voided, but the `void` column spares this one. Use one way"
        problems.add(int(collected.lines[marked.argmin()]), in_column("void", files.INVALID_ROW, why))
    return np.ones(len(collected.lines), bool)


def _parse_aliases(collected: CollectedCells, problems: ProblemList) -> dict[str, list[str]]:
    aliases: dict[str, list[str]] = {}
    for text, other_texts in collected.aliases.items():
        try:
            name = names.text(text)
            others = [other for other in map(names.identifier, other_texts) if other and other != name]
        except Unreadable as error:
            problems.add(0, error.problem)
            continue
        if name and others:
            aliases[name] = list(dict.fromkeys([*aliases.get(name, ()), *others]))
    return aliases
