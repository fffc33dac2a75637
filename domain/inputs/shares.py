"""`shares`: an instrument's shares outstanding and free float, from a date on."""

import datetime
from decimal import Decimal
from typing import NamedTuple

from .file_columns import DATE, INSTRUMENT, a_fraction, above_zero
from .file_form import FileColumn, FileForm, Recognition, WideForm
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

    file_form = FileForm(
        columns=(
            DATE,
            INSTRUMENT,
            FileColumn(
                "shares",
                "sharesoutstanding numberofshares sharecount totalshares aktien anzahlaktien aktienanzahl "
                "nombredactions nombredetitres | anzahl actions",
                may_be_abbreviated=True,
                check_range=above_zero,
            ),
            FileColumn(
                "free_float",
                "float freefloatfactor ff streubesitz flottant",
                unit="fraction",
                doubts_percent_header=True,
                check_range=a_fraction,
            ),
        ),
        well_known=("shares", "free_float"),
        recognition=Recognition("shares", name_rank=100),
        wide=WideForm(allows_units=False),
        skips_blank_values=True,
        kept_with=("free_float",),
    )


SHARES = SharesKind()
