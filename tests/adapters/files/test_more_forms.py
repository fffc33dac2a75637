"""Forms in which vendors send their files. All figures are made up."""

import io
import shutil
import subprocess
import sys
from datetime import date
from random import Random

import pandas as pd
import pytest
import xlsxwriter

from indexledger import Refused
from support.input_files import fault, lines, read
from support.problems import raises_problem

BLOCKS = """A SE Equity;Dates;15.01.2024;16.01.2024
;Bid Price;1;1
;Last Price;10.5;#N/A N/A
;Volume;700;#N/A N/A
;;;
B SE Equity;Dates;16.01.2024;17.01.2024
;Last Price;20;21"""


def test_blocks_with_their_own_dates_across_the_top():
    assert lines("prices", BLOCKS) == [
        "2024-01-15 A SE Equity 10.5 700",
        "2024-01-16 B SE Equity 20",
        "2024-01-17 B SE Equity 21",
    ]
    with raises_problem(Refused, "invalid-cell", line="7", field="close"):
        read("prices", BLOCKS.replace(";21", ";2x"))


@pytest.mark.parametrize(
    ("file", "options", "rows"),
    [
        ("Name,Ticker,2024-01-15,2024-01-16\nAlpha,A,1,2", {}, ["2024-01-15 A 1", "2024-01-16 A 2"]),
        ("Ticker,2024-01-15\nA,1\nB,2", {}, ["2024-01-15 A 1", "2024-01-15 B 2"]),
        ("Date,2024-01-15,2024-01-16\nClose,1,2", {"instrument": "A"}, ["2024-01-15 A 1", "2024-01-16 A 2"]),
        (
            "Ticker,Field,2024-01-15,2024-01-16\nA,Close,1,\nA,Volume,5,\nB,Close,2,",
            {},
            ["2024-01-15 A 1 5", "2024-01-15 B 2"],
        ),
        (",2024-01-15,2024-01-16\nA,1,\nB,2,", {"field": "volume"}, ["2024-01-15 A _ 1", "2024-01-15 B _ 2"]),
    ],
)
def test_dates_across_the_top(file, options, rows):
    assert lines("prices", file, **options) == rows


def test_a_figure_beyond_the_last_date_is_refused():
    with raises_problem(Refused, "invalid-cell", line="2", field="date", saying="`date` is blank"):
        read("prices", "Ticker,2024-01-15,2024-01-16\nA,1,2,3")


@pytest.mark.parametrize(
    ("kind", "file", "options", "row"),
    [
        ("prices", "Indices\nDate;Broad;Broad\n;Europe;Nordic\n;EUP;NOP\n15.01.2024;1.5;2.5", {}, "2024-01-15 EUP 1.5"),
        (
            "rates",
            "SYMBOL;ON;;ONX\nNAME;Overnight;;Index\nDate;Close;Fixing 12:00;Close;Traded;Quoted\n"
            "15.01.2024;1.5;1.4;99;7;8",
            {"instrument": "ON"},
            "2024-01-15 ON 1.5",
        ),
        (
            "fx",
            ",BBEX3.D.USD.EUR.BB.AC.000,BBEX3.D.USD.EUR.BB.AC.000_FLAGS\n,A title,\nDecimals,4,\nunit,USD,\n"
            "last update,2024-01-16 16:01:15,\n2024-01-14,.,No value\n2024-01-15,1.0945,",
            {},
            "2024-01-15 EUR USD 1.0945",
        ),
        ("settlements", "Date,Contract,Settle\n2024-01-15,G (Feb 24),14.5", {}, "2024-01-15 2024-02 14.5"),
    ],
)
def test_headers_among_several_rows(kind, file, options, row):
    assert lines(kind, file, **options)[0] == row


def test_a_contracts_letter_must_agree_with_its_month():
    assert fault("settlements", "Date,Contract,Settle\n2024-01-15,F (Feb 24),14.5") == ("invalid-cell", 2, "contract")


@pytest.mark.parametrize(
    "day", ["15 de marzo de 2024", "15 marca 2024 r.", "15 maart 2024", "15. marts 2024", "15 de março de 2024"]
)
def test_month_names(day):
    assert lines("prices", f"date;A\n{day};1") == ["2024-03-15 A 1"]


BESIDE = """Date,Close,Dividends,Stock Splits
2024-01-15,100,0,0
2024-01-16,99,1.5,0.0
2024-01-17,20,0.0,5
2024-01-18,200,0,0.1
2024-01-19,200,,1"""


def test_dividends_and_splits_beside_the_closes():
    splits = ["2024-01-17 A split _ _ 5 1", "2024-01-18 A split _ _ 0.1 1"]

    assert lines("actions", BESIDE, instrument="A") == ["2024-01-16 A dividend 1.5", *splits]
    assert lines("actions", BESIDE, instrument="A", constants={"kind": "split"}) == splits
    with raises_problem(Refused, "invalid-cell", line="2", field="new", saying="'4 to 1' is not a number"):
        read("actions", "Date,Splits\n2024-01-15,4 to 1", instrument="A")
    assert fault("actions", "Date,Amount\n2024-01-15,4", instrument="A") == ("column-missing", 1, "kind")


def workbook(**options):
    with xlsxwriter.Workbook(out := io.BytesIO(), options) as book:
        sheet, day = book.add_worksheet(), book.add_format({"num_format": "dd.mm.yyyy"})
        sheet.write_row(0, 0, ["date", "ON"])
        sheet.write_datetime(1, 0, date(2024, 1, 15), day)
        sheet.write_number(2, 0, 45307 - 1462 * options.get("date_1904", 0))
        sheet.write_column(1, 1, [0.035, 0.036], book.add_format({"num_format": "0.0%"}))
    return out.getvalue()


RATES = ["2024-01-15 ON 3.5", "2024-01-16 ON 3.6"]


@pytest.mark.parametrize("date_1904", [False, True])
def test_a_workbooks_day_numbers_count_from_its_own_year(date_1904):
    assert lines("rates", workbook(date_1904=date_1904)) == RATES


@pytest.fixture(scope="module")
def old_workbooks(tmp_path_factory):
    if not shutil.which("soffice"):
        pytest.skip("LibreOffice is not installed.")
    folder = tmp_path_factory.mktemp("xls")
    for year in (1900, 1904):
        (folder / f"{year}.xlsx").write_bytes(workbook(date_1904=year == 1904))
    convert = ["soffice", f"-env:UserInstallation={folder.as_uri()}/profile", "--headless", "--convert-to", "xls"]
    subprocess.run([*convert, "--outdir", folder, *folder.glob("*.xlsx")], check=True, timeout=120)
    return [file.read_bytes() for file in folder.glob("*.xls")]


@pytest.mark.slow
def test_an_xls_file_reads_like_an_xlsx_and_a_damaged_one_is_read_or_refused(old_workbooks):
    assert [lines("rates", data) for data in old_workbooks] == [RATES, RATES]
    random, refused = Random(1), 0
    for _ in range(300):
        data = bytearray(old_workbooks[0])
        for _ in range(random.choice([1, 5, 40])):
            data[random.randrange(8, len(data))] = random.randrange(256)
        try:
            read("rates", bytes(data))
        except Refused:
            refused += 1
    assert refused


def test_a_period_column_is_read_as_its_days(tmp_path):
    frame = pd.DataFrame({"date": pd.period_range("2024-01-15", periods=1, freq="D"), "A": [1.5]})
    frame.to_parquet(path := tmp_path / "prices.parquet")
    # A process that has not used pandas meets the column as bare numbers.
    script = "import pathlib, sys; from indexledger.adapters.files import read_input as r; "
    script += "print(r(None, pathlib.Path(sys.argv[1])).prices.days)"

    assert lines("prices", path) == ["2024-01-15 A 1.5"]
    assert (
        "(2024, 1, 15)" in subprocess.run([sys.executable, "-c", script, path], capture_output=True, text=True).stdout
    )
    frame.assign(date=frame["date"].dt.asfreq("M")).to_parquet(path)
    with raises_problem(Refused, "invalid-cell", line="2", field="date", saying="2024-01"):
        read("prices", path)


@pytest.mark.parametrize(
    ("file", "code", "why"),
    [('[{"date": "2024-01-15", ', "file-damaged", "not whole JSON"), ("[[1], 2]", "file-format", "more than rows")],
)
def test_broken_json_is_refused(file, code, why):
    with raises_problem(Refused, code, saying=why):
        read("prices", file)
