"""FX rates: the latest on or before a day, inverted or crossed as needed."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from itertools import pairwise
from math import prod

from ...domain.currencies import MINOR_UNITS, major_of, parts_of
from ...domain.inputs.fx import FxRow
from ...domain.numbers import ONE, ZERO, exact, round_half_up
from ..formulas.fx import cross_rate
from . import waits
from .rows import Rows, months_back
from .rules import Rules

# Each currency has the row that links it to each other currency.
Links = dict[str, dict[str, FxRow]]


@dataclass(frozen=True)
class Rate:
    """What one unit of a currency buys, and the rows that say so."""

    value: Decimal
    rows: tuple[FxRow, ...] = ()
    # The rulebook's rounding moved the value by this fraction.
    rounded_by: Decimal = ZERO

    def is_carried_on(self, day: date) -> bool:
        """Say whether the rate rests on a row of an earlier day."""
        return any(row.date != day.isoformat() for row in self.rows)


class Fx:
    def __init__(self, rows: Rows[FxRow], rules: Rules) -> None:
        self._rows = rows
        self._rules = rules
        self._rates: dict[tuple[str, str, date], Rate] = {}
        self._first_quoted: dict[str, date | None] = {}
        # Each month has its dates and their rows, newest first.
        self._days_of_month: dict[date, list[tuple[str, list[FxRow]]]] = {}

    def rate(self, currency: str, into: str, day: date) -> Rate:
        if currency == into:
            return Rate(ONE)
        key = (currency, into, day)
        if key not in self._rates:
            with exact():
                self._rates[key] = self._of_units(currency, into, day)
        return self._rates[key]

    def _of_units(self, currency: str, into: str, day: date) -> Rate:
        """A minor unit, such as pence, goes by its currency's rate. That rate is rounded first."""
        if self._is_minor(currency, day):
            major = self.rate(major_of(currency), into, day)
            return replace(major, value=major.value / parts_of(currency))
        if self._is_minor(into, day):
            major = self.rate(currency, major_of(into), day)
            return replace(major, value=major.value * parts_of(into))
        return self._freshest(currency, into, day)

    def _is_minor(self, unit: str, day: date) -> bool:
        """A code in capitals counts as a currency once it has been given rates of its own."""
        if unit not in MINOR_UNITS:
            return False
        if not unit.isupper():
            return True
        if unit not in self._first_quoted:
            self._first_quoted[unit] = min((row.day for row in self._rows.having(unit)), default=None)
        first_quoted = self._first_quoted[unit]
        return first_quoted is None or day < first_quoted

    def _freshest(self, currency: str, into: str, day: date) -> Rate:
        """Go back a day at a time until the two are linked, directly or else through one other currency."""
        links: Links = defaultdict(dict)
        decimals = self._rules.on(day).rounding.fx
        for rows in self._days_back(day):
            # If a pair is quoted both ways on one day, the row that needs no inverting comes first and wins.
            for row in sorted(rows, key=lambda row: row.base != currency and row.quote != into):
                links[row.base].setdefault(row.quote, row)
                links[row.quote].setdefault(row.base, row)
            if into in links[currency]:
                return _along([currency, into], links, decimals)
            common = links[currency].keys() & links[into].keys()
            if common:
                return _along([currency, min(common), into], links, decimals)
        raise waits.no_fx_rate(currency, into, day)

    def _days_back(self, day: date) -> Iterator[list[FxRow]]:
        through = day.isoformat()
        for month in months_back(day, self._rows.span):
            for dated, rows in self._days(month):
                if dated <= through:
                    yield rows

    def _days(self, month: date) -> list[tuple[str, list[FxRow]]]:
        if month not in self._days_of_month:
            by_date: dict[str, list[FxRow]] = defaultdict(list)
            for row in self._rows.of_month(month).values():
                by_date[row.date].append(row)
            self._days_of_month[month] = sorted(by_date.items(), reverse=True)
        return self._days_of_month[month]


def _along(path: Sequence[str], links: Links, decimals: int | str) -> Rate:
    """Return the rate from the first currency of a path into the last. `decimals` is a word if it is not rounded."""
    direct = []
    inverse = []
    rows = []
    for here, there in pairwise(path):
        row = links[here][there]
        rows.append(row)
        if row.base == here:
            direct.append(row.rate_decimal)
        else:
            inverse.append(row.rate_decimal)
    unrounded = cross_rate(direct, inverse)
    if isinstance(decimals, str):
        return Rate(unrounded, tuple(rows))
    value = round_half_up(unrounded, decimals)
    if not value:
        raise waits.fx_rate_rounds_to_zero(path[0], path[-1], rows[0].day)
    return Rate(value, tuple(rows), rounded_by=value * prod(inverse) / prod(direct) - 1)
