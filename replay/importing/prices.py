"""Recording closes: a day is one event. Works on arrays, because a file can hold millions of rows."""

import dataclasses
from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from functools import reduce
from itertools import pairwise
from math import gcd
from operator import or_
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...domain.events import ClosesRecorded, InstrumentsListed, Scaled
from ...domain.input_file import InputFile
from ...domain.inputs import Row
from ...domain.price_table import FIELD_DECIMALS, MISSING, PriceTable, Units
from ..writing.draft import Draft
from .currencies import undescribed_marks
from .routing import Known
from .rows import Taken, record_input


def ids_by_code(file: InputFile, known: Known, codes: dict[str, int]) -> dict[int, str]:
    """The index's id for each of the file's instruments that it takes. Goes through the shorter of the two lists."""
    names = codes if known.takes_all or file.aliases or len(codes) < len(known.ids) else known.ids.keys() & codes.keys()
    return {codes[name]: known_id for name in names if (known_id := known.id_of(name))}


def with_ids_of_the_day(file: InputFile, known: Known, ids: dict[int, str]) -> tuple[InputFile, dict[int, str]]:
    """A code can mean one id before a rename and another after it. Those rows get a place of their own."""
    table, securities = file.prices, known.securities
    assert table is not None
    if not securities:
        return file, ids
    codes, names, ids = table.codes.copy(), list(table.instruments), dict(ids)
    for code, name in list(ids.items()):
        if name in securities.holders or len(securities.ids_of(name)) > 1:
            places: dict[str, int] = {}
            for at in np.flatnonzero(table.codes == code).tolist():
                of_the_day = known.id_of(names[code], table.day_of(at)) or name
                if of_the_day not in places:
                    places[of_the_day] = len(names)
                    names.append(names[code])
                codes[at] = places[of_the_day]
            del ids[code]
            ids |= {place: of_the_day for of_the_day, place in places.items()}
    return dataclasses.replace(file, prices=dataclasses.replace(table, codes=codes, instruments=names)), ids


class PriceImport:
    def __init__(self, draft: Draft, file: InputFile, ids: dict[int, str], *, replace: bool) -> None:
        assert file.prices is not None
        self._draft, self._file, self._ids, self._replaces = draft, file, ids, replace
        self._table: PriceTable = file.prices
        self._taken = Taken(instruments=set(ids.values()))
        listed = {name: place for place, name in enumerate(draft.index.state.listed)}
        self._unlisted = sorted(self._taken.instruments - listed.keys())
        self._history = draft.history
        listed |= {name: place for place, name in enumerate(self._unlisted, len(listed))}
        self._place_by_code = np.full(len(self._table.instruments), -1)
        self._place_by_code[list(ids)] = [listed[name] for name in ids.values()]
        self._marks = undescribed_marks(self._history, file, ids) if self._table.marks is not None else {}
        self._corrected: dict[str | None, set[str | None]] = {}
        # The usual import, of a new day with no correction about, needs no market and reads no event.
        is_edited = self._history.corrections or self._history.recorded.revisions
        for day, name in self._history.inputs.edits["prices"] if is_edited else ():
            self._corrected.setdefault(day, set()).add(name)

    def run(self) -> Taken:
        """On a conflict the draft is half made, and must be dropped."""
        for day, at in self._rows_by_day():
            at = self._without_corrected(day, at) if day.isoformat() in self._corrected else at
            fields = self._new_figures(day, at)
            fresh = reduce(or_, (units != MISSING for units in fields.values()))
            self._taken.known += len(at) - (count := int(np.count_nonzero(fresh)))
            if count and not self._taken.conflicts:
                self._taken.new += count
                if count < len(at):
                    at, fields = at[fresh], {name: units[fresh] for name, units in fields.items()}
                self._record(day, at, fields)
        return self._taken

    def _rows_by_day(self) -> Iterator[tuple[date, Units]]:
        """The rows that the index takes, in the order of its list of instruments."""
        for day, span in self._table.by_day():
            places = self._place_by_code.take(self._table.codes[span])
            taken = (places >= 0).nonzero()[0]
            order = taken.take(places.take(taken).argsort(kind="stable"))
            if len(self._taken.instruments) < len(self._ids):
                for twice in order[1:][np.diff(places[order]) == 0].tolist():
                    row, line = self._row(day, span.start + twice)
                    self._taken.conflicts.append(
                        f"{self._file.name}, line {line}: {row[1]} is there twice on {day}, under two names."
                    )
            if len(order):
                yield day, order + span.start

    def _without_corrected(self, day: date, at: Units) -> Units:
        keep = []
        for place in at.tolist():
            row, line = self._row(day, place)
            if row[1] not in self._corrected[row[0]]:
                keep.append(place)
            else:
                self._taken.meet_correction(self._history, self._file, line, row, replace=self._replaces)
        return np.array(keep, dtype=np.int64)

    def _new_figures(self, day: date, at: Units) -> dict[str, Units]:
        """The file's figures, with MISSING for those that are recorded already."""
        fields = {name: units.take(at) for name, units in self._table.fields.items()}
        span = self._history.recorded.span("prices")
        if len(self._unlisted) == len(self._taken.instruments) or not span or day > span[1]:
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
        for place in at[differs].tolist():
            if not self._replaces:
                row, line = self._row(day, place)
                self._taken.conflict(self._history, self._file, line, row)
            elif self._taken.lists_more:
                old = closes.get((row := self._row(day, place)[0])[:2])
                self._taken.replace(old, self._file.kind.overlaid(old, row))
            else:
                self._taken.replaced += 1
        return fields

    def _alike_exactly(self, day: date, at: Units) -> NDArray[np.bool_]:
        """A close that was recorded rounded may come again with more decimals."""
        closes = self._history.inputs.closes_by_id
        small = closes.very_small(day, day)
        rows = ((self._ids[int(self._table.codes[place])], self._table.exact_close(place)) for place in at.tolist())
        return np.array([name not in small or close in (None, closes.close(name, day)) for name, close in rows])

    def _remarks(self, at: Units, places: Units, closes: Units | None) -> dict[str, Any]:
        exact, currencies = {}, defaultdict(list)
        if closes is not None and (self._marks or self._table.exact is not None):
            for row, place in zip(at[closes != MISSING].tolist(), places[closes != MISSING].tolist(), strict=True):
                if close := self._table.exact_close(row):
                    exact[place] = close
                if row in self._marks:
                    currencies[self._marks[row]].append(place)
        return {"exact": exact, "currencies": dict(currencies)}

    def _record(self, day: date, at: Units, fields: dict[str, Units]) -> None:
        if self._unlisted and self._draft.index.state.listed[-1:] != self._unlisted[-1:]:
            self._draft.record(InstrumentsListed(instruments=tuple(self._unlisted)))
        places = self._place_by_code.take(self._table.codes.take(at))
        starts = [0, *((places[1:] - places[:-1] != 1).nonzero()[0] + 1).tolist()]
        runs = [(places.item(start), end - start) for start, end in pairwise([*starts, len(places)])]
        figures = {name: _shortest(units, FIELD_DECIMALS[name]) for name, units in fields.items()}
        terms = {**figures, **self._remarks(at, places, fields.get("close"))}
        event = ClosesRecorded(day=day, source=self._file.document.source, places=runs, **terms)
        record = record_input(self._draft, event)
        # From the event and not from the file's arrays, so that no level rests on anything but what is stored.
        self._draft.cache.decode_cache.add_day(record, event)

    def _row(self, day: date, at: int) -> tuple[Row, int]:
        table = self._table
        return (day.isoformat(), self._ids[int(table.codes[at])], *table.figures(at)), int(table.lines[at])


def _shortest(units: Units, decimals: int) -> Scaled | None:
    """With no more decimals than the day's figures need."""
    blanks = (units == MISSING).nonzero()[0].tolist()
    if len(blanks) == len(units):
        return None
    given = np.where(units == MISSING, 0, units) if blanks else units
    # A few figures suggest how many zeros all end in, and one division checks it.
    common = str(gcd(10**decimals, *given[:8].tolist()))
    spare = len(common) - len(common.rstrip("0"))
    while ((shortened := given // 10**spare) * 10**spare).tobytes() != given.tobytes():
        spare -= 1
    figures: list[int | None] = shortened.tolist()
    for place in blanks:
        figures[place] = None
    return Scaled.model_construct(decimals=decimals - spare, units=figures)
