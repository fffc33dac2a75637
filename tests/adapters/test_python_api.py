import runpy
from decimal import Decimal
from pathlib import Path

import pandas as pd
import pytest

from indexledger import Ledger, NotFound, Waiting
from support.problems import raises_problem

CLOSES = pd.DataFrame({"A": [100.0, 110.0], "B": [50.0, 50.0]}, index=pd.bdate_range("2024-01-02", periods=2))


@pytest.fixture
def ledger(tmp_path):
    with Ledger(tmp_path / "ledger.db", actor="ops") as opened:
        yield opened


def test_dataframes_go_in_and_exact_figures_come_out(ledger):
    report = ledger.run("equal-weight", CLOSES, start="2024-01-02", currency="EUR", series="PR")

    assert report.tables["levels"].to_dict("list") == {
        "date": [pd.Timestamp("2024-01-02"), pd.Timestamp("2024-01-03")],
        "series": ["PR", "PR"],
        "level": [Decimal("100.00"), Decimal("105.00")],
    }
    assert ledger.composition("equal-weight", pd.Timestamp("2024-01-02"))["weight"].tolist() == [Decimal("0.5")] * 2
    assert ledger.verify().ok


def test_a_publication_that_waits_raises_with_the_days_before_it_published(ledger):
    ledger.create("equal-weight", id="x", start="2024-01-02", currency="EUR")
    ledger.import_("prices", CLOSES)

    with raises_problem(Waiting, "missing-price", day="2024-01-04", saying="No member has a close on 2024-01-04"):
        ledger.publish(through="2024-01-05")

    assert len(ledger.levels("x", series="PR")) == 2


def test_reading_never_creates_a_ledger(ledger, tmp_path):
    with pytest.raises(NotFound):
        ledger.status()

    assert list(tmp_path.iterdir()) == []


def test_the_example_restates_its_wrong_close(capsys):
    runpy.run_path(str(Path(__file__).parents[2] / "examples/python_api.py"))

    assert ["2024-01-04", "115.50", "102.00"] in [line.split() for line in capsys.readouterr().out.splitlines()]
