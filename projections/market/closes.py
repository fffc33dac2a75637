"""Closes, volumes and turnovers as scaled integers, with the edits of corrections and decisions laid over them."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date
from decimal import Decimal
from itertools import pairwise, repeat
from typing import NamedTuple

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

# This is a close with its date.
Close = tuple[date, Decimal]


class _CellEdit(NamedTuple):
    day: date
    column: int
    # A voided row is all blank.
    row: PriceRow


def _with_columns_for(columns: Mapping[str, int], names: Iterable[str]) -> Mapping[str, int]:
    """Add a column for each name that has none. New columns come after the blank one."""
    new = dict.fromkeys(name for name in names if name not in columns)
    return {**columns, **{name: place for place, name in enumerate(new, len(columns) + 1)}} if new else columns


class Closes:
    """Gives closes by the ids under which they are recorded. An unknown id reads a column that is always blank."""

    def __init__(self, recorded: Recorded, edits: Edits) -> None:
        self._recorded = recorded
        self._edits = edits
        self._blank = len(recorded.listing.names)
        self._column = _with_columns_for(recorded.listing.columns, map(PRICES.subject, edits))
        self._edits_by_month: dict[date, list[_CellEdit]] = defaultdict(list)
        for key, row in edits.items():
            day = PRICES.day_of(key)
            edit = _CellEdit(day=day, column=self._column[PRICES.subject(key)], row=PRICES.typed(row or PRICES.row()))
            self._edits_by_month[month_of(day)].append(edit)
        self._months: dict[date, PriceMonth] = {}
        self._last_before: dict[tuple[int, date], Close | None] = {}

    @property
    def instruments(self) -> list[str]:
        return list(self._column)

    @cached_property
    def span(self) -> tuple[date, date] | None:
        return standing_span(self._recorded, PRICES.name, self._edits, self._days)

    @cached_property
    def struck(self) -> set[str]:
        """These are the listed instruments whose every close was voided or retracted."""
        doubted = self._recorded.listed_by_retracted() | {
            PRICES.subject(key) for key, row in self._edits.items() if not row
        }
        if self.span is None:
            return doubted
        _, last_day = self.span
        return {name for name in doubted if not self.latest(name, last_day)}

    def days_back(self, through: date, columns: Units | None = None) -> Iterator[date]:
        """Yield the days on which any of these instruments has a close, newest first."""
        for month in map(self.of_month, months_back(through, self.span)):
            if "close" not in month.fields:
                continue
            for day, row in reversed(month.rows.items()):
                closes = month.fields["close"][row]
                if columns is not None:
                    closes = closes[columns]
                if day <= through and (closes != MISSING).any():
                    yield day

    def columns(self, instruments: Iterable[str]) -> Units:
        return np.fromiter(map(self._column.get, instruments, repeat(self._blank)), np.int64)

    def on(self, day: date, columns: Units, field: str = "close") -> Units:
        """Return a day's own values, with MISSING where there is none."""
        month = self.of_month(month_of(day))
        if day in month.rows and field in month.fields:
            values: Units = month.fields[field][month.rows[day]].take(columns)
            return values
        return np.full(len(columns), MISSING)

    def over(self, days: Sequence[date], columns: Units, field: str = "close") -> Units:
        """Return a matrix with a row for each day."""
        return np.array([self.on(day, columns, field) for day in days], dtype=np.int64).reshape(len(days), len(columns))

    def close(self, instrument: str, day: date) -> Decimal | None:
        month = self.of_month(month_of(day))
        if day not in month.rows or "close" not in month.fields:
            return None
        column = self._column.get(instrument, self._blank)
        units = int(month.fields["close"][month.rows[day], column])
        if units == MISSING:
            return None
        return month.exact.get((day, column)) or unscaled(units, PRICE_DECIMALS)

    def of_day(self, instruments: Sequence[str], day: date) -> list[Decimal | None]:
        """Return the `close` of many instruments. This is quicker than asking for each."""
        month = self.of_month(month_of(day))
        if day not in month.rows or "close" not in month.fields:
            return [None] * len(instruments)
        closes = month.decimal_closes(day)
        return [closes[self._column.get(name, self._blank)] for name in instruments]

    def very_small(self, first: date, last: date) -> set[str]:
        """Return the instruments with a close that the arrays hold only roughly."""
        if first == last and not self.of_month(month_of(first)).exact:  # asked several times a day
            return set()
        cells = (cell for month in months(first, last) for cell in self.of_month(month).exact)
        columns = {column for day, column in cells if first <= day <= last}
        return {name for name, column in self._column.items() if column in columns} if columns else set()

    def marked(self, day: date) -> dict[str, str]:
        """Return the currencies that undescribed instruments' closes were marked with."""
        marks = self.of_month(month_of(day)).currencies
        if not marks:
            return {}
        return {name: marks[day, column] for name, column in self._column.items() if (day, column) in marks}

    def latest(self, instrument: str, day: date) -> Close | None:
        """Return the last close on or before a day, with its date."""
        close = self.close(instrument, day)
        if close is not None:
            return day, close
        column = self._column.get(instrument)
        if column is None:
            return None
        return self._last_in(month_of(day), column, day) or self._last_before_month(column, month_of(day))

    def _last_before_month(self, column: int, month: date) -> Close | None:
        """The answer is kept for each month passed, or a long suspension would be searched through again each day."""
        passed = [month]
        found = None
        for earlier in months_back(month - DAY, self.span):
            if (column, passed[-1]) in self._last_before:
                break
            found = self._last_in(earlier, column, month - DAY)
            if found:
                break
            passed.append(earlier)
        found = self._last_before.get((column, passed[-1]), found)
        for each in passed:
            self._last_before[column, each] = found
        return found

    def rows(self, first: date | None, last: date | None, instrument: str | None = None) -> Iterator[PriceRow]:
        """Yield the rows of a span, in order of day and instrument."""
        if not self.span:
            return
        first_recorded, last_recorded = self.span
        first = max(first or date.min, first_recorded)
        last = min(last or date.max, last_recorded)
        names = [instrument] if instrument else sorted(self._column)
        columns = self.columns(names)
        for month in months(first, last):
            for day in self.of_month(month).rows:
                if first <= day <= last:
                    yield from self._rows_of_day(day, names, columns)

    def _rows_of_day(self, day: date, names: Sequence[str], columns: Units) -> Iterator[PriceRow]:
        closes = self._texts(day, columns, "close")
        volumes = self._texts(day, columns, "volume")
        turnovers = self._texts(day, columns, "turnover")
        small = self.very_small(day, day)
        for name, close, volume, turnover in zip(names, closes, volumes, turnovers, strict=True):
            if close or volume or turnover:
                if name in small:
                    close = plain(self.close(name, day) or ZERO)
                yield PriceRow(date=day.isoformat(), instrument=name, close=close, volume=volume, turnover=turnover)

    def _texts(self, day: date, columns: Units, field: str) -> list[str | None]:
        return [spelled(units, field) for units in self.on(day, columns, field).tolist()]

    def get(self, key: Row) -> PriceRow | None:
        day = PRICES.day_of(key)
        return next(self.rows(day, day, PRICES.subject(key)), None)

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
        recorded = self._recorded.prices_of_month(month)
        edits = self._edits_by_month.get(month, [])
        if not edits and len(self._column) == self._blank:
            return recorded
        prices = self._with_room_for(edits, recorded)
        for edit in edits:
            _apply(edit, prices)
        return prices

    def _with_room_for(self, edits: list[_CellEdit], recorded: PriceMonth) -> PriceMonth:
        """Return a copy of a month that has the days, instruments and fields that the edits need."""
        days = sorted({*recorded.rows, *(edit.day for edit in edits)})
        rows = {day: row for row, day in enumerate(days)}
        given = {field for edit in edits for field in FIELDS if PRICES.cell(edit.row, field)}
        shape = (len(rows), len(self._column) + 1)
        fields = {field: np.full(shape, MISSING) for field in FIELDS if field in recorded.fields or field in given}
        recorded_rows = [rows[day] for day in recorded.rows]
        for field, values in recorded.fields.items():
            fields[field][recorded_rows, : self._blank + 1] = values
        return PriceMonth(rows, fields, dict(recorded.exact), dict(recorded.currencies))


def _apply(edit: _CellEdit, prices: PriceMonth) -> None:
    cell = (edit.day, edit.column)
    close = edit.row.close_decimal
    prices.exact.pop(cell, None)
    if close is None:
        prices.currencies.pop(cell, None)
    elif 0 < close < SMALL_CLOSE and close != round_half_up(close, PRICE_DECIMALS):
        prices.exact[cell] = close
    for field, values in prices.fields.items():
        text = PRICES.cell(edit.row, field)
        units = MISSING if text is None else scaled(Decimal(text), FIELD_DECIMALS[field])
        values[prices.rows[edit.day], edit.column] = units


class SecurityCloses(Closes):
    """Gives closes as the calculation sees them: by security, and rounded where the rulebook says so."""

    def __init__(self, by_id: Closes, securities: Securities, is_rounded: Callable[[date], bool]) -> None:
        super().__init__(by_id._recorded, {})
        self._by_id = by_id
        self._is_rounded = is_rounded
        self._edits = by_id._edits
        moved = {by_id._column[name]: held for name, held in securities.holders.items() if name in by_id._column}
        holders = [tenure.name for timeline in moved.values() for tenure in timeline]
        self._column = _with_columns_for(by_id._column, holders)
        # The column of each id that has changed hands has the first day and the column of each later holder.
        self._moves: dict[int, list[tuple[date, int]]] = {}
        for column, timeline in moved.items():
            self._moves[column] = [(tenure.since, self._column[tenure.name]) for tenure in timeline]

    @property
    def span(self) -> tuple[date, date] | None:
        return self._by_id.span

    def _edited(self, month: date) -> PriceMonth:
        prices = self._by_id.of_month(month)
        exact = {(day, column): close for (day, column), close in prices.exact.items() if not self._is_rounded(day)}
        if len(exact) < len(prices.exact):
            prices = replace(prices, exact=exact)
        if not self._moves:
            return prices
        fields = {field: self._by_security(values, list(prices.rows)) for field, values in prices.fields.items()}
        exact = {self._moved(cell): close for cell, close in exact.items()}
        currencies = {self._moved(cell): currency for cell, currency in prices.currencies.items()}
        return PriceMonth(prices.rows, fields, exact, currencies)

    def _by_security(self, by_id: Units, days: list[date]) -> Units:
        """Move each stretch of an id's column to the column of the security that had the id then."""
        moved = np.full((len(days), len(self._column) + 1), MISSING)
        moved[:, : by_id.shape[1]] = by_id
        moved[:, list(self._moves)] = MISSING
        for column, holders in self._moves.items():
            starts = [0, *(bisect_left(days, since) for since, _ in holders), len(days)]
            targets = [column, *(target for _, target in holders)]
            for (first, end), target in zip(pairwise(starts), targets, strict=True):
                moved[first:end, target] = by_id[first:end, column]
        return moved

    def _moved(self, cell: tuple[date, int]) -> tuple[date, int]:
        day, column = cell
        for since, target in reversed(self._moves.get(column, ())):
            if since <= day:
                return day, target
        return cell
