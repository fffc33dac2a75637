"""`settlements`: the settlement price of a futures contract on a day."""

import datetime
from decimal import Decimal
from typing import NamedTuple

from .specification import Column, Kind, key_column


class SettlementRow(NamedTuple):
    date: str
    contract: str
    settlement: str

    @property
    def day(self) -> datetime.date:
        return datetime.date.fromisoformat(self.date)

    @property
    def settlement_decimal(self) -> Decimal:
        return Decimal(self.settlement)


class SettlementsKind(Kind[SettlementRow]):
    name = "settlements"
    purpose = "Settlement prices value the futures contract that is held"
    row_type = SettlementRow
    columns = (
        key_column("date", "date"),
        key_column("contract", "contract"),
        Column("settlement", "number", required=True),
    )
    is_market_data = True
    is_closing_price = True
    watched_column = "settlement"


SETTLEMENTS = SettlementsKind()
