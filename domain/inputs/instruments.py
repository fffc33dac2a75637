"""`instruments`: the currency, exchange, country and codes of each instrument."""

import datetime
from collections.abc import Callable, Sequence
from typing import NamedTuple

from .specification import Column, Introduced, Kind, Row, key_column


class InstrumentRow(NamedTuple):
    instrument: str
    # A dated row may leave the currency to an earlier row.
    currency: str | None
    exchange: str | None
    country: str | None
    type: str | None
    sector: str | None
    name: str | None
    isin: str | None
    ric: str | None
    date: str | None

    @property
    def holds_from(self) -> datetime.date:
        """A row with no date has always held."""
        return datetime.date.fromisoformat(self.date) if self.date else datetime.date.min

    @property
    def codes(self) -> tuple[str, ...]:
        """These are the ISIN and the RIC, as far as the row gives them."""
        return tuple(code for code in (self.isin, self.ric) if code)


class InstrumentsKind(Kind[InstrumentRow]):
    name = "instruments"
    purpose = "Each instrument's currency and description, for conversion, tax and eligibility"
    row_type = InstrumentRow
    columns = (
        key_column("instrument"),
        Column("currency", "currency", required=True),
        Column("exchange"),
        Column("country"),
        Column("type"),
        Column("sector"),
        Column("name"),
        Column("isin"),
        Column("ric"),
        Column("date", "date", key=True),
    )
    introduces_instruments = True
    describes_instruments = True
    import_order = 1

    def introduced_by(self, rows: Sequence[Row]) -> Introduced:
        descriptions = [self.typed(row) for row in rows]
        return Introduced(
            described={row.instrument: row.codes for row in descriptions},
            changes_ids=any(row.date for row in descriptions),
        )

    def first_day_affected(
        self, rows: Sequence[Row], start: datetime.date, known: Callable[[], set[str]]
    ) -> datetime.date | None:
        """Describing an instrument that the index has never met changes no past day."""
        met = known()
        days = [max(row.holds_from, start) for row in map(self.typed, rows) if row.instrument in met]
        return min(days, default=None)


INSTRUMENTS = InstrumentsKind()


def described_from(row: Row) -> datetime.date:
    return INSTRUMENTS.typed(row).holds_from


def codes_of(row: Row) -> tuple[str, ...]:
    return INSTRUMENTS.typed(row).codes
