"""Ways in which an event store is known to lose events or to take wrong ones."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import timedelta

import pytest
from sqlalchemy import select

from indexledger.adapters.store import heads, open_store
from indexledger.adapters.store.sql.schema import documents, events
from indexledger.domain.aggregate.record import aggregate_id
from indexledger.domain.errors import Conflict, Damaged
from indexledger.replay.ports import Change, EventFilter
from support.problems import raises_problem
from support.stores import FEBRUARY, NOON, all_faults, new_index, with_closes

WRITER = """
import sys
sys.path.insert(0, sys.argv[1])
from support.stores import Change, new_index
from indexledger.adapters.store import open_store
with open_store(sys.argv[2], create=True) as store:
    print(flush=True)
    input()
    store.commit([Change(new_index(sys.argv[3]))])
"""


def refused(store, statement):
    with (
        raises_problem(Damaged, "ledger-inconsistent", saying="append-only"),
        store.transaction(write=True) as connection,
    ):
        connection.exec_driver_sql(statement) if isinstance(statement, str) else connection.execute(statement)


def test_a_failed_commit_leaves_no_gap(filled, monkeypatch):
    index = with_closes(filled.load("beta"), 1, FEBRUARY)
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(heads, "move", lambda *_: 1 / 0)
        filled.commit([Change(index)])
    index.pending.clear()
    with pytest.raises(Conflict):
        filled.commit([Change(with_closes(index, 1, FEBRUARY))])
    filled.commit([Change(with_closes(filled.load("beta"), 1, FEBRUARY))])
    assert [(r.position, r.header.version) for r in filled.stream("beta").records(after=3)] == [(9, 4)]
    assert all_faults(filled) == []


@pytest.mark.parametrize(("position", "version"), [(9, 5), (9, 3), (9, 0), (10, 4), (8, 4)])
def test_only_the_next_version_at_the_next_position_is_let_in(filled, position, version):
    row = {"id": position, "originator_id": aggregate_id("beta"), "originator_version": version}
    refused(filled, events.insert().values(**row, topic="", state=b""))


def test_events_and_documents_cannot_be_changed(filled):
    for table, column in ((events, "topic"), (documents, "digest")):
        refused(filled, f"UPDATE {table.name} SET {column} = ''")
        refused(filled, f"DELETE FROM {table.name}")
        if filled.location.startswith("postgresql"):
            refused(filled, f"TRUNCATE {table.name}")
        else:
            refused(filled, f"INSERT OR REPLACE INTO {table.name} SELECT * FROM {table.name}")
    assert all_faults(filled) == []


def test_a_replacement_by_row_number_is_refused(path):
    with open_store(path) as store:
        columns = "rowid, sha256, part, size, position, digest, compressed"
        refused(store, f"REPLACE INTO {documents.name} ({columns}) VALUES (1, 'other', 0, 0, 1, '', x'')")
        refused(store, f"REPLACE INTO {events.name} VALUES (8, x'00', 1, '', x'')")


def test_a_commit_inside_another_ledgers_transaction_goes_to_its_own(filled, tmp_path):
    with open_store(tmp_path / "other.db", create=True) as other:
        with suppress(ZeroDivisionError), filled.transaction(write=True):
            other.commit([Change(new_index("gamma"))])
            assert other.load("gamma").version == 1
            raise ZeroDivisionError
        assert (filled.stored_index_ids(), other.stored_index_ids()) == (["alpha", "beta"], ["gamma"])


def test_an_event_is_not_applied_twice(filled):
    index = with_closes(filled.load("beta"), 1, FEBRUARY)
    records = list(index.pending)
    filled.commit([Change(index)])
    filled.commit([Change(index)])
    with pytest.raises(Conflict):
        filled.application.save(*records)
    assert (filled.load("beta").version, all_faults(filled)) == (4, [])


def test_the_environment_has_no_say_and_the_table_name_is_pinned(location, monkeypatch, tmp_path):
    hostile = {
        "PERSISTENCE_MODULE": "eventsourcing.popo",
        "SQLALCHEMY_URL": f"sqlite:///{tmp_path}/wrong.db",
        "CIPHER_KEY": "x",
        "CIPHER_TOPIC": "no:such",
        "COMPRESSOR_TOPIC": "zlib",
        "SQLALCHEMY_SCHEMA": "other",
        "IS_SNAPSHOTTING_ENABLED": "no",
        "AGGREGATE_CACHE_MAXSIZE": "9",
        "MAPPER_TOPIC": "no:such",
    }
    index = new_index("alpha")
    (created,) = index.pending
    with monkeypatch.context() as patch:
        for name, value in hostile.items():
            patch.setenv(name, value)
            patch.setenv(f"INDEXLEDGER_{name}", value)
        with open_store(location, create=True) as store:
            store.commit([Change(index)])
    with open_store(location) as store, store.transaction(write=False) as connection:
        assert store.load("alpha").state == index.state
        assert connection.exec_driver_sql("SELECT topic FROM indexledger_events").all() == [("index.created",)]
        assert [record.state for record in store.stored_records("alpha")] == [created.state]
    assert not (tmp_path / "wrong.db").exists()


@pytest.mark.slow
def test_processes_that_create_the_ledger_at_once_all_succeed(location, pytestconfig):
    command = [sys.executable, "-c", WRITER, pytestconfig.rootpath / "tests", location]
    writers = [subprocess.Popen([*command, name], stdin=subprocess.PIPE, stdout=subprocess.PIPE) for name in "abc"]
    for writer in writers:
        writer.stdout.readline()
    for writer in writers:
        writer.stdin.write(b"\n")
        writer.stdin.flush()
    for writer in writers:
        writer.communicate()
    assert [writer.returncode for writer in writers] == [0, 0, 0]
    with open_store(location) as store:
        assert (store.index_ids(), all_faults(store)) == (["a", "b", "c"], [])


def test_a_large_commit_ends(store):
    store.commit([Change(with_closes(new_index("alpha"), 3000, units=range(10_000, 10_500)))])
    assert (store.load("alpha").version, store.ledger_faults()) == (3001, [])


def test_order_is_by_position_whatever_the_clocks_said(store):
    store.commit([Change(new_index("first", NOON))])
    store.commit([Change(new_index("second", NOON - timedelta(hours=1)))])
    assert [record.header.index for record in store.search(EventFilter())] == ["first", "second"]


@pytest.mark.parametrize("shared", [True, False], ids=["one store", "a store each"])
def test_racing_writers_lose_nothing_and_raise_no_false_alarm(filled, shared):
    def write(writer):
        with open_store(filled.location) as own:
            store, done = filled if shared else own, 0
            while done < 4:
                with suppress(Conflict):
                    index = store.load(("alpha", "beta")[writer % 2])
                    store.commit([Change(with_closes(index, 1, actor=f"ops-{writer}"))])
                    done += 1

    with ThreadPoolExecutor(8) as pool:
        writing = [pool.submit(write, writer) for writer in range(8)]
        while not all(future.done() for future in writing):
            assert all_faults(filled) == []
    assert [future.exception() for future in writing] == [None] * 8
    actors = [record.header.actor for record in filled.search(EventFilter(after_position=8))]
    assert sorted(actors) == sorted([f"ops-{writer}" for writer in range(8)] * 4)
    with filled.transaction(write=False) as connection:
        assert sorted(connection.scalars(select(events.c.id))) == list(range(1, 41))
