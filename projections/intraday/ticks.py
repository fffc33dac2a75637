"""Ticks as integers, and as the batches in which they are stored."""

from collections.abc import Sequence
from datetime import UTC, date, datetime, time, timedelta
from itertools import accumulate, pairwise
from math import gcd

from ...domain.events.intraday import TicksRecorded
from ...domain.inputs import Source
from ...domain.numbers import PRICE_DECIMALS

MICROSECONDS = 1_000_000
# Microseconds from 00:00 UTC of its day, instrument, price in millionths, and whether it was on the order book.
Tick = tuple[int, str, int, bool]


def second_of(microseconds: int) -> int:
    """The first whole second at which a tick has happened."""
    return -(-microseconds // MICROSECONDS)


def seconds_into(day: date, moment: datetime) -> int:
    return (moment - datetime.combine(day, time(0), UTC)) // timedelta(seconds=1)


def moment_of(day: date, seconds: int = 0, microseconds: int = 0) -> datetime:
    return datetime.combine(day, time(0), UTC) + timedelta(seconds=seconds, microseconds=microseconds)


def packed(day: date, source: Source | None, ticks: Sequence[Tick]) -> TicksRecorded:
    times, names, prices, on_book = zip(*ticks, strict=True)
    places, common = {name: place for place, name in enumerate(sorted(set(names)))}, gcd(*prices)
    spare = max(zeros for zeros in range(PRICE_DECIMALS + 1) if common % 10**zeros == 0)
    step = 10**spare
    return TicksRecorded(
        day=day,
        source=source,
        instruments=tuple(places),
        places=[places[name] for name in names],
        gaps=[later - earlier for earlier, later in pairwise((0, *times))],
        decimals=PRICE_DECIMALS - spare,
        units=[price // step for price in prices],
        off_book=[at for at, is_on_book in enumerate(on_book) if not is_on_book],
    )


def unpacked(batch: TicksRecorded) -> list[Tick]:
    step, names, off_book = 10 ** (PRICE_DECIMALS - batch.decimals), batch.instruments, set(batch.off_book)
    columns = zip(accumulate(batch.gaps), batch.places, batch.units, strict=True)
    return [(when, names[place], units * step, at not in off_book) for at, (when, place, units) in enumerate(columns)]
