"""What `instruments` rows need beyond other rows, since an instrument's first row holds before its date too."""

from collections.abc import Collection, Iterable
from datetime import date

from ...domain.errors import Refused
from ...domain.inputs import KINDS, Row
from ...domain.inputs.instruments import described_from
from ...domain.results import at_most
from ...projections.market import Market

_INSTRUMENTS = KINDS["instruments"]


def as_they_hold(market: Market, rows: Collection[Row]) -> list[Row]:
    """Without the date, where no earlier row is recorded."""
    first: dict[str | None, date] = {}
    for row in market.rows("instruments").all.values() if any(map(_is_dated, rows)) else ():
        first[row[0]] = min(described_from(row), first.get(row[0], date.max))
    return [
        row if first.get(row[0], date.max) < described_from(row) else _INSTRUMENTS.with_cells(row, date=None)
        for row in rows
    ]


def check_currencies(market: Market, file_name: str, rows: Iterable[Row]) -> None:
    """A dated row may leave its currency to an earlier one."""
    placed = ((row, *market.securities.placed(str(row[0]), described_from(row))) for row in rows if not row[1])
    if lacking := [row for row, since, security in placed if not market.described.on(security, since)]:
        why = "has no `currency`, and no earlier row gives one. Fill it in"
        raise Refused(*at_most([f"{file_name}: {_INSTRUMENTS.describe(row)} {why}." for row in lacking]))


def _is_dated(row: Row) -> bool:
    return described_from(row) > date.min
