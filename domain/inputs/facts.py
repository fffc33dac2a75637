"""`facts`: any named value of a company, from a date on. It may be a number, a flag or a word."""

import datetime
from decimal import Decimal
from typing import NamedTuple

from .file_columns import DATE, INSTRUMENT
from .file_form import FileColumn, FileForm, Recognition, WideForm
from .file_rows import FileRows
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


_FLAGS = ("true", "false")


def _is_number(value: str | None) -> bool:
    return value is not None and value.lstrip("-").replace(".", "", 1).isdigit()


def _settle_ambiguous_words(rows: FileRows) -> None:
    """NA and NO are words in a field of words. Among numbers NA is missing, and among flags NO is false."""
    is_number = rows.where("value", _is_number)
    texts = {text for text in set(rows.cells("value", ~is_number)) if text is not None and text not in _FLAGS}
    if not texts:
        return
    gaps = {text for text in texts if rows.means_missing(text)}
    words = texts - gaps - {"NO"}
    is_word = rows.where("value", lambda value: value in words)
    is_gap = rows.where("value", lambda value: value in gaps)
    is_flag = rows.where("value", lambda value: value in _FLAGS)
    is_no = rows.where("value", lambda value: value == "NO")
    rows.put("value", is_gap & ~rows.grouped_with("field", is_word), None)
    rows.put("value", is_no & rows.grouped_with("field", is_flag), "false")

    stray = is_word & rows.grouped_with("field", is_number)
    if stray.any():
        example = rows.quoted("value", rows.positions(stray)[0])
        rows.warn(stray, "value", f"{example} was kept as text, in a field that has numbers")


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

    file_form = FileForm(
        columns=(
            DATE,
            INSTRUMENT,
            FileColumn("field", "fact attribute item feld merkmal champ", syntax="snake_case"),
            FileColumn("value", "wert valeur"),
        ),
        well_known=("field", "value"),
        recognition=Recognition("facts?|fundamentals", name_rank=110),
        wide=WideForm(headers_name="field"),
        warns_of_footer=True,
        skips_blank_values=True,
        preparations=(_settle_ambiguous_words,),
    )


FACTS = FactsKind()
