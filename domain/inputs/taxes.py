"""`taxes`: the tax that a country withholds from dividends, in percent, from a date on."""

import datetime
from decimal import Decimal
from typing import NamedTuple

from .specification import Column, Kind, key_column


class TaxRow(NamedTuple):
    date: str
    country: str
    rate_pct: str

    @property
    def day(self) -> datetime.date:
        return datetime.date.fromisoformat(self.date)

    @property
    def rate_pct_decimal(self) -> Decimal:
        return Decimal(self.rate_pct)


class TaxesKind(Kind[TaxRow]):
    name = "taxes"
    purpose = "Withholding tax on the dividends of net series"
    row_type = TaxRow
    columns = (
        key_column("date", "date"),
        key_column("country"),
        Column("rate_pct", "number", required=True),
    )
    holds_until_replaced = True


TAXES = TaxesKind()
