"""`shares`: an instrument's shares outstanding and free float, from a date on."""

import datetime
from decimal import Decimal
from typing import NamedTuple

from .specification import Column, Kind, key_column, optional_decimal


class SharesRow(NamedTuple):
    date: str
    instrument: str
    shares: str
    free_float: str | None

    @property
    def day(self) -> datetime.date:
        return datetime.date.fromisoformat(self.date)

    @property
    def shares_decimal(self) -> Decimal:
        return Decimal(self.shares)

    @property
    def free_float_decimal(self) -> Decimal | None:
        return optional_decimal(self.free_float)


class SharesKind(Kind[SharesRow]):
    name = "shares"
    purpose = "Shares outstanding and free float, where the rules rank or weight by them"
    row_type = SharesRow
    columns = (
        key_column("date", "date"),
        key_column("instrument"),
        Column("shares", "number", required=True),
        Column("free_float", "number"),
    )
    holds_until_replaced = True
    watched_column = "shares"
    # Share counts jump with every split.
    jumps_are_usual = True


SHARES = SharesKind()
