"""What the `instruments` rows say of each security, day by day."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from ...domain.inputs import INSTRUMENTS
from ...domain.inputs.instruments import InstrumentRow
from .securities import Securities


class Instrument(NamedTuple):
    """A security's description on one day. Unlike a row, it always has a currency."""

    instrument: str
    currency: str
    exchange: str | None
    country: str | None
    type: str | None
    sector: str | None
    name: str | None
    isin: str | None
    ric: str | None


class Descriptions:
    """A row holds from its date, and its blanks keep what the one before said. The first row holds before it too."""

    def __init__(self, rows: Iterable[InstrumentRow], securities: Securities) -> None:
        # Each security has its descriptions in order, and the days from which they hold.
        self._days: dict[str, list[date]] = {}
        self._versions: dict[str, list[Instrument]] = {}
        by_security: dict[str, list[tuple[date, InstrumentRow]]] = defaultdict(list)
        for row in rows:
            since, security = securities.placed(row.instrument, row.holds_from)
            by_security[security].append((since, row))
        for security, own_rows in by_security.items():
            self._describe(security, securities.id_of(security, date.min), own_rows)
        # These are the days from which a security is quoted in another unit.
        self.requoted: dict[str, list[date]] = {}
        for security in self._days:
            days = self._days_requoted(security)
            if days:
                self.requoted[security] = days

    def __contains__(self, security: object) -> bool:
        return security in self._days

    def __iter__(self) -> Iterator[str]:
        return iter(self._days)

    def __len__(self) -> int:
        return len(self._days)

    def on(self, security: str, day: date) -> Instrument | None:
        place = bisect_right(self._days.get(security, ()), day)
        return self._versions[security][place - 1] if place else None

    def versions(self, through: date = date.max) -> Iterator[tuple[str, Instrument]]:
        """Yield each security with each description that it has had by a day."""
        for security, days in self._days.items():
            for version in self._versions[security][: bisect_right(days, through)]:
                yield security, version

    def by_code(self, through: date = date.max) -> dict[str, list[str]]:
        """Return the securities that have had each ISIN and each RIC."""
        found: dict[str, list[str]] = defaultdict(list)
        for security, version in self.versions(through):
            for code in (version.isin, version.ric):
                if code and security not in found[code]:
                    found[code].append(security)
        return dict(found)

    def _describe(self, security: str, first_id: str, rows: list[tuple[date, InstrumentRow]]) -> None:
        so_far: InstrumentRow | None = None
        for since, row in sorted(rows, key=_in_order_of_time):
            so_far = INSTRUMENTS.typed(INSTRUMENTS.overlaid(so_far, row)) if so_far else row
            if not so_far.currency:
                continue
            is_first = security not in self._days and so_far.instrument == first_id
            self._days.setdefault(security, []).append(date.min if is_first else since)
            self._versions.setdefault(security, []).append(_description(so_far, so_far.currency))

    def _days_requoted(self, security: str) -> list[date]:
        days = self._days[security]
        units = [version.currency for version in self._versions[security]]
        later = [day for day, (old, new) in zip(days[1:], pairwise(units), strict=True) if old != new]
        return later if days[0] == date.min else [days[0], *later]


def _in_order_of_time(placed: tuple[date, InstrumentRow]) -> tuple[date, date]:
    since, row = placed
    return since, row.holds_from


def _description(row: InstrumentRow, currency: str) -> Instrument:
    return Instrument(
        instrument=row.instrument,
        currency=currency,
        exchange=row.exchange,
        country=row.country,
        type=row.type,
        sector=row.sector,
        name=row.name,
        isin=row.isin,
        ric=row.ric,
    )
