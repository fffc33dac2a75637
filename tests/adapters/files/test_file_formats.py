import hashlib
import io
import os
import subprocess
import sys
import threading
import zipfile
from datetime import date
from decimal import Decimal

import openpyxl
import pandas as pd
import pytest

from indexledger.adapters.files import Upload, expand, read_document
from indexledger.domain.errors import Refused
from support.input_files import fault, lines, proposals, read, unpacked
from support.problems import raises_problem

PRICES = "date,instrument,close\n2024-01-15,A,1.5\n"


def workbook(formats=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        for cell, number_format in dict(formats).items():
            sheet[cell].number_format = number_format
    book.save(out := io.BytesIO())
    return out.getvalue()


def test_a_cell_shown_as_percent_is_read_as_shown():
    rows = [[], [None, "date", "country", "rate_pct"], *([None, date(2024, 1, 15), *row] for row in RATES)]
    content = workbook({"D3": "0%", "D4": "0.000%", "D5": '0"%"'}, Sheet=rows)
    assert lines("taxes", content) == ["2024-01-15 CH 35", "2024-01-15 DE 26.375", "2024-01-15 FR 25"]


RATES = [("CH", 0.35), ("DE", 0.26375), ("FR", 25)]


def test_a_workbooks_numbers_say_nothing_about_its_text():
    rows = [["date", "instrument", "close"], [date(2024, 1, 15), 7203, 1.234], ["15.01.2024", "B", "2,5"]]
    assert lines("prices", workbook(Sheet=rows)) == ["2024-01-15 7203 1.234", "2024-01-15 B 2.5"]


def test_cells_without_a_value_are_reported():
    rows = [["date", "A", "B", "C"], [date(2024, 1, 15), "#REF!", 1, "=1+1"]]
    (warning,) = read("prices", workbook(Sheet=rows)).warnings
    assert "line 2" in warning
    assert "(2 in all)" in warning


def test_the_sheet_is_the_only_table_or_the_one_named():
    table, other = [["Date", "A"], [date(2024, 1, 15), 1]], [["Date", "B"], [date(2024, 1, 15), 2]]
    assert lines("prices", workbook(Notes=[["Read me"]], Data=table)) == ["2024-01-15 A 1"]
    assert lines("prices", workbook(One=other, Prices=table)) == ["2024-01-15 A 1"]
    assert lines("prices", workbook(One=table, Two=other), sheet="two") == ["2024-01-15 B 2"]
    with raises_problem(Refused, "sheet-unclear", saying=r"One, Two\. Pick one with --sheet"):
        read("prices", workbook(One=table, Two=other))


def test_a_zip_of_several_files_needs_one_named():
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        for name in ("a.csv", "b.csv", "__MACOSX/._a.csv"):
            archive.writestr(name, PRICES)
    with raises_problem(Refused, "sheet-unclear", saying=r"a\.csv, b\.csv\. Pick one"):
        read("prices", out.getvalue())
    assert read("prices", out.getvalue(), sheet="b.csv").reading["packed file"] == "b.csv"


def test_code_pages():
    content = "instrument,currency,name\nA,EUR,{}\n"
    western = read("instruments", content.format("Hermès").encode("cp1252"))
    assert (western.rows[0][6], western.reading["encoding"], len(western.warnings)) == ("Hermès", "cp1252", 1)
    russian = content.format("Газпром").encode("cp1251")
    assert proposals("instruments", russian) == {"encoding"}
    assert read("instruments", russian, encoding="cp1251").rows[0][6] == "Газпром"
    with raises_problem(Refused, "file-encoding", line="3", saying="only a part"):
        read("instruments", content.format("è").encode() + b"B,EUR,\xe8\n")


@pytest.mark.parametrize(
    ("content", "code", "said"),
    [
        (b"<!DOCTYPE html><p>Sign in", "file-format", "web page"),
        (b"\x89PNG\r\n\x1a\n\0\0", "file-format", "not text"),
        (b"\x1f\x8b\x08", "file-damaged", "unpacked"),
    ],
)
def test_what_is_no_table_is_named(content, code, said):
    with raises_problem(Refused, code, saying=said):
        read("prices", content)


@pytest.mark.parametrize("option", ["encoding", "separator", "decimal", "date_order", "zone", "field"])
def test_a_wrong_option_is_refused(option):
    with raises_problem(Refused, "invalid-option", saying="'rot13'"):
        read("prices", PRICES, **{option: "rot13"})


def test_a_dataframe_is_kept_as_its_csv():
    frame = pd.DataFrame({"A": [1.234, None], "B": [0.1, 3]}, pd.to_datetime(["2024-01-15", "2024-01-16"]))
    frame["B"] = frame["B"].astype("float32")
    expected = ["2024-01-15 A 1.234", "2024-01-15 B 0.1", "2024-01-16 B 3"]
    assert lines("prices", frame) == lines("prices", frame.tz_localize("Asia/Tokyo")) == expected
    assert lines("prices", frame.to_period("D")) == expected
    file = read(None, frame)
    assert file.name == "dataframe.csv"
    assert lines("prices", unpacked(file.document.compressed)) == expected


def test_dataframes_with_several_levels():
    columns = pd.MultiIndex.from_product([["Close", "Volume"], ["A"]], names=["Price", "Ticker"])
    frame = pd.DataFrame([[1.5, 10]], pd.DatetimeIndex(["2024-01-15"], name="Date"), columns)
    assert lines("prices", frame) == lines("prices", frame.stack()) == ["2024-01-15 A 1.5 10"]


def test_float_noise_goes_and_written_digits_stay():
    rates = [0.1 + 0.2, Decimal("0.30000000000000004"), "0.30000000000000004"]
    frame = pd.DataFrame({"date": date(2024, 1, 15), "base": "EUR", "quote": ["USD", "CHF", "GBP"], "rate": rates})
    assert [row[3] for row in read("fx", frame).rows] == ["0.3", "0.30000000000000004", "0.30000000000000004"]
    assert read("fx", frame[:1].astype({"rate": float}).to_parquet()).rows[0][3] == "0.3"


def test_a_document_holds_the_files_own_bytes(tmp_path):
    (path := tmp_path / "prices.csv").write_bytes(data := PRICES.encode("utf-16"))
    document = read(None, path).document
    assert document == read_document(Upload("C:\\exports\\prices.csv", data))
    assert (document.source.sha256, document.size) == (hashlib.sha256(data).hexdigest(), len(data))
    assert unpacked(document.compressed) == data


def test_a_pipe_is_read_and_kept_whole(tmp_path):
    pipe = tmp_path / "pipe.csv"
    os.mkfifo(pipe)
    threading.Thread(target=pipe.write_text, args=[PRICES]).start()
    assert unpacked(read("prices", pipe).document.compressed).decode() == PRICES


def test_a_file_that_is_not_there_is_refused(tmp_path):
    assert fault("prices", tmp_path / "absent.csv") == ("file-unreadable", None, None)


def test_a_folder_stands_for_its_data_files(tmp_path):
    for name in ("b.csv", "a.XLSX", ".hidden.csv", "~$a.xlsx", "notes.md", "README.txt"):
        (tmp_path / name).touch()
    (tmp_path / "old.csv").mkdir()
    assert [path.name for path in expand([tmp_path])] == ["a.XLSX", "b.csv"]
    with raises_problem(Refused, "file-unreadable", saying="no data file"):
        expand([tmp_path / "old.csv"])
    assert fault("prices", tmp_path / "absent.csv") == ("file-unreadable", None, None)
    with raises_problem(Refused, "file-unreadable", saying="is a folder"):
        read("prices", tmp_path)


def test_only_what_is_needed_is_imported():
    script = f"""
import sys
from indexledger.adapters.files import Upload, read_input
def loaded(): print(*(name for name in ("numpy", "pyarrow", "pandas") if name in sys.modules))
loaded()
read_input(None, Upload("prices.csv", {PRICES!r}.encode()))
loaded()
read_input(None, Upload("prices.csv", b"date,A,B\\n" + b"2024-01-15,1.5,2\\n" * 50_000))
loaded()
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert done.stdout.splitlines() == ["", "numpy", "numpy pyarrow"]
