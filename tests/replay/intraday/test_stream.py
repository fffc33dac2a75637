import json
import signal
import subprocess

import pytest

from indexledger.domain.errors import Refused, Waiting
from indexledger.replay.intraday.live import Live
from support.audited import long_short
from support.command import COMMAND, in_subprocess
from support.desk import Desk
from support.problems import raises_problem
from support.ticking import HOURS, give, in_zurich, lines, ready, seconds


def row(second, name, price):
    return f"2024-01-02T08:00:{second:09.6f}Z", name, str(price), None


def streamed(desk, given, series="PR"):
    tables = list(desk.stream("x", given, series=series))
    return in_zurich(row for table in tables for row in table.rows), [text for t in tables for text in t.warnings]


def test_a_second_comes_out_when_a_later_tick_or_a_pause_ends_it(location):
    with Desk(location) as desk:
        ready(desk)
        live = Live(desk._store(), "x", "PR", "ops")
        assert in_zurich(live.record([row(0.3, "A", 12)], pauses=False).rows) == ["09:00:00 100.00"]
        assert live.record([row(0.6, "A", 11)], pauses=False).rows == []
        assert in_zurich(live.record([row(1.5, "B", 22)], pauses=False).rows) == ["09:00:01 105.00"]
        [last] = live.record([], pauses=True).rows
        assert (in_zurich([last]), last[3:6]) == (["09:00:02 110.00"], [100, 110, 100])
        assert in_zurich(live.record([row(1.9, "B", 20)], pauses=True).rows) == ["09:00:03 105.00"]
        desk.verified()


def test_another_writers_ticks_and_a_late_action_are_taken_in_between_batches(desk):
    ready(desk)
    live = Live(desk._store(), "x", "PR", "ops")
    live.record([row(1, "A", 5)], pauses=True)
    give(desk, "09:00:02 B 24")
    desk.actions({"ex_date": "2024-01-02", "instrument": "A", "kind": "split", "new": 2, "old": 1})
    [last] = live.record([row(2, "B", 24), row(3, "B", 22)], pauses=True).rows
    assert seconds(desk) == ["09:00:00 100.00", "09:00:01 75.00", "09:00:02 85.00", "09:00:03 105.00"]
    assert (last[3:6], len(desk.inputs("ticks").rows)) == ([100, 105, 75], 3)
    desk.verified()


def test_a_batch_that_loses_a_race_is_recorded_once(desk, monkeypatch):
    ready(desk)
    store = desk._store()
    live, commit = Live(store, "x", "PR", "ops"), store.commit
    live.record([row(0.5, "A", 11)], pauses=False)

    def after_a_rival(*arguments):
        monkeypatch.setattr(store, "commit", commit)
        desk.feed("fx", "date,base,quote,rate\n2024-01-02,EUR,CHF,1")
        commit(*arguments)

    monkeypatch.setattr(store, "commit", after_a_rival)
    assert in_zurich(live.record([row(2, "B", 22)], pauses=True).rows) == ["09:00:01 105.00", "09:00:02 110.00"]
    assert len(desk.inputs("ticks").rows) == 2
    desk.verified()


def test_a_feed_that_starts_again_adds_only_what_is_new(desk):
    ready(desk)
    streamed(desk, lines("09:00:01 A 11"))
    assert streamed(desk, lines("09:00:01 A 11", "09:00:02 A 12")) == (["09:00:02 110.00"], [])
    assert len(desk.inputs("ticks").rows) == 2


def test_a_bad_line_is_refused_at_the_start_and_skipped_later(desk):
    ready(desk)
    with raises_problem(Refused, "time-zone-unclear", line="1", saying=r"line 1: .* no offset"):
        streamed(desk, ["2024-01-02 09:00:01,A,11"])
    given = [
        *lines("09:00:01 A 11", "09:00:02 A n/a"),
        *lines("09:00:02 A 1", day="2150-01-02"),
        *lines("09:00:03 A 12"),
    ]
    levels, warnings = streamed(desk, given)
    assert levels == ["09:00:00 100.00", "09:00:01 105.00", "09:00:03 110.00"]
    assert [text[:22] for text in warnings] == ["standard input, line 2", "standard input, line 3"]


def test_a_stream_stops_at_a_day_that_has_to_wait(desk):
    ready(desk)
    with raises_problem(Waiting, "not-published", day="2024-01-02", remedies=["publish"]):
        streamed(desk, [*lines("09:00:01.5 A 11"), *lines("09:00:01 A 12", day="2024-01-03")])
    assert seconds(desk) == ["09:00:00 100.00", "09:00:02 105.00"]


def test_a_failing_source_keeps_what_came_before(desk):
    def source():
        yield from lines("09:00:01 A 11")
        raise ConnectionError

    ready(desk)
    with pytest.raises(ConnectionError):
        streamed(desk, source())
    assert seconds(desk)[-1] == "09:00:01 105.00"


def test_streaming_a_long_short_index_feeds_its_baskets(desk):
    long_short(desk, HOURS)
    desk.closes(A=[10], B=[20])
    desk.published()
    live = Live(desk._store(), "x", "ER", "ops")
    live.record([row(1, "A", 11), row(1, "B", 21)], pauses=False)
    # B is silent now, and its basket's seconds end all the same.
    assert in_zurich(live.record([row(2, "A", 12)], pauses=True).rows) == ["09:00:01 107.50", "09:00:02 117.50"]
    desk.verified()


@pytest.mark.slow
@pytest.mark.parametrize(("end", "status"), [(signal.SIGKILL, -9), (signal.SIGINT, 130)])
def test_a_quiet_input_is_flushed_and_what_was_shown_is_on_record(desk, end, status):
    ready(desk)
    words = [*COMMAND, "stream", "x", "--series", "PR", "--format", "json", "--ledger", desk.location]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)

    def interruptible():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    with subprocess.Popen(words, text=True, preexec_fn=interruptible, **pipes) as process:
        print(*lines("09:00:00.5 A 11"), file=process.stdin, flush=True)
        shown = [json.loads(process.stdout.readline())["level"] for _ in range(2)]
        process.send_signal(end)
        assert process.wait(60) == status
    assert shown == ["100.00", "105.00"]
    assert seconds(desk) == ["09:00:00 100.00", "09:00:01 105.00"]
    desk.verified()


@pytest.mark.slow
def test_the_command_prints_what_a_replay_prints(desk):
    ready(desk)
    given = "\n".join(["time,instrument,price,on_book", *lines("09:00:01 A 11", "09:00:02 B 22")])
    live = in_subprocess("stream", "x", "--format", "csv", "--ledger", desk.location, input=given)
    assert (live.status, len(live.rows)) == (0, 9)
    assert live.out == in_subprocess("levels", "x", "--intraday", "--format", "csv", "--ledger", desk.location).out
