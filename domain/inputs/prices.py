"""`prices`: each instrument's close, volume and turnover of a day."""

import datetime
from decimal import Decimal
from typing import NamedTuple

from ..numbers import PRICE_DECIMALS, round_half_up
from .specification import Column, Kind, Row, Storage, key_column, optional_decimal


class PriceRow(NamedTuple):
    date: str
    instrument: str
    # A file may give volumes or turnovers alone.
    close: str | None
    volume: str | None
    turnover: str | None

    @property
    def day(self) -> datetime.date:
        return datetime.date.fromisoformat(self.date)

    @property
    def close_decimal(self) -> Decimal | None:
        return optional_decimal(self.close)


class PricesKind(Kind[PriceRow]):
    name = "prices"
    purpose = "Closes value the holdings; volumes and turnover measure liquidity"
    row_type = PriceRow
    columns = (
        key_column("date", "date"),
        key_column("instrument"),
        Column("close", "number", required=True),
        Column("volume", "number"),
        Column("turnover", "number"),
    )
    storage = Storage.CLOSES
    is_market_data = True
    is_closing_price = True

    def is_replaced(self, seen: Row, standing: Row) -> bool:
        """A close with another volume beside it is still the same close."""
        close = self.typed(standing).close_decimal
        if close is None:
            return super().is_replaced(seen, standing)
        # A price that a decision set can have more decimals than the committee was shown.
        return self.typed(seen).close_decimal not in (close, round_half_up(close, PRICE_DECIMALS))


PRICES = PricesKind()
