"""A kind that the reader has never heard of is read by its specification alone."""

from typing import NamedTuple

import pytest

from indexledger.adapters.files import ReadOptions, Upload, read_cells, read_input
from indexledger.domain.errors import Refused
from indexledger.domain.inputs import KINDS
from indexledger.domain.inputs.file_columns import DATE, above_zero
from indexledger.domain.inputs.file_form import FileColumn, FileForm, Recognition, WideForm
from indexledger.domain.inputs.fx import BASE, PAIR, QUOTE
from indexledger.domain.inputs.specification import Column, Kind, key_column


class ForwardRow(NamedTuple):
    date: str
    base: str
    quote: str
    tenor: str
    outright: str


def warn_of_long_tenors(rows):
    rows.warn(rows.where("tenor", lambda tenor: tenor.endswith("Y")), "tenor", "a forward of a year or more is rare")


class PlainForwards(Kind[ForwardRow]):
    name = "forwards"
    purpose = "Hedge a currency"
    row_type = ForwardRow
    columns = (
        key_column("date", "date"),
        key_column("base", "currency"),
        key_column("quote", "currency"),
        key_column("tenor"),
        Column("outright", "number", required=True),
    )


class Forwards(PlainForwards):
    file_form = FileForm(
        columns=(
            DATE,
            BASE,
            QUOTE,
            FileColumn("tenor", "term laufzeit", syntax="capitals"),
            FileColumn("outright", "forwardrate terminkurs", check_range=above_zero),
        ),
        extra_columns=(PAIR,),
        recognition=Recognition(name_hint="forwards?|fwd"),
        subject="pair",
        wide=WideForm(),
        skips_blank_values=True,
        checks=(warn_of_long_tenors,),
    )

    def faults(self, row):
        return ["a currency has no forward against itself"] if row.base == row.quote else []


FORWARDS = Forwards()
ROW = ForwardRow(date="2024-01-15", base="EUR", quote="USD", tenor="1M", outright="1.0961")
HEADER = "date,base,quote,tenor,outright\n"


def read(text, kind=FORWARDS, name="data.csv", **options):
    return read_input(kind, Upload(name, text.encode()), ReadOptions(**options))


def test_its_columns_alone_are_enough_to_read_it():
    assert read(HEADER + "15 Jan 2024,eur,USD,1M,1.09610", PlainForwards()).rows == [ROW]


def test_its_own_headers_are_found_below_a_title():
    file = read("Terminkurse\n\nDatum;Währungspaar;Laufzeit;Terminkurs\n15.01.2024;EUR/USD;1m;1,0961\n")

    assert file.rows == [ROW]
    assert file.lines == [4]
    assert file.reading["column outright"] == "Terminkurs"


def test_it_may_be_wide_or_have_its_dates_across():
    both = [ROW, ROW._replace(quote="CHF", outright="0.9312")]
    tenor = {"tenor": "1M"}

    assert read("Date,EURUSD,EURCHF\n2024-01-15,1.0961,0.9312", constants=tenor).rows == both
    assert read("Pair,2024-01-15\nEURUSD,1.0961\nEURCHF,0.9312", constants=tenor).rows == both


@pytest.mark.parametrize("name", ["forwards.csv", "fwd_rates.csv", "export.csv"])
def test_it_is_recognised_once_it_is_listed(monkeypatch, name):
    monkeypatch.setitem(KINDS, FORWARDS.name, FORWARDS)

    assert read("Date,Pair,Term,Forward Rate\n2024-01-15,EURUSD,1M,1.0961", None, name).kind is FORWARDS
    assert read("Date,Pair,Rate\n2024-01-15,EURUSD,1.0945", None).kind.name == "fx"


def test_its_checks_warn_and_its_blank_values_are_skipped():
    file = read(HEADER + "2024-01-15,EUR,USD,1M,\n2024-01-15,EUR,USD,2Y,1.13")

    assert [(each.code, each.place.line, each.place.field) for each in file.warnings] == [
        ("row-skipped", 2, "outright"),
        ("unusual-value", 3, "tenor"),
    ]


@pytest.mark.parametrize(
    ("row", "code", "column"),
    [
        ("2024-01-16,EUR,USD,1M,0", "invalid-cell", "outright"),
        ("2024-01-16,EUR,USD,,1.1", "invalid-cell", "tenor"),
        ("2024-01-16,EUR,EUR,1M,1.1", "invalid-row", None),
        ("2024-01-15,EUR,USD,1m,1.1", "duplicate-key", "outright"),
    ],
)
def test_a_wrong_row_is_refused_at_its_place(row, code, column):
    with pytest.raises(Refused) as refused:
        read(f"{HEADER}{','.join(ROW)}\n{row}")

    problem = refused.value.problems[0]
    assert (problem.code, problem.place.file, problem.place.line, problem.place.field) == (code, "data.csv", 3, column)


def test_one_row_of_it_can_be_typed_in_or_voided():
    assert read_cells(FORWARDS, ROW._asdict()).rows == [ROW]
    assert read_cells(FORWARDS, ROW._asdict(), void=True).voids == [ROW._replace(outright=None)]
