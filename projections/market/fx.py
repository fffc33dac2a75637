"""FX rates: the latest on or before a day, inverted or crossed as needed."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from itertools import pairwise

from ...domain.currencies import MINOR_UNITS, major_of, parts_of
from ...domain.errors import Waiting
from ...domain.inputs import Row
from ...domain.numbers import ONE, ZERO, exact, round_half_up
from .rows import Rows, months_back
from .rules import Rules

# For each currency, the row that links it to each other.
Links = dict[str, dict[str, Row]]


@dataclass(frozen=True)
class Rate:
    """What one unit of a currency buys, and the rows that say so."""

    value: Decimal
    rows: tuple[Row, ...] = ()
    # By how much the rulebook's rounding moved it, as a fraction.
    rounded_by: Decimal = ZERO

    def is_carried_on(self, day: date) -> bool:
        return any(row[0] != day.isoformat() for row in self.rows)


class Fx:
    def __init__(self, rows: Rows[Row], rules: Rules) -> None:
        self._rows, self._rules = rows, rules
        self._rates: dict[tuple[str, str, date], Rate] = {}
        self._quoted_from: dict[str, str] = {}
        self._days: dict[date, list[tuple[str, list[Row]]]] = {}

    def rate(self, currency: str, into: str, day: date) -> Rate:
        if currency == into:
            return Rate(ONE)
        if (currency, into, day) not in self._rates:
            with exact():
                self._rates[currency, into, day] = self._of_units(currency, into, day)
        return self._rates[currency, into, day]

    def _of_units(self, currency: str, into: str, day: date) -> Rate:
        """A minor unit goes by its currency's rate, which is rounded first."""
        if self._is_minor(currency, day):
            major = self.rate(major_of(currency), into, day)
            return replace(major, value=major.value / parts_of(currency))
        if self._is_minor(into, day):
            major = self.rate(currency, major_of(into), day)
            return replace(major, value=major.value * parts_of(into))
        return self._freshest(currency, into, day)

    def _is_minor(self, unit: str, day: date) -> bool:
        """A code in capitals counts as a currency once it has been given rates of its own."""
        if unit not in MINOR_UNITS or not unit.isupper():
            return unit in MINOR_UNITS
        if unit not in self._quoted_from:
            self._quoted_from[unit] = min((str(row[0]) for row in self._rows.having(unit)), default="never")
        return day.isoformat() < self._quoted_from[unit]

    def _freshest(self, currency: str, into: str, day: date) -> Rate:
        """Goes back a day at a time until the two are linked, directly or else through one other currency."""
        links: Links = defaultdict(dict)
        decimals = self._rules.on(day).rounding.fx
        for rows in self._days_back(day):
            # Of a pair quoted both ways on one day, the one that needs no inverting.
            for row in sorted(rows, key=lambda row: row[1] != currency and row[2] != into):
                links[str(row[1])].setdefault(str(row[2]), row)
                links[str(row[2])].setdefault(str(row[1]), row)
            common = sorted(links[currency].keys() & links[into].keys())
            if into in links[currency]:
                return _along(links, decimals, currency, into)
            if common:
                return _along(links, decimals, currency, common[0], into)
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


def _along(links: Links, decimals: int | str, *path: str) -> Rate:
    times, over, rows = ONE, ONE, []
    for here, there in pairwise(path):
        rows.append(row := links[here][there])
        if row[1] == here:
            times *= Decimal(str(row[3]))
        else:
            over *= Decimal(str(row[3]))
    if isinstance(decimals, str):
        return Rate(times / over, tuple(rows))
    if not (value := round_half_up(times / over, decimals)):
        raise Waiting(
            f"The {path[0]}/{path[-1]} rate of {rows[0][0]} rounds to zero. Put it right (indexledger correct fx), "
            'or amend the rulebook with rounding.fx = "none".'
        )
    return Rate(value, tuple(rows), value * over / times - 1)
