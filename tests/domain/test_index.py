import json
from datetime import UTC, date, datetime, timedelta
from hashlib import sha256
from typing import ClassVar

import pytest

from indexledger.domain.aggregate.index import Index, Stamp
from indexledger.domain.aggregate.record import Record
from indexledger.domain.calendars import Days
from indexledger.domain.decisions import Decision
from indexledger.domain.errors import Damaged, Refused
from indexledger.domain.events import (
    TOPICS,
    CorrectionRejected,
    IndexCreated,
    InputsRecorded,
    LevelsPublished,
    PublishedDay,
)
from indexledger.domain.inputs import Source
from indexledger.domain.rulebook import Rulebook
from support.problems import raises_problem

NOON = datetime(2024, 3, 1, 12, tzinfo=UTC)
SOURCE = Source(name="x", sha256="0" * 64)
RULES = Rulebook(name="x", currency="EUR", start=date(2024, 1, 1), series=[{"name": "PR", "returns": "price"}])


def publication(day, correction=None):
    days = [PublishedDay(day=day, levels={"PR": 100})]
    return LevelsPublished(days=days, calculated_from=1, software="1.0.0", correction=correction)


@pytest.fixture
def index():
    index = Index("x")
    index.record(IndexCreated(rulebook=RULES, source=SOURCE, family=["x"]), "ops", NOON)
    index.record(publication("2024-01-01"), "ops", NOON)
    return index


def test_each_event_is_chained_to_the_stored_bytes_of_the_one_before(index):
    first, second = index.pending

    assert json.loads(second.state.split(b"\n")[0])["previous"] == sha256(first.state).hexdigest()


def test_time_stands_still_when_the_clock_steps_back(index):
    assert index.record(publication("2024-01-02"), "ops", NOON - timedelta(hours=1)).header.time == NOON


@pytest.mark.parametrize(
    ("event", "code", "objection"),
    [
        (publication("2024-01-01"), "broken-rule", "published already"),
        (publication("2024-01-01", "C1"), "broken-rule", "not approved"),
        (
            InputsRecorded(kind="rates", source=SOURCE, rows=[("2024-01-01", "R", "1")]),
            "broken-rule",
            "reach into published days",
        ),
        (CorrectionRejected(id="C1", reason="No"), "broken-rule", "no correction C1"),
        (IndexCreated(rulebook=RULES, source=SOURCE, family=["x"]), "id-taken", "exists already"),
    ],
)
def test_an_event_that_breaks_an_invariant_is_refused_when_new_and_is_damage_when_stored(index, event, code, objection):
    with raises_problem(Refused, code, saying=objection):
        index.record(event, "ops", NOON)
    forged = Record.seal(event, index="x", version=3, previous=index.state.hash, actor="ops", time=NOON)
    with raises_problem(Damaged, "events-damaged", saying=objection):
        index.replay(forged)


def test_a_changed_byte_breaks_the_chain_at_the_next_event(index):
    first, second = index.pending
    again = Index("x")
    again.replay(Record(first.state.replace(b'"EUR"', b'"USD"')))

    with raises_problem(Damaged, "events-damaged", saying=r"event 2.*not chained"):
        again.replay(second)


@pytest.mark.parametrize("actor", ["", "  ", "two\nlines"])
def test_an_actor_is_a_printable_name(index, actor):
    with raises_problem(Refused, "invalid-option", saying="--actor"):
        index.record(publication("2024-01-02"), actor, NOON)


def test_an_old_schema_is_read_through_each_upcast_and_its_bytes_stay(index, monkeypatch):
    stored = Record.seal(
        CorrectionRejected(id="C1", reason="No"), index="x", version=3, previous="0", actor="a", time=NOON
    )
    before = stored.state

    class Later(CorrectionRejected):
        schema_version: ClassVar[int] = 3
        upcasts: ClassVar = {
            1: lambda payload: {**payload, "grounds": payload["reason"]},
            2: lambda payload: {**payload, "grounds": [payload["grounds"]]},
        }
        grounds: list[str]

    monkeypatch.setitem(TOPICS, "correction.rejected", Later)

    assert stored.event() == Later(id="C1", reason="No", grounds=["No"])
    assert stored.state == before


def test_an_event_from_a_newer_version_asks_for_an_upgrade(index):
    newer = Record(index.pending[1].state.replace(b'"schema_version":1', b'"schema_version":2'))

    with raises_problem(Refused, "newer-ledger", saying="Upgrade indexledger"):
        newer.event()


WEEKDAYS = Days(lambda day: day.weekday() < 5)
OPS = Stamp("ops", NOON)


@pytest.mark.parametrize(
    ("days", "objection"),
    [
        ({"2024-01-02": {"PR": -5}}, "cannot be below zero"),
        ({"2024-01-02": {"TR": 100}}, "one level for each of the series PR, and has TR"),
        ({"2024-01-02": {}}, "one level for each of the series PR, and has none"),
        ({"2024-01-06": {"PR": 100}}, "Saturday, 2024-01-06 cannot have a level"),
        ({"2024-01-03": {"PR": 100}, "2024-01-02": {"PR": 100}}, "must come in order"),
        ({"2024-02-01": {"PR": 100}, "2024-01-31": {"PR": 100}}, "must come in order"),
        ({"2024-01-31": {"PR": 100}, "2024-02-01": {"PR": -5}}, "cannot be below zero"),
    ],
)
def test_the_aggregate_refuses_levels_that_no_calculation_gives(index, days, objection):
    published = [PublishedDay(day=day, levels=levels) for day, levels in days.items()]

    with raises_problem(Refused, "broken-rule", saying=objection):
        index.publish(published, WEEKDAYS, OPS)
    with raises_problem(Refused, "broken-rule", saying=objection):
        index.record(LevelsPublished(days=published, calculated_from=2, software="1"), "ops", NOON)
    assert index.version == 2


def decision(kind, effective, **terms):
    return Decision(id=f"D-{kind}", kind=kind, effective=effective, reason="Why", announced="2024-01-01", **terms)


def test_the_aggregate_refuses_a_level_after_the_last_day(index):
    index.decide(decision("terminate", "2024-01-02"), OPS)

    with raises_problem(Refused, "broken-rule", saying="the index ends on 2024-01-02"):
        index.publish([PublishedDay(day="2024-01-03", levels={"PR": 100})], WEEKDAYS, OPS)


def test_a_rulebook_is_in_force_from_its_own_date(index):
    amended = RULES.model_copy(update={"title": "Amended"})
    index.amend(decision("amend", "2025-01-02", rulebook=amended), OPS)

    assert (index.rules_on(date(2025, 1, 1)), index.rules_on(date(2025, 1, 2))) == (RULES, amended)
    assert (index.rules_since(date(2025, 1, 1)), index.rules_since(date(2025, 1, 2))) == ([RULES, amended], [amended])
    assert index.rulebook == amended


@pytest.mark.parametrize(
    ("effective", "change", "objection"),
    [("2024-01-01", {"title": "New"}, "published days"), ("2024-02-01", {"currency": "USD"}, "cannot change currency")],
)
def test_the_aggregate_refuses_an_amendment_that_the_past_rules_out(index, effective, change, objection):
    with raises_problem(Refused, "broken-rule", saying=objection):
        index.amend(decision("amend", effective, rulebook=RULES.model_copy(update=change)), OPS)
