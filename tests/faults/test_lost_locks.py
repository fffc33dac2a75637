"""A program holds a ledger and opens its file, while other processes publish. No published day may be lost.

This process is the notebook. Each `run` is a process of its own.
"""

import os
import shutil
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

import pytest
from fastapi.testclient import TestClient

from indexledger import Ledger, Refused
from indexledger.adapters.store import SqlStore
from indexledger.adapters.web.access.logins import Logins
from indexledger.adapters.web.app import create_app
from indexledger.adapters.web.service import Service, Settings
from indexledger.replay.ports import EventFilter
from support.desk import Desk, rulebook, text_file
from support.problems import raises_problem
from support.processes import run

WEDNESDAY = text_file("date,instrument,close\n2024-01-03,A,102")


@pytest.fixture
def path(tmp_path):
    return tmp_path / "ledger.db"


@pytest.fixture
def notebook(path):
    """Has published Monday, and imported Tuesday."""
    with Ledger(path, actor="ops") as ledger:
        ledger.create(rulebook())
        ledger.import_("prices", text_file("date,instrument,close\n2024-01-01,A,100\n2024-01-02,A,101"))
        ledger.publish(through="2024-01-01")
        yield ledger


def publish_tuesday_elsewhere(path):
    """The first command deletes the log if it finds no other process's lock."""
    assert run(path, "status").status == 0
    assert run(path, "publish").status == 0


def published(path):
    with Desk(path) as desk:
        desk.verified()
        return desk.series()


def copy_it(notebook, path):
    shutil.copy(path, path.with_name("copy.db"))


def import_it(notebook, path):
    with pytest.raises(Refused):
        notebook.import_("prices", path)


def copy_it_while_reading(notebook, path):
    records = notebook._store().search(EventFilter())
    next(records)
    notebook.application.recorder.select_notifications(1, 2)
    copy_it(notebook, path)
    return records


@pytest.mark.slow
@pytest.mark.parametrize("open_the_file", [copy_it, import_it, copy_it_while_reading])
def test_a_day_that_another_process_published_survives_the_notebooks_next_write(notebook, path, open_the_file):
    _still_alive = open_the_file(notebook, path)
    publish_tuesday_elsewhere(path)

    notebook.import_("prices", WEDNESDAY)
    notebook.close()

    assert published(path) == ["100.00", "101.00"]


@pytest.mark.slow
@pytest.mark.parametrize("moment", ["between transactions", "in a write"])
def test_an_operation_whose_locks_are_dropped_midway_is_refused_and_loses_nothing(notebook, path, monkeypatch, moment):
    """As when another thread of the notebook copies the file."""
    commit = SqlStore.commit

    def copy_then_commit(store, *given):
        copy_it(notebook, path)
        publish_tuesday_elsewhere(path)
        commit(store, *given)

    def copy_within_commit(store, *given):
        with store.transaction(write=True):
            commit(store, *given)
            copy_it(notebook, path)
            assert run(path, "status").status == 0

    with monkeypatch.context() as patch:
        patch.setattr(SqlStore, "commit", copy_within_commit if moment == "in a write" else copy_then_commit)
        with raises_problem(Refused, "ledger-unavailable", saying="lost its locks"):
            notebook.import_("prices", WEDNESDAY)
    assert published(path) == (["100.00"] if moment == "in a write" else ["100.00", "101.00"])

    notebook.import_("prices", WEDNESDAY)
    notebook.publish()
    assert published(path) == ["100.00", "101.00", "102.00"]


def open_files(folder):
    """The names of this process's open files in a folder."""
    targets = []
    for descriptor in Path("/proc/self/fd").iterdir():
        with suppress(OSError):
            targets.append(descriptor.readlink())
    return [target.name for target in targets if target.parent == Path(os.path.realpath(folder))]


def test_no_operation_leaves_a_connection_open(notebook, path, tmp_path):
    with notebook._store().one_moment():
        assert "ledger.db" in open_files(tmp_path)
    operations = [
        notebook.status,
        notebook.publish,
        notebook.verify,
        notebook.rebuild,
        lambda: notebook.backup(tmp_path / "backup.db"),
        lambda: notebook.copy(tmp_path / "copy.db"),
        lambda: notebook.levels("x", as_known_at=datetime.now(UTC)),
        lambda: import_it(notebook, path),
        lambda: notebook.application.recorder.max_notification_id(),
    ]
    for operation in operations:
        operation()
        assert open_files(tmp_path) == []
        assert not Path(f"{path}-wal").exists()


def test_threads_that_share_a_ledger_leave_no_connection_open(notebook, tmp_path):
    with ThreadPoolExecutor(8) as pool:
        counts = list(pool.map(lambda _: len(notebook.levels("x", series="PR")), range(40)))

    assert counts == [1] * 40
    assert open_files(tmp_path) == []


def test_a_stream_holds_no_connection_while_its_caller_has_control(notebook, tmp_path):
    ticks = ["time,instrument,price", "2024-01-02T10:00:00Z,A,100.5", "2024-01-02T10:00:02Z,A,100.6"]
    batches = notebook.stream("x", ticks)

    assert len(next(batches))
    assert open_files(tmp_path) == []


def test_an_idle_service_holds_no_connection(notebook, path, tmp_path):
    with Service(path, Settings()) as service, TestClient(create_app(service, Logins(service.store))) as client:
        assert client.get("/healthz").status_code == 200
        assert open_files(tmp_path) == []


def test_an_operation_connects_once_however_many_queries_it_makes(notebook, monkeypatch):
    connections = []
    connect = sqlite3.connect
    monkeypatch.setattr(sqlite3, "connect", lambda *a, **k: connections.append(a) or connect(*a, **k))

    notebook.explain("x", "2024-01-01")

    assert len(connections) == 1
