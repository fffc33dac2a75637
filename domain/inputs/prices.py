"""`prices`: each instrument's close, volume and turnover of a day."""

import datetime
from collections.abc import Set
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from ..numbers import PRICE_DECIMALS, round_half_up
from .file_columns import CLOSE, CURRENCY, DATE, INSTRUMENT
from .file_form import FileColumn, FileForm, Recognition, WideForm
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


_VOLUME = FileColumn(
    "volume",
    "vol pxvolume volumen stuck stucke stuckzahl sharestraded tradedvolume totalvolume handelsvolumen",
    may_be_abbreviated=True,
)
_TURNOVER = FileColumn("turnover", "umsatz valuetraded tradedvalue capitaux montantechange", may_be_abbreviated=True)
# In a title, these headers usually mean something else.
_VAGUE_WORDS = {"vol", "value", "last"}


def _value_in_title(file_name: str, words: Set[str]) -> str | None:
    for column in (CLOSE, _VOLUME, _TURNOVER):
        if words & (column.ranks.keys() - _VAGUE_WORDS):
            return column.name
    return None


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

    file_form = FileForm(
        columns=(DATE, INSTRUMENT, CLOSE, _VOLUME, _TURNOVER),
        extra_columns=(replace(CURRENCY, needs_named_kind=True),),
        well_known=("date", "close", "volume", "turnover"),
        recognition=Recognition(
            "prices?|closes?|volumes?|volumen|turnovers?|kurse?|schlusskurse?|cours",
            name_rank=50,
            ignores_columns=("currency",),
            may_lack_subject=True,
            foreign_headers=("series",),
        ),
        alternative_values=("close", "volume", "turnover"),
        is_price_table=True,
        wide=WideForm(
            value_in_title=_value_in_title,
            has_joined_headers=True,
            doubts_negatives=True,
            is_default=True,
            foreign_headers=("rate", "ratepct", "level", "series"),
        ),
        unread_actions="import_too",
    )

    def is_replaced(self, seen: Row, standing: Row) -> bool:
        """A close with another volume beside it is still the same close."""
        close = self.typed(standing).close_decimal
        if close is None:
            return super().is_replaced(seen, standing)
        # A price that a decision set can have more decimals than the committee was shown.
        return self.typed(seen).close_decimal not in (close, round_half_up(close, PRICE_DECIMALS))


PRICES = PricesKind()
