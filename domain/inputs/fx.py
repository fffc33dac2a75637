"""`fx`: what one unit of the base currency buys of the quote currency on a day."""

import datetime
from decimal import Decimal
from typing import NamedTuple

from .specification import Column, Kind, Row, key_column


class FxRow(NamedTuple):
    date: str
    base: str
    quote: str
    rate: str

    @property
    def day(self) -> datetime.date:
        return datetime.date.fromisoformat(self.date)

    @property
    def rate_decimal(self) -> Decimal:
        return Decimal(self.rate)

    @property
    def inverse_key(self) -> Row:
        """This is the key of the same rate, quoted the other way round."""
        return self.date, self.quote, self.base

    def disagreement_with(self, inverse: "FxRow") -> Decimal:
        """Return by what fraction the rate differs from the one that its inverse implies."""
        return abs(self.rate_decimal * inverse.rate_decimal - 1)


class FxKind(Kind[FxRow]):
    name = "fx"
    purpose = "Convert prices and dividends into the index currency"
    row_type = FxRow
    columns = (
        key_column("date", "date"),
        key_column("base", "currency"),
        key_column("quote", "currency"),
        Column("rate", "number", required=True),
    )
    is_market_data = True
    watched_column = "rate"

    def subjects(self, row: FxRow) -> Row:
        return row.base, row.quote


FX = FxKind()
