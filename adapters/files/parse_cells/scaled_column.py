"""A price table's closes, volumes or turnover, parsed block by block into scaled integers."""

from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....domain.inputs.file_form import FileColumn
from ....domain.numbers import round_half_up, scaled
from ....domain.price_table import EXACT_DECIMALS, FIELD_DECIMALS, MISSING, SMALL_CLOSE, Units
from ....domain.problems import Place, Problem
from ..cells.numbers import Number, parse_number
from ..problems import ProblemList, Unreadable, shown, unquoted
from ..table import Cells, Codes
from .bare_numbers import UNIT_DIGITS, BareNumbers, Bytes, parse_bare_numbers
from .columns import Example
from .decimal_mark import MARK_NAMES, DecimalMarks

_UNIT_BYTES = 8


class ScaledColumn:
    def __init__(self, spelling: FileColumn, problems: ProblemList) -> None:
        self._spelling = spelling
        self._decimals = FIELD_DECIMALS[spelling.name]
        self._problems = problems
        self.marks = DecimalMarks(spelling.name)
        # The currency signs that were met, numbered from 1.
        self.signs: dict[str, int] = {}
        self._units = bytearray()
        # Few blocks have currency signs, very small closes or doubtful marks. So these hold an array only for such a
        # block, under the row at which the block starts.
        self._sign_numbers: dict[int, Codes] = {}
        self._exact_closes: dict[int, Units] = {}
        self._doubtful_marks: dict[int, Bytes] = {}

    def add(self, cells: Cells, lines: Codes, instruments: Cells) -> None:
        numbers = parse_bare_numbers(cells.texts, self._decimals)
        signs = np.zeros(len(cells.texts), np.int32)
        errors: dict[int, Problem] = {}
        for code in np.flatnonzero(~numbers.is_bare).tolist():
            numbers.units[code] = MISSING
            numbers.marks[code] = 0
            try:
                number = parse_number(cells.texts[code])
                if number is None:
                    continue
                numbers.units[code] = self._as_units(number, cells.texts[code])
            except Unreadable as error:
                errors[code] = error.problem
                continue
            numbers.marks[code] = ord(number.mark) if number.mark else 0
            numbers.doubtful[code] = number.doubtful
            if number.currency:
                signs[code] = self.signs.setdefault(number.currency, len(self.signs) + 1)
        if errors:
            self._report(errors, cells, lines, instruments)
        self._note_marks(numbers, cells, lines)

        start = len(self._units) // _UNIT_BYTES
        if numbers.doubtful.any():
            self._doubtful_marks[start] = (numbers.marks * numbers.doubtful)[cells.codes]
        if signs.any():
            self._sign_numbers[start] = signs[cells.codes]
        if self._spelling.is_price:
            self._keep_exact_closes(start, cells, numbers.units)
        self._units.extend(numbers.units.take(cells.codes).data)

    def _as_units(self, number: Number, text: str) -> int:
        if number.percent or (number.abbreviated and not self._spelling.may_be_abbreviated):
            raise Unreadable(f"{shown(text)} is not a plain {'price' if self._spelling.is_price else 'quantity'}")
        units = scaled(Decimal(number.value), self._decimals)
        if abs(units) > 10**UNIT_DIGITS:
            raise Unreadable(f"{shown(text)} has more than {UNIT_DIGITS - self._decimals} whole digits, the limit")
        return units

    def _report(self, errors: dict[int, Problem], cells: Cells, lines: Codes, instruments: Cells) -> None:
        name = self._spelling.name

        def problem(at: int) -> Problem:
            instrument = unquoted(instruments.text(at))
            place = Place(field=name, instrument=instrument)
            return errors[cells.codes[at]].prefixed(f"`{name}` of {instrument}: ", place=place)

        rows = np.flatnonzero(np.isin(cells.codes, list(errors))).tolist()
        self._problems.add_all(((int(lines[at]), problem(at)) for at in rows), len(rows))

    def _note_marks(self, numbers: BareNumbers, cells: Cells, lines: Codes) -> None:
        for mark in MARK_NAMES:
            for examples, among in ((self.marks.proofs, ~numbers.doubtful), (self.marks.doubts, numbers.doubtful)):
                if mark in examples:
                    continue
                has_mark = among & (numbers.marks == ord(mark))
                if has_mark.any():
                    at = int(has_mark[cells.codes].argmax())
                    examples[mark] = Example(int(lines[at]), cells.text(at))

    def _keep_exact_closes(self, start: int, cells: Cells, units: Units) -> None:
        """A very small close would lose too much by rounding, so it is also kept with more decimals."""
        exact = np.full(len(units), MISSING)
        for code in np.flatnonzero((units >= 0) & (units <= scaled(SMALL_CLOSE, self._decimals))).tolist():
            number = parse_number(cells.texts[code])
            close = Decimal(number.value) if number else SMALL_CLOSE
            if 0 < close < SMALL_CLOSE and close != round_half_up(close, self._decimals):
                exact[code] = scaled(close, EXACT_DECIMALS)
        if (exact != MISSING).any():
            self._exact_closes[start] = exact[cells.codes]

    def exact_closes(self, count: int) -> Units | None:
        return _joined(self._exact_closes, np.full(count, MISSING)) if self._exact_closes else None

    def sign_numbers(self, count: int) -> Codes:
        return _joined(self._sign_numbers, np.zeros(count, np.int32))

    def take_units(self) -> Units:
        """Hand over the numbers, once the decimal mark is decided."""
        units = np.frombuffer(self._units, np.int64)
        self._units = bytearray()
        # A doubtful number was held as if its mark grouped thousands.
        while self._doubtful_marks:
            start, marks = self._doubtful_marks.popitem()
            rows = start + np.flatnonzero(marks == ord(self.marks.decided or "."))
            units[rows] = np.sign(units[rows]) * ((np.abs(units[rows]) + 500) // 1000)
        return units


def _joined(blocks: dict[int, NDArray[Any]], whole: NDArray[Any]) -> NDArray[Any]:
    for start, block in blocks.items():
        whole[start : start + len(block)] = block
    return whole
