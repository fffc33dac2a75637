"""`instruments`: the currency, exchange, country and codes of each instrument."""

import datetime
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

from ..exchanges import is_mic
from .file_columns import COUNTRY, CURRENCY, INSTRUMENT, warn_of_unusual_countries
from .file_form import FileColumn, FileForm, Recognition
from .file_rows import FileRows
from .specification import Column, Introduced, Kind, Row, key_column


class InstrumentRow(NamedTuple):
    instrument: str
    # A dated row may leave the currency to an earlier row.
    currency: str | None
    exchange: str | None
    country: str | None
    type: str | None
    sector: str | None
    name: str | None
    isin: str | None
    ric: str | None
    date: str | None

    @property
    def holds_from(self) -> datetime.date:
        """A row with no date has always held."""
        return datetime.date.fromisoformat(self.date) if self.date else datetime.date.min

    @property
    def codes(self) -> tuple[str, ...]:
        """These are the ISIN and the RIC, as far as the row gives them."""
        return tuple(code for code in (self.isin, self.ric) if code)


def _warn_of_unusual_exchanges(rows: FileRows) -> None:
    unusual = rows.where("exchange", lambda exchange: exchange and not is_mic(exchange)) & rows.given
    examples = rows.examples("exchange", unusual)
    text = f"exchanges are matched by MICs such as XNAS, or your own calendars, unlike {examples}"
    rows.warn(unusual, "exchange", text)


class InstrumentsKind(Kind[InstrumentRow]):
    name = "instruments"
    purpose = "Each instrument's currency and description, for conversion, tax and eligibility"
    row_type = InstrumentRow
    columns = (
        key_column("instrument"),
        Column("currency", "currency", required=True),
        Column("exchange"),
        Column("country"),
        Column("type"),
        Column("sector"),
        Column("name"),
        Column("isin"),
        Column("ric"),
        Column("date", "date", key=True),
    )
    introduces_instruments = True
    describes_instruments = True
    import_order = 1

    file_form = FileForm(
        columns=(
            replace(INSTRUMENT, falls_back_on=("isin", "ric")),
            # A dated description may leave its currency to an earlier one.
            replace(CURRENCY, optional_with=("date",)),
            FileColumn(
                "exchange", "mic exchangecode borse boerse handelsplatz bourse | venue market marche", syntax="capitals"
            ),
            COUNTRY,
            FileColumn("type", "securitytype sharetype instrumenttype typ gattung", syntax="snake_case"),
            FileColumn("sector", "gics gicssector sektor secteur | industry branche"),
            FileColumn("name", "companyname securityname bezeichnung nom libelle | company firma unternehmen societe"),
            FileColumn("isin", "isincode codeisin idisin", syntax="isin"),
            FileColumn("ric", "riccode reuters"),
            FileColumn(
                "date",
                "datum | validfrom gultigab effectivedate effective | asof asofdate stichtag",
                needs_named_kind=True,
            ),
        ),
        well_known=("instrument", "currency", "exchange", "country", "type", "sector", "name", "isin", "ric"),
        recognition=Recognition("instruments?|securities|tickers|constituents|universe", name_rank=130),
        collects_aliases=False,
        warns_of_footer=True,
        checks=(warn_of_unusual_countries, _warn_of_unusual_exchanges),
    )

    def introduced_by(self, rows: Sequence[Row]) -> Introduced:
        descriptions = [self.typed(row) for row in rows]
        return Introduced(
            described={row.instrument: row.codes for row in descriptions},
            changes_ids=any(row.date for row in descriptions),
        )

    def first_day_affected(
        self, rows: Sequence[Row], start: datetime.date, known: Callable[[], set[str]]
    ) -> datetime.date | None:
        """Describing an instrument that the index has never met changes no past day."""
        met = known()
        days = [max(row.holds_from, start) for row in map(self.typed, rows) if row.instrument in met]
        return min(days, default=None)


INSTRUMENTS = InstrumentsKind()
