"""`holdings`: the stake of one shareholder in a company, from a date on."""

import datetime
from decimal import Decimal
from typing import NamedTuple

from .file_columns import DATE, INSTRUMENT, a_fraction
from .file_form import FileColumn, FileForm, Recognition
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

    file_form = FileForm(
        columns=(
            DATE,
            INSTRUMENT,
            FileColumn("holder", "shareholder holdername owner investor aktionar actionnaire detenteur"),
            FileColumn(
                "holder_type",
                "shareholdertype investortype aktionarstyp typedactionnaire | type typ category",
                syntax="snake_case",
            ),
            FileColumn(
                "stake",
                "holding ownership anteil beteiligung participation",
                unit="fraction",
                doubts_percent_header=True,
                check_range=a_fraction,
            ),
            FileColumn("group", "holdergroup gruppe groupe"),
        ),
        well_known=("holder", "holder_type", "stake", "group"),
        recognition=Recognition("holdings?|shareholders?", name_rank=90),
    )


HOLDINGS = HoldingsKind()
