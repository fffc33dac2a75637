"""A large payload is stored once, and every event keeps its own bytes."""

import random
from hashlib import sha256

import pytest
import zstandard
from sqlalchemy import select

from indexledger.adapters.store import open_store
from indexledger.adapters.store.sql.schema import events, payloads
from indexledger.domain.errors import Damaged
from indexledger.domain.events import ClosesRecorded
from indexledger.replay.ports import Change, EventFilter
from support.problems import raises_problem
from support.stores import all_faults, new_index, tamper, with_closes

UNITS = [random.Random(n).randrange(10_000, 99_999) for n in range(2000)]


def rows(store, table):
    with store.transaction(write=False) as connection:
        return connection.execute(select(table).order_by(*table.primary_key)).all()


def committed(store, name, units=UNITS):
    index = with_closes(new_index(name), 1, units=units)
    records = list(index.pending)
    store.commit([Change(index)])
    return records


@pytest.fixture
def store(location):
    with open_store(location, create=True) as store:
        yield store


def test_equal_closes_are_kept_once_and_read_with_plain_tools(store):
    (_, one), (_, other) = committed(store, "alpha"), committed(store, "beta")

    name = sha256(one.payload).digest()
    (kept,) = (row for row in rows(store, payloads) if row.sha256 == name)
    assert zstandard.decompress(kept.compressed) == one.payload == other.payload
    assert rows(store, events)[3].state == other.state.partition(b"\n")[0] + b"\nsha256:" + name.hex().encode()
    assert len(rows(store, payloads)) == 3  # with the two rulebooks


def test_every_way_of_reading_gives_the_events_own_bytes(store):
    committed(store, "alpha")
    states = [record.state for record in committed(store, "beta", [*UNITS[:-1], 12345])]

    for found in (
        store.stored_records("beta"),
        store.stream("beta").records(),
        store.search(EventFilter(index="beta")),
        store.application.notification_log.select(3, 2),
    ):
        assert [each.state for each in found] == states
    assert store.stream("beta").select([ClosesRecorded])[0].state == states[1]
    assert all_faults(store) == []


def test_nearly_equal_payloads_take_little_more_room_than_one(store):
    first, second = committed(store, "alpha")[1], committed(store, "beta", [*UNITS[:-1], 12345])[1]

    sizes = {row.sha256: len(row.compressed) for row in rows(store, payloads)}
    assert sizes[sha256(second.payload).digest()] * 20 < sizes[sha256(first.payload).digest()]


def test_a_payload_of_an_undone_write_serves_no_other_as_its_dictionary(store):
    store.commit([Change(new_index("first"))])
    with pytest.raises(InterruptedError), store.transaction(write=True):
        committed(store, "alpha")
        raise InterruptedError

    committed(store, "beta", [*UNITS[:-1], 12345])

    assert all_faults(store) == []


def test_verification_sees_a_changed_payload_that_was_read_before_and_no_new_event_rests_on_it(store):
    (_, closes) = committed(store, "alpha")
    assert store.stream("alpha").select([ClosesRecorded])
    forged = zstandard.compress(closes.payload.replace(b'"decimals":2', b'"decimals":3'))
    tamper(
        store, payloads.update().where(payloads.c.sha256 == sha256(closes.payload).digest()).values(compressed=forged)
    )

    assert any("alpha, event 2" in fault for fault in all_faults(store))
    with raises_problem(Damaged, "events-damaged", saying=r"shared payload.*backup"):
        committed(store, "beta")
