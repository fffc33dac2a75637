"""A column of dates or times. The order of day and month is decided for all of it at once."""

from collections.abc import Sequence
from datetime import UTC, date, datetime, time, tzinfo
from itertools import pairwise

import numpy as np

from ....domain.calendars import DAY
from ....domain.problems import Code, Option, Part, Problem
from ....domain.problems.codes import files
from ..cells.dates import EVIDENT, ORDERS, Stamp, parse_date
from ..cells.times import Moments, as_stored, in_utc, repeated_hour
from ..cells.words import is_missing_number
from ..problems import Unreadable, in_column, shown
from .columns import Example, ParsedColumn, TextColumn

ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_FRIDAY = 4
_SUNDAY = 6
_EUROPEAN_MIDNIGHTS = (time(22), time(23))
# These run from New Zealand to Moscow, with the zones that lie between the hours.
_EASTERN_MIDNIGHTS = {*map(time, range(11, 22)), *(time(hour, 30) for hour in (13, 14, 17, 18, 19, 20)), time(18, 15)}
_ORDER_OPTION: tuple[Part, ...] = (Option("date_order"), " dmy, mdy or ymd")


class DateColumn:
    def __init__(
        self, text: TextColumn, *, given_order: str | None, zone: tzinfo | None, may_be_blank: bool, days_later: int
    ) -> None:
        self._text = text
        self._zone = zone
        stamps = text.parse_each(lambda cell: None if may_be_blank and is_missing_number(cell) else parse_date(cell))
        self._stamps = {code: _moved(stamp, days_later) for code, stamp in enumerate(stamps) if stamp}
        # For each text that depends on the order, the day that it names under each.
        self._ambiguous = {code: stamp.days for code, stamp in self._stamps.items() if EVIDENT not in stamp.days}
        self.order: str | None = None
        if self._ambiguous:
            self.order = given_order or self._decide_order()
        if self.order:
            self._refuse_other_orders(self.order)

    def days(self) -> ParsedColumn:
        """Return the days as written. Only with a zone is a time that has an offset moved to that zone's day."""
        values: list[str | None] = [None] * len(self._text.cells.texts)
        near_midnight = []
        for code, stamp in self._stamps.items():
            day = self._day(stamp)
            if day is None:
                continue
            if self._zone and stamp.zone and stamp.clock is not None:
                day = datetime.combine(day, stamp.clock, stamp.zone).astimezone(self._zone).date()
            elif stamp.zone == UTC and stamp.clock in _EUROPEAN_MIDNIGHTS:
                near_midnight.append(code)
            values[code] = day.isoformat()
        if near_midnight:
            example = self._text.example(near_midnight)
            why = (
                f"`{self._text.name}`: {shown(example.text)} is midnight of the next day in Europe, "
                "or late on this one. Pass "
            )
            self._refuse(example, files.TIME_ZONE_UNCLEAR, why, Option("zone"), " to say where the day is")
        return ParsedColumn(self._text.cells.codes, values)

    def eastern_midnight(self) -> str | None:
        """Return one of the texts, if all can be midnights east of Europe, written in UTC."""
        stamps = {code: stamp for code, stamp in self._stamps.items() if self._day(stamp)}
        clocks = {stamp.clock if stamp.zone == UTC else None for stamp in stamps.values()}
        # One zone has at most two midnights: its summer's and its winter's.
        if self._zone or not stamps or len(clocks) > 2 or not clocks <= _EASTERN_MIDNIGHTS:
            return None
        # Trading days that are written a day early run from Sunday to Thursday.
        weekdays = {day.weekday() for day in map(self._day, stamps.values()) if day}
        if _FRIDAY in weekdays and _SUNDAY not in weekdays:
            return None
        return self._text.example(stamps).text

    def times(self) -> ParsedColumn:
        values: list[str | None] = [None] * len(self._text.cells.texts)
        errors: dict[int, Problem] = {}
        repeated: dict[int, Moments] = {}
        for code, stamp in self._stamps.items():
            day = self._day(stamp)
            if day is None:
                continue
            try:
                moments = in_utc(self._text.cells.texts[code], stamp, day, self._zone)
            except Unreadable as error:
                errors[code] = error.problem
                continue
            values[code] = as_stored(moments.first)
            if moments.first != moments.second:
                repeated[code] = moments
        self._text.report(errors)
        column = ParsedColumn(self._text.cells.codes, values)
        if repeated and not self._text.problems.count:
            return self._with_repeated_hours_settled(column, repeated)
        return column

    def _day(self, stamp: Stamp) -> date | None:
        return stamp.days.get(EVIDENT) or stamp.days.get(self.order or EVIDENT)

    def _refuse(self, example: Example, code: Code, *why: Part) -> None:
        self._text.problems.add(example.line, in_column(self._text.name, code, *why))

    def _refuse_other_orders(self, order: str) -> None:
        why = f"is not a date with the {ORDER_NAMES[order]}, as the column has it. Write all dates in one way"
        texts = self._text.cells.texts
        others = [code for code, days in self._ambiguous.items() if order not in days]
        self._text.report({code: Problem(files.DATE_ORDER_UNCLEAR, f"{shown(texts[code])} {why}") for code in others})

    def _decide_order(self) -> str | None:
        fitting = {order: sum(order in days for days in self._ambiguous.values()) for order in ORDERS}
        most = max(fitting.values())
        orders = [order for order in ORDERS if fitting[order] == most]
        if most < len(self._ambiguous):
            # No order fits all dates. Those that the best one does not fit are refused.
            return orders[0]
        orders = self._plausible(orders)
        differing = [code for code, days in self._ambiguous.items() if len({days[order] for order in orders}) > 1]
        if differing:
            example = self._text.example(differing)
            days = self._ambiguous[self._text.cells.texts.index(example.text)]
            choices = " or ".join(dict.fromkeys(str(days[order]) for order in orders))
            why = f"{shown(example.text)} may be {choices}, and no other date tells. Pass "
            self._refuse(example, files.DATE_ORDER_UNCLEAR, why, *_ORDER_OPTION)
            return None
        self._refuse_half_converted(orders[0])
        return orders[0]

    def _days_under(self, order: str) -> list[date]:
        return [days[order] for days in self._ambiguous.values()]

    def _plausible(self, possible: list[str]) -> list[str]:
        orders = list(possible)
        texts = [self._text.cells.texts[code] for code in self._ambiguous]
        # A two-digit year comes last, unless the days lie much closer together with it first.
        if "ymd" in orders[1:]:
            usual_span = _span(self._days_under(orders[0]))
            year_first_span = _span(self._days_under("ymd"))
            if year_first_span > usual_span or (year_first_span * 5 >= usual_span and "-" not in texts[0][:6]):
                orders.remove("ymd")
        # Nobody puts the month first between dots.
        if orders[:2] == ["dmy", "mdy"] and all("." in text.strip()[:3] for text in texts):
            orders.remove("mdy")
        return orders

    def _refuse_half_converted(self, order: str) -> None:
        """A spreadsheet in another locale swaps day and month where it can, and leaves the other dates as text."""
        unconverted = self._days_under(order)
        converted = [stamp.days[EVIDENT] for stamp in self._stamps.values() if EVIDENT in stamp.days]
        if not converted or any(day.day <= 12 for day in unconverted) or any(day.day > 12 for day in converted):
            return
        swapped = [day.replace(month=day.day, day=day.month) for day in converted]
        if _span([*swapped, *unconverted]) < _span([*converted, *unconverted]):
            example = self._text.example(self._ambiguous)
            why = (
                f"{shown(example.text)} is text, and the dates with a day up to 12 are not: a spreadsheet may have "
                "swapped their day and month. Export the file again. If they are right: pass "
            )
            self._refuse(example, files.DATE_ORDER_UNCLEAR, why, *_ORDER_OPTION)

    def _with_repeated_hours_settled(self, column: ParsedColumn, repeated: dict[int, Moments]) -> ParsedColumn:
        """When clocks go back, rows in time order step back once. Those after the step are in the second hour."""
        codes = column.codes.copy()
        values = list(column.values)
        moments = {row: repeated[codes[row]] for row in np.flatnonzero(np.isin(codes, list(repeated))).tolist()}
        nights: dict[date, list[int]] = {}
        for row, own in moments.items():
            nights.setdefault(own.first.date(), []).append(row)

        each_steps_back_once = True
        for rows in nights.values():
            steps_back = [row for before, row in pairwise(rows) if moments[row] < moments[before]]
            if len(steps_back) != 1:
                each_steps_back_once = False
                continue
            for row in rows[rows.index(steps_back[0]) :]:
                codes[row] = len(values)
                values.append(as_stored(moments[row].second))
        times = [str(values[code]) for code in codes.tolist()]
        if not each_steps_back_once or times != sorted(times):
            self._text.report({code: repeated_hour(self._text.cells.texts[code]).problem for code in repeated})
        return ParsedColumn(codes, values)


def _moved(stamp: Stamp, days_later: int) -> Stamp:
    """Some workbooks count their days from a later one than most do."""
    if days_later and stamp.is_count and not stamp.zone:
        return stamp._replace(days={EVIDENT: stamp.days[EVIDENT] + DAY * days_later})
    return stamp


def _span(days: Sequence[date]) -> int:
    return (max(days) - min(days)).days
