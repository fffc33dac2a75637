"""The ledger as someone who knows the eventsourcing library would use it."""

import sqlite3
import subprocess
import sys
import threading
from contextlib import closing
from datetime import UTC, date, datetime
from pathlib import Path

import pytest
from eventsourcing.application import AggregateNotFoundError, Application
from eventsourcing.persistence import IntegrityError

from indexledger import Damaged, Index, Ledger
from indexledger.domain.events.records import CommunicationRecorded
from support.desk import Desk
from support.evening import PR
from support.problems import raises_problem

X = Index.create_id("x")
CALL = CommunicationRecorded(id="call-1", day=date(2024, 1, 2), party="The vendor", text="Confirms 11")


@pytest.fixture
def desk(location):
    with Desk(location) as opened:
        opened.index(series=PR)
        opened.closes(A=[10, 11, 12])
        opened.published()
        yield opened


@pytest.fixture
def application(desk):
    with Ledger(desk.location) as ledger:
        yield ledger.application


def called(application):
    index = application.repository.get(X)
    index.record(CALL, "ops", datetime.now(UTC))
    return index


def test_the_repository_gives_the_aggregate_now_and_at_any_version(desk, application):
    events = desk.log().records()
    latest, earlier = application.repository.get(X), application.repository.get(X, version=3)

    assert isinstance(application, Application)
    assert (latest.id, latest.version, latest.state.published_through) == (X, len(events), date(2024, 1, 3))
    assert (earlier.version, earlier.state.hash, earlier.state.published_through) == (3, events[2]["hash"], None)
    assert Index.create_id("y") not in application.repository
    with pytest.raises(AggregateNotFoundError):
        application.repository.get(Index.create_id("y"))


def test_what_is_saved_is_in_the_ledger_with_its_snapshot(desk, application):
    index = called(application)

    (recording,) = application.save(index)
    application.take_snapshot(X)
    application.take_snapshot(X, version=2)

    assert index.collect_events() == []
    assert recording.notification.id == application.recorder.max_notification_id() == len(desk.log().rows)
    assert [snapshot.originator_version for snapshot in application.snapshots.get(X)] == [index.version]
    assert desk.records().only("id").rows == [["call-1"]]
    desk.verified()


def test_the_second_of_two_saves_of_one_version_is_the_librarys_integrity_error(desk, application):
    first, second = called(application), called(application)
    application.save(first)

    with pytest.raises(IntegrityError):
        application.save(second)
    desk.verified()


def test_an_event_that_is_saved_by_itself_is_held_to_the_aggregates_rules(desk, application):
    head = application.repository.get(X)
    published = next(each for each in application.events.get(X) if each.header.topic == "levels.published")
    place = {"index": "x", "version": head.version + 1, "previous": head.state.hash, "time": head.state.time}

    with raises_problem(Damaged, "events-damaged", index="x", saying="published already"):
        application.save(type(published).seal(published.event(), actor="ops", **place))
    application.save(*called(application).collect_events())
    desk.verified()


def test_the_notification_log_and_the_mapper_give_every_event_with_its_bytes(desk, application):
    notifications, events = application.notification_log.select(start=1, limit=100), desk.log().records()
    mapped = list(map(application.mapper.to_domain_event, notifications))

    assert [(n.id, n.topic) for n in notifications] == [(event["position"], event["topic"]) for event in events]
    assert [(each.hash, each.timestamp) for each in mapped] == [(event["hash"], event["time"]) for event in events]
    assert [application.mapper.to_stored_event(each).state for each in mapped] == [n.state for n in notifications]
    assert [n.id for n in application.notification_log["2,3"].items] == [2, 3]
    assert [n.topic for n in application.notification_log.select(1, 9, topics=["index.created"])] == ["index.created"]


def test_a_subscription_waits_for_what_another_writer_appends(desk, application):
    writer = threading.Timer(0.1, lambda: desk.communication(party="The vendor", text="Confirms"))
    with application.recorder.subscribe(gt=application.recorder.max_notification_id()) as subscription:
        writer.start()
        assert next(subscription).topic == "communication.recorded"
    writer.join()
    assert list(subscription) == []


@pytest.mark.slow
def test_the_example_follower_keeps_its_table_through_a_restatement(desk, tmp_path):
    def follow():
        example = Path(__file__).parents[3] / "examples" / "follower.py"
        subprocess.run([sys.executable, example, desk.location, tmp_path / "levels.db"], check=True)
        with closing(sqlite3.connect(tmp_path / "levels.db")) as table:
            return [level for (level,) in table.execute("SELECT level FROM levels ORDER BY date")]

    assert follow() == ["100.00", "110.00", "120.00"]

    desk.fix("prices", "date,instrument,close\n2024-01-02,A,10.5")
    desk.closes("2024-01-04", A=[13])
    desk.published()

    assert follow() == ["100.00", "105.00", "120.00", "130.00"]
