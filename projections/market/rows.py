"""The rows of one input kind, with the edits of corrections and decisions laid over them."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from datetime import date
from operator import itemgetter
from typing import Generic

from ...domain.calendars import add_months, month_of, months
from ...domain.inputs import KINDS, Row
from ...domain.inputs.specification import Kind, TypedRow
from ...domain.lazy import cached_property
from .recorded import Recorded
from .securities import Securities

# Each key has the row that stands instead of the recorded one. None voids the recorded row.
Edits = Mapping[Row, Row | None]
# These are the dates from which the rows of one series count, in order, and the rows themselves.
Series = tuple[list[str], list[TypedRow]]


class Rows(Generic[TypedRow]):
    """Gives typed rows by their keys as recorded, or as series. A series follows its security through a rename."""

    def __init__(
        self, recorded: Recorded, kind: Kind[TypedRow], edits: Edits, securities: Callable[[], Securities]
    ) -> None:
        self._recorded = recorded
        self._kind = kind
        self._edits = edits
        self._securities = securities
        self._months: dict[date, dict[Row, TypedRow]] = {}

    @cached_property
    def all(self) -> dict[Row, TypedRow]:
        return self._edited(self._recorded.rows(self._kind.name), self._edits)

    def of_month(self, month: date) -> dict[Row, TypedRow]:
        if month not in self._months:
            prefix = month.isoformat()[:7]
            edits = {key: row for key, row in self._edits.items() if self._kind.date_text(key).startswith(prefix)}
            self._months[month] = self._edited(self._recorded.rows_of_month(self._kind.name, month), edits)
        return self._months[month]

    def on(self, day: date) -> list[TypedRow]:
        """Return the rows that are dated on a day."""
        text = day.isoformat()
        return [row for row in self.of_month(month_of(day)).values() if self._kind.date_text(row) == text]

    def get(self, key: Row) -> TypedRow | None:
        day = self._kind.day(key)
        rows = self.of_month(month_of(day)) if day else self.all
        return rows.get(key)

    def having(self, word: str) -> list[TypedRow]:
        """Return the rows that have this word as a cell. Only the months whose bytes hold it are decoded."""
        days = {self._kind.day(row) for row in self._edits.values() if row and word in row}
        days |= self._recorded.days_naming(self._kind.name, word)
        its_months = sorted({month_of(day) for day in days if day})
        return [row for month in its_months for row in self.of_month(month).values() if word in row]

    @cached_property
    def span(self) -> tuple[date, date] | None:
        return standing_span(self._recorded, self._kind.name, self._edits, self._days)

    def history(self, *name: str) -> Series[TypedRow]:
        """Return the dates and rows of one series, such as one fact of one instrument, in order."""
        return self._series.get(name) or ([], [])

    def latest(self, day: date, *name: str) -> TypedRow | None:
        """Return the row of a series that holds on a day. A row holds from its date until the next row's."""
        series = self._series.get(name)
        if series is None:
            return None
        dates, rows = series
        place = bisect_right(dates, day.isoformat())
        return rows[place - 1] if place else None

    def names(self) -> list[Row]:
        """Return the name of each series."""
        return list(self._series)

    def names_under(self, first: str) -> list[str]:
        """Return the second parts of the names with this first part, such as the holders of an instrument."""
        return self._second_parts.get(first, [])

    def _days(self, month: date) -> list[date]:
        return [self._kind.day_of(key) for key in self.of_month(month)]

    def _edited(self, recorded: dict[Row, TypedRow], edits: Edits) -> dict[Row, TypedRow]:
        if not edits:
            return recorded
        rows = dict(recorded)
        for key, row in edits.items():
            if row:
                rows[key] = self._kind.typed(row)
            else:
                rows.pop(key, None)
        return rows

    @cached_property
    def _second_parts(self) -> dict[str | None, list[str]]:
        parts = defaultdict(list)
        for first, second in self._series:
            parts[first].append(str(second))
        return dict(parts)

    @cached_property
    def _series(self) -> dict[Row, Series[TypedRow]]:
        if self._kind.is_about_instruments and self._securities():
            return self._series_by_security(self._securities())
        kind = self._kind
        grouped: dict[Row, list[TypedRow]] = defaultdict(list)
        for key, row in self.all.items():
            grouped[kind.series_of(key)].append(row)
        for rows in grouped.values():
            rows.sort(key=kind.date_text)
        return {name: (list(map(kind.date_text, rows)), rows) for name, rows in grouped.items()}

    def _series_by_security(self, securities: Securities) -> dict[Row, Series[TypedRow]]:
        kind = self._kind
        placed = []
        for key, row in self.all.items():
            since, security = securities.placed(kind.subject(key), kind.day_of(key))
            name = kind.series_of(kind.with_subject(key, security))
            placed.append((since.isoformat(), kind.date_text(key), name, row))
        series: dict[Row, Series[TypedRow]] = {}
        for counts_from, dated, name, row in sorted(placed, key=itemgetter(0, 1)):
            dates, rows = series.setdefault(name, ([], []))
            # A value that came early under the new id does not displace a later one under the old id.
            if not rows or dated >= kind.date_text(rows[-1]):
                dates.append(counts_from)
                rows.append(row)
        return series


def standing_span(
    recorded: Recorded, kind: str, edits: Edits, days_of: Callable[[date], list[date]]
) -> tuple[date, date] | None:
    """Return the first and the last day that has a row. What was voided or retracted does not count."""
    days = list(recorded.span(kind) or ())
    days += [KINDS[kind].day_of(key) for key, row in edits.items() if row]
    if days and (recorded.retracted or None in edits.values()):
        every_month = list(months(min(days), max(days)))
        days = _first_days_found(every_month, days_of) + _first_days_found(every_month[::-1], days_of)
    return (min(days), max(days)) if days else None


def _first_days_found(in_months: list[date], days_of: Callable[[date], list[date]]) -> list[date]:
    for month in in_months:
        days = days_of(month)
        if days:
            return days
    return []


def months_back(day: date, span: tuple[date, date] | None) -> Iterator[date]:
    """Yield the months in which the latest row on or before a day can lie, newest first."""
    if span is None:
        return
    first, last = span
    month = month_of(min(day, last))
    while month >= month_of(first):
        yield month
        month = add_months(month, -1)
