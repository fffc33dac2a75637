"""What the commands print, for a screen and for a program."""

import json
import re
from decimal import Decimal
from random import Random

from typer.main import get_command

from indexledger.adapters.cli.app import app_for, whole_app
from indexledger.adapters.cli.tables import as_text
from indexledger.domain.results import Table
from support.serving import fill


def test_any_table_fits_any_width_and_loses_no_word():
    for seed in range(200):
        random = Random(seed)
        makers = [
            lambda n: Decimal(n) / 8,
            lambda n: f"name{n}",
            lambda n: " ".join(f"w{n}x{m}" for m in range(n % 40)),
        ]
        kinds = random.choices(makers, k=random.randint(1, 14))
        rows = [[make(random.randrange(10**6)) for make in kinds] for _ in range(random.randint(1, 4))]
        text = as_text(Table([f"c{n}" for n in range(len(kinds))], rows), width := random.randint(40, 160))

        assert max(map(len, text.splitlines())) <= width, seed
        assert {word for row in rows for cell in row for word in str(cell).split()} <= {*text.split()}, seed


def test_a_command_that_is_prepared_alone_has_all_its_options():
    for name, command in get_command(whole_app()).commands.items():
        alone = get_command(app_for([name, "--help"])).commands
        assert [each.opts for each in alone[name].params] == [each.opts for each in command.params]
        assert len(alone) == 1
    for arguments in (["--ledger", "verify"], ["verfy"]):
        assert get_command(app_for(arguments)).commands.keys() == get_command(whole_app()).commands.keys()


def test_a_screen_gets_its_width_and_a_pipe_a_row_on_each_line(cli, desk, monkeypatch):
    fill(desk)
    monkeypatch.delenv("COLUMNS", raising=False)
    assert len(cli("corrections").out.splitlines()) == 2
    monkeypatch.setenv("COLUMNS", "80")
    for command in ("status", "corrections", "log"):
        assert max(map(len, cli(command).out.splitlines())) <= 80


def test_help_lists_each_command_once_under_its_user(cli):
    text = cli("--help").out

    assert sorted(re.findall(r"(?m)^  ([a-z][a-z-]+) ", text)) == sorted(get_command(whole_app()).commands)
    assert text.index("For analysts") < text.index("  export ") < text.index("For auditors")


def test_json_gives_apart_what_a_cell_joins(cli, desk):
    fill(desk)
    desk.decide("set-price", instrument="A", price=14, effective="2024-01-05", reason="Halted")
    (status,), (decision,) = (json.loads(cli(f"{name} --format json").out) for name in ("status", "decisions"))
    explained = json.loads(cli("explain x 2024-01-02 --series PR --format json").out)

    assert status["levels"] == "PR 115.00 NTR 115.00 GTR 115.00"
    assert status["levels_by_series"] == {"PR": "115.00", "NTR": "115.00", "GTR": "115.00"}
    assert status["open_corrections_list"] == ["C1"]
    assert decision["terms_by_name"] == {"instrument": "A", "price": "14"}
    assert [(each["name"], each["level"]) for each in explained["facts"]["series"]] == [("PR", "105.00")]
