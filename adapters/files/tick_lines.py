"""Ticks that arrive line by line."""

import csv
from datetime import datetime
from zoneinfo import ZoneInfo

from ...domain.errors import Refused
from ...domain.inputs import TICKS, Row
from ...domain.problems import Option
from ...domain.problems.codes import files
from .cells import names, words
from .cells.dates import EVIDENT, has_date_shape, parse_date
from .cells.numbers import parse_number
from .cells.times import as_stored, in_utc, repeated_hour
from .limits import LINE_BYTES
from .options import ReadOptions, check_for_kind, checked
from .problems import Unreadable, at_line, listed, located, shown

_SOURCE = "standard input"


class TickLines:
    """No column can be looked at as a whole here, so a cell that could be read in two ways needs an option.

    The stages load numpy, which no command should wait for at its start. So they are imported where they are used.
    """

    def __init__(self, options: ReadOptions) -> None:
        self._options = checked(options)
        check_for_kind(TICKS, self._options)
        self._zone = ZoneInfo(options.zone) if options.zone else None
        self._separator = self._options.separator
        self._decimal_mark = self._options.decimal
        self._header: list[str] = []
        self._positions = {name: position for position, name in enumerate(TICKS.names)}
        self._last_time: datetime | None = None

    def read(self, line: str, number: int) -> Row | None:
        """Return None for a header, a comment, a blank line, or another instrument than the one picked."""
        try:
            row = self._split(line)
            return None if row is None else self._tick(row)
        except Unreadable as error:
            raise Refused(located(error.problem, _SOURCE, number).followed_by(".")) from None
        except csv.Error as error:
            raise Refused(at_line(files.FILE_DAMAGED, _SOURCE, number, f"{error}.")) from None

    def _split(self, line: str) -> list[str] | None:
        if len(line) > LINE_BYTES:
            raise Unreadable(f"the line is longer than {LINE_BYTES >> 20} MiB, the limit", code=files.FILE_OVER_LIMIT)
        text = line.strip("\ufeff\r\n ")
        if not text.strip(",;|\t") or text.startswith("#"):
            return None
        return self._split_json(text) if text.startswith("{") else self._split_delimited(text)

    def _split_json(self, text: str) -> list[str]:
        from .decode.json_rows import json_cells  # noqa: PLC0415 - it loads numpy

        cells = json_cells(text)
        if list(cells) != self._header:
            self._take_header(list(cells))
        return list(cells.values())

    def _split_delimited(self, text: str) -> list[str] | None:
        from .decode.delimited import likeliest_separator, split  # noqa: PLC0415 - it loads numpy

        separator = self._separator or likeliest_separator([text])
        row = split(text, separator)
        if len(row) > 1:
            self._separator = separator
        is_first = self._last_time is None and not self._header
        if row == self._header or (is_first and not any(map(has_date_shape, row))):
            self._take_header(row)
            return None
        header = self._header or TICKS.names
        if any(map(str.strip, row[len(header) :])):
            raise Unreadable(f"there are more cells than {listed(header)}", code=files.UNEVEN_ROW)
        return row

    def _take_header(self, header: list[str]) -> None:
        from .find_table.header import match_header  # noqa: PLC0415 - it loads numpy

        match = match_header(TICKS, header, self._options.columns)
        given = {*match.positions, *self._options.constants}
        if self._options.instrument:
            given.add("instrument")
        if match.not_found or match.ties or not given >= {"time", "instrument", "price"}:
            raise Unreadable(
                f"{listed(header)} is neither a tick nor a header that names time, instrument and price once each. ",
                "Write time,instrument,price, or map the names with ",
                Option("columns"),
                code=files.NO_HEADER,
            )
        self._header = header
        self._positions = match.positions

    def _tick(self, row: list[str]) -> Row | None:
        wanted = self._options.instrument
        in_row = {name: row[position] for name, position in self._positions.items() if position < len(row)}
        cells = {"instrument": wanted or "", **self._options.constants, **in_row}
        instrument = names.identifier(cells["instrument"])
        if instrument is None:
            raise Unreadable("`instrument` is blank")
        if wanted and instrument.casefold() != wanted.casefold():
            return None
        price = self._price(cells.get("price", ""))
        on_book = words.boolean(cells.get("on_book", ""))
        self._last_time = self._time(cells.get("time", ""))
        return TICKS.row(time=as_stored(self._last_time), instrument=instrument, price=price, on_book=on_book)

    def _price(self, text: str) -> str:
        number = parse_number(text)
        if number is None or number.percent or number.abbreviated:
            raise Unreadable(f"{shown(text)} is not a price")
        if number.mark and not number.doubtful:
            if self._decimal_mark not in (None, number.mark):
                why = f"{shown(text)} has another decimal mark than {self._decimal_mark!r}. Keep to one"
                raise Unreadable(why, code=files.DECIMAL_MARK_UNCLEAR)
            self._decimal_mark = number.mark
        # Between commas, a point is a decimal point.
        mark = self._decimal_mark or ("." if self._separator == "," and number.mark == "." else "")
        if number.doubtful and not mark:
            why = f"{shown(text)} may have three decimals or be a thousand times as much. Pass "
            raise Unreadable(why, Option("decimal"), code=files.DECIMAL_MARK_UNCLEAR)
        return number.under(mark)

    def _time(self, text: str) -> datetime:
        stamp = parse_date(text)
        # Nobody puts the month first between dots.
        order = self._options.date_order or ("dmy" if "." in text.strip()[:3] else None)
        days = {day for own_order, day in stamp.days.items() if order is None or own_order in (EVIDENT, order)}
        if len(days) != 1:
            why = f"the order of day and month in {shown(text)} is not clear. Pass "
            raise Unreadable(why, Option("date_order"), code=files.DATE_ORDER_UNCLEAR)
        moments = in_utc(text, stamp, days.pop(), self._zone)
        # A time that came twice is known to be the second only if the first has passed.
        if moments.first != moments.second and (self._last_time is None or self._last_time <= moments.first):
            raise repeated_hour(text)
        return moments.second
