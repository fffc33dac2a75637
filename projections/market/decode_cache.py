"""The cache of decoded closes. Parsing them is the largest cost of a long replay."""

import threading
from collections.abc import Sequence
from datetime import date
from hashlib import sha256

from cachetools import LRUCache

from ...domain.aggregate.record import Record
from ...domain.events import ClosesRecorded, InstrumentsListed
from .price_months import DayCloses, Listing, PriceMonth, month_of_closes

_MOST_BYTES_OF_DAYS = 128 << 20
_MOST_BYTES_OF_MONTHS = 128 << 20
_MOST_LISTINGS = 16
# An allowance for the Python objects around the arrays.
_OVERHEAD_OF_DAY = 1_000
_OVERHEAD_OF_MONTH = 10_000


class DecodeCache:
    """Holds what events were decoded to, under a hash of their bytes.

    Equal bytes decode alike, so no entry can be out of date, and indices that record the same closes share one entry.
    An empty cache gives the same answers, only more slowly. Threads may share one.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._listings = LRUCache[bytes, Listing](_MOST_LISTINGS)
        self._days = LRUCache[str, DayCloses](_MOST_BYTES_OF_DAYS, _size_of_day)
        self._months = LRUCache[tuple[date, bytes, bytes], PriceMonth](_MOST_BYTES_OF_MONTHS, _size_of_month)

    def add_day(self, record: Record, event: ClosesRecorded) -> None:
        """Keep a day's closes that the caller has parsed already, until their month is asked for.

        `event` must be the record's own, since a level will rest on it.
        """
        closes = DayCloses.of(event)
        if _size_of_day(closes) <= _MOST_BYTES_OF_DAYS:
            with self._lock:
                self._days[record.hash] = closes

    def listing(self, records: Sequence[Record]) -> Listing:
        """Return the instruments that a stream's `InstrumentsListed` events name, in order."""
        digest = _digest(records)
        with self._lock:
            listing = self._listings.get(digest)
        if listing is None:
            names = tuple(name for record in records for name in record.read(InstrumentsListed).instruments)
            columns = {name: column for column, name in enumerate(names)}
            listing = Listing(digest=digest, names=names, columns=columns)
            with self._lock:
                self._listings[digest] = listing
        return listing

    def month(self, month: date, records: Sequence[Record], listing: Listing) -> PriceMonth:
        """Return the closes that a month's `ClosesRecorded` events hold."""
        key = (month, listing.digest, _digest(records))
        with self._lock:
            prices = self._months.get(key)
            parsed = [self._days.pop(record.hash, None) for record in records]
        if prices is not None:
            return prices
        days = []
        for record, closes in zip(records, parsed, strict=True):
            days.append(DayCloses.of(record.read(ClosesRecorded)) if closes is None else closes)
        prices = month_of_closes(days, listing)
        if _size_of_month(prices) <= _MOST_BYTES_OF_MONTHS:
            with self._lock:
                self._months[key] = prices
        return prices


def _digest(records: Sequence[Record]) -> bytes:
    """Hash the payloads alone. The headers differ from index to index."""
    digest = sha256()
    for record in records:
        digest.update(b"\n%d " % record.header.schema_version)
        digest.update(record.payload)
    return digest.digest()


def _size_of_day(closes: DayCloses) -> int:
    return _OVERHEAD_OF_DAY + sum(values.units.nbytes for values in closes.fields.values())


def _size_of_month(prices: PriceMonth) -> int:
    return _OVERHEAD_OF_MONTH + sum(matrix.nbytes for matrix in prices.fields.values())
