"""Processes that write at once. Each is held after it has drafted its events, so that they do collide."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from support.desk import Desk, rulebook
from support.processes import FORKS, PATIENCE_SECONDS, Hold, Process, run
from support.simulated import (
    BASKETS,
    DAYS,
    IMPORTED,
    LATER,
    NAMES,
    TRUE,
    baskets,
    by_hand,
    check_published_once,
    check_verifies,
    prices_file,
    streams,
)

APPROVE = ("approve", "C1", "--actor", "oversight")
PUBLISH = ("publish", "--workers", 1)


def race(location, commands):
    drafted = FORKS.Barrier(len(commands), timeout=PATIENCE_SECONDS)
    racers = [Process(location, *words, at={"drafted": drafted.wait}) for words in commands]
    return [racer.done() for racer in racers]


def overtaken(location, slow, quick):
    """The slow command drafts, the quick one runs from start to end, and then the slow one goes on."""
    held = Process(location, *slow, at={"drafted": (hold := Hold())})
    with hold:
        assert (done := run(location, *quick)).status == 0, done.err
    return held.done()


@pytest.mark.slow
@pytest.mark.parametrize("indices", [1, 4])
def test_eight_racing_imports_are_all_recorded(location, tmp_path, indices):
    members = {f"x{number}": NAMES[number * 6 : number * 6 + 6] for number in range(indices)}
    with Desk(location) as desk:
        desk.create(baskets(members))
    files = [prices_file(tmp_path / f"{day}.csv", [day]) for day in DAYS[:8]]
    assert [done.status for done in race(location, [("import", "prices", file) for file in files])] == [0] * 8
    with Desk(location) as desk:
        desk.published(workers=1)
        for name, held in members.items():
            assert desk.series("PR", name) == by_hand(held, IMPORTED, DAYS[:8])
    check_verifies(location)


@pytest.mark.slow
def test_eight_writers_make_one_ledger_with_an_index_each(location, tmp_path):
    names = [f"x{number}" for number in range(8)]
    (tmp_path / "x.toml").write_bytes(rulebook().data)
    ends = race(location, [("create", tmp_path / "x.toml", "--id", name) for name in names])
    assert ([done.status for done in ends], list(streams(location))) == ([0] * 8, names)
    check_verifies(location)


@pytest.mark.slow
def test_eight_racing_publications_publish_each_day_once(market, location):
    ends = race(market.at("imported", location), [(*PUBLISH, "--format", "csv")] * 8)
    assert [done.status for done in ends] == [0] * 8
    assert sum(int(row["days"]) for done in ends for row in done.rows) == 4 * len(DAYS[LATER:])
    market.check_levels(location, IMPORTED)


def test_of_two_approvals_one_counts(market, location):
    ends = race(market.at("proposed", location), [APPROVE, ("approve", "C1", "--actor", "committee")])
    won, lost = sorted(ends, key=lambda done: done.status)
    assert (won.status, lost.status, "C1 is approved already" in lost.err) == (0, 2, True)
    assert [record.header.topic for record in streams(location)["a"]].count("correction.approved") == 1
    market.check_levels(location, TRUE)


@pytest.fixture
def one_close_missing(market, location, tmp_path):
    """S00's close of the last day is still to come. Returns the command that imports it."""
    with Desk(market.at("begun", location)) as desk:
        desk.import_("prices", prices_file(tmp_path / "most.csv", DAYS[LATER:-1]))
        desk.import_("prices", prices_file(tmp_path / "last.csv", DAYS[-1:], names=NAMES[1:]))
    return "import", "prices", prices_file(tmp_path / "missing.csv", DAYS[-1:], names=NAMES[:1])


def test_a_publication_takes_in_a_close_that_overtook_it(market, location, one_close_missing):
    assert overtaken(location, PUBLISH, one_close_missing).status == 0
    market.check_levels(location, IMPORTED)


def test_an_import_that_a_publication_overtook_is_refused_as_late(location, one_close_missing):
    late = overtaken(location, one_close_missing, PUBLISH)
    assert (late.status, "come late" in late.err, "indexledger correct" in late.err) == (2, True, True)
    carried = {**IMPORTED, (DAYS[-1], "S00"): IMPORTED[DAYS[-2], "S00"]}
    with Desk(location) as desk:
        assert desk.series("PR", "a") == by_hand(BASKETS["a"], carried) != by_hand(BASKETS["a"], IMPORTED)
    check_published_once(location)
    check_verifies(location)


@pytest.mark.slow
@pytest.mark.parametrize("slow", ["publication", "restatement"])
def test_a_parent_never_stays_on_basket_levels_that_were_restated_meanwhile(market, location, slow):
    with Desk(market.at("imported", location)) as desk:
        for name in BASKETS:
            desk.published(name)
        desk.correct("prices", market.folder / "correction.csv", reason="A wrong close", id="C1")
    commands = (PUBLISH, APPROVE) if slow == "publication" else (APPROVE, PUBLISH)
    assert overtaken(location, *commands).status == 0
    market.check_levels(location, TRUE)


def test_a_reader_neither_waits_for_a_write_nor_sees_part_of_it(market, location):
    writer = Process(market.at("proposed", location), *APPROVE, at={"committing": (hold := Hold())})
    with hold, Desk(location) as desk:
        assert desk.series("PR", "a") == by_hand(BASKETS["a"], IMPORTED)
        check_verifies(location)
    assert writer.done().status == 0
    market.check_levels(location, TRUE)


@pytest.mark.slow
def test_readers_and_verify_see_whole_writes_while_others_write(market, location):
    market.at("begun", location)
    correct = ("correct", "prices", market.folder / "correction.csv", "--reason", "A wrong close", "--id", "C1")
    commands = [("import", "prices", market.later_prices), PUBLISH, correct, APPROVE]
    whole = [by_hand(BASKETS["a"], IMPORTED, DAYS[:LATER]), *(by_hand(BASKETS["a"], c) for c in (IMPORTED, TRUE))]
    seen = []
    with ThreadPoolExecutor() as pool, Desk(location) as desk:
        writing = pool.submit(lambda: [run(location, *words).status for words in commands])
        while not writing.done() or not seen:
            seen.append(whole.index(desk.series("PR", "a")))
            assert (report := desk.verify(workers=1)).status == "ok", report.warnings
    assert (writing.result(), seen) == ([0] * 4, sorted(seen))


@pytest.mark.slow
@pytest.mark.parametrize("read", ["cache_faults", "fold_cache_keys", "fold_state"])
def test_verify_raises_no_alarm_wherever_a_restatement_overtakes_it(market, location, read, monkeypatch):
    with Desk(market.at("proposed", location)) as desk, Desk(location) as other:
        store, approvals = desk._store(), []
        original = getattr(store, read)
        with store.transaction(write=True):  # a restored copy gets its log; until then a reader keeps writers waiting
            pass

        def overtaken_read(*arguments):
            approvals[:] = approvals or [other.approve("C1", actor="oversight")]
            return original(*arguments)

        monkeypatch.setattr(store, read, overtaken_read)
        assert (report := desk.verify(workers=1)).status == "ok", report.warnings
        assert approvals
