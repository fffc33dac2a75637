"""Closes, volumes and turnovers as scaled integers, with the edits of corrections and decisions laid over them."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from itertools import pairwise, repeat

import numpy as np

from ...domain.calendars import DAY, month_of, months
from ...domain.inputs import PRICES, Row
from ...domain.inputs.prices import PriceRow
from ...domain.lazy import cached_property
from ...domain.numbers import PRICE_DECIMALS, ZERO, plain, round_half_up, scaled, unscaled
from ...domain.price_table import FIELD_DECIMALS, FIELDS, MISSING, SMALL_CLOSE, Units, spelled
from .price_months import PriceMonth
from .recorded import Recorded
from .rows import Edits, months_back, standing_span
from .securities import Securities

Close = tuple[date, Decimal]


def _with_columns_for(columns: Mapping[str, int], names: Iterable[str]) -> Mapping[str, int]:
    """New ones come after the blank column."""
    new = dict.fromkeys(name for name in names if name not in columns)
    return {**columns, **{name: place for place, name in enumerate(new, len(columns) + 1)}} if new else columns


class Closes:
    """By the ids under which they are recorded."""

    def __init__(self, recorded: Recorded, edits: Edits) -> None:
        self._recorded, self._edits = recorded, edits
        self._blank = len(recorded.listing.names)
        self._column = _with_columns_for(recorded.listing.columns, (str(name) for _, name in edits))
        self._edits_by_month: dict[date, list[tuple[date, int, Row | None]]] = defaultdict(list)
        for (cell, name), row in edits.items():
            day, column = date.fromisoformat(str(cell)), self._column[str(name)]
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
        return np.fromiter(map(self._column.get, instruments, repeat(self._blank)), np.int64)

    def on(self, day: date, columns: Units, field: str = "close") -> Units:
        """That day's own figures, MISSING where there is none."""
        month = self.of_month(month_of(day))
        if day in month.rows and field in month.fields:
            figures: Units = month.fields[field][month.rows[day]].take(columns)
            return figures
        return np.full(len(columns), MISSING)

    def over(self, days: Sequence[date], columns: Units, field: str = "close") -> Units:
        """A row a day."""
        return np.array([self.on(day, columns, field) for day in days], dtype=np.int64).reshape(len(days), len(columns))

    def close(self, instrument: str, day: date) -> Decimal | None:
        month = self.of_month(month_of(day))
        if day not in month.rows or "close" not in month.fields:
            return None
        units = int(month.fields["close"][month.rows[day], (column := self._column.get(instrument, self._blank))])
        return None if units == MISSING else month.exact.get((day, column)) or unscaled(units, PRICE_DECIMALS)

    def of_day(self, instruments: Sequence[str], day: date) -> list[Decimal | None]:
        """`close`, for many at once."""
        month = self.of_month(month_of(day))
        if day not in month.rows or "close" not in month.fields:
            return [None] * len(instruments)
        closes = month.decimal_closes(day)
        return [closes[self._column.get(name, self._blank)] for name in instruments]

    def very_small(self, first: date, last: date) -> set[str]:
        """The instruments with a close that the arrays hold only roughly."""
        if first == last and not self.of_month(month_of(first)).exact:  # asked several times a day
            return set()
        cells = (cell for month in months(first, last) for cell in self.of_month(month).exact)
        columns = {column for day, column in cells if first <= day <= last}
        return {name for name, column in self._column.items() if column in columns} if columns else set()

    def marked(self, day: date) -> dict[str, str]:
        """The currencies that undescribed instruments' closes were marked with."""
        if not (marks := self.of_month(month_of(day)).currencies):
            return {}
        return {name: marks[day, column] for name, column in self._column.items() if (day, column) in marks}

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

    def rows(self, first: date | None, last: date | None, instrument: str | None = None) -> Iterator[PriceRow]:
        """In the canonical columns, by day and instrument."""
        if not self.span:
            return
        first, last = max(first or date.min, self.span[0]), min(last or date.max, self.span[1])
        names = [instrument] if instrument else sorted(self._column)
        columns = self.columns(names)
        for day in (day for month in months(first, last) for day in self.of_month(month).rows if first <= day <= last):
            figures = [self.on(day, columns, field).tolist() for field in FIELDS]
            small = self.very_small(day, day)
            for name, *units in zip(names, *figures, strict=True):
                if any(cells := [spelled(figure, field) for figure, field in zip(units, FIELDS, strict=True)]):
                    cells[0] = plain(self.close(name, day) or ZERO) if name in small else cells[0]
                    yield PRICES.typed((day.isoformat(), name, *cells))

    def get(self, key: Row) -> PriceRow | None:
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
                return day, prices.exact.get((day, column)) or unscaled(units, PRICE_DECIMALS)
        return None

    def _edited(self, month: date) -> PriceMonth:
        recorded, edits = self._recorded.prices_of_month(month), self._edits_by_month.get(month, [])
        if not edits and len(self._column) == self._blank:
            return recorded
        rows = {day: row for row, day in enumerate(sorted({*recorded.rows, *(day for day, _, _ in edits)}))}
        given = {name for *_, row in edits if row for name, cell in zip(FIELDS, row[2:], strict=True) if cell}
        shape = len(rows), len(self._column) + 1
        fields = {name: np.full(shape, MISSING) for name in FIELDS if name in recorded.fields or name in given}
        for name, figures in recorded.fields.items():
            fields[name][[rows[day] for day in recorded.rows], : self._blank + 1] = figures
        exact, currencies = dict(recorded.exact), dict(recorded.currencies)
        for day, column, row in edits:
            exact.pop((day, column), None)
            if not (row and row[2]):
                currencies.pop((day, column), None)
            elif 0 < (close := Decimal(row[2])) < SMALL_CLOSE and close != round_half_up(close, PRICE_DECIMALS):
                exact[day, column] = close
            for name, cell in zip(FIELDS, row[2:] if row else (None, None, None), strict=True):
                if name in fields:
                    units = MISSING if cell is None else scaled(Decimal(cell), FIELD_DECIMALS[name])
                    fields[name][rows[day], column] = units
        return PriceMonth(rows, fields, exact, currencies)


class SecurityCloses(Closes):
    """As the calculation sees them: by security, and rounded where the rulebook says so."""

    def __init__(self, by_id: Closes, securities: Securities, is_rounded: Callable[[date], bool]) -> None:
        super().__init__(by_id._recorded, {})
        self._by_id, self._is_rounded, self._edits = by_id, is_rounded, by_id._edits
        moved = {by_id._column[name]: held for name, held in securities.holders.items() if name in by_id._column}
        self._column = _with_columns_for(by_id._column, (each for held in moved.values() for _, each in held))
        # For each id that has changed hands: its column, and each holder's first day and column.
        self._moves = {column: [(day, self._column[each]) for day, each in held] for column, held in moved.items()}

    @property
    def span(self) -> tuple[date, date] | None:
        return self._by_id.span

    def _edited(self, month: date) -> PriceMonth:
        prices = self._by_id.of_month(month)
        if rounded := [cell for cell in prices.exact if self._is_rounded(cell[0])]:
            prices = replace(prices, exact={cell: x for cell, x in prices.exact.items() if cell not in rounded})
        if not self._moves:
            return prices
        days, width = list(prices.rows), len(self._column) + 1
        fields = {name: np.full((len(days), width), MISSING) for name in prices.fields}
        for name, figures in prices.fields.items():
            fields[name][:, : figures.shape[1]] = figures
            fields[name][:, list(self._moves)] = MISSING
            for column, holders in self._moves.items():
                starts = [0, *(bisect_left(days, day) for day, _ in holders), len(days)]
                for (first, end), to in zip(pairwise(starts), (column, *(to for _, to in holders)), strict=True):
                    fields[name][first:end, to] = figures[first:end, column]
        exact = {self._moved(cell): close for cell, close in prices.exact.items()}
        return PriceMonth(prices.rows, fields, exact, {self._moved(c): x for c, x in prices.currencies.items()})

    def _moved(self, cell: tuple[date, int]) -> tuple[date, int]:
        day, column = cell
        return day, next((to for since, to in reversed(self._moves.get(column, ())) if since <= day), column)
