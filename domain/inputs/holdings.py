"""`holdings`: the stake of one shareholder in a company, from a date on."""

import datetime
from decimal import Decimal
from typing import NamedTuple

from .specification import Column, Kind, key_column


class HoldingRow(NamedTuple):
    date: str
    instrument: str
    holder: str
    holder_type: str
    stake: str
    group: str | None

    @property
    def day(self) -> datetime.date:
        return datetime.date.fromisoformat(self.date)

    @property
    def stake_decimal(self) -> Decimal:
        return Decimal(self.stake)


class HoldingsKind(Kind[HoldingRow]):
    name = "holdings"
    purpose = "Shareholdings, from which free float is derived"
    row_type = HoldingRow
    columns = (
        key_column("date", "date"),
        key_column("instrument"),
        key_column("holder"),
        Column("holder_type", required=True),
        Column("stake", "number", required=True),
        Column("group"),
    )
    holds_until_replaced = True


HOLDINGS = HoldingsKind()
