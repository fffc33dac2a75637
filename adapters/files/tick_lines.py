"""Ticks that arrive line by line."""

import csv
from datetime import datetime
from zoneinfo import ZoneInfo

from ...domain.errors import Refused
from ...domain.inputs import KINDS, Row
from .cells import names, words
from .cells.dates import EVIDENT, has_date_shape
from .cells.numbers import figure
from .limits import LINE_BYTES
from .options import ReadOptions, check_columns, checked
from .problems import Unreadable, listed, shown

_TICKS = KINDS["ticks"]


class TickLines:
    """No column can be looked at as a whole here, so a cell that could be read in two ways needs an option."""

    def __init__(self, options: ReadOptions) -> None:
        self._options = options = checked(options)
        check_columns(_TICKS, options.columns, "--column")
        check_columns(_TICKS, options.constants, "--set")
        self._zone = ZoneInfo(options.zone) if options.zone else None
        self._separator, self._mark = options.separator, options.decimal
        self._header: list[str] = []
        self._places = {name: place for place, name in enumerate(_TICKS.names)}
        self._last: datetime | None = None

    def read(self, line: str, number: int) -> Row | None:
        """None for a header, a comment, a blank line, or another instrument than the one picked."""
        try:
            if len(line) > LINE_BYTES:
                raise Unreadable(f"the line is longer than {LINE_BYTES >> 20} MiB, the limit")
            text = line.strip("\ufeff\r\n ")
            cells = self._cells(text) if text.strip(",;|\t") else None
            return self._row(cells) if cells is not None else None
        except (Unreadable, csv.Error) as error:
            raise Refused(f"standard input, line {number}: {error}.") from None

    def _cells(self, text: str) -> dict[str, str] | None:
        from .formats.delimited import likeliest_separator, split
        from .formats.json_lines import json_cells

        if text.startswith("{"):
            header, row = (cells := json_cells(text)).keys(), list(cells.values())
            if list(header) != self._header:
                self._take_header(list(header))
        elif text.startswith("#"):
            return None
        else:
            separator = self._separator or likeliest_separator([text])
            row = split(text, separator)
            self._separator = separator if len(row) > 1 else self._separator
            if row == self._header or (self._last is None and not self._header and not any(map(has_date_shape, row))):
                self._take_header(row)
                return None
            if any(map(str.strip, row[len(self._header or _TICKS.names) :])):
                raise Unreadable(f"there are more cells than {listed(self._header or _TICKS.names)}")
        return {name: row[place] for name, place in self._places.items() if place < len(row)}

    def _take_header(self, header: list[str]) -> None:
        from .layout.header import match

        found = match(_TICKS, header, self._options.columns)
        given = {*found.places, *self._options.constants, *(["instrument"] if self._options.instrument else [])}
        if found.faults or found.rivals or not given >= {"time", "instrument", "price"}:
            raise Unreadable(
                f"{listed(header)} is neither a tick nor a header that names time, instrument and price once each. "
                "Write time,instrument,price, or map the names with --column"
            )
        self._header, self._places = header, found.places

    def _row(self, cells: dict[str, str]) -> Row | None:
        from .content.days import spelled

        wanted = self._options.instrument
        cells = {"instrument": wanted or "", **self._options.constants, **cells}
        instrument = names.identifier(cells["instrument"])
        if instrument is None:
            raise Unreadable("`instrument` is blank")
        if wanted and instrument.casefold() != wanted.casefold():
            return None
        price, on_book = self._price(cells.get("price", "")), words.boolean(cells.get("on_book", ""))
        self._last = self._moment(cells.get("time", ""))
        return spelled(self._last), instrument, price, on_book

    def _price(self, text: str) -> str:
        found = figure(text)
        if found is None or found.percent or found.abbreviated:
            raise Unreadable(f"{shown(text)} is not a price")
        if found.mark and not found.doubtful:
            if self._mark not in (None, found.mark):
                raise Unreadable(f"{shown(text)} has another decimal mark than {self._mark!r}. Keep to one")
            self._mark = found.mark
        mark = self._mark or ("." if self._separator == "," and found.mark == "." else "")
        if found.doubtful and not mark:
            raise Unreadable(f"{shown(text)} may have three decimals or be a thousand times as much. Pass --decimal")
        return found.under(mark)

    def _moment(self, text: str) -> datetime:
        from .content.days import came_twice, dated, moments

        found = dated(text)
        order = self._options.date_order or ("dmy" if "." in text.strip()[:3] else None)
        days = {day for name, day in found.days.items() if name in (EVIDENT, order or name)}
        if len(days) != 1:
            raise Unreadable(f"the order of day and month in {shown(text)} is not clear. Pass --date-order")
        first, second = moments(text, found, days.pop(), self._zone)
        if first != second and (self._last is None or self._last <= first):
            raise Unreadable(came_twice(text))
        return second
