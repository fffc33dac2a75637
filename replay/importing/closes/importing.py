"""Comparing a price table with what one index has recorded, and drafting an event for each day with new values.

In this module, `at` is an array of row numbers in the table, and a place is one in the index's list of instruments.
"""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from functools import reduce
from itertools import pairwise
from math import gcd
from operator import or_

import numpy as np
from numpy.typing import NDArray

from ....domain.events import ClosesRecorded, InstrumentsListed, Scaled
from ....domain.input_file import InputFile
from ....domain.inputs import PRICES
from ....domain.inputs.prices import PriceRow
from ....domain.price_table import FIELD_DECIMALS, MISSING, PriceTable, Units
from ....domain.problems.codes import inputs as codes
from ...writing.unit_of_work import UnitOfWork
from ..recording import record_input
from ..taken import Taken
from .currencies import undescribed_marks

_NOT_TAKEN = -1


class PriceImport:
    def __init__(self, work: UnitOfWork, file: InputFile, ids: dict[int, str], *, replace: bool) -> None:
        """`ids` gives the index's id for each code of the table that it takes."""
        assert file.prices is not None
        self._work = work
        self._history = work.history
        self._file = file
        self._table: PriceTable = file.prices
        self._ids = ids
        self._replaces = replace
        self._taken = Taken(instruments=set(ids.values()))
        places = {name: place for place, name in enumerate(work.index.state.listed)}
        self._unlisted = sorted(self._taken.instruments - places.keys())
        places |= {name: place for place, name in enumerate(self._unlisted, len(places))}
        self._place_by_code = np.full(len(self._table.instruments), _NOT_TAKEN)
        self._place_by_code[list(ids)] = [places[name] for name in ids.values()]
        self._marks = {} if self._table.marks is None else undescribed_marks(self._history, file, ids)
        self._corrected = self._corrected_instruments()

    def run(self) -> Taken:
        """Draft the new values. After a conflict the unit of work is half made, and must be dropped."""
        for day, at in self._rows_by_day():
            if day in self._corrected:
                at = self._without_corrected(day, at)
            fields = self._new_values(day, at)
            is_new = reduce(or_, (units != MISSING for units in fields.values()))
            count = int(np.count_nonzero(is_new))
            self._taken.known += len(at) - count
            if not count or self._taken.conflicts:
                continue
            self._taken.new += count
            if count < len(at):
                at = at[is_new]
                fields = {name: units[is_new] for name, units in fields.items()}
            self._record(day, at, fields)
        return self._taken

    def _corrected_instruments(self) -> dict[date, set[str]]:
        """Return, by day, the instruments whose rows have been edited."""
        corrected: dict[date, set[str]] = {}
        # The usual import, of a new day with no correction about, needs no market and reads no event.
        if self._history.corrections or self._history.recorded.revisions:
            for key in self._history.inputs.edits[PRICES.name]:
                corrected.setdefault(PRICES.day_of(key), set()).add(PRICES.subject(key))
        return corrected

    def _rows_by_day(self) -> Iterator[tuple[date, Units]]:
        """Yield each day's rows that the index takes, in the order of its list of instruments."""
        may_repeat = len(self._taken.instruments) < len(self._ids)
        for day, span in self._table.by_day():
            places = self._place_by_code.take(self._table.codes[span])
            taken = (places != _NOT_TAKEN).nonzero()[0]
            order = taken.take(places.take(taken).argsort(kind="stable"))
            if may_repeat:
                repeated = order[1:][np.diff(places[order]) == 0]
                self._refuse_repeated(day, repeated + span.start)
            if len(order):
                yield day, order + span.start

    def _refuse_repeated(self, day: date, at: Units) -> None:
        for number in at.tolist():
            row = self._row(day, number)
            text = f"{row.instrument} is there twice on {day}, under two names."
            self._taken.conflicts.append(self._file.problem(codes.ROW_GIVEN_TWICE, self._line(number), text, row=row))

    def _without_corrected(self, day: date, at: Units) -> Units:
        kept = []
        for number in at.tolist():
            row = self._row(day, number)
            if row.instrument in self._corrected[day]:
                self._taken.meet_correction(self._history, self._file, self._line(number), row, replace=self._replaces)
            else:
                kept.append(number)
        return np.array(kept, dtype=np.int64)

    def _new_values(self, day: date, at: Units) -> dict[str, Units]:
        """Return the file's values by field, with MISSING for those that are recorded already."""
        fields = {name: units.take(at) for name, units in self._table.fields.items()}
        if not self._may_be_recorded(day):
            return fields
        closes = self._history.inputs.closes_by_id
        columns = closes.columns(self._ids[code] for code in self._table.codes[at].tolist())
        differs = np.zeros(len(at), bool)
        for name, units in fields.items():
            recorded = closes.on(day, columns, name)
            alike = recorded == units
            if name == "close" and self._table.exact is not None:
                alike &= self._alike_exactly(day, at)
            differs |= (recorded != MISSING) & (units != MISSING) & ~alike
            units[alike if self._replaces else recorded != MISSING] = MISSING
        for number in at[differs].tolist():
            self._note_difference(day, number)
        return fields

    def _may_be_recorded(self, day: date) -> bool:
        span = self._history.recorded.span(PRICES.name)
        if span is None or len(self._unlisted) == len(self._taken.instruments):
            return False
        _, last_day = span
        return day <= last_day

    def _note_difference(self, day: date, number: int) -> None:
        if not self._replaces:
            self._taken.conflict(self._history, self._file, self._line(number), self._row(day, number))
        elif self._taken.lists_more:
            row = self._row(day, number)
            old = self._history.inputs.row(PRICES, PRICES.key(row))
            self._taken.replace(old, PRICES.overlaid(old, row))
        else:
            self._taken.replaced += 1

    def _alike_exactly(self, day: date, at: Units) -> NDArray[np.bool_]:
        """Compare the very small closes in all their decimals. One that was recorded rounded may come with more."""
        closes = self._history.inputs.closes_by_id
        small = closes.very_small(day, day)
        alike = []
        for number in at.tolist():
            name = self._instrument(number)
            alike.append(name not in small or self._table.exact_close(number) in (None, closes.close(name, day)))
        return np.array(alike)

    def _record(self, day: date, at: Units, fields: dict[str, Units]) -> None:
        if self._unlisted and self._work.index.state.listed[-1:] != self._unlisted[-1:]:
            self._work.record(InstrumentsListed(instruments=tuple(self._unlisted)))
        places = self._place_by_code.take(self._table.codes.take(at))
        values = {name: _shortest(units, FIELD_DECIMALS[name]) for name, units in fields.items()}
        exact: dict[int, Decimal] = {}
        currencies: dict[str, list[int]] = defaultdict(list)
        if "close" in fields and (self._marks or self._table.exact is not None):
            has_close = fields["close"] != MISSING
            for number, place in zip(at[has_close].tolist(), places[has_close].tolist(), strict=True):
                close = self._table.exact_close(number)
                if close:
                    exact[place] = close
                if number in self._marks:
                    currencies[self._marks[number]].append(place)
        event = ClosesRecorded(
            day=day,
            source=self._file.document.source,
            places=_runs(places),
            close=values.get("close"),
            volume=values.get("volume"),
            turnover=values.get("turnover"),
            exact=exact,
            currencies=dict(currencies),
        )
        record = record_input(self._work, event)
        # This takes the event and not the file's arrays, so that no level rests on anything but what is stored.
        self._work.cache.decode_cache.add_day(record, event)

    def _instrument(self, number: int) -> str:
        return self._ids[int(self._table.codes[number])]

    def _line(self, number: int) -> int:
        return int(self._table.lines[number])

    def _row(self, day: date, number: int) -> PriceRow:
        close, volume, turnover = self._table.figures(number)
        instrument = self._instrument(number)
        return PriceRow(date=day.isoformat(), instrument=instrument, close=close, volume=volume, turnover=turnover)


def _runs(places: Units) -> list[tuple[int, int]]:
    """Return each run of consecutive places as its first place and its length."""
    breaks = (places[1:] - places[:-1] != 1).nonzero()[0] + 1
    bounds = [0, *breaks.tolist(), len(places)]
    return [(places.item(start), end - start) for start, end in pairwise(bounds)]


def _shortest(units: Units, decimals: int) -> Scaled | None:
    """Return a day's values with no more decimals than they need, or None if all are blank."""
    blanks = (units == MISSING).nonzero()[0].tolist()
    if len(blanks) == len(units):
        return None
    given = np.where(units == MISSING, 0, units) if blanks else units
    # A few values suggest how many zeros all of them end in, and one division checks it.
    common = str(gcd(10**decimals, *given[:8].tolist()))
    spare = len(common) - len(common.rstrip("0"))
    shortened = given // 10**spare
    while (shortened * 10**spare).tobytes() != given.tobytes():
        spare -= 1
        shortened = given // 10**spare
    values: list[int | None] = shortened.tolist()
    for place in blanks:
        values[place] = None
    return Scaled.model_construct(decimals=decimals - spare, units=values)
