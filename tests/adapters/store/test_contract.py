"""The Store port, on both databases."""

import random
import tracemalloc
from datetime import UTC, date, datetime, timedelta, timezone
from hashlib import sha256

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from sqlalchemy import event

from indexledger.adapters.store import open_store
from indexledger.domain.aggregate.stream import MemoryStream
from indexledger.domain.errors import Conflict, NotFound
from indexledger.domain.events import ClosesRecorded, FileImported, IndexCreated, InputsRecorded
from indexledger.replay.ports import Change, EventFilter, FoldState
from support.problems import raises_problem
from support.stores import (
    CONTENT,
    FEBRUARY,
    FOLDS,
    JANUARY,
    NOON,
    SOURCE,
    all_faults,
    closes,
    new_index,
    with_closes,
    with_file,
)


def positions(store, **wanted):
    return [record.position for record in store.search(EventFilter(**wanted))]


def test_what_is_committed_is_read_back_after_reopening(store):
    index = with_closes(new_index("alpha"), 450)
    pending = list(index.pending)
    store.commit([Change(index)])
    with open_store(store.location) as again:
        assert again.load("alpha").state == index.state
        assert [loaded.state for loaded in again.load_all()] == [index.state]
        assert again.load("alpha").pending == []
        written = [(position, record.state) for position, record in enumerate(pending, 1)]
        for records in (again.stream("alpha").records(), again.stored_records("alpha"), again.search(EventFilter())):
            assert [(record.position, record.state) for record in records] == written
        assert positions(again, newest_first=True, limit=401) == list(range(451, 50, -1))
        assert all_faults(again) == []


def test_ids_sort_by_code_point_and_keep_their_case(store):
    store.commit([Change(new_index(name)) for name in ("b", "a_b", "B", "a-c", "ab", "10", "9")])
    expected = ["10", "9", "B", "a-c", "a_b", "ab", "b"]
    assert store.index_ids() == store.stored_index_ids() == [index.index_id for index in store.load_all()] == expected


@pytest.mark.parametrize("name", ["Alpha", "al%", "a\0", "\udcff", "'; --"])
def test_an_unknown_index_is_refused_with_those_that_there_are(filled, name):
    for read in (filled.load, filled.stream, lambda name: filled.version_at(name, 1)):
        with raises_problem(NotFound, "no-such-index", saying="alpha, beta"):
            read(name)
    for field in ("index", "subject", "actor"):
        assert positions(filled, **{field: name}) == []
    assert positions(filled, topics=[name]) == list(filled.stored_records(name)) == []


def test_a_stream_keeps_its_cut_while_others_append(filled):
    stream = filled.stream("alpha")
    filled.commit([Change(with_closes(filled.load("alpha"), 1, date(2024, 3, 1)))])
    assert [record.position for record in stream.records(after=3)] == [4, 8]
    assert stream.span(ClosesRecorded, "prices") == (JANUARY, FEBRUARY)
    assert [filled.stream("alpha", cut).version for cut in (None, 2, 0, 99)] == [6, 2, 0, 6]


def test_a_stored_stream_answers_as_one_in_memory_does(store):
    chance, index = random.Random(1), new_index("alpha")
    for _ in range(60):
        day = JANUARY + timedelta(chance.randrange(90))
        rows = [(str(day), "EUR", "1"), (str(day.replace(day=28 if day.day < 28 else day.day)), "EUR", "2")]
        dated = InputsRecorded(kind=chance.choice(["rates", "taxes"]), source=SOURCE, rows=rows)
        undated = InputsRecorded(kind="instruments", source=SOURCE, rows=[("A", "EUR", None, None)])
        index.record(chance.choice([closes(day), dated, dated, undated]), "ops", NOON)
    pending = list(index.pending)
    store.commit([Change(with_closes(new_index("other"), 40)), Change(index)])
    days = st.none() | st.dates(date(2023, 12, 25), date(2024, 4, 5))
    kinds = st.lists(st.sampled_from([ClosesRecorded, InputsRecorded, IndexCreated]), unique=True, min_size=1)
    subjects = st.sampled_from([None, "", "prices", "rates", "instruments"])

    @settings(suppress_health_check=list(HealthCheck))
    @given(st.integers(0, 61), kinds, subjects, days, days)
    def check(cut, kinds, subject, first, last):
        stored, held = store.stream("alpha", cut), MemoryStream("alpha", pending[:cut])
        found, expected = (stream.select(kinds, subject, first, last) for stream in (stored, held))
        assert [record.state for record in found] == [record.state for record in expected]
        assert stored.span(kinds[0], subject or "") == held.span(kinds[0], subject or "")

    check()


def test_a_position_or_a_time_becomes_a_version(filled):
    cuts = {-(10**30): 0, 0: 0, 1: 4, 4: 4, 7: 4, 8: 5, 10**30: 5}
    assert {position: filled.version_at("alpha", position) for position in cuts} == cuts
    assert filled.version_at("beta", 4) == 3
    tick = timedelta(microseconds=1)
    filled.commit([Change(with_closes(filled.load("beta"), 1, FEBRUARY, time=NOON + tick))])
    tokyo = timezone(timedelta(hours=9))
    times = [datetime.min.replace(tzinfo=tokyo), NOON - tick, NOON, NOON.astimezone(tokyo), NOON + tick]
    assert [filled.version_at("beta", time) for time in times] == [0, 0, 3, 3, 4]


def test_search_filters_across_streams(filled):
    filled.commit([Change(with_closes(filled.load("beta"), 1, FEBRUARY, actor="oversight"))])
    assert positions(filled, index="beta") == [5, 6, 7, 9]
    assert positions(filled, topics=[FileImported.topic, IndexCreated.topic]) == [1, 2, 5]
    assert positions(filled, topics=[FileImported.topic, IndexCreated.topic], newest_first=True, limit=2) == [5, 2]
    assert positions(filled, subject="") == [1, 5]
    assert positions(filled, actor="oversight") == [9]
    assert positions(filled, first=date(2024, 1, 2), last=date(2024, 1, 31)) == [4, 7]
    assert positions(filled, after_position=2, through_position=4) == [3, 4]
    assert positions(filled, limit=0) == positions(filled, through_position=0) == []


def test_a_conflict_on_one_index_writes_nothing_for_any(filled):
    late, other = with_closes(filled.load("beta"), 1, FEBRUARY), filled.load("alpha")
    document = with_file(other, b"new")
    filled.commit([Change(with_closes(filled.load("beta"), 1, FEBRUARY, actor="oversight"))])
    with raises_problem(Conflict, "write-conflict", index="beta"):
        filled.commit([Change(other, [FoldState(JANUARY, "second", b"")]), Change(late)], [document])
    assert positions(filled) == list(range(1, 10))
    assert filled.fold_cache_keys("alpha", JANUARY) == {JANUARY: "first"}
    assert not filled.has_document(document.source.sha256)


def test_an_index_with_nothing_pending_is_checked(filled):
    read_only = filled.load("beta")
    filled.commit([Change(read_only)])
    filled.commit([Change(with_closes(filled.load("beta"), 1, FEBRUARY))])
    for changes in ([], [Change(new_index("gamma"))]):
        with pytest.raises(Conflict):
            filled.commit([*changes, Change(read_only)])
    with pytest.raises(Conflict):
        filled.commit([Change(new_index("beta"))])
    assert filled.index_ids() == ["alpha", "beta"]


def test_fold_states_are_replaced_month_by_month(filled):
    filled.commit([Change(filled.load("alpha"), [FoldState(FEBRUARY, "second", b"again")])])
    assert filled.fold_cache_keys("alpha", FEBRUARY) == {JANUARY: "first", FEBRUARY: "second"}
    assert filled.fold_cache_keys("alpha", date(2024, 1, 31)) == {JANUARY: "first"}
    assert filled.fold_state("alpha", JANUARY, "first") == b"january"
    assert filled.fold_state("alpha", FEBRUARY, "second") == b"again"
    assert filled.fold_state("alpha", FEBRUARY, "first") is filled.fold_state("beta", JANUARY, "first") is None
    assert all_faults(filled) == []


@pytest.mark.parametrize("content", [b"", CONTENT, random.Random(1).randbytes(2_500_000)], ids=len)
def test_a_document_is_kept_once_however_often_it_comes(filled, content):
    for name in ("alpha", "beta"):
        index = filled.load(name)
        filled.commit([Change(index)], [with_file(index, content)] * 2)
    assert filled.document(sha256(content).hexdigest()) == content
    assert filled.document("0" * 64) is None
    assert all_faults(filled) == []


def test_settings_last_and_leave_each_other_alone(filled):
    assert filled.setting("keep-files") is None
    for name, value in (("keep-files", "yes"), ("other", "ü'\0"), ("keep-files", "no")):
        filled.set_setting(name, value)
    filled.commit([Change(new_index("gamma"))])
    with open_store(filled.location) as again:
        assert (again.setting("keep-files"), again.setting("other"), all_faults(again)) == ("no", "ü'\0", [])


def test_an_adapters_transaction_is_whole_or_absent(store):
    with store.transaction(write=True) as connection:
        connection.exec_driver_sql("CREATE TABLE indexledger_notes (note text)")
    with pytest.raises(KeyboardInterrupt), store.transaction(write=True) as connection:
        connection.exec_driver_sql("INSERT INTO indexledger_notes VALUES ('lost')")
        store.commit([Change(new_index("alpha"))])
        raise KeyboardInterrupt
    with store.transaction(write=False) as connection:
        assert connection.exec_driver_sql("SELECT * FROM indexledger_notes").all() == store.index_ids() == []


def test_the_clock_is_given_in_utc(tmp_path):
    store = open_store(tmp_path / "a", create=True, clock=lambda: NOON.astimezone(timezone(timedelta(hours=9))))
    assert (store.now(), store.now().tzinfo) == (NOON, UTC)


def test_many_indices_take_no_more_statements_than_few(store):
    statements = []
    event.listen(store.database.engine, "before_cursor_execute", lambda *call: statements.append(call[2]))

    def count_after_adding(names):
        store.commit([Change(new_index(f"index-{name}")) for name in names])
        store.index_ids()
        statements.clear()
        store.commit([Change(with_closes(index, 2), FOLDS) for index in store.load_all()])
        return len(statements)

    assert 0 < count_after_adding(range(2)) == count_after_adding(range(2, 100))


def test_a_large_commit_is_not_copied(filled):
    index = with_closes(filled.load("beta"), 200, FEBRUARY, units=[10**15] * 3000)
    document = with_file(index, random.Random(1).randbytes(10_000_000))
    tracemalloc.start()
    try:
        filled.commit([Change(index)], [document])
        assert tracemalloc.get_traced_memory()[1] < 5_000_000
    finally:
        tracemalloc.stop()


def test_lookups_take_no_more_steps_after_a_long_history(tmp_path):
    def steps(days):
        with open_store(tmp_path / str(days), create=True) as store:
            first = FEBRUARY - timedelta(days)
            store.commit([Change(with_closes(new_index("alpha"), days, first))])
            taken = []
            with store.transaction(write=False) as connection:
                connection.connection.driver_connection.set_progress_handler(lambda: taken.append(1), 10)
                stream = store.stream("alpha", days - 3)
                assert len(stream.select([ClosesRecorded], "prices", JANUARY)) == 27
                assert len(stream.select([ClosesRecorded, InputsRecorded], None, JANUARY, JANUARY)) == 1
                assert stream.span(ClosesRecorded, "prices") == (first, date(2024, 1, 27))
                assert store.version_at("alpha", 9) == store.version_at("alpha", NOON) == store.load("alpha").version
                for index in (None, "alpha"):
                    assert positions(store, index=index, topics=[IndexCreated.topic, FileImported.topic]) == [1]
                    assert positions(store, index=index, newest_first=True, limit=1) == [days + 1]
            return len(taken)

    assert steps(3000) < 1.1 * steps(60)
