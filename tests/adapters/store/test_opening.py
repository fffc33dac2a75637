"""Locations, and what is said when a database fails."""

import os
import sqlite3
import subprocess
import sys
import tempfile
import traceback
from contextlib import closing
from pathlib import Path

import pytest

from indexledger.adapters.store import open_store
from indexledger.adapters.store.sql import waits
from indexledger.adapters.store.sql.schema import table_names
from indexledger.domain.errors import Conflict, Damaged, NotFound, Refused
from indexledger.replay.ports import Change, EventFilter
from support.problems import raises_problem
from support.stores import all_faults, fill, new_index, with_closes

READER = """
import os, sys
sys.path.insert(0, sys.argv[1])
from support.stores import Change, all_faults, new_index
from indexledger.adapters.store import open_store
from indexledger.domain.errors import Refused
with open_store(sys.argv[2]) as store:
    # Imports all that is needed while Python's own files can still be read.
    store.commit([Change(new_index("gamma"))]), store.load("alpha"), all_faults(store)
if os.geteuid() == 0:
    os.setuid(65534)
with open_store(sys.argv[3]) as store:
    print(store.index_ids(), store.load("alpha").version, all_faults(store))
    try:
        store.commit([Change(new_index("gamma"))])
    except Refused as refusal:
        print(refusal)
"""


def test_reading_never_creates_a_ledger(location, tmp_path):
    with raises_problem(
        NotFound, "no-ledger", remedies=["create", "demo"], saying=r"indexledger create.*indexledger demo"
    ):
        open_store(location)
    with open_store(location, create=True) as store:
        assert store.index_ids() == store.load_all() == list(store.search(EventFilter())) == all_faults(store) == []
        assert store.setting("keep-files") is None
        with raises_problem(NotFound, "no-such-index", remedies=["create"]):
            store.load("alpha")
    with pytest.raises(NotFound):
        open_store(location)
    assert list(tmp_path.iterdir()) == []


def test_a_failed_first_write_leaves_no_ledger(store):
    index = with_closes(new_index("alpha"), 1)
    del index.pending[0]
    with pytest.raises(Conflict):
        store.commit([Change(index)])
    with pytest.raises(NotFound):
        open_store(store.location)
    assert fill(store).index_ids() == ["alpha", "beta"]


def test_a_ledger_that_another_made_meanwhile_is_seen(store):
    assert store.index_ids() == []
    with open_store(store.location, create=True) as other:
        fill(other)
    assert store.index_ids() == ["alpha", "beta"]


@pytest.mark.parametrize("name", ["a b?mode=ro#c.db", "100%41.db", "file:ü.db", "a@b:c"])
def test_any_file_name_will_do_and_nothing_is_left_beside_it(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with open_store(name, create=True) as store:
        fill(store)
    assert [path.name for path in tmp_path.iterdir()] == [name] == [store.display]
    monkeypatch.chdir(tmp_path.parent)
    with open_store(store.location) as again:
        unfinished = again.stream("alpha").records()
        assert next(unfinished).position == 1
    assert [path.name for path in tmp_path.iterdir()] == [name]


def test_sqlite_is_durable_and_opens_by_url(path):
    with open_store(f"sqlite:///{path}") as store, store.transaction(write=True) as connection:
        pragmas = [connection.exec_driver_sql(f"PRAGMA {name}").scalar() for name in ("journal_mode", "synchronous")]
        assert (pragmas, store.index_ids()) == (["wal", 2], ["alpha", "beta"])


@pytest.mark.parametrize("location", ["", "sqlite://", "a\0b", "mysql://host/db"])
def test_a_place_that_would_not_keep_a_ledger_is_refused(location):
    with raises_problem(Refused, "no-ledger", saying="Give a file's path"):
        open_store(location, create=True)


def test_a_folder_or_a_missing_one_is_refused(tmp_path):
    with raises_problem(Refused, "no-ledger", saying="is not a ledger"):
        open_store(tmp_path, create=True)
    for location in (tmp_path / "absent" / "ledger.db", tmp_path / ("long" * 100)):
        with (
            raises_problem(Refused, "ledger-unavailable", saying="cannot be opened"),
            open_store(location, create=True) as store,
        ):
            fill(store)


def test_a_file_that_is_no_ledger_is_left_alone(tmp_path):
    (tmp_path / "prices.csv").write_text("date,instrument,close\n" * 50)
    (tmp_path / "letter").write_text("x")
    with closing(sqlite3.connect(tmp_path / "other.db")) as other:
        other.execute("CREATE TABLE notes (note)")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for path in before:
        with raises_problem(Refused, "no-ledger", saying="is not a ledger"), open_store(path, create=True) as store:
            fill(store)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_corrupt_file_is_damage(path):
    whole = path.read_bytes()
    for broken in (whole[: len(whole) // 2], whole[:40_000] + bytes(len(whole) - 40_000)):
        path.write_bytes(broken)
        with raises_problem(Damaged, "events-damaged", saying=r"corrupt.*backup"), open_store(path) as store:
            store.load_all()


def test_a_newer_format_is_refused_even_by_a_store_that_is_open(filled):
    with filled.transaction(write=True) as connection:
        connection.exec_driver_sql("UPDATE indexledger_ledger SET format = 3")
    for use in (lambda: open_store(filled.location), lambda: filled.commit([Change(new_index("gamma"))])):
        with raises_problem(Refused, "newer-ledger", saying=r"format 3.*Upgrade"):
            use()


@pytest.mark.slow
@pytest.mark.parametrize("modes", [(0o444, 0o555), (0o444, 0o777), (0o666, 0o555)], ids=["both", "file", "folder"])
def test_a_read_only_ledger_can_be_read(path, modes, pytestconfig):
    with tempfile.TemporaryDirectory(dir="/tmp") as folder:
        copy = Path(folder, "ledger.db")
        copy.write_bytes(path.read_bytes())
        copy.chmod(modes[0])
        copy.parent.chmod(modes[1])
        command = [sys.executable, "-c", READER, pytestconfig.rootpath / "tests", path, copy]
        lines = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout.splitlines()
        assert lines[0] == "['alpha', 'beta'] 5 []"
        assert "is read-only to you. Nothing was written." in lines[1]
        assert list(copy.parent.iterdir()) == [copy]


def test_a_reader_without_locks_notices_the_owners_write(path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(os, "access", lambda name, mode: mode != os.W_OK and Path(name).exists())
        reader = open_store(path)
    os.utime(path, (1, 1))
    with (  # noqa: SIM117
        raises_problem(Refused, "ledger-unavailable", saying="changed while it was read"),
        reader.transaction(write=False),
    ):
        with open_store(path) as owner:
            owner.commit([Change(new_index("gamma"))])
    assert reader.index_ids() == ["alpha", "beta", "gamma"]


def test_a_reading_transaction_cannot_write(filled):
    with (
        raises_problem(Refused, "ledger-unavailable", saying="read-only"),
        filled.transaction(write=False) as connection,
    ):
        connection.exec_driver_sql("DELETE FROM indexledger_heads")


def test_a_locked_ledger_can_be_read_and_refuses_a_writer_in_the_end(filled, monkeypatch):
    monkeypatch.setattr(waits, "LOCK_SECONDS", 0.05)
    with filled.transaction(write=True), open_store(filled.location) as other:
        assert other.load("alpha").version == 5
        with raises_problem(Refused, "ledger-unavailable", saying="locked by another writer"):
            other.commit([Change(new_index("gamma"))])


def test_a_full_disk_writes_nothing(path):
    with open_store(path) as store, store.held():  # the limit lasts as long as its connection
        with store.transaction(write=True) as connection:
            connection.exec_driver_sql("PRAGMA max_page_count = 1")
        with raises_problem(Refused, "ledger-unavailable", saying="disk is full"):
            store.commit([Change(with_closes(store.load("beta"), 300))])
        assert (store.load("beta").version, all_faults(store)) == (3, [])


def test_a_connection_lost_at_commit_says_that_a_repeat_is_safe(postgres, postgres_url):
    with open_store(postgres_url, create=True) as store:
        fill(store)
        with pytest.raises(Refused, match="whole or absent, and it is safe"), store.transaction(write=True) as writing:
            store.commit([Change(new_index("gamma"))])
            backend = writing.exec_driver_sql("SELECT pg_backend_pid()").scalar()
            postgres.execute(f"SELECT pg_terminate_backend({backend}, 5000)")
        store.commit([Change(new_index("gamma"))])
        assert all_faults(store) == []


def test_a_store_outlives_a_restart_of_the_server(postgres, postgres_url):
    with open_store(postgres_url, create=True) as store:
        fill(store)
        try:
            with pytest.raises(Refused, match=r"cannot be reached.*Nothing was written"), store.transaction(write=True):
                postgres.stop()
                store.commit([Change(new_index("gamma"))])
            with pytest.raises(Refused, match="cannot be reached"):
                store.index_ids()
        finally:
            postgres.start()
        assert (store.index_ids(), all_faults(store)) == (["alpha", "beta"], [])


def test_a_ledger_shares_a_server_database_with_other_tables(postgres_url):
    import psycopg

    with psycopg.connect(postgres_url) as other:
        other.execute("CREATE TABLE events (id int)")
    with open_store(postgres_url, create=True) as store, fill(store).transaction(write=False) as connection:
        assert "events" in table_names(connection)
        assert all_faults(store) == []


def test_no_message_holds_a_password(postgres, postgres_url):
    server, word = f"127.0.0.1:{postgres.port}", "hunter2"
    for location in (
        *(f"postgresql://ledger:{word}@{server}/postgres", f"postgresql://ledger@{server}/postgres?password={word}"),
        *(f"postgresql://ledger:a@{word}@{server}/postgres", f"postgresql://ledger:{word}/postgres"),
        *(
            f"mysql://ledger:{word}@{server}/a",
            Path(f"postgresql://ledger:{word}@{server}/a"),
            f"user=a password={word}",
        ),
        *(postgres_url, postgres.url("absent"), f"{postgres_url}?port=none", f"{postgres_url}?colour=red"),
    ):
        with pytest.raises(Refused) as caught:
            open_store(location)
        report = "".join(traceback.format_exception(caught.value))
        assert word not in report
        assert postgres.password not in report
    with open_store(postgres_url, create=True) as store:
        assert (store.display, store.location) == (postgres_url.replace(postgres.password, "***"), postgres_url)


def test_a_missing_extra_is_named_with_its_command(postgres_url, monkeypatch):
    monkeypatch.setitem(sys.modules, "psycopg", None)
    with pytest.raises(Refused, match=r'pip install "\.\[postgres\]"'):
        open_store(postgres_url)


def test_the_script_gives_a_command_an_empty_database(postgres, pytestconfig):
    check = "import os, psycopg; psycopg.connect(os.environ['INDEXLEDGER_CASE_URL']).close(); raise SystemExit(7)"
    script = pytestconfig.rootpath / "tests" / "support" / "postgres.py"
    assert subprocess.run([sys.executable, script, sys.executable, "-c", check]).returncode == 7


@pytest.mark.parametrize(("ci", "status"), [("", 0), ("true", 1)])
def test_a_skipped_test_fails_the_run_in_ci_alone(tmp_path, pytestconfig, ci, status):
    (tmp_path / "conftest.py").write_text((pytestconfig.rootpath / "tests" / "conftest.py").read_text())
    (tmp_path / "test_skip.py").write_text("import pytest\ndef test_skip(): pytest.skip('absent')")
    environment = {**os.environ, "CI": ci, "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    assert subprocess.run([sys.executable, "-m", "pytest"], cwd=tmp_path, env=environment).returncode == status
