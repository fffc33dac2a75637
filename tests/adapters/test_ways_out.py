"""A user's ordinary mistakes: each is named, and the command that its message suggests runs."""

import json
import re
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from indexledger import Ledger, Refused
from support.problems import raises_problem

RUN = "run equal-weight prices.csv --id x --start 2024-01-02 --currency EUR --series PR --format csv"
PRICES = "date,instrument,close\n2024-01-02,A,100\n2024-01-02,B,50\n2024-01-03,A,110\n2024-01-03,B,50\n"


@pytest.fixture(autouse=True)
def prices(tmp_path):
    (path := tmp_path / "prices.csv").write_text(PRICES)
    return path


def suggested(done, command):
    """The suggested command, as far as its reason."""
    return re.search(rf'indexledger ({command} .*?--reason) "\.\.\."', done.err)[1] + " why"


def new_figures(done):
    return [row["new"] for row in json.loads(done.out)["tables"]["inputs"]]


def test_the_correction_suggested_for_a_conflict_has_the_path_and_options_of_the_import(cli, tmp_path):
    cli(RUN)
    (tmp_path / "in box").mkdir()
    (tmp_path / "in box/a.csv").write_text("Datum;Fix\n2024-01-02T23:00:00Z;111,500\n")

    refused = cli("import prices 'in box/a.csv' --instrument A --column close=Fix --decimal , --zone Europe/Zurich")
    proposed = cli(suggested(refused, "correct") + " --format json")

    assert (refused.status, proposed.status) == (2, 0)
    assert list(map(Decimal, new_figures(proposed))) == [Decimal("111.5")]
    assert json.loads(proposed.out)["tables"]["levels_if_restated"][0]["new_level"] == "105.75"


def test_a_conflict_in_a_named_index_suggests_correcting_that_index(cli, prices):
    cli(RUN)
    prices.write_text(PRICES.replace("110", "111"))

    assert "--index x" in suggested(cli("import prices prices.csv --index x"), "correct")


def test_reading_options_count_for_a_row_given_as_options(cli):
    cli(RUN)

    done = cli(
        "correct prices --instrument A --value date=03/01/2024 --date-order dmy --value close=1.115 --decimal , "
        "--reason why --format json"
    )

    assert list(map(Decimal, new_figures(done))) == [1115]
    assert "Add: --value instrument=..." in cli("correct prices --value date=2024-01-03 --value close=1 --reason a").err


def test_a_holiday_in_an_index_of_weekdays_is_passed_by_the_suggested_closure(cli, prices):
    prices.write_text(PRICES + "2024-01-05,A,120\n2024-01-05,B,50\n")
    cli("create equal-weight --id other --start 2024-01-05 --currency EUR")

    waiting = cli(RUN)

    assert (waiting.status, "--calendar" in waiting.err) == (3, True)
    assert cli(suggested(waiting, "decide closure")).status == 0
    assert cli(RUN).rows[-1] == {"date": "2024-01-05", "series": "PR", "level": "110.00"}


def test_a_missing_settlement_is_set_by_the_suggested_decision(cli):
    cli("create smi-rolling-future --start 2024-01-03")

    assert cli(suggested(cli("publish"), "decide set-price").replace("...", "11000")).status == 0
    assert cli("publish --through 2024-01-03").status == 0


def test_a_disruption_with_no_end_is_reported_with_each_publication(cli, prices):
    prices.write_text(PRICES + "2024-01-05,A,120\n2024-01-05,B,50\n")
    cli(RUN)
    cli("decide disruption --effective 2024-01-04 --reason why")

    done = cli("publish")

    assert "holds back rebalances and rolls on 2 days" in done.err
    assert cli(suggested(done, "decide end-disruption").replace("DATE", "2024-01-08")).status == 0


def test_a_start_outside_the_prices_is_named(cli):
    done = cli(RUN.replace("2024-01-02", "2023-01-02"))

    assert (done.status, "its prices run from 2024-01-02 to 2024-01-03" in done.err) == (3, True)


@pytest.mark.parametrize(
    ("decision", "said"),
    [
        ("set-price --index x --instrument AA --price 3", "x does not know AA"),
        ("confirm --index x --instrument AA", "x does not know AA"),
        ("set-price --index smi-rolling-future --instrument H24 --price 3", "such as 2024-03"),
        ("relax-caps --index smi-rolling-future", "does not apply to a rolling-future index"),
        ("withdraw --index x", "withdraw needs --decision"),
        ("remove --index x --instrument Z", "indexledger composition x 2024-01-03"),
        ("amend --index x --rulebook equal-weight", "gives no `start`. Add the key"),
    ],
)
def test_a_decision_that_would_do_nothing_is_refused(cli, decision, said):
    cli(RUN)
    cli("create smi-rolling-future --start 2024-01-03")

    done = cli(f"decide {decision} --effective 2024-01-04 --reason why")

    assert done.status == 2
    assert said in done.err


def test_run_gives_a_constant_to_the_files_that_have_its_column(cli, tmp_path):
    (tmp_path / "tickers.csv").write_text("Ticker,Name,GICS\nA,Alpha,Energy\n")

    assert "'currency' in --set is not a column of prices" in cli(f"{RUN} --set currency=EUR").err
    assert cli(f"{RUN} tickers.csv --set currency=EUR").rows[-1]["level"] == "110.00"


def test_an_import_says_why_no_index_took_a_rate(cli, tmp_path):
    (tmp_path / "r.csv").write_text("date,rate\n2024-01-02,3.9\n")
    cli(RUN)

    assert "no column names the rate" in cli("import rates r.csv").err
    assert "No running index uses rates" in cli("import rates r.csv --instrument E3M").err
    cli("create euro-premia")
    assert "call their rates EURIBOR3M" in cli("import rates r.csv --instrument E3M").err


def test_warnings_name_their_file_once_and_take_no_volume_for_a_close(cli, tmp_path):
    (tmp_path / "none.csv").write_text("date,instrument,close\n")
    (tmp_path / "saturday.csv").write_text("date,instrument,volume\n2024-01-06,A,0\n")
    cli(RUN)

    assert cli("import prices none.csv saturday.csv").err == "none.csv has no rows of prices.\n"


def test_an_empty_answer_says_why(cli):
    cli(RUN)
    cli("decide terminate --effective 2024-01-03 --reason why --actor ops")
    cli("approve D1 --actor oversight")
    cli("create smi-rolling-future")

    assert "It ended on 2024-01-03" in cli("publish x").err
    assert "No recorded row of prices matches" in cli("inputs prices --instrument AA").err
    assert "selects no members" in cli("candidates smi-rolling-future").err


def test_help_cuts_off_no_summary_in_a_narrow_terminal(cli, monkeypatch):
    monkeypatch.setenv("COLUMNS", "60")

    assert "..." not in cli("--help").out.partition("Commands:")[2]


def test_python_values_are_understood_or_refused(tmp_path, prices):
    with Ledger(tmp_path / "own.db") as ledger:
        ledger.create("equal-weight", id="x", start=np.datetime64("2024-01-02T00:00"), currency="EUR")
        ledger.import_("prices", prices)
        ledger.decide("first-members", members="A, B", reason="why")
        ledger.publish()

        assert ledger.levels("x", series="PR")["level"].tolist() == [100, 105]
        with raises_problem(Refused, "invalid-option", saying="NaT is not a date"):
            ledger.levels("x", first=pd.NaT)
        with raises_problem(Refused, "no-such-series"):
            ledger.levels("x", series=["PR"])
        with raises_problem(Refused, "missing-option", field="currency"):
            ledger.create({"name": "y"})
