"""`taxes`: the tax that a country withholds from dividends, in percent, from a date on."""

import datetime
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from .file_columns import COUNTRY, DATE, RATE_PCT, warn_of_unusual_countries
from .file_form import FileForm, Recognition, WideForm
from .file_rows import FileRows
from .specification import Column, Kind, key_column


class TaxRow(NamedTuple):
    date: str
    country: str
    rate_pct: str

    @property
    def day(self) -> datetime.date:
        return datetime.date.fromisoformat(self.date)

    @property
    def rate_pct_decimal(self) -> Decimal:
        return Decimal(self.rate_pct)


def _a_percentage(number: Decimal) -> str | None:
    return None if 0 <= number <= 100 else "is not a percentage from 0 to 100"


def _warn_of_fractions(rows: FileRows) -> None:
    small = rows.where("rate_pct", lambda rate: rate is not None and 0 < Decimal(rate) < 1)
    rows.warn(small & rows.given, "rate_pct", "a tax under 1% was read. For 35%, write 35 and not 0.35")


class TaxesKind(Kind[TaxRow]):
    name = "taxes"
    purpose = "Withholding tax on the dividends of net series"
    row_type = TaxRow
    columns = (
        key_column("date", "date"),
        key_column("country"),
        Column("rate_pct", "number", required=True),
    )
    holds_until_replaced = True

    file_form = FileForm(
        columns=(DATE, COUNTRY, replace(RATE_PCT, check_range=_a_percentage)),
        recognition=Recognition("tax|taxes|withholding|quellensteuer", name_rank=20),
        subject="country",
        wide=WideForm(),
        skips_blank_values=True,
        checks=(warn_of_unusual_countries, _warn_of_fractions),
    )


TAXES = TaxesKind()
