"""The Python API as a notebook uses it."""

from datetime import date
from decimal import Decimal
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest
from nbclient import NotebookClient

from indexledger import Ledger, Refused
from support.problems import raises_problem

DAYS = pd.bdate_range("2024-01-02", periods=3, name="date")
CLOSES = pd.DataFrame({"A": [100, 110, 120], "<b>": [50, 50, 50]}, index=DAYS)
AS_TEXT = """
    name = "x"
    currency = "EUR"
    start = 2024-01-02
    base_level = 0.1
    rounding = { level = 4 }
    series = [{ name = "PR", returns = "price" }, { name = "TR", returns = "gross" }]
"""
AS_DICT = {
    "name": "x",
    "currency": "EUR",
    "start": DAYS[0],
    "base_level": 0.1,
    "title": None,
    "rounding": {"level": np.int64(4)},
    "series": ({"name": "PR", "returns": "price"}, {"name": "TR", "returns": "gross"}),
}


@pytest.mark.parametrize("rulebook", [AS_TEXT, AS_DICT])
def test_a_back_test_needs_no_file(rulebook, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with Ledger(":memory:") as ledger, Ledger(":memory:") as other:
        ledger.run(rulebook, CLOSES)
        wide = ledger.levels("x", wide=True)

        assert wide.index.equals(DAYS) and [*wide] == ["PR", "TR"]
        assert [*wide["PR"]] == [Decimal("0.1"), Decimal("0.105"), Decimal("0.11")]
        assert ledger.verify(files=True).ok and other.status().empty
        assert [*tmp_path.iterdir()] == []
        ledger.backup("kept.db")
    with Ledger("kept.db") as kept:
        assert kept.verify().ok and len(kept.levels("x")) == 6


def test_floats_work_with_numpy_and_pandas():
    with Ledger(":memory:", floats=True) as ledger:
        ledger.run(AS_DICT, CLOSES)

        assert np.log(ledger.levels("x", wide=True))["TR"].iloc[-1] == pytest.approx(np.log(0.11))
        assert [*ledger.composition("x", DAYS[-1]).nlargest(1, "weight")["instrument"]] == ["A"]


def test_a_report_shows_its_tables_and_a_users_text_stays_text():
    with Ledger(":memory:") as ledger:
        ledger.run(AS_DICT, CLOSES)
        report = ledger.explain("x", DAYS[1])
    html = report._repr_html_()

    assert "<h4>Members</h4>" in html and "&lt;b&gt;" in html and "<b>" not in html
    assert (report.facts["date"], report.facts["series"][0]["level"]) == (date(2024, 1, 3), Decimal("0.105"))


@pytest.mark.parametrize(
    ("wrong", "why"), [({"currency": object()}, "cannot be read"), ({"curency": "EUR"}, "currency")]
)
def test_a_wrong_dict_is_refused(wrong, why):
    with Ledger(":memory:") as ledger, raises_problem(Refused, "invalid-rulebook", saying=why):
        ledger.create(AS_DICT | wrong)


@pytest.mark.slow
def test_the_example_notebook_runs(tmp_path):
    notebook = nbformat.read(Path(__file__).parents[2] / "examples/back_test.ipynb", as_version=4)
    NotebookClient(notebook, timeout=120, resources={"metadata": {"path": tmp_path}}).execute()
    shown = [output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", ())]

    assert any("image/png" in each for each in shown)
    assert "RESTATED" in shown[-1]["text/html"]
