"""SIGTERM, and a writer that falls asleep."""

import os
import re
import shutil
import signal
import subprocess
import time

import httpx
import psycopg
import pytest

from indexledger.adapters.store import open_store
from indexledger.adapters.store.sql import waits
from indexledger.domain.errors import Refused
from indexledger.replay.ports import Change
from support.command import COMMAND
from support.desk import Desk
from support.mishaps import terminate
from support.processes import run
from support.serving import NEXT_DAY, csv_file, fill, tokens_for
from support.stores import new_index


@pytest.mark.slow
def test_after_sigterm_the_services_file_holds_everything_and_has_no_log(tmp_path):
    with Desk(ledger := tmp_path / "ledger.db") as desk:
        fill(desk)
        headers = {"Authorization": f"Bearer {tokens_for(desk)['operator']}"}
    with subprocess.Popen([*COMMAND, "serve", "--ledger", ledger, "--port", "0"], stderr=subprocess.PIPE) as server:
        try:
            address = re.search(r"http://\S+", server.stderr.readline().decode())[0]
            with httpx.Client(base_url=address, headers=headers, trust_env=False, timeout=60) as client:
                client.post("/api/import/prices", files=csv_file(NEXT_DAY)).raise_for_status()
                client.post("/api/publish").raise_for_status()
        finally:
            server.terminate()
        assert b"Traceback" not in server.communicate(timeout=60)[1]

    assert (server.returncode, os.listdir(tmp_path)) == (-signal.SIGTERM, ["ledger.db"])  # noqa: PTH208
    with Desk(shutil.copy(ledger, tmp_path / "copy.db")) as copy:
        assert copy.series("PR")[-1] == "120.00"


def test_sigterm_in_a_write_closes_the_ledger_and_writes_nothing(market, tmp_path):
    location = market.at("proposed", tmp_path / "ledger.db")

    done = run(location, "approve", "C1", "--actor", "oversight", at={"writing": terminate})

    assert (done.status, "Interrupted" in done.err) == (-signal.SIGTERM, True)
    assert list(tmp_path.iterdir()) == [location]
    assert run(location, "approve", "C1", "--actor", "oversight").status == 0


@pytest.fixture
def two_writers(postgres_url, monkeypatch):
    with open_store(postgres_url, create=True) as sleeper, open_store(postgres_url, create=True) as other:
        sleeper.commit([Change(new_index("alpha"))])
        monkeypatch.setattr(waits, "SILENT_SECONDS", 1.5)
        monkeypatch.setattr(waits, "LOCK_SECONDS", 30)
        yield sleeper, other


def test_a_writer_that_sleeps_between_statements_loses_its_turn_and_writes_nothing(two_writers):
    sleeper, other = two_writers

    with pytest.raises(Refused, match=r"Nothing was written|whole or absent"), sleeper.transaction(write=True):
        sleeper.commit([Change(new_index("lost"))])
        other.commit([Change(new_index("beta"))])

    assert other.index_ids() == ["alpha", "beta"]


def test_a_writer_that_sleeps_within_a_batch_is_ended_by_the_next(two_writers):
    sleeper, other = two_writers

    with pytest.raises((Refused, psycopg.Error)), sleeper.transaction(write=True) as connection:
        driver = connection.connection.driver_connection
        with driver.pipeline():
            driver.execute("SELECT 1").fetchall()
            time.sleep(2)
            other.commit([Change(new_index("beta"))])

    assert other.index_ids() == ["alpha", "beta"]
