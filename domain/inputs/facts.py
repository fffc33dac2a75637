"""`facts`: any named value of a company, from a date on. It may be a number, a flag or a word."""

import datetime
from decimal import Decimal
from typing import NamedTuple

from .specification import Column, Kind, key_column


class FactRow(NamedTuple):
    date: str
    instrument: str
    field: str
    value: str

    @property
    def day(self) -> datetime.date:
        return datetime.date.fromisoformat(self.date)

    @property
    def value_decimal(self) -> Decimal | None:
        """This is None if the value is not a number."""
        is_number = self.value.removeprefix("-").replace(".", "", 1).isdecimal()
        return Decimal(self.value) if is_number else None


class FactsKind(Kind[FactRow]):
    name = "facts"
    purpose = "Company figures, where the rules screen, rank or weight by them"
    row_type = FactRow
    columns = (
        key_column("date", "date"),
        key_column("instrument"),
        key_column("field"),
        Column("value", "value", required=True),
    )
    holds_until_replaced = True


FACTS = FactsKind()
