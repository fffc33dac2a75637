"""The disk, the file, the database server or the clock fails under a command."""

import os
from contextlib import contextmanager
from datetime import timedelta
from functools import partial
from itertools import pairwise

import pytest

from indexledger.adapters.store import open_store
from support.desk import Desk
from support.mishaps import limit_files, obey_file_modes, set_clock_far_back, step_clock_back, wait_briefly
from support.processes import Hold, Process, run
from support.simulated import BASKETS, IMPORTED, TRUE, by_hand, check_verifies, streams

APPROVE = ("approve", "C1", "--actor", "oversight")
PUBLISH = ("publish", "--workers", 1)
# A test cannot fill the server's disk. This raises the error that the server gives when it is full.
NO_ROOM = """
    CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS $$BEGIN RAISE disk_full; END$$;
    CREATE TRIGGER no_room BEFORE INSERT ON indexledger_snapshots EXECUTE FUNCTION no_room()
"""


def execute(location, statement):
    with open_store(location) as store, store.transaction(write=True) as connection:
        connection.exec_driver_sql(statement)


def on_server(location):
    return location.startswith("postgresql")


@contextmanager
def nothing_written(location):
    before = streams(location)
    yield
    assert streams(location) == before
    check_verifies(location)


def check_refused(done, *phrases):
    assert done.status == 2 and all(phrase in done.err for phrase in phrases), done


@pytest.mark.parametrize(("stage", "words", "closes"), [("imported", PUBLISH, IMPORTED), ("proposed", APPROVE, TRUE)])
def test_a_full_disk_writes_nothing(market, location, stage, words, closes):
    with nothing_written(market.at(stage, location)):
        if on_server(location):
            execute(location, NO_ROOM)
            check_refused(run(location, *words), "disk is full", "Nothing was written")
            execute(location, "DROP FUNCTION no_room CASCADE")
        else:
            check_refused(run(location, *words, at={"started": partial(limit_files, 100_000)}), "disk", "full")
    assert run(location, *words).status == 0
    market.check_levels(location, closes)


def test_a_pack_that_the_disk_cannot_hold_is_not_issued(market, location, tmp_path):
    (folder := tmp_path / "packs").mkdir()
    words = ("pack", "a", "--output", folder / "a.zip")
    with nothing_written(market.at("approved", location)), open_store(location):
        check_refused(run(location, *words, at={"started": partial(limit_files, 5000)}), "a.zip cannot be written")
    assert list(folder.iterdir()) == []


def test_a_read_only_ledger_refuses_writers_and_serves_readers(market, location, request):
    @contextmanager
    def read_only():
        if on_server(location):
            # As on a standby server.
            alter = f"ALTER DATABASE {location.rpartition('/')[2]} SET default_transaction_read_only = "
            change, settings = request.getfixturevalue("postgres").execute, (f"{alter}on", f"{alter}off")
        else:
            change, settings = partial(os.chmod, location), (0o444, 0o644)
        change(settings[0])
        yield {"started": obey_file_modes}
        change(settings[1])

    with nothing_written(market.at("proposed", location)), read_only() as as_user:
        check_refused(run(location, *APPROVE, at=as_user), "read-only", "Nothing was written")
        assert run(location, "verify", "--workers", 1, at=as_user).status == 0
    assert run(location, *APPROVE).status == 0
    market.check_levels(location, TRUE)


def test_a_writer_waits_for_a_lock_and_gives_up_in_the_end(market, location):
    with open_store(market.at("imported", location)) as store, store.transaction(write=True):
        patient = Process(location, *PUBLISH)
        check_refused(run(location, *PUBLISH, at={"started": wait_briefly}), "locked by another writer")
    assert patient.done().status == 0
    market.check_levels(location, IMPORTED)


def test_a_file_that_is_no_ledger_is_left_as_it_is(market, tmp_path):
    (path := tmp_path / "prices.csv").write_bytes(content := market.later_prices.read_bytes())
    for words in (("create", "equal-weight", "--start", "2024-01-01", "--currency", "EUR"), PUBLISH, ("verify",)):
        check_refused(run(path, *words), "is not a ledger")
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], content)


def test_a_ledger_that_a_newer_version_took_over_is_left_alone(market, location):
    with nothing_written(market.at("proposed", location)), open_store(location) as newer:
        under_way = Process(location, *APPROVE, at={"drafted": (hold := Hold())})
        with hold:
            execute(location, "UPDATE indexledger_ledger SET format = 3")
        for done in (under_way.done(), run(location, "levels", "a"), run(location, "rebuild")):
            check_refused(done, "format 3", "Upgrade indexledger")
        with newer.database.engine.begin() as connection:
            if not on_server(location):
                connection.exec_driver_sql("PRAGMA query_only = false")
            connection.exec_driver_sql("UPDATE indexledger_ledger SET format = 2")


@pytest.mark.parametrize(
    ("mark", "status", "says"),
    [
        (("drafted", 1), 0, ""),
        (("writing", 1), 2, "Nothing was written"),
        (("committing", 1), 2, "whole or absent"),
        (("writing", 2), 2, "Other indices were published, and stay so: 3 of 4"),
    ],
)
def test_a_server_that_crashes_in_mid_command_loses_nothing(market, postgres, postgres_url, mark, status, says):
    publishing = Process(market.at("imported", postgres_url), *PUBLISH, at={mark: (hold := Hold())})
    with hold:
        postgres.restart()
    done = publishing.done()
    assert (done.status, says in done.err) == (status, True), done.err
    check_verifies(postgres_url)
    again = run(postgres_url, *PUBLISH, "--format", "csv")
    republished = [row["index"] for row in again.rows if row["days"] != "0"]
    assert republished == ([] if status == 0 else ["spread"] if mark[1] == 2 else [*BASKETS, "spread"])
    market.check_levels(postgres_url, IMPORTED)


def test_a_clock_that_steps_back_changes_no_level_and_no_order(market, location):
    before = streams(market.at("proposed", location))["a"][-1].header.time
    refused = run(location, *APPROVE, at={"started": set_clock_far_back})
    assert (refused.status, "clock shows" in refused.err) == (2, True)
    assert run(location, *APPROVE, at={"started": step_clock_back}).status == 0
    for records in streams(location).values():
        assert all(one.header.time <= other.header.time for one, other in pairwise(records))
    with Desk(location) as desk:
        just_before = before - timedelta(microseconds=1)
        assert desk.series("PR", "a", as_known_at=just_before) == by_hand(BASKETS["a"], IMPORTED)
    market.check_levels(location, TRUE)
