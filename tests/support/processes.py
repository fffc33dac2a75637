"""The command as a process of its own, which says how far it has got and can be held or killed there.

Each is forked from a server that has imported the code and opened no ledger, so no time goes on Python's start-up.
"""

import multiprocessing
import os
import signal
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from sqlalchemy import Engine, event

from indexledger.adapters.cli import main
from indexledger.adapters.store import SqlStore
from support.command import Done

FORKS = multiprocessing.get_context("forkserver")
FORKS.set_forkserver_preload(
    [
        *("pytest", "psycopg", "pyarrow.compute", "pyarrow.csv", "sqlalchemy.dialects.postgresql"),
        *("indexledger.adapters.api.operations", "indexledger.adapters.cli.app"),
        "indexledger.adapters.reports.pack_report",
    ]
)
PATIENCE_SECONDS = 300


class Process:
    """Its marks are `started`; then `drafted`, `writing`, `committing` and `committed` for each write; then `ended`.

    `at` maps a mark, or a mark and its occurrence counted from 1, to what the process does there.
    """

    def __init__(self, location, *words, at=None):
        self._folder = tempfile.TemporaryDirectory(prefix="indexledger-process-")
        self._files = Path(self._folder.name)
        actions = {key if isinstance(key, tuple) else (key, 1): action for key, action in (at or {}).items()}
        words = [*map(str, words), "--ledger", str(location)]
        self._process = FORKS.Process(target=_run, args=(words, self._files, actions), daemon=True)
        self._process.start()
        self.pid = self._process.pid
        # Once it has ended: each mark that it reached, with the time.
        self.marks = []

    def done(self):
        self._process.join(PATIENCE_SECONDS)
        if self._process.is_alive():
            self._process.kill()
            raise AssertionError("The command did not end.")
        with self._folder:
            out, err, marks = ((self._files / name).read_text() for name in ("out", "err", "marks"))
        self.marks = [(name, float(moment)) for name, moment in map(str.split, marks.splitlines())]
        assert "Traceback" not in err, err
        return Done(self._process.exitcode, out, err)


def run(location, *words, at=None):
    return Process(location, *words, at=at).done()


class Hold:
    """An action that keeps a process at its mark for the length of a `with` block."""

    def __init__(self):
        self._reached, self._released = FORKS.Event(), FORKS.Event()

    def __call__(self):
        self._reached.set()
        self._released.wait(PATIENCE_SECONDS)

    def __enter__(self):
        assert self._reached.wait(PATIENCE_SECONDS)

    def __exit__(self, *_):
        self._released.set()


def _run(words, files, actions):
    for number, name in ((1, "out"), (2, "err")):
        os.dup2(os.open(files / name, os.O_WRONLY | os.O_CREAT), number)
    marks, seen = os.open(files / "marks", os.O_WRONLY | os.O_CREAT), Counter()

    def mark(name):
        os.write(marks, f"{name} {time.monotonic()}\n".encode())
        seen[name] += 1
        if action := actions.get((name, seen[name])):
            action()

    _watch_commits(mark)
    # A test run in the background is started deaf to Ctrl-C.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    sys.argv = ["indexledger", *words]
    mark("started")
    try:
        main()
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        mark("ended")


def _watch_commits(mark):
    commit, expected = SqlStore.commit, []

    def watched(*arguments, **options):
        mark("drafted")
        expected[:] = ["writing", "committing"]
        commit(*arguments, **options)
        mark("committed")

    def reach(name):
        if expected[:1] == [name]:
            mark(expected.pop(0))

    SqlStore.commit = watched
    event.listen(Engine, "after_cursor_execute", lambda *call: call[2].startswith("INSERT") and reach("writing"))
    event.listen(Engine, "commit", lambda _: reach("committing"))
