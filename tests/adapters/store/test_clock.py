"""`--as-known-at` under a wrong clock. The index x holds A alone, so its level is A's close."""

import gzip
from datetime import UTC, datetime, timedelta
from itertools import count
from pathlib import Path
from unittest.mock import patch

import pytest

from indexledger import Ledger, Refused, Waiting
from indexledger.adapters.store import SqlStore, commits
from indexledger.adapters.store.clock import LedgerClock
from indexledger.domain.aggregate.index import Index
from indexledger.domain.aggregate.record import Record
from indexledger.domain.errors import Damaged
from support.desk import Desk, text_file
from support.problems import assert_waits, raises_problem
from support.serving import Site, tokens_for

RELEASE_1 = Path(__file__).parents[2] / "promises" / "release-1"
REASON = "The host's battery failed"


def at(text):
    return datetime.fromisoformat(text).replace(tzinfo=UTC)


def show(desk, text):
    """Sets the clock, which then moves on a millisecond at each reading."""
    readings = count()
    desk._store(create=True).clock = lambda: at(text) + timedelta(milliseconds=next(readings))


def close_day(desk, day, close, index="x"):
    """Returns the warnings of the import and the publication."""
    imported = desk.feed("prices", f"date,instrument,close\n{day},A,{close}", index=index)
    return [*imported.warnings, *desk.published(index).warnings]


def known(desk, text, index="x"):
    return desk.series(index=index, as_known_at=at(text))


def stored(desk):
    return [record.state for name in "xy" for record in desk._store().stored_records(name)]


@pytest.fixture
def monday(location):
    """Two indices, each published through Monday 2024-01-01 on its evening."""
    with Desk(location) as desk:
        show(desk, "2024-01-01T18:00")
        for name in "xy":
            desk.index(name=name)
            close_day(desk, "2024-01-01", 100, name)
        yield desk


def as_release_1_1():
    """That release dated a transaction by the clock, its events or the transaction before, and checked nothing."""

    def date(clock, connection, first, last, is_correction):
        commits.add(connection, first, last, max(clock.now(), clock.reading().latest))

    return patch.object(LedgerClock, "record_commit_time", date)


def test_one_write_a_year_fast_warns_and_the_next_write_corrects_it(monday):
    show(monday, "2025-01-02T19:00")
    assert "367 days after the ledger's last event" in close_day(monday, "2024-01-02", 101)[0]
    before = stored(monday)

    show(monday, "2024-01-03T18:00")
    assert "The next write corrects that" in monday.status().warnings[0]
    assert "is back at 2024-01-03 18:00" in close_day(monday, "2024-01-02", 111, "y")[0]
    show(monday, "2024-01-04T18:00")
    assert close_day(monday, "2024-01-03", 102) == []

    for today in ("2024-01-05", "2026-01-01"):
        show(monday, today)
        assert known(monday, "2024-01-03T17:00") == known(monday, "2024-01-03T17:00", "y") == ["100.00"]
        assert known(monday, "2024-01-03T19:00") == ["100.00", "101.00"]
        assert known(monday, "2024-01-03T19:00", "y") == ["100.00", "111.00"]
        assert known(monday, "2024-01-04T19:00") == ["100.00", "101.00", "102.00"]
    assert known(monday, "2025-06-01") == ["100.00", "101.00", "102.00"]
    assert monday.log(index="x").records()[-1]["time"].date().isoformat() == "2024-01-04"
    assert set(before) < set(stored(monday))
    assert not monday.status().warnings
    monday.verified()


def test_a_clock_set_back_an_hour_is_refused_until_it_is_right(monday):
    before = stored(monday)
    show(monday, "2024-01-01T17:00")

    with raises_problem(
        Refused, "clock", saying=r"shows 2024-01-01 17:00:00 UTC, but the ledger is at 2024-01-01 18:00"
    ):
        monday.closes("2024-01-02", A=[101])
    assert stored(monday) == before
    assert "clock shows" in monday.status().warnings[0]
    assert "clock shows" in monday.levels("x", as_known_at="2024-01-01").warnings[0]
    with raises_problem(Waiting, "clock", saying="clock shows"):
        monday.status(check=True)
    report = monday.verify()
    assert (report.status, "clock shows" in report.warnings[0]) == ("ok", True)

    show(monday, "2024-01-02T18:00")
    assert close_day(monday, "2024-01-02", 101) == []
    assert not monday.verify().warnings


def test_an_answer_stands_when_the_clock_goes_back_to_a_time_after_the_last_write(monday):
    show(monday, "2024-01-02T18:00")
    assert known(monday, "2024-01-02T17:30") == ["100.00"]

    show(monday, "2024-01-02T17:00")
    with raises_problem(Refused, "clock", saying="clock shows"):
        close_day(monday, "2024-01-02", 101)
    show(monday, "2024-01-02T17:28")
    close_day(monday, "2024-01-02", 101)

    show(monday, "2024-01-02T19:00")
    assert known(monday, "2024-01-02T17:30") == ["100.00"]
    assert known(monday, "2024-01-02T17:31") == ["100.00", "101.00"]


def test_a_small_skew_is_taken_and_changes_no_answer(monday):
    show(monday, "2024-01-02T18:00")
    close_day(monday, "2024-01-02", 111, "y")
    close_day(monday, "2024-01-02", 101)
    times = [row["time"] for row in monday.log().records()][-4:]
    answers = [monday.series(as_known_at=time) for time in times]

    show(monday, "2024-01-02T17:59")
    monday.fix("prices", "date,A\n2024-01-02,150")

    assert monday.series() == ["100.00", "150.00"]
    assert [monday.series(as_known_at=time) for time in times] == answers
    assert answers[-1] == ["100.00", "101.00"]
    assert not monday.status().warnings


def test_a_long_gap_warns_once_and_refuses_nothing(monday):
    show(monday, "2031-01-01")

    assert len(close_day(monday, "2024-01-02", 101)) == 1
    assert not monday.status().warnings
    assert not monday.verify().warnings


@pytest.mark.parametrize("later_writes", [["2025-01-02", "2025-01-09"], ["2024-01-03T18:00"]], ids=["long", "near"])
def test_without_clear_evidence_only_a_person_brings_the_time_back(monday, later_writes):
    for name, time in zip("xy", later_writes, strict=False):
        show(monday, time)
        close_day(monday, "2024-01-02", 101, name)
    show(monday, "2024-01-03T09:00")
    with raises_problem(Refused, "clock", remedies=["rebuild"], saying="rebuild --clock-is-right"):
        close_day(monday, "2024-01-03", 102)

    monday.rebuild(clock_is_right=True, reason=REASON)
    close_day(monday, "2024-01-03", 102)

    show(monday, "2024-01-03T10:00")
    assert known(monday, "2024-01-03T08:00") == ["100.00"]
    assert known(monday, "2024-01-03T09:30") == ["100.00", "101.00", "102.00"]
    report = monday.verify()
    assert report.status == "ok"
    assert [f"ops brought it back: {REASON}" in each for each in report.warnings] == [True]


def test_a_ledger_that_went_on_after_a_fast_write_gets_its_true_times_back(monday):
    with as_release_1_1():
        show(monday, "2025-01-02T18:00")
        close_day(monday, "2024-01-02", 101)
        for day, close in (("2024-01-02", 111), ("2024-01-03", 112)):
            show(monday, f"{day}T19:00")
            close_day(monday, day, close, "y")
        close_day(monday, "2024-01-03", 102)
    before = stored(monday)
    show(monday, "2024-06-01")
    assert known(monday, "2024-01-04", "y") == ["100.00"]

    monday.rebuild(clock_is_right=True, reason=REASON)

    show(monday, "2024-06-02")
    assert known(monday, "2024-01-02T12:00") == known(monday, "2024-01-02T12:00", "y") == ["100.00"]
    assert known(monday, "2024-01-02T20:00", "y") == ["100.00", "111.00"]
    assert known(monday, "2024-01-04", "y") == ["100.00", "111.00", "112.00"]
    # Only y's events show true times, and none of them follows x's last write.
    assert known(monday, "2024-01-04") == ["100.00", "101.00"]
    assert known(monday, "2024-06-01T01:00") == ["100.00", "101.00", "102.00"]
    assert set(before) < set(stored(monday))
    monday.rebuild()
    monday.verified()


def test_a_ledger_of_the_first_format_is_brought_back_too(tmp_path):
    """Its events were written in 2026 or later, and it has no table of transactions."""
    path = tmp_path / "ledger.db"
    path.write_bytes(gzip.decompress((RELEASE_1 / "ledger.db.gz").read_bytes()))
    with Desk(path) as desk:
        name = desk.status().rows[0][0]
        levels = desk.levels(name).rows
        show(desk, "2025-06-01")
        assert "clock shows" in desk.status().warnings[0]

        desk.rebuild(clock_is_right=True, reason=REASON)

        show(desk, "2025-06-03")
        assert desk.levels(name, as_known_at="2025-06-02").rows == levels
        assert not desk.status().warnings
        desk.verified()


def test_a_day_that_a_fast_clock_let_through_is_named_and_stands(monday):
    show(monday, "2025-01-01")
    monday.closes("2024-01-02", A=[101, 102])
    monday.published("x")
    show(monday, "2024-01-02T18:00")

    report = monday.rebuild(clock_is_right=True, reason=REASON)

    assert [each[:58] for each in report.warnings] == ["x is published through 2024-01-03, which has not come yet."]
    assert_waits(
        monday.publish("y", through="2024-01-03"),
        "future-day",
        index="y",
        day="2024-01-03",
        saying="2024-01-03 has not come yet",
    )
    monday.verified()


@pytest.mark.parametrize("period", [{}, {"last": "2024-01-03"}], ids=["whole", "a period"])
def test_a_pack_replays_across_a_correction_of_the_clock(monday, tmp_path, period):
    for now, day in (("2025-01-02", "2024-01-02"), ("2024-01-03T18:00", "2024-01-03"), ("2024-01-05", "2024-01-04")):
        show(monday, now)
        close_day(monday, day, 101)

    monday.pack("x", output=tmp_path / "pack.zip", **period)

    report = monday.verify_pack(tmp_path / "pack.zip")
    assert report.status == "ok", report.warnings
    assert "once ran ahead to 2025-01-02" in report.warnings[-1]


def test_no_other_event_may_go_back_in_time(monday):
    *earlier, last = monday._store().stored_records("x")
    index = Index("x")
    for record in earlier:
        index.replay(record)
    place = {"index": "x", "version": last.header.version, "previous": last.header.previous}

    with raises_problem(Damaged, "events-damaged", saying="its time lies before"):
        index.replay(Record.seal(last.event(), actor="ops", time=at("2023-01-01"), **place))


def test_a_reader_with_a_fast_clock_does_not_lock_the_writers_out(monday):
    show(monday, "2025-01-01")
    known(monday, "2024-12-01")
    show(monday, "2024-01-02T18:00")

    close_day(monday, "2024-01-02", 101)

    assert known(monday, "2024-01-02T19:00") == ["100.00", "101.00"]


def test_a_question_leaves_a_backup_as_it_is(monday, tmp_path):
    backup = tmp_path / "backup.db"
    monday.backup(backup)
    before = backup.read_bytes()

    with Desk(backup) as auditor:
        assert known(auditor, "2024-06-01") == ["100.00"]

    assert backup.read_bytes() == before


def test_the_recovery_refuses_what_makes_no_sense(monday):
    before = stored(monday)

    assert "Nothing was written" in monday.rebuild(clock_is_right=True, reason=REASON).summary[0]
    with raises_problem(Refused, "missing-option", saying="with --reason"):
        monday.rebuild(clock_is_right=True)
    with raises_problem(Refused, "conflicting-options", saying="name no index"):
        monday.rebuild("x", clock_is_right=True, reason=REASON)
    with raises_problem(Refused, "missing-option", saying="goes with --clock-is-right"):
        monday.rebuild(reason=REASON)
    assert stored(monday) == before


@pytest.mark.parametrize("error", [timedelta(days=365), timedelta(hours=-1)], ids=["fast", "slow"])
def test_postgresql_refuses_a_writer_whose_clock_differs_from_the_servers(postgres_url, error):
    def wrong_by(offset):
        return patch.object(SqlStore, "now", lambda _: datetime.now(UTC) + offset)

    with Desk(postgres_url) as desk:
        desk.index()
    with wrong_by(error), Desk(postgres_url) as desk:
        with pytest.raises(Refused, match="the database server's shows"):
            desk.closes(A=[100])
        with pytest.raises(Refused, match="the database server's shows"):
            desk.rebuild(clock_is_right=True, reason=REASON)
        assert "the database server's shows" in desk.status().warnings[0]
    for day, seconds in (("2024-01-01", 20), ("2024-01-02", -20)):
        with wrong_by(timedelta(seconds=seconds)), Desk(postgres_url) as desk:
            assert close_day(desk, day, 100) == []


@pytest.fixture
def ahead(desk):
    """A ledger whose very first writes came from a fast clock."""
    show(desk, str(datetime.now(UTC).date() + timedelta(days=365)))
    desk.index()
    return desk


def test_the_command_reports_and_recovers(ahead, cli):
    checked = cli("status", "--check", "--state", "terminated")
    assert (checked.status, "clock shows" in checked.err) == (3, True)

    assert cli("rebuild", "--clock-is-right", "--reason", REASON, "--actor", "admin").status == 0

    assert cli("status", "--check", "--state", "terminated").status == 0
    assert f"admin brought it back: {REASON}" in cli("verify").err
    assert REASON in cli("log", "--topic", "clock", "--format", "csv").out


def test_python_reports_and_recovers(ahead):
    prices = text_file("date,instrument,close\n2024-01-01,A,100")
    with Ledger(ahead.location, actor="ops") as ledger:
        assert "clock shows" in ledger.status().attrs["warnings"][0]
        with raises_problem(Refused, "clock", saying="clock shows"):
            ledger.import_("prices", prices)

        ledger.rebuild(clock_is_right=True, reason=REASON)

        assert ledger.import_("prices", prices).ok


def test_the_service_reports_and_lets_only_an_admin_recover(ahead):
    site = Site(ahead.location, tokens_for(ahead))
    body = {"clock_is_right": True, "reason": REASON}
    with site.service:
        assert "clock shows" in site.client("auditor").get("/api/status").json()["warnings"][0]
        assert "clock shows" in site.client("auditor").get("/").text

        assert site.client("operator").post("/api/rebuild", json=body).status_code == 403
        assert site.client("admin").post("/api/rebuild", json=body).status_code == 200

        assert site.client("auditor").get("/api/status").json()["warnings"] == []
