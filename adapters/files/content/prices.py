"""Sorts the rows of a prices file into a PriceTable, holding as few whole columns at once as it can."""

from datetime import date
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....domain.inputs import Row
from ....domain.price_table import MISSING, PriceTable, Units, spelled
from ..formats.table import Codes, Mask
from ..problems import Problems
from .column import Canonical

_STEP = 1 << 20


class PriceRows:
    def __init__(self, days: Canonical, instruments: Canonical, lines: Codes, problems: Problems) -> None:
        self._lines, self._problems = lines, problems
        self.fields: dict[str, Units] = {}
        # PriceTable's `exact` and `marks`, where there are any.
        self.remarks: dict[str, Units] = {}
        self._days, self._instruments = (sorted(set(filter(None, column.values))) for column in (days, instruments))
        # One number a row orders it by day, then instrument. A blank instrument makes it negative.
        self._width = max(1, len(self._instruments))
        size = len(self._days) * self._width
        dtype = np.int32 if size < 1 << 31 else np.int64
        by_day: NDArray[Any] = (_places(days, self._days, 0) * self._width).astype(dtype)
        by_instrument = _places(instruments, self._instruments, -size).astype(dtype)
        self._keys: NDArray[Any] = np.empty(len(lines), dtype)
        for start in range(0, len(lines), _STEP):
            part = slice(start, start + _STEP)
            self._keys[part] = by_day.take(days.codes[part]) + by_instrument.take(instruments.codes[part])

    def finish(self, void: Mask | None, voids_need_figure: bool) -> tuple[PriceTable, list[Row], int]:
        """The table, the rows to void, and how many rows had no figure."""
        filled = np.zeros(len(self._keys), bool)
        for units in self.fields.values():
            filled |= units != MISSING
        if void is not None and voids_need_figure:
            void = void & filled
        used = filled if void is None else filled | void
        self._report(np.flatnonzero((self._keys < 0) & used), "`instrument` is blank. Fill it in, or take the row out")
        self._problems.refuse_if_any()
        voids: list[Row] = []
        if void is not None:
            voided = np.unique(self._keys[void])
            voids = [(*self._key(key), None, None, None) for key in voided.tolist()]
            filled &= ~void
            both = np.flatnonzero(filled & np.isin(self._keys, voided))
            self._report(both, "this row is also voided. To replace a price, just give it")
        skipped = len(used) - int(np.count_nonzero(used))
        if not filled.all():
            self._select(filled)
        del filled, used
        if not (self._keys[1:] > self._keys[:-1]).all():
            self._select(np.argsort(self._keys, kind="stable"))
            self._drop_repeats()
        self._problems.refuse_if_any()
        return self._table(), voids, skipped

    def _select(self, rows: NDArray[Any]) -> None:
        self._keys = self._keys[rows]
        self._lines = self._lines[rows]
        for name in self.fields:
            self.fields[name] = self.fields[name][rows]
        self.remarks = {name: each[rows] for name, each in self.remarks.items()}

    def _drop_repeats(self) -> None:
        again = np.flatnonzero(self._keys[1:] == self._keys[:-1]) + 1
        for name, units in self.fields.items():
            rows = again[units[again] != units[again - 1]]
            found = ((int(self._lines[at]), self._conflict(name, int(at))) for at in rows)
            self._problems.add_all(found, len(rows))
        for each in self.remarks.values():
            self._report(again[each[again] != each[again - 1]], "the row is there twice, in two ways. Keep one")
        if len(again):
            kept = np.ones(len(self._keys), bool)
            kept[again] = False
            self._select(kept)

    def _conflict(self, name: str, at: int) -> str:
        self._problems.has_repeats = True
        one, other = (spelled(self.fields[name][row], name) or "blank" for row in (at, at - 1))
        subject = " ".join(self._key(int(self._keys[at])))
        return f"{subject} has {name} {one}, but {other} on line {self._lines[at - 1]}. Keep one"

    def _key(self, key: int) -> tuple[str, str]:
        return self._days[key // self._width], self._instruments[key % self._width]

    def _report(self, rows: NDArray[np.intp], why: str) -> None:
        self._problems.add_all(((int(self._lines[at]), why) for at in rows), len(rows))

    def _table(self) -> PriceTable:
        keys = self._keys
        starts = np.searchsorted(keys, (np.arange(len(self._days) + 1) * self._width).astype(keys.dtype))
        traded = np.flatnonzero(np.diff(starts)).tolist()
        codes = np.remainder(keys, self._width, out=keys).astype(np.int32, copy=False)
        used = np.zeros(len(self._instruments), bool)
        for start in range(0, len(codes), _STEP):
            used[codes[start : start + _STEP]] = True
        if not used.all():
            codes = (np.cumsum(used, dtype=np.int32) - np.int32(1))[codes]
        return PriceTable(
            [date.fromisoformat(self._days[at]) for at in traded],
            [*starts[traded].tolist(), len(codes)],
            [name for name, is_used in zip(self._instruments, used, strict=True) if is_used],
            codes,
            self._lines,
            self.fields,
            self.remarks.get("exact"),
            self.remarks.get("marks"),
        )


def _places(column: Canonical, ordered: list[str], blank: int) -> NDArray[np.int64]:
    places: dict[str | None, int] = {value: place for place, value in enumerate(ordered)}
    return np.array([places.get(value, blank) for value in column.values], np.int64)
