"""`ticks`: an instrument's prices during the day."""

import datetime
from decimal import Decimal
from typing import NamedTuple

from .file_columns import INSTRUMENT, PRICE_HEADERS, TIME_HEADERS
from .file_form import FileColumn, FileForm, Recognition
from .specification import Column, Kind, Storage, key_column


class TickRow(NamedTuple):
    time: str
    instrument: str
    price: str
    on_book: str | None

    @property
    def moment(self) -> datetime.datetime:
        return datetime.datetime.fromisoformat(self.time)

    @property
    def price_decimal(self) -> Decimal:
        return Decimal(self.price)


class TicksKind(Kind[TickRow]):
    name = "ticks"
    purpose = "Intraday prices, from which intraday levels are calculated"
    row_type = TickRow
    columns = (
        key_column("time", "time"),
        key_column("instrument"),
        Column("price", "number", required=True),
        Column("on_book", "boolean"),
    )
    storage = Storage.TICKS

    file_form = FileForm(
        columns=(
            FileColumn("time", f"{TIME_HEADERS} tradetime zeit uhrzeit heure | date datum"),
            INSTRUMENT,
            FileColumn("price", f"{PRICE_HEADERS} tradeprice | last lastprice pxlast | close"),
            FileColumn("on_book", "onorderbook orderbook"),
        ),
        well_known=("time", "on_book"),
        recognition=Recognition("ticks?|intraday", name_rank=40),
        skips_blank_values=True,
        allows_repeats=True,
    )


TICKS = TicksKind()
