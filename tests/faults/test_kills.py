"""A few of the kills that `make faults` deals by the hundred."""

import random
import tempfile
from pathlib import Path

import pytest

from support.killing import Killer


@pytest.mark.parametrize(
    ("command", "database", "aim"),
    [
        ("import", "postgresql", "writing"),
        ("publish", "sqlite", "committed"),
        ("approve", "postgresql", "committing"),
        pytest.param("pack", "sqlite", "committing", marks=pytest.mark.slow),
        pytest.param("migration", "sqlite", "started", marks=pytest.mark.slow),
        ("migration", "postgresql", "writing"),
    ],
)
def test_a_killed_command_loses_nothing_and_is_finished_by_running_it_again(
    market, database, aim, command, tmp_path, request
):
    def new_place():
        folder = Path(tempfile.mkdtemp(dir=tmp_path))
        if database == "sqlite":
            return str(folder / "ledger.db"), folder
        return request.getfixturevalue("postgres").create_database(), folder

    killer, chance = Killer(market, command, new_place), random.Random(command)
    assert any(killer.kill(chance, aim) != "too late" for _ in range(10))
