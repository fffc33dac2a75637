import json
import os
import pty
import subprocess
import sys
from pathlib import Path

import pytest

from support.command import COMMAND, in_subprocess

RUN = "run equal-weight prices.csv --id x --start 2024-01-02 --currency EUR"


@pytest.fixture
def prices(tmp_path):
    path = tmp_path / "prices.csv"
    path.write_text("date,instrument,close\n2024-01-02,A,100\n2024-01-02,B,50\n2024-01-03,A,110\n2024-01-03,B,50\n")
    return path


def test_run_prints_only_the_levels_on_standard_output_and_can_be_repeated(cli, prices):
    first, again = (cli(f"{RUN} --series PR --format csv") for _ in range(2))

    assert (
        (first.status, first.out)
        == (again.status, again.out)
        == (0, "date,series,level\n2024-01-02,PR,100.00\n2024-01-03,PR,105.00\n")
    )
    assert "Published 2 days" in first.err


def test_run_warns_once_of_what_both_the_import_and_the_publication_find(cli, prices):
    prices.write_text(prices.read_text().replace("A,110", "A,170"))

    warnings = [line for line in cli(RUN).err.splitlines() if "+70" in line]

    assert len(warnings) == 1
    assert "prices.csv: " in warnings[0]


def test_run_takes_a_folder_and_imports_descriptions_first(cli, prices, tmp_path):
    (folder := tmp_path / "inputs").mkdir()
    prices.rename(folder / "a.csv")
    (folder / "z.csv").write_text("instrument,currency\nA,EUR\n")

    done = cli("run equal-weight inputs --start 2024-01-02 --currency EUR --series PR --format csv")

    assert done.rows[-1]["level"] == "110.00"
    assert "no index took 2 rows, of B" in done.err


def test_bad_input_lists_every_problem_and_leaves_no_ledger(cli, prices, tmp_path):
    prices.write_text("date,instrument,close\n2024-01-02,A,abc\n2024-02-30,B,50\n2024-01-03,B,50\n")
    (tmp_path / "actions.csv").write_text("ex_date,instrument,kind\n2024-01-03,A,split\n")

    done = cli(f"{RUN} actions.csv")

    assert (done.status, done.out) == (2, "")
    assert all(place in done.err for place in ("prices.csv, line 2", "prices.csv, line 3", "actions.csv, line 2"))
    assert not list(tmp_path.glob("ledger.db*"))


def test_missing_data_is_status_3_and_status_says_for_what(cli, prices):
    cli(RUN)
    assert cli("status --format csv").rows[0]["state"] == "overdue"
    prices.write_text("date,instrument,close\n2024-01-05,A,100\n")
    cli("import prices prices.csv")

    done, status = cli("publish"), cli("status --format csv").rows[0]

    assert done.status == 3
    assert "No member has a close on 2024-01-04" in done.err
    assert (status["published_through"], status["state"]) == ("2024-01-03", "waiting")
    assert "2024-01-04" in status["waits_for"]


def test_a_dry_publication_writes_nothing(cli, prices):
    cli(f"{RUN} --through 2024-01-02")

    assert cli("publish --dry-run --format csv").rows[0]["levels"] == "PR 105.00 NTR 105.00 GTR 105.00"
    assert cli("status --format csv").rows[0]["state"] == "ready to publish"


@pytest.mark.parametrize(
    "command", ["status", "levels x", "log", "verify", "inputs prices", "schedule", "publish", "corrections"]
)
def test_only_create_run_and_demo_make_a_ledger(cli, tmp_path, command):
    done = cli(command)

    assert done.status == 2
    assert "indexledger create" in done.err
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("command", "says"),
    [
        ("levels y", "x"),
        ("levels x --series TR", "Choose from: PR, NTR, GTR"),
        ("levels x --from 3.1.2024", "YYYY-MM-DD"),
        ("levels x --from 2024-01-03 --to 2024-01-02", "Swap them"),
        ("levels x --view latest", "official, first-published, corrected"),
        ("levels x --policy lenient", "never-restate"),
        ("levels x --as-known-at yesterday", "neither a position nor a time"),
        ("composition x 2024-02-01", "from 2024-01-02 through 2024-01-03"),
        ("composition x 9999-12-31", "out of range"),
        ("import quotes prices.csv", "Choose from: instruments"),
        ("import prices nowhere.csv", "nowhere.csv"),
        ("import prices prices.csv --column close", "NAME=VALUE"),
        ("create equal-weight --id x --start 2024-01-02 --currency EUR", "another --id"),
        ("create equal-weight --start 2024-01-06 --currency EUR", "The next is 2024-01-08"),
        ("create equal-weight --start 2024-01-02 --currency EUR --calendar XXXX", "XXXX"),
        ("create equal-weight --start 2024-01-02 --currency EUR --base-level nan", "not a number"),
        ("create equal-weight", "--start"),
        (f"{RUN} --base-level 1000", "with other rules"),
        ("approve C9", "indexledger corrections"),
        ("correct prices --reason x", "--value"),
        ("correct prices --value date=2024-01-03 --value instrument=A --value close=1 --reason ''", "reason"),
        ("log --topic gossip", "levels.published"),
        ("publish --through 2024-01-03 --format xml", "xml"),
    ],
)
def test_a_mistake_is_status_2_with_the_way_out(cli, prices, command, says):
    cli(RUN)

    done = cli(command)

    assert (done.status, done.out) == (2, "")
    assert says in done.err


def test_json_keeps_every_digit_as_text(cli, prices):
    cli(RUN)

    assert json.loads(cli("levels x --series PR --to 2024-01-02 --format json").out) == [
        {"date": "2024-01-02", "series": "PR", "level": "100.00"}
    ]


def test_a_users_text_is_neither_a_formula_nor_a_terminal_command(cli, prices):
    cli(RUN)
    cli("decide", "methodology-review", "--reason", "=HYPERLINK(1)\x1b[2J")

    assert cli("decisions --format csv").rows[0]["reason"].startswith("'=HYPERLINK")
    assert "\x1b" not in cli("decisions").out


def test_the_log_is_filtered_by_topic_actor_and_day(cli, prices):
    cli(f"{RUN} --actor ops")
    cli("decide methodology-review --effective 2024-01-03 --reason Yearly --actor committee")

    assert [row["topic"] for row in cli("log --actor committee --format csv").rows] == ["decision.recorded"]
    assert [row["first_day"] for row in cli("log --topic closes --from 2024-01-03 --format csv").rows] == ["2024-01-03"]


def test_the_schedule_lists_the_coming_dates(cli):
    cli("create smi-rolling-future")

    rows = cli("schedule --from 2030-03-01 --to 2030-03-31 --format csv").rows

    assert [(row["date"], row["event"]) for row in rows] == [("2030-03-13", "roll"), ("2030-03-15", "expiry")]


def test_a_printed_rulebook_is_one_to_start_from(cli, tmp_path):
    names = [row["rulebook"] for row in cli("rulebooks --format csv").rows]
    (tmp_path / "mine.toml").write_text(cli("rulebooks swiss-family-owned").out)

    assert len(names) == 9
    assert cli("create mine.toml --id mine --format csv").rows[0]["series"] == "PR NTR"


def test_standard_input_is_a_file(cli, prices):
    cli(RUN)

    assert in_subprocess("import prices -", input="date,instrument,close\n2024-01-04,A,120\n").status == 0
    assert cli("inputs prices --from 2024-01-04 --format csv").rows[0]["close"] == "120"


def test_help_imports_none_of_the_heavy_libraries():
    imports = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], "--help"], capture_output=True, text=True
    ).stderr
    loaded = {line.rpartition("|")[2].strip() for line in imports.splitlines()}

    assert "typer" in loaded
    assert not loaded & {"pandas", "numpy", "sqlalchemy", "pydantic", "pyarrow", "rich.console"}


@pytest.mark.slow
def test_long_work_shows_a_progress_bar_on_a_terminal(cli):
    ours, theirs = pty.openpty()
    with subprocess.Popen(
        [*COMMAND, "demo"], stdout=subprocess.DEVNULL, stderr=theirs, env=os.environ | {"TERM": "xterm"}
    ) as demo:
        os.close(theirs)
        shown = b""
        while b"Building the demo" not in shown:
            shown += os.read(ours, 4096)  # fails once the command has ended without showing it
        demo.kill()
    os.close(ours)

    assert "━".encode() in shown or b"%" in shown


def test_the_demo_never_mixes_with_real_indices(cli, prices):
    cli(RUN)

    assert "must not mix" in cli("demo").err
    assert not Path("demo.db").exists()


@pytest.mark.slow
def test_run_records_the_same_calendar_as_create_and_refuses_the_same_exchange(cli, prices):
    """In a process of its own, `run` has the sessions from the cache."""
    cli("create equal-weight --id y --start 2024-01-02 --currency EUR --calendar XETR")

    unknown, known = (in_subprocess(f"{RUN} --calendar {mic}") for mic in ("XXXX", "XETR"))

    created, run = (row["payload"] for row in cli("log --topic calendar --payloads --format csv").rows)
    assert (unknown.status, known.status) == (2, 0)
    assert "no calendar for the exchange 'XXXX'" in unknown.err
    assert created == run
    assert "2024-05-01" in json.loads(run)["holidays"]
