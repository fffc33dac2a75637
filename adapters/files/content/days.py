"""A column of dates or times. The order of day and month is decided for all of it at once."""

from collections.abc import Sequence
from datetime import UTC, date, datetime, time, tzinfo
from itertools import pairwise

import numpy as np

from ....domain.calendars import DAY
from ..cells.dates import EVIDENT, ORDERS, Stamp, stamp
from ..cells.words import checked, is_missing_figure
from ..limits import FIRST_YEAR, LAST_YEAR
from ..problems import Unreadable, shown
from .column import Canonical, Raw

ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_FRIDAY, _SUNDAY = 4, 6
# From New Zealand to Moscow, with the zones that lie between the hours.
_EASTERN_MIDNIGHTS = {*map(time, range(11, 22)), *(time(hour, 30) for hour in (13, 14, 17, 18, 19, 20)), time(18, 15)}
_PASS_ORDER = "Pass --date-order dmy, mdy or ymd"


def dated(text: str) -> Stamp:
    found = stamp(checked(text))
    if not found or not found.days:
        raise Unreadable(f"{shown(text)} is not a day of the years {FIRST_YEAR} to {LAST_YEAR}; write it as 2024-01-31")
    return found


class DayColumn:
    def __init__(
        self, raw: Raw, given_order: str | None, zone: tzinfo | None, *, may_be_blank: bool, days_later: int = 0
    ) -> None:
        self._raw, self._zone = raw, zone
        self._stamps = raw.read(lambda text: None if may_be_blank and is_missing_figure(text) else dated(text))
        for code, one in enumerate(self._stamps) if days_later else ():
            if one and one.is_count and not one.zone:
                self._stamps[code] = one._replace(days={EVIDENT: one.days[EVIDENT] + DAY * days_later})
        self._open = {code: one.days for code, one in enumerate(self._stamps) if one and EVIDENT not in one.days}
        self.order = (given_order or self._order()) if self._open else None
        if self.order:
            why = f"is not a date with the {ORDER_NAMES[self.order]}, as the column has it. Write all dates in one way"
            texts = raw.cells.texts
            raw.report({code: f"{shown(texts[code])} {why}" for code, on in self._open.items() if self.order not in on})

    def days(self) -> Canonical:
        """As written. Only with a zone is a time that has an offset moved to that zone's day."""
        days = [self._day(one) for one in self._stamps]
        late = []
        for code, (one, day) in enumerate(zip(self._stamps, days, strict=True)):
            if one and day and one.clock is not None and one.zone:
                if self._zone:
                    days[code] = datetime.combine(day, one.clock, one.zone).astimezone(self._zone).date()
                elif one.zone == UTC and one.clock in (time(22), time(23)):
                    late.append(code)
        if late:
            line, text = self._raw.witness(late)
            why = "is midnight of the next day in Europe, or late on this one. Pass --zone to say where the day is"
            self._raw.problems.add(line, f"`{self._raw.name}`: {shown(text)} {why}")
        return Canonical(self._raw.cells.codes, [day.isoformat() if day else None for day in days])

    def eastern_midnight(self) -> str | None:
        """One of its texts, if all can be midnights east of Europe, written in UTC. None of those is a Friday."""
        stamps = {code: one for code, one in enumerate(self._stamps) if one and self._day(one)}
        clocks = {one.clock if one.zone == UTC else None for one in stamps.values()}
        if self._zone or not stamps or len(clocks) > 2 or not clocks <= _EASTERN_MIDNIGHTS:
            return None
        weekdays = {day.weekday() for one in stamps.values() if (day := self._day(one))}
        return None if _FRIDAY in weekdays and _SUNDAY not in weekdays else self._raw.witness(stamps)[1]

    def times(self) -> Canonical:
        values: list[str | None] = []
        faults: dict[int, str] = {}
        twice: dict[int, tuple[datetime, datetime]] = {}
        for code, one in enumerate(self._stamps):
            day, found = self._day(one), None
            try:
                found = moments(self._raw.cells.texts[code], one, day, self._zone) if one and day else None
            except Unreadable as error:
                faults[code] = str(error)
            values.append(spelled(found[0]) if found else None)
            if found and found[0] != found[1]:
                twice[code] = found
        self._raw.report(faults)
        column = Canonical(self._raw.cells.codes, values)
        return self._unfolded(column, twice) if twice and not self._raw.problems.count else column

    def _day(self, one: Stamp | None) -> date | None:
        return one.days.get(EVIDENT) or one.days.get(self.order or EVIDENT) if one else None

    def _order(self) -> str | None:
        fits = {order: sum(order in days for days in self._open.values()) for order in ORDERS}
        orders = [order for order in ORDERS if fits[order] == max(fits.values())]
        if max(fits.values()) < len(self._open):
            return orders[0]
        read = {order: [days[order] for days in self._open.values()] for order in orders}
        texts = [self._raw.cells.texts[code] for code in self._open]
        # A two-digit year comes last, unless the days lie much closer together with it first.
        if "ymd" in orders[1:]:
            usual, year_first = _span(read[orders[0]]), _span(read["ymd"])
            if year_first > usual or (year_first * 5 >= usual and "-" not in texts[0][:6]):
                orders.remove("ymd")
        # Nobody puts the month first between dots.
        if orders[:2] == ["dmy", "mdy"] and all("." in text.strip()[:3] for text in texts):
            orders.remove("mdy")
        differing = [code for code, days in self._open.items() if len({days[order] for order in orders}) > 1]
        if differing:
            line, text = self._raw.witness(differing)
            days = self._open[self._raw.cells.texts.index(text)]
            choices = " or ".join(dict.fromkeys(str(days[order]) for order in orders))
            self._raw.problems.add(line, f"{shown(text)} may be {choices}, and no other date tells. {_PASS_ORDER}")
            return None
        self._check_half_converted(read[orders[0]])
        return orders[0]

    def _check_half_converted(self, unconverted: Sequence[date]) -> None:
        """A spreadsheet in another locale swaps day and month where it can, and leaves the other dates as text."""
        evident = [one.days[EVIDENT] for one in self._stamps if one and EVIDENT in one.days]
        if evident and all(day.day > 12 for day in unconverted) and all(day.day <= 12 for day in evident):
            swapped = [day.replace(month=day.day, day=day.month) for day in evident]
            if _span([*swapped, *unconverted]) < _span([*evident, *unconverted]):
                line, text = self._raw.witness(self._open)
                self._raw.problems.add(
                    line,
                    f"{shown(text)} is text, and the dates with a day up to 12 are not: a spreadsheet may have swapped "
                    f"their day and month. Export the file again. If they are right: {_PASS_ORDER.lower()}",
                )

    def _unfolded(self, column: Canonical, twice: dict[int, tuple[datetime, datetime]]) -> Canonical:
        """When clocks go back, rows in time order step back once. Those after the step are in the second hour."""
        codes, values = column.codes.copy(), list(column.values)
        nights: dict[date, list[int]] = {}
        for row in np.flatnonzero(np.isin(codes, list(twice))).tolist():
            nights.setdefault(twice[codes[row]][0].date(), []).append(row)
        settled = True
        for rows in nights.values():
            steps = [at for at, (a, b) in enumerate(pairwise(rows), 1) if twice[codes[b]] < twice[codes[a]]]
            settled &= len(steps) == 1
            for row in rows[steps[0] :] if steps else ():
                values.append(spelled(twice[codes[row]][1]))
                codes[row] = len(values) - 1
        if not (settled and all(a <= b for a, b in pairwise(str(values[code]) for code in codes.tolist()))):
            self._raw.report({code: came_twice(self._raw.cells.texts[code]) for code in twice})
        return Canonical(codes, values)


def _span(days: Sequence[date]) -> int:
    return (max(days) - min(days)).days


def moments(text: str, found: Stamp, day: date, zone: tzinfo | None) -> tuple[datetime, datetime]:
    """In UTC. The two differ for a local time that came twice."""
    if found.clock is None:
        raise Unreadable(f"{shown(text)} has no time of day; write it as 2024-01-31T09:00:00+01:00")
    if found.zone:
        moment = datetime.combine(day, found.clock, found.zone).astimezone(UTC)
        return moment, moment
    if zone is None:
        raise Unreadable(f"{shown(text)} has no offset from UTC. Pass --zone, as in --zone Europe/Zurich")
    local = datetime.combine(day, found.clock, zone)
    first, second = local.astimezone(UTC), local.replace(fold=1).astimezone(UTC)
    if first > second:
        raise Unreadable(f"{shown(text)} never came in {zone}, where the clocks went forward. Check the zone")
    return first, second


def came_twice(text: str) -> str:
    return f"{shown(text)} came twice as the clocks went back, and the rows' order does not tell which. Add its offset"


def spelled(moment: datetime) -> str:
    return moment.isoformat(timespec="microseconds")[:26] + "Z"
