"""`rates`: the fixings of named interest rates, in percent a year."""

import datetime
from decimal import Decimal
from typing import NamedTuple

from .file_columns import DATE, RATE_PCT
from .file_form import FileColumn, FileForm, Recognition, WideForm
from .specification import Column, Kind, TakenBy, key_column


class RateRow(NamedTuple):
    date: str
    name: str
    rate_pct: str

    @property
    def day(self) -> datetime.date:
        return datetime.date.fromisoformat(self.date)

    @property
    def rate_pct_decimal(self) -> Decimal:
        return Decimal(self.rate_pct)


_BENCHMARKS = "euribor|libor|eonia|estr|saron|sofr|sonia"


class RatesKind(Kind[RateRow]):
    name = "rates"
    purpose = "Interest rates that the rules name"
    row_type = RateRow
    columns = (
        key_column("date", "date"),
        key_column("name"),
        Column("rate_pct", "number", required=True),
    )
    taken_by = TakenBy.INDICES_THAT_NAME_A_RATE
    holds_until_replaced = True
    is_market_data = True

    file_form = FileForm(
        columns=(
            DATE,
            FileColumn("name", "ratename series index bezeichnung nom | instrument symbol ticker id"),
            RATE_PCT,
        ),
        well_known=("rate_pct",),
        recognition=Recognition(f"rates?|zinsen|{_BENCHMARKS}", name_rank=120),
        subject="name",
        subject_in_words="rate",
        wide=WideForm(series_hint=_BENCHMARKS),
        skips_blank_values=True,
    )


RATES = RatesKind()
