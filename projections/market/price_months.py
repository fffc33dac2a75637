"""A month's recorded closes as arrays. Indices that hold the very same closes share one decoding."""

import threading
from array import array
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import lru_cache
from hashlib import sha256
from itertools import repeat
from typing import Any

import numpy as np
from cachetools import LRUCache, cached

from ...domain.aggregate.record import Record
from ...domain.events import ClosesRecorded, InstrumentsListed, Scaled
from ...domain.inputs import Row
from ...domain.numbers import PRICE_DECIMALS, plain, unscaled
from ...domain.price_table import FIELD_DECIMALS, FIELDS, MISSING, Units

_KEPT_BYTES = 128 << 20
_KEPT_LISTINGS = 16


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
    # What the checks sifted out of it, for the next index and the next step of `run`.
    sifted: dict[object, Any] = field(default_factory=dict, compare=False)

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


def _digest(records: Sequence[Record]) -> bytes:
    """Equal bytes decode alike, so nothing that is kept under this can be out of date."""
    digest = sha256()
    for record in records:
        digest.update(b"%d %s\n" % (record.header.schema_version, record.payload))
    return digest.digest()


@cached(LRUCache(_KEPT_LISTINGS), _digest, threading.Lock())
def listing_of(records: Sequence[Record]) -> Listing:
    names = tuple(name for record in records for name in record.read(InstrumentsListed).instruments)
    return Listing(_digest(records), names, {name: place for place, name in enumerate(names)})


def _content(month: date, records: Sequence[Record], listing: Listing) -> object:
    return month, listing.digest, _digest(records)


def _bytes_of(prices: PriceMonth) -> int:
    return 10_000 + sum(figures.nbytes for figures in prices.fields.values())


@cached(LRUCache(_KEPT_BYTES, _bytes_of), _content, threading.Lock())
def decoded(month: date, records: Sequence[Record], listing: Listing) -> PriceMonth:
    events = [record.read(ClosesRecorded) for record in records]
    rows = {day: row for row, day in enumerate(sorted({event.day for event in events}))}
    fields: dict[str, Units] = {}
    prices = PriceMonth(rows, fields)
    for event in events:
        places = places_of(event)
        _take_remarks(prices, event, places)
        for name in FIELDS:
            if figures := getattr(event, name):
                if name not in fields:
                    fields[name] = np.full((len(rows), len(listing.names) + 1), MISSING)
                _fill(fields[name][rows[event.day]], places, figures, FIELD_DECIMALS[name])
    for shared in fields.values():
        shared.flags.writeable = False
    return prices


def _take_remarks(prices: PriceMonth, event: ClosesRecorded, places: Units) -> None:
    """A close that is given again takes its earlier remarks with it."""
    if event.close and any(day == event.day for day, _ in (*prices.exact, *prices.currencies)):
        for place, units in zip(places.tolist(), event.close.units, strict=True):
            if units is not None:
                prices.exact.pop((event.day, place), None)
                prices.currencies.pop((event.day, place), None)
    prices.exact.update({(event.day, place): close for place, close in event.exact.items()})
    prices.currencies.update({(event.day, place): code for code, those in event.currencies.items() for place in those})


def places_of(event: ClosesRecorded) -> Units:
    runs = [np.arange(first, first + count) for first, count in event.places]
    return runs[0] if len(runs) == 1 else np.concatenate(runs)


def rows_of(event: ClosesRecorded, listed: Sequence[str]) -> Iterator[Row]:
    day, places = event.day.isoformat(), places_of(event).tolist()
    closes, volumes, turnovers = map(_spelled, (event.close, event.volume, event.turnover))
    for place, close, volume, turnover in zip(places, closes, volumes, turnovers, strict=False):
        yield day, listed[place], plain(event.exact[place]) if place in event.exact else close, volume, turnover


def _spelled(figures: Scaled | None) -> Iterator[str | None]:
    if figures is None:
        return repeat(None)
    return (None if units is None else plain(unscaled(units, figures.decimals)) for units in figures.units)


def _fill(row: Units, places: Units, figures: Scaled, decimals: int) -> None:
    units: list[Any] = figures.units
    try:
        packed = array("q", units)
    except TypeError:  # there is a blank, which is too rare to look for first
        given = [at for at, figure in enumerate(units) if figure is not None]
        places, packed = places[given], array("q", [units[at] for at in given])
    row[places] = np.frombuffer(packed, dtype=np.int64) * 10 ** (decimals - figures.decimals)
