import csv
from datetime import date
from decimal import Decimal
from xml.etree import ElementTree

import openpyxl
import pytest
from pyarrow import parquet

from support.evidence import eventful

FORMULA = "=SUM(A1)"


@pytest.fixture
def published(desk):
    desk.index('title = "Simulated $x$ 指"')
    desk.closes(**{FORMULA: [10, 15], "B": [20, 20]})
    desk.published()
    return desk


def rows(path):
    return list(csv.reader(path.read_text().splitlines()))


def test_levels_as_csv_in_a_view(desk, cli, tmp_path):
    eventful(desk)
    for view, level in [("official", "110.00"), ("first-published", "115.00")]:
        assert cli(f"export x --output x.csv --series PR --date 2024-01-03 --view {view}").status == 0
        assert rows(tmp_path / "x.csv") == [["date", "series", "level"], ["2024-01-03", "PR", level]]


@pytest.mark.parametrize(
    ("view", "a", "b"), [("official", "12", "20"), ("first-published", "13", "20"), ("corrected", "12", "22")]
)
def test_constituents_of_a_period_in_each_view(desk, tmp_path, view, a, b):
    eventful(desk).export("x", output=tmp_path / "x.csv", constituents=True, first="2024-01-03", view=view)
    prices = {(row[0], row[2]): row[5] for row in rows(tmp_path / "x.csv")[1:]}
    assert (prices["2024-01-03", "A"], prices["2024-01-04", "B"], len(rows(tmp_path / "x.csv"))) == (a, b, 9)


def test_no_cell_becomes_a_formula(published, tmp_path):
    for name in ("x.csv", "x.xlsx"):
        published.export("x", output=tmp_path / name, constituents=True, date="2024-01-02")
    assert rows(tmp_path / "x.csv")[1][2] == f"'{FORMULA}"
    day, _, instrument, weight, *_ = openpyxl.load_workbook(tmp_path / "x.xlsx")["constituents"][2]
    assert (day.value.date(), instrument.value, instrument.data_type, weight.value) == (
        date(2024, 1, 2),
        FORMULA,
        "s",
        0.6,
    )


def test_parquet_keeps_decimals_exact(published, tmp_path):
    published.export("x", output=tmp_path / "x.parquet", series="PR")
    assert parquet.read_table(tmp_path / "x.parquet").to_pylist()[1] == {
        "date": date(2024, 1, 2),
        "series": "PR",
        "level": Decimal("125.00"),
    }
    published.export("x", output=tmp_path / "x.parquet", constituents=True)
    assert parquet.read_table(tmp_path / "x.parquet")["weight"].to_pylist()[2:] == [Decimal("0.6"), Decimal("0.4")]


def test_charts(published, tmp_path):
    published.export("x", output=tmp_path / "x.png", date="2024-01-02")
    published.export("x", output=tmp_path / "x.svg")
    assert (tmp_path / "x.png").read_bytes().startswith(b"\x89PNG")
    assert ElementTree.parse(tmp_path / "x.svg").getroot().tag.endswith("svg")
    assert all(
        f"<!-- {text} -->" in (tmp_path / "x.svg").read_text()
        for text in ("Simulated $x$ ?: official levels", "GTR", "2024-01-02")
    )


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("--output ledger.db", "Choose from: .csv"),
        ("--output x.png --constituents", "A chart shows levels"),
        ("--output x.csv --date 2024-01-06", "no published day"),
        ("--output x.csv --date 2024-01-02 --to 2024-01-02", "either --date"),
    ],
)
def test_an_export_that_makes_no_sense_is_refused(published, cli, tmp_path, words, said):
    done = cli(f"export x {words}")
    assert done.status == 2 and said in done.err and not list(tmp_path.glob("x.*"))
