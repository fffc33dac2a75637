"""A factsheet's figures, against the empyrical library's and by hand."""

import random
import shutil
import subprocess
from decimal import Decimal
from itertools import accumulate

import pandas as pd
import pytest

from indexledger import Refused
from support.desk import weekdays
from support.evidence import composite
from support.problems import raises_problem


@pytest.mark.slow
def test_each_period_agrees_with_empyrical(desk):
    import empyrical

    draw, days = random.Random(1), weekdays("2018-01-01", 1560)
    walk = accumulate((1 + draw.gauss(0.0003, 0.01) for _ in days[1:]), lambda a, b: a * b, initial=1000)
    levels = pd.Series([round(level, 2) for level in walk], pd.to_datetime(days))
    desk.index(start=days[-30], series='[{ name = "PR", returns = "price" }]')
    desk.import_("levels", levels[:-29].rename("level").rename_axis("date").to_frame())
    desk.closes(days[-30], A=list(levels[-30:]))
    desk.published()
    rows = desk.statistics("x", risk_free_pct=2).records()

    assert [(row["period"], str(row["from"])) for row in rows] == [
        *(("1 month", "2023-11-22"), ("year to date", "2022-12-30"), ("1 year", "2022-12-22")),
        *(("3 years", "2020-12-22"), ("5 years", "2018-12-21"), ("since the start", "2018-01-01")),
    ]
    for row in rows:
        returns = levels[str(row["from"]) :].pct_change().dropna()
        due = {
            "return_pct": empyrical.cum_returns_final(returns) * 100,
            "volatility_pct": empyrical.annual_volatility(returns) * 100,
            "sharpe_ratio": empyrical.sharpe_ratio(returns, 0.02 / 252),
            "max_drawdown_pct": empyrical.max_drawdown(returns) * 100,
        }
        if row["yearly_return_pct"] is not None:
            a_year = len(returns) * 365.25 / (row["to"] - row["from"]).days
            due["yearly_return_pct"] = empyrical.annual_return(returns, annualization=a_year) * 100
        assert {name: float(row[name]) for name in due} == pytest.approx(due, abs=6e-5)
    assert [row["yearly_return_pct"] is None for row in rows] == [True] * 3 + [False] * 3


@pytest.fixture
def reset(desk):
    """A has grown to 60% when it is reset to 50%, so a tenth of the index is traded."""
    desk.index('title = "Two <b>shares</b>"\n[schedule]\nday = "first-wednesday"')
    desk.feed("instruments", "instrument,currency,sector,name\nA,EUR,Banks,Alpha\nB,EUR,Food,")
    desk.closes(A=[100, 125, 150, 150], B=[100] * 4)
    desk.published()
    return desk


def test_turnover_is_one_way_and_a_period_that_is_not_over_is_left_out(reset):
    (row,) = reset.statistics("x", series="PR").records()

    assert (row["period"], row["return_pct"], row["turnover_pct"]) == ("since the start", 25, 10)
    assert reset.statistics("x", series="PR", date="2024-01-01").records()[0]["volatility_pct"] is None


def test_an_index_with_no_level_is_refused(desk, tmp_path):
    desk.index()
    with raises_problem(Refused, "not-published", remedies=["status"]):
        desk.statistics("x")
    with raises_problem(Refused, "not-published", day="2024-01-01"):
        desk.factsheet("x", output=tmp_path / "sheet.pdf")


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext (poppler-utils) is not installed")
def test_a_factsheet_has_the_figures_and_the_members_on_one_page(reset, tmp_path):
    reset.factsheet("x", output=tmp_path / "sheet.pdf")
    raw = subprocess.run(["pdftotext", "-raw", tmp_path / "sheet.pdf", "-"], capture_output=True, text=True).stdout
    text = " ".join(raw.split())

    assert all(part in text for part in ("Two <b>shares</b>", "125.00", "+25.00%", "Alpha 50.00%", "Food 50.00%"))
    assert raw.count("\f") == 1


def test_an_index_of_indices_has_a_factsheet_and_no_turnover(desk, tmp_path):
    row = composite(desk).factsheet("x", output=tmp_path / "sheet.pdf").tables["statistics"].records()[0]

    assert (row["return_pct"], row["turnover_pct"]) == (Decimal("22.5"), None)
