"""On Windows, simulated: patterns are expanded in the names of files, and all other arguments stay as typed."""

import os
from pathlib import Path

import pytest

from indexledger.adapters.cli import paths


@pytest.fixture(autouse=True)
def on_windows(monkeypatch):
    class WindowsOs:
        name = "nt"

        def __getattr__(self, name):
            return getattr(os, name)

    # The library asks too, and would expand every argument.
    monkeypatch.setattr("typer.core.os", WindowsOs())
    monkeypatch.setattr(paths, "os", WindowsOs())


def test_a_separator_and_a_reason_stay_as_typed_and_a_pattern_finds_its_files(cli):
    cli("create equal-weight --id x --start 2024-01-02 --currency EUR")
    for day, close in (("02", 10), ("03", 11)):
        Path(f"day-{day}.csv").write_text(f"date~instrument~close\n2024-01-{day}~A~{close}\n")

    assert cli("import", "prices", "day-*.csv", "--separator", "~").status == 0
    assert cli("retract", "day-03.csv", "--reason", "~ $$ $PATH *").status == 0

    assert "~ $$ $PATH *" in cli("log --topic inputs.revised --payloads --format csv").out
    assert [row["close"] for row in cli("inputs prices --format csv").rows] == ["10"]
