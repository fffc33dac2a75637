"""What the `instruments` rows say of each security, day by day."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from ...domain.inputs import Row
from ...domain.inputs.instruments import described_from
from .securities import Securities


class Instrument(NamedTuple):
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

    def __init__(self, rows: Iterable[Row], securities: Securities) -> None:
        placed: dict[str, list[tuple[date, date, Row]]] = defaultdict(list)
        for row in rows:
            since, security = securities.placed(str(row[0]), dated := described_from(row))
            placed[security].append((since, dated, row))
        self._days: dict[str, list[date]] = {}
        self._versions: dict[str, list[Instrument]] = {}
        for security, own in placed.items():
            cells: Row = (None,) * len(Instrument._fields)
            for since, _, row in sorted(own, key=lambda each: each[:2]):
                cells = tuple(new or old for old, new in zip(cells, row, strict=False))
                if (version := Instrument._make(cells)).currency:
                    is_first = security not in self._days and version.instrument == securities.id_of(security, date.min)
                    self._days.setdefault(security, []).append(date.min if is_first else since)
                    self._versions.setdefault(security, []).append(version)
        # The days from which a security is quoted in another unit.
        self.requoted = {name: days for name in self._days if (days := self._requoted(name))}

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
        for security, days in self._days.items():
            yield from ((security, each) for each in self._versions[security][: bisect_right(days, through)])

    def by_code(self, through: date = date.max) -> dict[str, list[str]]:
        """The securities that have had each ISIN and RIC."""
        found: dict[str, list[str]] = defaultdict(list)
        for security, each in self.versions(through):
            for code in filter(None, (each.isin, each.ric)):
                found[code] += [] if security in found[code] else [security]
        return dict(found)

    def _requoted(self, security: str) -> list[date]:
        days, units = self._days[security], [each.currency for each in self._versions[security]]
        later = [day for day, (old, new) in zip(days[1:], pairwise(units), strict=True) if old != new]
        return later if days[0] == date.min else [days[0], *later]
