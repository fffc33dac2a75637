"""A column of numbers that keep all their digits. In some columns a cell may be a word instead."""

import re
from decimal import Decimal

from ....domain.inputs.file_form import FileColumn
from ....domain.problems import Problem
from ....domain.problems.codes import files
from ..cells import names, words
from ..cells.numbers import Number, parse_number, shifted
from ..problems import Unreadable, in_column, shown
from .columns import ParsedColumn, TextColumn
from .decimal_mark import MARK_NAMES, DecimalMarks


class NumberColumn:
    """It is parsed in two steps, since the decimal mark is decided between them."""

    def __init__(self, text: TextColumn, spelling: FileColumn, unit: str, *, may_be_words: bool) -> None:
        self.spelling = spelling
        self._text = text
        self._unit = unit
        self._cells: list[Number | str | None] = text.parse_each(_number_or_word if may_be_words else self._number)
        self._numbers = {code: cell for code, cell in enumerate(self._cells) if isinstance(cell, Number)}
        self.marks = self._marks_shown()

    def _number(self, text: str) -> Number | None:
        number = parse_number(text)
        if number and number.percent and self.spelling.unit == "plain":
            raise Unreadable(f"{shown(text)} is a percentage; give the figure itself")
        if number and number.abbreviated and not self.spelling.may_be_abbreviated:
            raise Unreadable(f"{shown(text)} is abbreviated; write it out")
        return number

    def _marks_shown(self) -> DecimalMarks:
        proving: dict[str, list[int]] = {}
        doubtful: dict[str, list[int]] = {}
        for code, number in self._numbers.items():
            if number.mark in MARK_NAMES:
                # No rate or share of a whole runs into thousands.
                is_doubtful = number.doubtful and not number.percent and self.spelling.unit == "plain"
                codes = doubtful if is_doubtful else proving
                codes.setdefault(number.mark, []).append(code)
        return DecimalMarks(
            self.spelling.name,
            proofs={mark: self._text.example(codes) for mark, codes in proving.items()},
            doubts={mark: self._text.example(codes) for mark, codes in doubtful.items()},
        )

    def parsed(self) -> ParsedColumn:
        """Return the values, once the decimal mark is decided."""
        header_says_percent = self.spelling.unit == "fraction" and self._unit == "%"
        if header_says_percent and self.spelling.doubts_percent_header:
            self._refuse_fractions_under_percent()
        check_range = self.spelling.check_range
        values = [None if isinstance(cell, Number) else cell for cell in self._cells]
        errors = {}
        for code, number in self._numbers.items():
            value = number.under(self.marks.decided)
            if header_says_percent or (number.percent and self.spelling.unit != "percent"):
                value = shifted(value, -2)
            values[code] = value
            why = check_range(Decimal(value)) if check_range else None
            if why:
                errors[code] = Problem(files.INVALID_CELL, f"{shown(self._text.cells.texts[code])} {why}")
        self._text.report(errors)
        return ParsedColumn(self._text.cells.codes, values)

    def _refuse_fractions_under_percent(self) -> None:
        bare = {code: number for code, number in self._numbers.items() if not number.percent}
        if bare and all(Decimal(number.under(self.marks.decided)) <= 1 for number in bare.values()):
            example = self._text.example(bare)
            name = self.spelling.name
            why = (
                f"`{name}`: the header says percent, but {shown(example.text)} and the rest look like fractions. "
                "Take the % out of the header, or put it after each figure"
            )
            self._text.problems.add(example.line, in_column(name, files.INVALID_CELL, why))

    def currency_signs(self) -> ParsedColumn:
        """Return the currency sign or code that each number has, on itself or in its header."""
        in_header = None if self._unit in ("", "%") else self._unit
        signs = [(cell.currency or in_header) if isinstance(cell, Number) else None for cell in self._cells]
        return ParsedColumn(self._text.cells.codes, signs)


def _number_or_word(text: str) -> Number | str | None:
    try:
        number = parse_number(text)
    except Unreadable:
        number = None
    # 3M is a name, and 010 is a code.
    if number and not number.abbreviated and not (text[0] == "0" and re.match(r"0\d+$", text)):
        return number
    word = names.text(text)
    # NO is Norway.
    if word is None or word == "NO":
        return word
    if word.lower() in words.TRUE_WORDS:
        return "true"
    return "false" if word.lower() in words.FALSE_WORDS else word
