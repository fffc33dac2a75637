"""FX rates: the latest on or before a day, inverted or crossed as needed."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from itertools import pairwise

from ...domain.errors import Waiting
from ...domain.inputs import Row
from ...domain.numbers import HUNDRED, ONE, PRICE_DECIMALS, round_half_up
from .rows import Rows, months_back

PENCE = "GBp"
# For each currency, the row that links it to each other.
Links = dict[str, dict[str, Row]]


@dataclass(frozen=True)
class Rate:
    """What one unit of a currency buys, and the rows that say so."""

    value: Decimal
    rows: tuple[Row, ...] = ()

    def is_carried_on(self, day: date) -> bool:
        return any(row[0] != day.isoformat() for row in self.rows)


class Fx:
    def __init__(self, rows: Rows) -> None:
        self._rows = rows
        self._rates: dict[tuple[str, str, date], Rate] = {}
        self._days: dict[date, list[tuple[str, list[Row]]]] = {}

    def rate(self, currency: str, into: str, day: date) -> Rate:
        if currency == into:
            return Rate(ONE)
        if currency == PENCE:
            pound = self.rate("GBP", into, day)
            return Rate(pound.value / HUNDRED, pound.rows)
        if (currency, into, day) not in self._rates:
            self._rates[currency, into, day] = self._freshest(currency, into, day)
        return self._rates[currency, into, day]

    def _freshest(self, currency: str, into: str, day: date) -> Rate:
        """Goes back a day at a time until the two are linked, directly or else through one other currency."""
        links: Links = defaultdict(dict)
        for rows in self._days_back(day):
            # Of a pair quoted both ways on one day, the one that needs no inverting.
            for row in sorted(rows, key=lambda row: row[1] != currency and row[2] != into):
                links[str(row[1])].setdefault(str(row[2]), row)
                links[str(row[2])].setdefault(str(row[1]), row)
            common = sorted(links[currency].keys() & links[into].keys())
            if into in links[currency]:
                return _rounded(links, currency, into)
            if common:
                return _rounded(links, currency, common[0], into)
        raise Waiting(
            f"No FX rate links {currency} and {into} on or before {day}. Import one: indexledger import fx FILE"
        )

    def _days_back(self, day: date) -> Iterator[list[Row]]:
        through = day.isoformat()
        for month in months_back(day, self._rows.span):
            if month not in self._days:
                by_day: dict[str, list[Row]] = defaultdict(list)
                for row in self._rows.of_month(month).values():
                    by_day[str(row[0])].append(row)
                self._days[month] = sorted(by_day.items(), reverse=True)
            yield from (rows for dated, rows in self._days[month] if dated <= through)


def _rounded(links: Links, *path: str) -> Rate:
    times, over, rows = ONE, ONE, []
    for here, there in pairwise(path):
        rows.append(row := links[here][there])
        if row[1] == here:
            times *= Decimal(str(row[3]))
        else:
            over *= Decimal(str(row[3]))
    if not (value := round_half_up(times / over, PRICE_DECIMALS)):
        raise Waiting(
            f"The {path[0]}/{path[-1]} rate of {rows[0][0]} rounds to zero. Put it right: indexledger correct fx"
        )
    return Rate(value, tuple(rows))
