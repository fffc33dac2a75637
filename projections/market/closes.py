"""Closes, volumes and turnovers as scaled integers, with the edits of corrections and decisions laid over them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal

import numpy as np

from ...domain.calendars import DAY, month_of, months
from ...domain.inputs import Row
from ...domain.lazy import cached_property
from ...domain.numbers import PRICE_DECIMALS, scaled, unscaled
from ...domain.price_table import FIELD_DECIMALS, FIELDS, MISSING, Units, spelled
from .recorded import PriceMonth, Recorded
from .rows import Edits, months_back, standing_span

Close = tuple[date, Decimal]


class Closes:
    def __init__(self, recorded: Recorded, edits: Edits) -> None:
        self._recorded, self._edits = recorded, edits
        self._blank = len(recorded.listed)
        self._column = {name: place for place, name in enumerate(recorded.listed)}
        self._edits_by_month: dict[date, list[tuple[date, int, Row | None]]] = defaultdict(list)
        for (cell, name), row in edits.items():
            day, column = date.fromisoformat(str(cell)), self._column.setdefault(str(name), len(self._column) + 1)
            self._edits_by_month[month_of(day)].append((day, column, row))
        self._months: dict[date, PriceMonth] = {}
        self._last_before: dict[tuple[int, date], Close | None] = {}

    @property
    def instruments(self) -> list[str]:
        return list(self._column)

    @cached_property
    def span(self) -> tuple[date, date] | None:
        return standing_span(self._recorded, "prices", self._edits, self._days)

    @cached_property
    def struck(self) -> set[str]:
        """The listed instruments whose every close was voided or retracted."""
        doubted = self._recorded.listed_by_retracted() | {str(key[1]) for key, row in self._edits.items() if not row}
        return {name for name in doubted if not (self.span and self.latest(name, self.span[1]))}

    def days_back(self, through: date, columns: Units | None = None) -> Iterator[date]:
        """The days on which any of these instruments has a close, newest first."""
        for month in map(self.of_month, months_back(through, self.span)):
            for day, row in reversed(month.rows.items()) if "close" in month.fields else ():
                closes = month.fields["close"][row]
                if day <= through and ((closes if columns is None else closes[columns]) != MISSING).any():
                    yield day

    def columns(self, instruments: Iterable[str]) -> Units:
        return np.array([self._column.get(name, self._blank) for name in instruments], dtype=np.int64)

    def on(self, day: date, columns: Units, field: str = "close") -> Units:
        """That day's own figures, MISSING where there is none."""
        month = self.of_month(month_of(day))
        if day in month.rows and field in month.fields:
            figures: Units = month.fields[field][month.rows[day]][columns]
            return figures
        return np.full(len(columns), MISSING)

    def over(self, days: Sequence[date], columns: Units, field: str = "close") -> Units:
        """A row a day."""
        return np.array([self.on(day, columns, field) for day in days], dtype=np.int64).reshape(len(days), len(columns))

    def close(self, instrument: str, day: date) -> Decimal | None:
        month = self.of_month(month_of(day))
        if day not in month.rows or "close" not in month.fields:
            return None
        units = int(month.fields["close"][month.rows[day], self._column.get(instrument, self._blank)])
        return None if units == MISSING else unscaled(units, PRICE_DECIMALS)

    def latest(self, instrument: str, day: date) -> Close | None:
        """The last close on or before a day, and its date. Never a later one."""
        if (close := self.close(instrument, day)) is not None:
            return day, close
        if (column := self._column.get(instrument)) is None:
            return None
        if found := self._last_in(month_of(day), column, day):
            return found
        # Remembered by month, or a long suspension would be searched through again each day.
        empty = [month_of(day)]
        for month in months_back(month_of(day) - DAY, self.span):
            if (column, empty[-1]) in self._last_before or (found := self._last_in(month, column, day)):
                break
            empty.append(month)
        found = self._last_before.get((column, empty[-1]), found)
        self._last_before.update({(column, month): found for month in empty})
        return found

    def rows(self, first: date | None, last: date | None, instrument: str | None = None) -> Iterator[Row]:
        """In the canonical columns, by day and instrument."""
        if not self.span:
            return
        first, last = max(first or date.min, self.span[0]), min(last or date.max, self.span[1])
        names = [instrument] if instrument else sorted(self._column)
        columns = self.columns(names)
        for day in (day for month in months(first, last) for day in self.of_month(month).rows if first <= day <= last):
            figures = [self.on(day, columns, field).tolist() for field in FIELDS]
            for name, *units in zip(names, *figures, strict=True):
                if any(cells := [spelled(figure, field) for figure, field in zip(units, FIELDS, strict=True)]):
                    yield (day.isoformat(), name, *cells)

    def get(self, key: Row) -> Row | None:
        day = date.fromisoformat(str(key[0]))
        return next(self.rows(day, day, key[1]), None)

    def of_month(self, month: date) -> PriceMonth:
        if month not in self._months:
            self._months[month] = self._edited(month)
        return self._months[month]

    def _days(self, month: date) -> list[date]:
        prices = self.of_month(month)
        fields = prices.fields.values()
        return [day for day, row in prices.rows.items() if any((units[row] != MISSING).any() for units in fields)]

    def _last_in(self, month: date, column: int, through: date) -> Close | None:
        prices = self.of_month(month)
        closes = prices.fields["close"][:, column].tolist() if "close" in prices.fields else []
        for day, units in reversed(list(zip(prices.rows, closes, strict=False))):
            if day <= through and units != MISSING:
                return day, unscaled(units, PRICE_DECIMALS)
        return None

    def _edited(self, month: date) -> PriceMonth:
        recorded, edits = self._recorded.prices_of_month(month), self._edits_by_month.get(month, [])
        if not edits and len(self._column) == self._blank:
            return recorded
        rows = {day: row for row, day in enumerate(sorted({*recorded.rows, *(day for day, _, _ in edits)}))}
        fields = {name: np.full((len(rows), len(self._column) + 1), MISSING) for name in FIELDS}
        for name, figures in recorded.fields.items():
            fields[name][[rows[day] for day in recorded.rows], : self._blank + 1] = figures
        for day, column, row in edits:
            for name, cell in zip(FIELDS, row[2:] if row else (None, None, None), strict=True):
                fields[name][rows[day], column] = (
                    MISSING if cell is None else scaled(Decimal(cell), FIELD_DECIMALS[name])
                )
        return PriceMonth(rows, fields)
