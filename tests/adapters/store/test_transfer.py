import random
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from sqlalchemy import select

from indexledger.adapters.store import backup, copy_ledger, open_store, transfer
from indexledger.adapters.store.sql.schema import TABLES, events, heads
from indexledger.domain.errors import Damaged, NotFound, Refused
from indexledger.replay.ports import Change
from support.problems import raises_problem
from support.stores import all_faults, new_index, tamper, with_closes, with_file


def contents(store):
    with store.transaction(write=False) as connection:
        return [connection.execute(select(table).order_by(*table.primary_key)).all() for table in TABLES]


def before_copying(table, act, monkeypatch):
    pages = transfer._pages

    def interrupted(source, reading, next_table):
        if next_table is table:
            act()
        return pages(source, reading, next_table)

    monkeypatch.setattr(transfer, "_pages", interrupted)


def test_a_ledger_goes_to_the_server_and_back_unchanged(path, postgres_url, tmp_path):
    with open_store(path) as source:
        index = with_closes(source.load("beta"), 450)
        source.commit([Change(index)], [with_file(index, random.Random(1).randbytes(5_500_000))])
        source.set_setting("keep-files", "no")
        with source.transaction(write=True) as connection:
            connection.exec_driver_sql("CREATE TABLE indexledger_notes (name text PRIMARY KEY, done boolean)")
            connection.exec_driver_sql("INSERT INTO indexledger_notes VALUES ('ops', true)")
        original = contents(source)
        assert copy_ledger(source, postgres_url) == 459
    with open_store(postgres_url) as server:
        assert copy_ledger(server, tmp_path / "back.db") == 459
    for location in (postgres_url, tmp_path / "back.db"):
        with open_store(location) as copy:
            assert contents(copy) == original
            copy.commit([Change(new_index("gamma"))])
            assert all_faults(copy) == []
            with copy.transaction(write=False) as connection:
                assert connection.exec_driver_sql("SELECT * FROM indexledger_notes").all() == [("ops", True)]


def test_a_ledger_with_events_is_no_target(path, filled):
    before = contents(filled)
    with open_store(path) as other:
        for source in (other, filled):
            is_own_file = source is filled and source.database.location.path
            with raises_problem(
                Refused, "output-unusable", saying="is the ledger itself" if is_own_file else "holds events already"
            ):
                copy_ledger(source, filled.location)
    assert contents(filled) == before


def test_an_interrupted_copy_leaves_nothing(path, location, monkeypatch):
    before_copying(heads, lambda: 1 / 0, monkeypatch)
    with open_store(path) as source, pytest.raises(ZeroDivisionError):
        copy_ledger(source, location)
    with pytest.raises(NotFound):
        open_store(location)
    assert list(path.parent.iterdir()) == [path]


def test_a_backup_holds_one_moment_while_others_write(filled, tmp_path, monkeypatch):
    before = contents(filled)
    with ThreadPoolExecutor() as pool:
        before_copying(heads, lambda: pool.submit(filled.commit, [Change(new_index("gamma"))]).result(), monkeypatch)
        assert backup(filled, tmp_path / "backup.db") == 8
    with open_store(tmp_path / "backup.db") as copy:
        assert (contents(copy), all_faults(copy)) == (before, [])
    assert filled.index_ids() == ["alpha", "beta", "gamma"]


@pytest.mark.parametrize("links", [True, False])
def test_a_backup_never_overwrites(path, tmp_path, monkeypatch, links):
    def no_links(*_):
        raise PermissionError

    if not links:
        monkeypatch.setattr(Path, "hardlink_to", no_links)
    target = tmp_path / "backup.db"
    with open_store(path) as source:
        assert backup(source, tmp_path / "first.db") == 8
        before_copying(heads, lambda: target.write_text("mine"), monkeypatch)
        for _ in ("taken meanwhile", "taken before"):
            with raises_problem(Refused, "output-unusable", saying="never overwrites"):
                backup(source, target)
        with raises_problem(Refused, "output-unusable", saying="cannot be written"):
            backup(source, tmp_path / "absent" / "backup.db")
    assert target.read_text() == "mine"
    assert sorted(file.name for file in tmp_path.iterdir()) == ["backup.db", "filled.db", "first.db"]


def test_damage_is_copied_as_it_is(filled, tmp_path):
    tamper(filled, events.delete().where(events.c.id == 3))
    assert backup(filled, tmp_path / "backup.db") == 7
    with open_store(tmp_path / "backup.db") as copy:
        assert all_faults(copy) == all_faults(filled) != []


def test_a_fault_of_the_source_is_not_blamed_on_the_target(filled, tmp_path):
    tamper(filled, f"DROP TABLE {heads.name}")
    with pytest.raises(Damaged) as caught:
        backup(filled, tmp_path / "backup.db")
    assert str(caught.value).startswith(filled.display)
