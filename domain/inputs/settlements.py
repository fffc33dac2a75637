"""`settlements`: the settlement price of a futures contract on a day."""

import datetime
from decimal import Decimal
from typing import NamedTuple

from .file_columns import CLOSE_HEADERS, DATE, PRICE_HEADERS, VALUE_HEADERS
from .file_form import FileColumn, FileForm, Recognition, WideForm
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

    file_form = FileForm(
        columns=(
            DATE,
            FileColumn("contract", "contractmonth deliverymonth kontrakt contrat | expiry maturity verfall echeance"),
            FileColumn(
                "settlement",
                "settle settlementprice pxsettle abrechnungspreis coursdecompensation "
                f"| {CLOSE_HEADERS} close | {PRICE_HEADERS} {VALUE_HEADERS}",
                is_price=True,
            ),
        ),
        well_known=("contract", "settlement"),
        recognition=Recognition("settlements?|futures?", name_rank=30),
        subject="contract",
        wide=WideForm(),
        skips_blank_values=True,
    )


SETTLEMENTS = SettlementsKind()
