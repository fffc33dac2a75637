"""The SQLite file: alone, backed up, shared between connections, on Windows and on a network drive."""

import os
import shutil
import sqlite3
from contextlib import closing
from pathlib import PurePosixPath, PureWindowsPath
from types import SimpleNamespace

import psutil
import pytest

from indexledger.adapters.store import backup, open_store
from indexledger.adapters.store.sql.drives import is_shared, uri_of
from indexledger.domain.errors import Refused
from indexledger.replay.ports import Change
from support.mishaps import as_on_windows
from support.problems import raises_problem
from support.processes import run
from support.stores import all_faults, new_index


def test_the_file_alone_holds_a_commit_while_the_ledger_is_still_open(path, tmp_path):
    with open_store(path) as store:
        store.commit([Change(new_index("gamma"))])
        copied = shutil.copy(path, tmp_path / "copy.db")

    with open_store(copied) as copy:
        assert (copy.index_ids(), all_faults(copy)) == (["alpha", "beta", "gamma"], [])


def test_no_checkpoint_runs_while_another_connection_could_commit(path, monkeypatch):
    """That is the condition of SQLite's WAL-reset bug."""
    connect, locked = sqlite3.connect, []

    def try_to_write(statement):
        if "wal_checkpoint" in statement:
            with closing(connect(path, timeout=0, isolation_level=None)) as rival:
                try:
                    rival.execute("BEGIN IMMEDIATE")
                except sqlite3.OperationalError:
                    return locked.append(True)
            locked.append(False)
        return None

    def watched(*arguments, **options):
        (connection := connect(*arguments, **options)).set_trace_callback(try_to_write)
        return connection

    monkeypatch.setattr(sqlite3, "connect", watched)
    with open_store(path) as store:
        store.commit([Change(new_index("gamma"))])
        with store.transaction(write=False) as connection:
            assert connection.exec_driver_sql("PRAGMA wal_autocheckpoint").scalar() == 0

    assert locked == [True]


def test_a_backup_needs_no_log_until_it_is_written_to(path, tmp_path):
    (folder := tmp_path / "media").mkdir()
    with open_store(path) as store:
        backup(store, kept := folder / "kept.db")

    with closing(sqlite3.connect(f"{kept.as_uri()}?mode=ro", uri=True)) as plain:
        assert plain.execute("SELECT count(*) FROM indexledger_events").fetchone() == (8,)
        assert list(folder.iterdir()) == [kept]
    with open_store(kept) as restored:
        restored.commit([Change(new_index("gamma"))])
        with restored.transaction(write=False) as connection:
            assert connection.exec_driver_sql("PRAGMA journal_mode").scalar() == "wal"


@pytest.mark.slow
def test_a_read_only_folder_is_read_where_the_system_calls_it_writable(path, tmp_path):
    (folder := tmp_path / "media").mkdir()
    copy = shutil.copy(path, folder / "ledger.db")
    folder.chmod(0o555)

    read, written = (
        run(copy, *words.split(), at={"started": as_on_windows}) for words in ("log", "token create ops --role admin")
    )

    assert (read.status, "alpha" in read.out) == (0, True), read.err
    assert (written.status, "read-only" in written.err) == (2, True), written.err


@pytest.mark.parametrize(
    ("name", "uri", "shared"),
    [
        (r"\\server\share\a b#1.db", "file:////server/share/a%20b%231.db", True),
        (r"C:\Ledgers\100%.db", "file:///C:/Ledgers/100%25.db", False),
    ],
)
def test_windows_paths(name, uri, shared):
    assert (uri_of(PureWindowsPath(name)), is_shared(PureWindowsPath(name))) == (uri, shared)


def test_sqlite_opens_a_name_that_begins_as_a_shares_does(path):
    with closing(sqlite3.connect(uri_of(PurePosixPath(f"/{path}")) + "?mode=rw", uri=True)) as plain:
        assert plain.execute("SELECT count(*) FROM indexledger_events").fetchone() == (8,)


def test_a_network_drive_is_read_and_takes_backups_but_no_writes(path, tmp_path, monkeypatch):
    (drive := tmp_path / "drive").mkdir()
    mounts = [SimpleNamespace(mountpoint=at, fstype=kind) for at, kind in (("/", "ext4"), (os.fspath(drive), "nfs4"))]
    monkeypatch.setattr(psutil, "disk_partitions", lambda all: mounts)
    with open_store(path) as store:
        backup(store, drive / "kept.db")

    for name in ("kept.db", "new.db"):
        with (
            open_store(drive / name, create=True) as store,
            raises_problem(Refused, "ledger-unavailable", saying=r"network drive.*Nothing"),
        ):
            store.commit([Change(new_index("gamma"))])
    with open_store(drive / "kept.db") as store:
        assert store.index_ids() == ["alpha", "beta"]
    assert [each.name for each in drive.iterdir()] == ["kept.db"]

    monkeypatch.setenv("INDEXLEDGER_ONE_MACHINE", "1")
    with open_store(drive / "kept.db") as store:
        store.commit([Change(new_index("gamma"))])
        assert len(store.index_ids()) == 3
