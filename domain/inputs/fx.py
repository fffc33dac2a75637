"""`fx`: what one unit of the base currency buys of the quote currency on a day."""

import datetime
from decimal import Decimal
from typing import NamedTuple

from .file_columns import CLOSE_HEADERS, DATE, PRICE_HEADERS, VALUE_HEADERS, above_zero
from .file_form import FileColumn, FileForm, Recognition, WideForm
from .file_rows import FileRows
from .specification import Column, Kind, Row, key_column


class FxRow(NamedTuple):
    date: str
    base: str
    quote: str
    rate: str

    @property
    def day(self) -> datetime.date:
        return datetime.date.fromisoformat(self.date)

    @property
    def rate_decimal(self) -> Decimal:
        return Decimal(self.rate)

    @property
    def inverse_key(self) -> Row:
        """This is the key of the same rate, quoted the other way round."""
        return self.date, self.quote, self.base

    def disagreement_with(self, inverse: "FxRow") -> Decimal:
        """Return by what fraction the rate differs from the one that its inverse implies."""
        return abs(self.rate_decimal * inverse.rate_decimal - 1)


BASE = FileColumn("base", "basecurrency baseccy basis basiswahrung devisedebase currencydenom | from fromcurrency von")
QUOTE = FileColumn(
    "quote",
    "quotecurrency quoteccy countercurrency kurswahrung devisedecotation | to tocurrency nach "
    "| currency ccy wahrung devise",
)
PAIR = FileColumn(
    "pair",
    "currencypair ccypair wahrungspaar paire | symbol ticker instrument",
    syntax="currency_pair",
    parts=("base", "quote"),
)
_RATE = FileColumn(
    "rate",
    "fxrate exchangerate wechselkurs devisenkurs taux tauxdechange "
    f"| {CLOSE_HEADERS} close | {PRICE_HEADERS} mid {VALUE_HEADERS}",
    check_range=above_zero,
)


def _skip_rates_of_a_currency_to_itself(rows: FileRows) -> None:
    """A table of all currencies has a column of ones for its own. Any other rate of that kind is a mistake."""
    to_itself = rows.equal("base", "quote") & rows.given
    wrong = to_itself & rows.where("rate", lambda rate: rate != "1")
    rows.refuse(wrong, "base", lambda at: f"`base` and `quote` are both {rows.cell('base', at)}. Correct one")
    rows.skip(to_itself)


class FxKind(Kind[FxRow]):
    name = "fx"
    purpose = "Convert prices and dividends into the index currency"
    row_type = FxRow
    columns = (
        key_column("date", "date"),
        key_column("base", "currency"),
        key_column("quote", "currency"),
        Column("rate", "number", required=True),
    )
    is_market_data = True
    watched_column = "rate"

    file_form = FileForm(
        columns=(DATE, BASE, QUOTE, _RATE),
        extra_columns=(PAIR,),
        well_known=("base", "quote", "pair", "rate"),
        recognition=Recognition(r"fx|forex|eurofxref|exchange rates?|wechselkurse?|devisen\w*", name_rank=10),
        subject="pair",
        wide=WideForm(),
        skips_blank_values=True,
        checks=(_skip_rates_of_a_currency_to_itself,),
    )

    def subjects(self, row: FxRow) -> Row:
        return row.base, row.quote


FX = FxKind()
