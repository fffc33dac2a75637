"""Rows are edited, deleted, inserted and reordered in every table. Each change is found, and none is rebuilt away."""

from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import date
from hashlib import sha256
from threading import Event
from uuid import UUID

import pytest
import zstandard
from sqlalchemy import select
from sqlalchemy.event import listen

from indexledger.adapters.store import open_store
from indexledger.adapters.store.sql import guards
from indexledger.adapters.store.sql.schema import (
    CACHES,
    TABLES,
    catalogue,
    documents,
    events,
    fold_states,
    heads,
    ledger,
    snapshots,
)
from indexledger.domain.aggregate.record import aggregate_id
from indexledger.domain.errors import Conflict, Damaged, LedgerError
from indexledger.domain.events import ClosesRecorded
from indexledger.replay.ports import Change, EventFilter
from support.problems import raises_problem
from support.stores import CONTENT, FEBRUARY, FOLDS, JANUARY, NOON, all_faults, replayed, tamper, with_closes, with_file

each_table = pytest.mark.parametrize("table", TABLES, ids=lambda table: table.name)
EMPTY_CACHES = [table.delete() for table in CACHES]


class Undo(Exception):
    pass


@contextmanager
def tampered(store, *statements):
    with suppress(Undo), store.transaction(write=True):
        tamper(store, *statements)
        yield
        raise Undo


def rows_of(store, table):
    with store.transaction(write=False) as connection:
        return [dict(row) for row in connection.execute(select(table).order_by(*table.primary_key)).mappings()]


def at(table, row):
    return [column == row[column.name] for column in table.primary_key]


def altered(value):
    match value:
        case int():
            return value - 100
        case bytes():
            return value[:-3] + bytes([value[-3] ^ 1]) + value[-2:] if value else b"x"
        case UUID():
            return UUID(int=value.int ^ 1)
    return f"{value}0"


def change_price(store, position):
    state = rows_of(store, events)[position - 1]["state"].replace(b"[1000]", b"[1001]")
    return events.update().where(events.c.id == position).values(state=state)


def rebuild_all(store):
    for name in store.stored_index_ids():
        store.rebuild(replayed(store, name), FOLDS if name == "alpha" else ())


def read_everything(store):
    """Each may refuse, but none may crash."""
    for read in (
        *(store.load_all, lambda: store.load("alpha"), lambda: list(store.search(EventFilter()))),
        *(lambda: list(store.stream("alpha").records()), lambda: store.stream("alpha").span(ClosesRecorded, "prices")),
        *(lambda: store.fold_cache_keys("alpha", FEBRUARY), lambda: store.fold_state("alpha", FEBRUARY, "first")),
        *(lambda: store.document(sha256(CONTENT).hexdigest()), lambda: store.setting("keep-files")),
    ):
        with suppress(LedgerError):
            read()


@each_table
def test_an_edit_of_any_column_is_found(filled, table):
    rows = rows_of(filled, table)
    for row in rows[:1] + rows[1:][-1:]:
        for column, value in row.items():
            with tampered(filled, table.update().where(*at(table, row)).values({column: altered(value)})):
                assert all_faults(filled), (column, row)
    assert all_faults(filled) == []


@each_table
def test_a_value_of_the_wrong_type_is_found_and_crashes_nothing(path, table):
    with open_store(path) as store:
        for column in table.c.keys():  # noqa: SIM118
            is_rowid = column in ("id", "format") or (table is catalogue and column == "position")
            for value in () if is_rowid else ("'text'", "x'ff00'"):
                last = f"rowid = (SELECT max(rowid) FROM {table.name})"
                with tampered(store, f"UPDATE {table.name} SET {column} = {value} WHERE {last}"):
                    assert all_faults(store), (column, value)
                    read_everything(store)


@each_table
def test_the_deletion_of_any_row_is_found(filled, table):
    for row in rows_of(filled, table):
        with tampered(filled, table.delete().where(*at(table, row))):
            assert all_faults(filled), row
            read_everything(filled)


@each_table
def test_an_inserted_row_is_found(filled, table):
    row = rows_of(filled, table)[-1]
    for key in table.primary_key:
        changes = {"id": 9, "originator_version": 6} if table is events else {key.name: altered(row[key.name])}
        with tampered(filled, table.insert().values({**row, **changes})):
            assert all_faults(filled), key


@pytest.mark.parametrize(
    ("table", "column", "one", "other"),
    [
        (events, "id", 3, 4),
        (events, "id", 4, 5),
        (catalogue, "position", 3, 4),
        (heads, "index_id", "alpha", "beta"),
        (snapshots, "originator_id", aggregate_id("alpha"), aggregate_id("beta")),
        (fold_states, "month", "2024-01-01", "2024-02-01"),
    ],
)
def test_reordered_rows_are_found(filled, table, column, one, other):
    moves = ((one, altered(one)), (other, one), (altered(one), other))
    tamper(filled, *(table.update().where(table.c[column] == old).values({column: new}) for old, new in moves))
    assert all_faults(filled)


def test_positions_out_of_order_within_a_stream_are_found_even_after_a_rebuild(filled):
    tamper(filled, *(events.update().where(events.c.id == a).values(id=b) for a, b in ((3, 0), (4, 3), (0, 4))))
    rebuild_all(filled)
    assert "alpha, event 4 (position 3): it stands before" in all_faults(filled)[0]


def test_an_edited_event_is_never_served(filled):
    tamper(filled, change_price(filled, 8))
    stream = filled.stream("alpha")
    for read in (stream.records, lambda: stream.select([ClosesRecorded]), lambda: filled.search(EventFilter())):
        with raises_problem(Damaged, "ledger-inconsistent", index="alpha", saying=r"alpha, event 5 \(position 8\)"):
            list(read())
    assert all_faults(filled)[0].startswith("alpha, event 5 (position 8): its hash is")


@pytest.mark.parametrize("position", [3, 8])
def test_a_lost_event_is_never_passed_over(filled, position):
    tamper(filled, events.delete().where(events.c.id == position))
    stream = filled.stream("alpha")
    for read in (stream.records, lambda: stream.select([ClosesRecorded]), lambda: filled.search(EventFilter())):
        with pytest.raises(Damaged):
            list(read())


@pytest.mark.parametrize(
    "change",
    [None, {"topic": "other"}, {"subject": "fx"}, {"index_id": "beta"}, {"first_day": "2023-01-01"}, {"version": 9}],
    ids=str,
)
def test_a_search_never_passes_over_an_event_whose_catalogue_entry_is_gone_or_edited(filled, change):
    entry = catalogue.c.position == 4
    tamper(filled, catalogue.update().where(entry).values(change) if change else catalogue.delete().where(entry))
    for version in (4, 5):
        for period in ((), (JANUARY, date(2024, 1, 31)), (date(2024, 1, 2), date(2024, 1, 2))):
            with raises_problem(Damaged, "ledger-inconsistent", index="alpha", remedies=["verify"]):
                filled.stream("alpha", version).select([ClosesRecorded], "prices", *period)
    with raises_problem(Damaged, "ledger-inconsistent", index="alpha", remedies=["verify"]):
        filled.stream("alpha", 4).span(ClosesRecorded, "prices")
    assert filled.stream("alpha").span(ClosesRecorded, "prices") == (JANUARY, FEBRUARY)


def test_nothing_is_appended_where_the_last_event_was_lost(filled):
    tamper(filled, events.delete().where(events.c.id == 8))
    with raises_problem(Damaged, "ledger-inconsistent", saying="8 were recorded"):
        filled.commit([Change(with_closes(filled.load("beta"), 1))])


@pytest.mark.parametrize("lost", [[8], [7], [5, 6, 7], [1, 2, 3, 4, 8]])
def test_lost_events_are_found_though_every_cache_went_with_them(filled, lost):
    tamper(filled, events.delete().where(events.c.id.in_(lost)), *EMPTY_CACHES)
    rebuild_all(filled)
    assert f"position {lost[0]} is missing" in all_faults(filled)[0]


def test_a_document_is_held_to_its_name_and_to_its_event(filled):
    index = filled.load("beta")
    forged = replace(with_file(index, b"true"), compressed=zstandard.compress(b"fake"))
    filled.commit([Change(index)], [forged])
    assert forged.source.sha256 in filled.ledger_faults()[0]
    with pytest.raises(Damaged):
        filled.document(forged.source.sha256)
    tamper(filled, documents.delete().where(documents.c.position == 9), "UPDATE indexledger_events SET state = ''")
    assert any("is not named by the event at position 2" in fault for fault in filled.ledger_faults())


def test_a_snapshot_with_a_good_digest_and_a_false_state_is_found(filled):
    index = filled.load("beta")
    index.state.described = True
    filled.commit([Change(with_closes(index, 1))])
    assert "differs from a replay" in all_faults(filled)[0]


def test_loading_falls_back_on_the_events(filled):
    older = [row for row in rows_of(filled, snapshots) if row["originator_id"] == aggregate_id("beta")]
    index = with_closes(filled.load("beta"), 2, FEBRUARY)
    filled.commit([Change(index)])
    false = rows_of(filled, snapshots)[0]["state"].replace(b"EUR", b"USD")
    for statements in (
        [snapshots.delete()],
        [snapshots.delete(), snapshots.insert().values(older)],
        [snapshots.update().values(state=false)],
    ):
        with tampered(filled, *statements):
            assert filled.load("beta").state == filled.load_all()[1].state == index.state


def test_an_altered_fold_state_is_never_served(filled):
    tamper(filled, fold_states.update().values(compressed=zstandard.compress(b"other")))
    with raises_problem(Damaged, "read-model-damaged", index="alpha", saying="2024-01-01"):
        filled.fold_state("alpha", JANUARY, "first")


def test_triggers_that_are_gone_or_off_are_found_and_put_back(filled):
    with filled.transaction(write=True) as connection:
        if connection.dialect.name == "sqlite":
            guards.remove(connection)
        else:
            connection.exec_driver_sql("ALTER TABLE indexledger_events DISABLE TRIGGER ALL")
    assert any("indexledger_events_in_turn" in fault for fault in filled.ledger_faults())
    rebuild_all(filled)
    assert all_faults(filled) == []


def test_the_check_of_the_ledger_stops_when_it_is_abandoned(filled):
    abandoned = Event()
    assert filled.ledger_faults(abandoned) == []
    abandoned.set()
    with pytest.raises(CancelledError):
        filled.ledger_faults(abandoned)


def test_sqlites_own_check_stops_too_and_leaves_the_connection_usable(path):
    class AbandonedInTheLastCheck(Event):
        def is_set(self):
            return any("integrity_check" in statement for statement in statements)

    with open_store(path) as store:
        rows = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 50000) SELECT i FROM n"
        tamper(store, f"CREATE TABLE padding AS {rows}", "CREATE INDEX by_i ON padding (i)")
        statements = []
        listen(store.database.engine, "before_cursor_execute", lambda *call: statements.append(call[2]))
        with raises_problem(LedgerError, "ledger-unavailable", saying="interrupted"):
            store.ledger_faults(AbandonedInTheLastCheck())
        assert store.ledger_faults() == []


@pytest.mark.parametrize("order", ["ghost, real_rows", "real_rows, ghost"])
def test_a_second_catalogue_entry_for_one_position_is_found_in_either_order(filled, order):
    first, second = order.split(", ")
    tamper(
        filled,
        f"CREATE TABLE real_rows AS SELECT * FROM {catalogue.name}",
        "CREATE TABLE ghost AS SELECT * FROM real_rows WHERE position = (SELECT max(position) FROM real_rows)",
        "UPDATE ghost SET index_id = 'ghost'",
        f"DROP TABLE {catalogue.name}",
        f"CREATE TABLE {catalogue.name} AS SELECT * FROM {first} UNION ALL SELECT * FROM {second}",
    )
    assert "it or its catalogue entry is there twice" in "".join(all_faults(filled))


def test_an_event_that_is_taken_out_after_it_was_read_is_found(filled):
    index, records = replayed(filled, "alpha"), list(filled.stored_records("alpha"))
    tamper(filled, events.delete().where(events.c.id == records[1].position))
    assert "event 2 (position 2): it was taken out while" in filled.cache_faults(index, records)[0]


def test_writers_that_appended_meanwhile_are_no_fault(filled):
    index, records = replayed(filled, "alpha"), list(filled.stored_records("alpha"))
    filled.commit([Change(with_closes(filled.load("alpha"), 1))])
    assert filled.cache_faults(index, records) == []
    with pytest.raises(Conflict):
        filled.rebuild(index, ())


@pytest.mark.parametrize(
    "damage",
    [
        [],
        EMPTY_CACHES,
        [f"DROP TABLE {table.name}" for table in CACHES],
        [catalogue.update().values(topic="wrong", first_day=None), heads.update().values(fold_states=7)],
        [snapshots.update().values(state=b"wrong"), fold_states.update().values(lineage="wrong")],
        [catalogue.update().where(catalogue.c.version == 2).values(hash="wrong")],
    ],
)
def test_rebuild_gives_the_same_read_models(filled, damage):
    before = [rows_of(filled, table) for table in TABLES]
    tamper(filled, *damage)
    with open_store(filled.location) as store:
        assert bool(all_faults(store)) == bool(damage)
        rebuild_all(store)
        assert [rows_of(store, table) for table in TABLES] == before


@pytest.mark.parametrize(
    "damage", [EMPTY_CACHES, [f"DROP TABLE {table.name}" for table in CACHES], [catalogue.delete()]]
)
def test_lost_read_models_do_not_read_as_an_empty_ledger(filled, damage):
    tamper(filled, *damage)
    for read in (
        filled.stream,
        lambda name: filled.version_at(name, NOON),
        lambda _: list(filled.search(EventFilter())),
    ):
        with pytest.raises(Damaged) as raised:
            read("alpha")
        problem = raised.value.problems[0]
        found = (problem.code, problem.remedies[0].operation)
        assert found in [("read-model-damaged", "rebuild"), ("ledger-inconsistent", "verify")]


@pytest.mark.parametrize("witness", [heads, catalogue, snapshots], ids=lambda table: table.name)
def test_rebuild_does_not_hide_an_altered_or_lost_last_event(filled, witness):
    for damage in (change_price(filled, 8), events.delete().where(events.c.id == 8)):
        with tampered(filled, damage, *(table.delete() for table in CACHES if table is not witness)):
            with raises_problem(Damaged, "events-damaged", index="alpha", saying=f"alpha, event 5: {witness.name}"):
                rebuild_all(filled)
            assert rows_of(filled, witness)


def test_a_lost_ledger_table_is_damage(filled):
    tamper(filled, f"DROP TABLE {ledger.name}")
    with raises_problem(Damaged, "events-damaged", saying="backup"):
        open_store(filled.location, create=True)
