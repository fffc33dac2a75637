"""Running the command as a user does."""

import csv
import os
import shlex
import subprocess
import sys
from dataclasses import dataclass

from indexledger.adapters.cli import main

COMMAND = [sys.executable, "-m", "indexledger"]


@dataclass
class Done:
    status: int
    out: str
    err: str

    @property
    def rows(self):
        """Of `--format csv`."""
        return list(csv.DictReader(self.out.splitlines()))


def _words(words):
    """One string is split as a shell would."""
    return shlex.split(words[0]) if len(words) == 1 else [str(word) for word in words]


def in_process(words, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["indexledger", *_words(words)])
    capsys.readouterr()
    try:
        main()
        status = 0
    except SystemExit as end:
        status = end.code or 0
    return Done(status, *capsys.readouterr())


def in_subprocess(*words, env=None, **options):
    done = subprocess.run(
        [*COMMAND, *_words(words)], capture_output=True, text=True, env=os.environ | (env or {}), timeout=300, **options
    )
    assert "Traceback" not in done.stderr, done.stderr
    return Done(done.returncode, done.stdout, done.stderr)
