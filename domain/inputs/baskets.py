"""`baskets`: the published levels of the indices that another index holds."""

import datetime
from decimal import Decimal
from typing import NamedTuple

from .specification import Column, Kind, key_column


class LegLevelRow(NamedTuple):
    date: str
    # The column is called `index`, but a tuple has a method of that name.
    leg: str
    level: str

    @property
    def day(self) -> datetime.date:
        return datetime.date.fromisoformat(self.date)

    @property
    def level_decimal(self) -> Decimal:
        return Decimal(self.level)


class BasketsKind(Kind[LegLevelRow]):
    name = "baskets"
    purpose = "Published levels of the indices that this one holds"
    row_type = LegLevelRow
    columns = (
        key_column("date", "date"),
        key_column("index"),
        Column("level", "number", required=True),
    )
    comes_from_files = False
    is_market_data = True


BASKETS = BasketsKind()
