"""Closes, volumes and turnover as scaled integers, rounded half up without passing through a float."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....domain.numbers import round_half_up, scaled
from ....domain.price_table import EXACT_DECIMALS, FIELD_DECIMALS, MISSING, SMALL_CLOSE, Units
from ..cells.numbers import figure
from ..formats.table import Cells, Codes, Mask
from ..problems import Problems, Unreadable, shown
from ..typed import EXACT_POINT, FLOAT_POINT
from .marks import MARK_NAMES, Marks

Bytes = NDArray[np.uint8]
_UNIT_DIGITS = 18  # what 64 bits hold
_LONGEST_BARE = 30
_IS_MARK = np.isin(np.arange(256), [ord(mark) for mark in (*MARK_NAMES, FLOAT_POINT, EXACT_POINT)])


class PriceFigures:
    def __init__(self, name: str, problems: Problems) -> None:
        self.marks = Marks(name)
        # The currency signs met, numbered from 1. Few blocks have any, or have very small closes.
        self.signs: dict[str, int] = {}
        self._signed: list[tuple[int, Codes]] = []
        self._exact: list[tuple[int, Units]] = []
        self._name, self._decimals, self._problems = name, FIELD_DECIMALS[name], problems
        self._units = bytearray()
        # Doubtful figures are held as if their mark grouped thousands: where a block starts, and each one's mark.
        self._doubtful: list[tuple[int, Bytes]] = []

    def add(self, cells: Cells, lines: Codes, instruments: Cells) -> None:
        units, marks, doubtful, is_bare = bare_units(cells.texts, self._decimals)
        faults: dict[int, str] = {}
        signs = np.zeros(len(units), np.int32)
        for code in np.flatnonzero(~is_bare).tolist():
            try:
                units[code], marks[code], doubtful[code], signs[code] = self._dressed(cells.texts[code])
            except Unreadable as error:
                units[code], marks[code], doubtful[code], faults[code] = MISSING, 0, False, str(error)
        if faults:
            rows = np.flatnonzero(np.isin(cells.codes, list(faults))).tolist()
            subjects = ((at, f"`{self._name}` of {shown(instruments.text(at))[1:-1]}") for at in rows)
            found = ((int(lines[at]), f"{subject}: {faults[cells.codes[at]]}") for at, subject in subjects)
            self._problems.add_all(found, len(rows))
        for mark in MARK_NAMES:
            for witnesses, among in ((self.marks.proofs, ~doubtful), (self.marks.doubts, doubtful)):
                if mark not in witnesses and (rows_with := among & (marks == ord(mark))).any():
                    at = int(rows_with[cells.codes].argmax())
                    witnesses[mark] = int(lines[at]), cells.text(at)
        if doubtful.any():
            self._doubtful.append((len(self._units) // 8, (marks * doubtful)[cells.codes]))
        if signs.any():
            self._signed.append((len(self._units) // 8, signs[cells.codes]))
        if self._name == "close":
            self._keep_exact(cells, units)
        self._units.extend(units.take(cells.codes).data)

    def _keep_exact(self, cells: Cells, units: Units) -> None:
        exact = {}
        for code in np.flatnonzero((units >= 0) & (units <= scaled(SMALL_CLOSE, self._decimals))).tolist():
            close = Decimal(found.value) if (found := figure(cells.texts[code])) else SMALL_CLOSE
            if 0 < close < SMALL_CLOSE and close != round_half_up(close, self._decimals):
                exact[code] = scaled(close, EXACT_DECIMALS)
        if exact:
            by_text = np.full(len(units), MISSING)
            by_text[list(exact)] = list(exact.values())
            self._exact.append((len(self._units) // 8, by_text[cells.codes]))

    def take_exact(self, count: int) -> Units | None:
        return _joined(self._exact, np.full(count, MISSING)) if self._exact else None

    def take_signs(self, count: int) -> Codes:
        return _joined(self._signed, np.zeros(count, np.int32))

    def take_units(self) -> Units:
        """Once the column's mark is decided."""
        units, self._units = np.frombuffer(self._units, np.int64), bytearray()
        while self._doubtful:
            start, marks = self._doubtful.pop()
            at = start + np.flatnonzero(marks == ord(self.marks.mark or "."))
            units[at] = np.sign(units[at]) * ((np.abs(units[at]) + 500) // 1000)
        return units

    def _dressed(self, text: str) -> tuple[int, int, bool, int]:
        found = figure(text)
        if found is None:
            return MISSING, 0, False, 0
        if found.percent or (found.abbreviated and self._name == "close"):
            raise Unreadable(f"{shown(text)} is not a plain {'price' if self._name == 'close' else 'quantity'}")
        units = scaled(Decimal(found.value), self._decimals)
        if abs(units) > 10**_UNIT_DIGITS:
            raise Unreadable(f"{shown(text)} has more than {_UNIT_DIGITS - self._decimals} whole digits, the limit")
        sign = self.signs.setdefault(found.currency, len(self.signs) + 1) if found.currency else 0
        return units, ord(found.mark or "\0"), found.doubtful, sign


def _joined(blocks: Sequence[tuple[int, NDArray[Any]]], whole: NDArray[Any]) -> NDArray[Any]:
    for start, block in blocks:
        whole[start : start + len(block)] = block
    return whole


def bare_units(texts: list[str], decimals: int) -> tuple[Units, Bytes, Mask, Mask]:
    """What `figure` makes of digits with at most one mark, for many at once: units, mark, doubt, and which are such."""
    count = len(texts)
    data = np.frombuffer(("\n".join(texts) + "\n").encode(errors="replace"), np.uint8)
    ends = np.flatnonzero(data == ord("\n"))
    units, marks = np.zeros(count, np.int64), np.zeros(count, np.uint8)
    if len(ends) != count:
        return units, marks, np.zeros(count, bool), np.zeros(count, bool)
    starts = np.concatenate(([0], ends[:-1] + 1))
    lengths = ends - starts
    # A text is bare if its first character that is no digit is its end, or a mark with only digits after it.
    stops = np.flatnonzero(data - np.uint8(ord("0")) > 9)
    last = np.flatnonzero(data[stops] == ord("\n"))
    first = np.concatenate(([0], last[:-1] + 1))
    point = stops[first]
    whole, places = point - starts, ends - point - 1
    has_mark = (last - first == 1) & _IS_MARK[data[point]] & (places > 0)
    is_bare = (has_mark | (last == first)) & (whole > 0) & (whole <= _UNIT_DIGITS - decimals)
    is_bare &= lengths <= _LONGEST_BARE
    marks = np.where(has_mark & (data[point] > ord(" ")), data[point], 0).astype(np.uint8)
    doubtful = is_bare & (marks > 0) & (places == 3) & (whole <= 3) & (data[starts] != ord("0"))

    def digits(at: NDArray[np.intp], inside: Mask) -> Bytes:
        return (data.take(at, mode="clip") - np.uint8(ord("0"))) * inside

    for back in range(int(whole[is_bare].max(initial=0)), 0, -1):
        units = units * 10 + digits(point - back, whole >= back)
    held = min(int(places[is_bare].max(initial=0)), max(decimals, 3))
    fraction = np.zeros(count, np.int64)
    for place in range(1, held + 1):
        fraction = fraction * 10 + digits(point + place, places >= place)
    exact = units * 10**decimals + fraction * 10**decimals // 10 ** max(held, 0)
    exact += digits(point + decimals + 1, places > decimals) >= 5
    as_thousands = (units * 1000 + fraction // 10 ** max(held - 3, 0)) * 10**decimals
    return np.where(doubtful, as_thousands, exact), marks, doubtful, is_bare
