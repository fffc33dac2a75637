"""A ledger of format 1 is read as it is, and becomes format 2 with its first write."""

import gzip
from pathlib import Path

import pytest
from sqlalchemy import select

from indexledger.adapters.store import backup, open_store
from indexledger.adapters.store.sql.schema import events, payloads
from indexledger.replay.ports import Change
from support.desk import Desk
from support.mishaps import obey_file_modes
from support.processes import run
from support.stores import all_faults, format_of, new_index, put_in_first_format

RELEASED = Path(__file__).parents[2] / "promises/release-1/ledger.db.gz"


@pytest.fixture
def released(tmp_path):
    (path := tmp_path / "media" / "old.db").parent.mkdir()
    path.write_bytes(gzip.decompress(RELEASED.read_bytes()))
    return path


def rows(location, table=events):
    with open_store(location) as store, store.transaction(write=False) as connection:
        return connection.execute(select(table).order_by(*table.primary_key)).all()


def test_the_first_write_migrates_and_rewrites_no_event(released, location):
    with Desk(released) as desk:
        desk.copy(location)
    before = rows(location)
    assert format_of(location) == 1

    with Desk(location) as desk:
        desk.index(name="new")
        desk.verified()

    assert (format_of(location), rows(location)[: len(before)]) == (2, before)
    assert rows(location, payloads)


def test_reading_changes_nothing_not_even_for_a_time_that_needs_the_lock(released):
    before = released.read_bytes()

    with Desk(released) as desk:
        desk.verified()
        assert desk.levels("x", as_known_at=desk._store().now()).rows

    assert released.read_bytes() == before


def test_a_ledger_of_the_first_release_is_read_on_read_only_media(released):
    released.chmod(0o444)
    released.parent.chmod(0o555)

    for words in (["verify", "--workers", 1], ["levels", "x"]):
        done = run(released, *words, at={"started": obey_file_modes})
        assert (done.status, bool(done.out)) == (0, True), done.err


@pytest.mark.parametrize("first_format", [True, False])
def test_a_role_that_was_granted_all_tables_goes_on_working(postgres, postgres_url, first_format, tmp_path):
    role = f"clerk_{postgres_url.rpartition('_')[2]}"
    clerk = postgres_url.replace("//ledger:", f"//{role}:")
    with open_store(postgres_url, create=True) as owner:
        owner.commit([Change(new_index("alpha"))])
        if first_format:
            put_in_first_format(postgres_url)
        with owner.database.engine.connect() as connection:
            connection.exec_driver_sql(f"CREATE ROLE {role} LOGIN PASSWORD '{postgres.password}'")
            connection.exec_driver_sql(f"GRANT ALL ON ALL TABLES IN SCHEMA public TO {role}")

    with open_store(clerk) as store:
        store.commit([Change(new_index("beta"))])
        assert format_of(clerk) == (1 if first_format else 2)
        with Desk(postgres_url) as desk:
            desk.token_create("ops", role="operator")
        store.commit([Change(new_index("gamma"))])

        assert (format_of(clerk), backup(store, tmp_path / "kept.db"), all_faults(store)) == (2, 3, [])
    with Desk(tmp_path / "kept.db") as desk:
        assert len(desk.token_list().rows) == 1
