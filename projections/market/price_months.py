"""A month's recorded closes as arrays."""

import struct
from array import array
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import lru_cache
from itertools import repeat
from typing import NamedTuple

import numpy as np

from ...domain.events import ClosesRecorded, Scaled
from ...domain.inputs import Row
from ...domain.numbers import PRICE_DECIMALS, plain, unscaled
from ...domain.price_table import FIELD_DECIMALS, FIELDS, MISSING, Units


@dataclass(frozen=True)
class PriceMonth:
    """For each field that the month has, a matrix with a row a day and a column an instrument.

    There is one column more than the stream lists: the last is blank, and stands for any other instrument.
    """

    rows: dict[date, int]  # in order of day
    fields: dict[str, Units]
    # By day and column: very small closes with all their decimals, and the currencies that closes were marked with.
    exact: dict[tuple[date, int], Decimal] = field(default_factory=dict)
    currencies: dict[tuple[date, int], str] = field(default_factory=dict)

    def decimal_closes(self, day: date) -> Sequence[Decimal | None]:
        """By column."""
        closes = list(_as_decimals(self.fields["close"][self.rows[day]].tobytes()))
        for (on, column), close in self.exact.items():
            if on == day:
                closes[column] = close
        return closes


@lru_cache(maxsize=32)
def _as_decimals(closes: bytes) -> tuple[Decimal | None, ...]:
    """Indices over one universe rank the same days' closes."""
    return tuple(None if units == MISSING else unscaled(units, PRICE_DECIMALS) for units in array("q", closes))


@dataclass(frozen=True)
class Listing:
    """A stream's instruments, in the order of their columns."""

    digest: bytes
    names: Sequence[str]
    columns: Mapping[str, int]


class FieldValues(NamedTuple):
    """One field of one event, without its blanks."""

    places: Units
    units: Units
    decimals: int


class DayCloses(NamedTuple):
    """Holds one event's values as arrays, which take a fifth of the room."""

    day: date
    fields: dict[str, FieldValues]
    exact: dict[int, Decimal]
    currencies: dict[str, list[int]]

    @classmethod
    def of(cls, event: ClosesRecorded) -> "DayCloses":
        places = places_of(event)
        fields = {name: _field_values(places, scaled) for name in FIELDS if (scaled := getattr(event, name))}
        return cls(event.day, fields, event.exact, event.currencies)


def _field_values(places: Units, scaled: Scaled) -> FieldValues:
    units = scaled.units
    try:
        packed = struct.pack(f"{len(units)}q", *units)  # twice as quick as numpy's own conversion
    except struct.error:  # there is a blank, which is too rare to look for first
        given = [at for at, figure in enumerate(units) if figure is not None]
        return FieldValues(places[given], np.array([units[at] for at in given], np.int64), scaled.decimals)
    return FieldValues(places, np.frombuffer(packed, np.int64), scaled.decimals)


def month_of_closes(days: Sequence[DayCloses], listing: Listing) -> PriceMonth:
    """Put a month's events together. Where two give a value for one day and instrument, the later one counts."""
    rows = {day: row for row, day in enumerate(sorted({closes.day for closes in days}))}
    fields: dict[str, Units] = {}
    prices = PriceMonth(rows, fields)
    for closes in days:
        _take_remarks(prices, closes)
        for name, (places, units, decimals) in closes.fields.items():
            if name not in fields:
                fields[name] = np.full((len(rows), len(listing.names) + 1), MISSING)
            fields[name][rows[closes.day]][places] = units * 10 ** (FIELD_DECIMALS[name] - decimals)
    for shared in fields.values():
        shared.flags.writeable = False
    return prices


def _take_remarks(prices: PriceMonth, closes: DayCloses) -> None:
    """A close that is given again takes its earlier remarks with it."""
    day = closes.day
    if "close" in closes.fields and any(on == day for on, _ in (*prices.exact, *prices.currencies)):
        for place in closes.fields["close"].places.tolist():
            prices.exact.pop((day, place), None)
            prices.currencies.pop((day, place), None)
    for place, close in closes.exact.items():
        prices.exact[day, place] = close
    for code, places in closes.currencies.items():
        prices.currencies.update({(day, place): code for place in places})


def places_of(event: ClosesRecorded) -> Units:
    return _places(*event.places)


@lru_cache(maxsize=16)
def _places(*runs: tuple[int, int]) -> Units:
    """Most days have the instruments of the day before."""
    places = np.concatenate([np.arange(first, first + count) for first, count in runs])
    places.flags.writeable = False
    return places


def rows_of(event: ClosesRecorded, listed: Sequence[str]) -> Iterator[Row]:
    day, places = event.day.isoformat(), places_of(event).tolist()
    closes, volumes, turnovers = map(_formatted, (event.close, event.volume, event.turnover))
    for place, close, volume, turnover in zip(places, closes, volumes, turnovers, strict=False):
        yield day, listed[place], plain(event.exact[place]) if place in event.exact else close, volume, turnover


def _formatted(figures: Scaled | None) -> Iterator[str | None]:
    if figures is None:
        return repeat(None)
    return (None if units is None else plain(unscaled(units, figures.decimals)) for units in figures.units)
