from datetime import UTC, date, datetime
from decimal import Decimal

import pytest

from indexledger.domain.errors import Refused
from indexledger.domain.events.intraday import DayOpened, IntradayPublished
from indexledger.replay.writing.unit_of_work import UnitOfWork, commit
from support.audited import future, long_short
from support.desk import rulebook, text_file
from support.problems import raises_problem
from support.ticking import HOURS, SETTLING, give, in_zurich, lines, ready, seconds

D = Decimal


def test_a_second_has_one_level_from_the_last_prices_up_to_it(desk):
    ready(desk)
    give(desk, "09:00:00.2 A 13", "09:00:00.9 A 11", "09:00:01 B 22", "09:00:01.000001 A 9", "12:00:00 B 20")
    assert seconds(desk) == ["09:00:00 100.00", "09:00:01 110.00", "09:00:02 100.00", "12:00:00 95.00"]
    assert desk.levels("x", intraday=True, series="PR").rows[-1][3:] == [100, 110, 95, None]
    desk.verified()


def test_the_open_is_delayed_and_the_settlement_value_takes_first_prices(desk):
    ready(desk, SETTLING)
    give(desk, "09:00:05 A 30 false", "09:00:10 A 11", "09:01:00 A 12", "09:02:10 A 11.6", "09:02:15.5 B 24")
    rows = desk.levels("x", intraday=True, series="PR").rows
    assert in_zurich(rows) == ["09:02:00 110.00", "09:02:10 108.00", "09:02:15 108.00", "09:02:16 118.00"]
    # A's first on-book price, and B's previous close. The 105 before the open is no low.
    assert [row[6] for row in rows] == [None, None, 105, 105]
    assert rows[-1][3:6] == [110, 118, 108]
    desk.verified()


def test_ticks_off_the_book_or_outside_the_hours_are_recorded_and_move_nothing(desk):
    ready(desk)
    report = give(desk, "08:59:59.9 A 11", "10:00:00 A 12 false", "17:30:00 B 22", "17:30:00.1 B 24")
    assert seconds(desk) == ["09:00:00 100.00", "17:30:00 105.00"]
    assert report.warnings == ["x: 2024-01-02: 2 ticks outside the hours, and set aside."]
    assert [row[2:] for row in desk.inputs("ticks").rows] == [(11, True), (12, False), (22, True), (24, True)]


def test_the_order_of_rows_and_files_leaves_no_trace(desk):
    ready(desk)
    files = [lines("09:00:03 A 12", "09:00:01 A 11"), lines("09:00:02 B 22")]
    desk.import_("ticks", *(text_file("\n".join(["time,instrument,price,on_book", *each])) for each in files))
    assert seconds(desk)[1:] == ["09:00:01 105.00", "09:00:02 110.00", "09:00:03 115.00"]
    desk.verified()


def test_a_late_tick_counts_from_the_next_second_unless_a_newer_one_has_come(desk):
    ready(desk)
    give(desk, "09:00:10 A 11")
    assert "late" in give(desk, "09:00:05 A 12", "09:00:05 B 22").warnings[0]
    assert seconds(desk) == ["09:00:00 100.00", "09:00:10 105.00", "09:00:11 110.00"]
    desk.verified()


def test_the_same_ticks_again_change_nothing_and_equal_trades_are_both_kept(desk):
    ready(desk)
    ticks = ["09:00:01 A 11", "09:00:01 A 11", "09:00:02 A 12"]
    give(desk, *ticks)
    events = len(desk.log().rows)
    assert give(desk, *ticks).summary == ["ticks.csv: nothing new."]
    assert len(desk.log().rows) == events
    assert give(desk, *ticks, "09:00:03 B 22").tables["files"].rows == [["ticks.csv", "ticks", "x", 1, 3]]
    assert len(desk.inputs("ticks").rows) == 4
    assert len(desk.inputs("ticks", instrument="B").rows) == 1


@pytest.mark.parametrize(("method", "gross"), [("divisor", "105.26"), ("standard", "105.56")])
def test_a_day_opens_with_its_actions_applied(desk, method, gross):
    ready(desk, f'[method]\nkind = "{method}"\n{HOURS}')
    desk.actions(
        {"ex_date": "2024-01-02", "instrument": "A", "kind": "dividend", "amount": 1},
        {"ex_date": "2024-01-02", "instrument": "B", "kind": "split", "new": 2, "old": 1},
    )
    give(desk, "09:00:01 A 10", "09:00:01 B 10")
    assert seconds(desk) == ["09:00:00 95.00", "09:00:01 100.00"]
    # 100 ÷ 0.95 with a divisor; 50 × 10 ÷ 9 + 50 without.
    assert seconds(desk, "GTR") == ["09:00:00 100.00", f"09:00:01 {gross}"]


def test_dividend_points_stand_all_day(desk):
    ready(desk, series='[{ name = "PR", returns = "price" }, { name = "DP", returns = "dividend-points" }]')
    desk.actions({"ex_date": "2024-01-02", "instrument": "A", "kind": "dividend", "amount": 1})
    give(desk, "09:00:01 A 10")
    assert seconds(desk, "DP") == ["09:00:00 5.00", "09:00:01 5.00"]


def test_the_days_own_closes_and_rates_are_not_used_and_ticks_change_no_close(desk):
    desk.index(HOURS)
    desk.feed("instruments", "instrument,currency\nA,CHF")
    desk.feed("fx", "date,base,quote,rate\n2024-01-01,CHF,EUR,1\n2024-01-02,CHF,EUR,1.1")
    desk.closes(A=[10, 12])
    desk.published()
    states = dict(desk._store().fold_cache_keys("x", date.max))
    give(desk, "09:00:01 A 11")
    assert seconds(desk) == ["09:00:00 100.00", "09:00:01 110.00"]
    assert desk.series() == desk.series(view="corrected") == ["100.00", "132.00"]
    assert (desk.log(topic="late-inputs").rows, desk._store().fold_cache_keys("x", date.max)) == ([], states)
    desk.verified()


def test_a_frozen_member_does_not_move(desk):
    desk.index(f'[method]\nexits = "freeze"\n{HOURS}')
    desk.closes(A=[10, 11], B=[20, 20])
    desk.actions({"ex_date": "2024-01-02", "instrument": "A", "kind": "takeover"})
    desk.published()
    give(desk, "09:00:01 A 12", "09:00:02 B 22", day="2024-01-03")
    assert seconds(desk) == ["09:00:00 105.00", "09:00:02 110.00"]


def test_k_applies_after_a_prospective_correction(desk):
    desk.index(f'policy = "never-restate"\n{HOURS}')
    desk.closes(A=[10, 5, 5], B=[20, 20, 20])
    desk.published(confirming=["2024-01-02"])
    desk.fix("actions", "ex_date,instrument,kind,new,old\n2024-01-02,A,split,2,1")
    give(desk, "09:00:01 A 6", day="2024-01-04")
    assert seconds(desk) == ["09:00:00 75.00", "09:00:01 82.50"]
    desk.verified()


def test_a_correction_never_restates_a_second_and_counts_for_those_to_come(desk):
    ready(desk)
    give(desk, "09:00:01 A 11")
    desk.fix("prices", "date,instrument,close\n2024-01-01,A,11")
    assert seconds(desk) == seconds(desk, view="corrected") == ["09:00:00 100.00", "09:00:01 105.00"]
    give(desk, "09:00:02 B 22")
    # A now counts as unmoved at 11.
    assert seconds(desk) == ["09:00:00 100.00", "09:00:01 105.00", "09:00:02 105.00"]
    desk.verified()


def test_a_day_waits_for_the_close_before_it_and_the_days_before_are_kept(desk):
    ready(desk)
    text = "\n".join(
        ["time,instrument,price,on_book", *lines("09:00:01 A 11"), *lines("09:00:01 A 12", day="2024-01-03")]
    )
    report = desk.feed("ticks", text)
    assert (report.status, len(desk.inputs("ticks").rows)) == ("waiting", 1)
    assert "need the close of 2024-01-02" in report.warnings[-1]
    desk.closes("2024-01-02", A=[11], B=[20])
    desk.published()
    assert desk.feed("ticks", text).status == "ok"
    assert seconds(desk) == ["09:00:00 105.00", "09:00:01 110.00"]


def test_ticks_of_a_day_without_levels_are_only_recorded(desk):
    ready(desk)
    assert "2024-01-06 has no intraday levels" in give(desk, "09:00:01 A 11", day="2024-01-06").warnings[0]
    assert (seconds(desk), len(desk.inputs("ticks").rows)) == ([], 1)
    desk.verified()


def test_a_suspicious_tick_is_reported_and_counts(desk):
    ready(desk)
    assert "A at 1000 against 10" in give(desk, "09:00:01 A 1000").warnings[0]
    assert seconds(desk)[-1] == "09:00:01 5050.00"


def test_a_tick_from_the_future_and_an_index_without_equities_are_refused(desk):
    future(desk)
    with raises_problem(
        Refused, "future-time", line="2", saying=r"line 2: 2150-01-02T08:00:01.000000Z is still to come"
    ):
        give(desk, "09:00:01 A 11", day="2150-01-02")
    with raises_problem(Refused, "no-intraday-levels", saying="takes no ticks"):
        give(desk, "09:00:01 A 11", index="x")
    assert "no index took 1 row" in give(desk, "09:00:01 A 11").warnings[0]


def test_a_dry_run_writes_nothing(desk):
    ready(desk)
    assert "reading" in give(desk, "09:00:01 A 11", dry_run=True).tables
    assert desk.inputs("ticks").rows == []


@pytest.mark.parametrize(
    ("zone", "start", "tick", "opens"),
    [
        ("Europe/Zurich", "2024-03-28", "2024-03-29T08:00:01", "2024-03-29T08:00:00"),
        ("Europe/Zurich", "2024-03-29", "2024-04-01T07:00:01", "2024-04-01T07:00:00"),
        ("Pacific/Auckland", "2024-01-01", "2024-01-01T20:00:01", "2024-01-01T20:00:00"),
    ],
)
def test_the_hours_follow_the_zone_and_its_summer_time(desk, zone, start, tick, opens):
    desk.index(HOURS.replace("Europe/Zurich", zone), start=start)
    desk.closes(start, A=[10])
    desk.published()
    desk.feed("ticks", f"time,instrument,price\n{tick}Z,A,11")
    rows = desk.levels("x", intraday=True, series="PR").rows
    assert [(row[0].isoformat()[:19], row[2]) for row in rows] == [(opens, 100), (tick, 110)]


def test_an_hour_that_comes_twice_has_levels_twice(desk):
    """Cairo's clocks went back at the end of Thursday 2023-10-26."""
    desk.index('[intraday]\nzone = "Africa/Cairo"\nopens = 22:00:00\ncloses = 23:45:00', start="2023-10-25")
    desk.closes("2023-10-25", A=[10])
    desk.published()
    desk.feed("ticks", "time,instrument,price\n2023-10-26T23:30:00+03:00,A,11\n2023-10-26T23:30:00+02:00,A,12")
    assert [row[2] for row in desk.levels("x", intraday=True, series="PR").rows] == [100, 110, 120]


@pytest.mark.parametrize(
    "hours", ["opens = 18:00:00\ncloses = 09:00:00", "closes = 09:00:00\nsettlement_until = 10:00:00"]
)
def test_hours_out_of_order_are_refused(desk, hours):
    with raises_problem(Refused, "invalid-rulebook", field="intraday", saying="in that order"):
        desk.index(f"[intraday]\n{hours}")


def test_any_second_can_be_asked_for(desk, cli):
    ready(desk)
    give(desk, "09:00:10 A 11")
    known = desk.log(newest_first=True, limit=1).rows[0][0]
    give(desk, "10:00:00 A 9")
    [row] = cli("levels x --at 2024-01-02T09:59:59+01:00 --series PR --format csv").rows
    assert (row["time"], row["level"], row["low"]) == ("2024-01-02T08:00:10.000000Z", "105.00", "100.00")
    assert desk.levels("x", at=datetime(2024, 1, 2, 16, 30, 1, tzinfo=UTC)).rows == []
    assert seconds(desk, first="2024-01-02T08:00:01", last="2024-01-02") == ["09:00:10 105.00", "10:00:00 95.00"]
    assert seconds(desk, as_known_at=known) == ["09:00:00 100.00", "09:00:10 105.00"]
    assert (
        cli("levels x --at 2024-01-02").status
        == cli("levels x --intraday --from 2024-01-03 --to 2024-01-02").status
        == 2
    )


def test_run_takes_ticks_after_publishing(desk):
    prices = text_file("date,instrument,close\n2024-01-01,A,10", "prices.csv")
    ticks = text_file("\n".join(["time,instrument,price,on_book", *lines("09:00:01 A 11")]), "ticks.csv")
    assert desk.run(rulebook(HOURS), ticks, prices).status == "ok"
    assert seconds(desk) == ["09:00:00 100.00", "09:00:01 110.00"]


def test_a_long_short_index_follows_its_baskets_once_each_has_reached_the_second(desk):
    long_short(desk, HOURS)
    desk.closes(A=[10], B=[20])
    desk.published()
    give(desk, "09:00:01 A 11", "09:00:03 A 12")
    assert seconds(desk, "ER") == []
    give(desk, "09:00:02 B 21", "09:00:03 B 21")
    # 100 + (110 − 100.01) − (100 − 100.01) ÷ 2, and so on.
    assert seconds(desk, "ER") == ["09:00:00 100.00", "09:00:01 110.00", "09:00:02 107.50", "09:00:03 117.50"]
    desk.verified()


def forge(desk, kind, **changes):
    """Appends a changed copy of the latest such event, properly chained."""
    store = desk._store()
    work = UnitOfWork(store, store.load("x"), "ops")
    work.record(work.stream.select([kind])[-1].read(kind).model_copy(update=changes))
    commit(store, [work])
    return " ".join(desk.verify().warnings)


def test_verify_finds_a_level_that_no_tick_gives(desk):
    ready(desk)
    give(desk, "09:00:01 A 11")
    second = 8 * 3600 + 2
    found = forge(desk, IntradayPublished, through=second, seconds=[second], units={"PR": [10600]})
    assert "PR of 2024-01-02T08:00:02.000000Z was published as 106.00, but calculates as nothing" in found


def test_verify_finds_an_opening_that_the_events_do_not_give(desk):
    ready(desk)
    give(desk, "09:00:01 A 11")
    assert "was opened with other prices" in forge(desk, DayOpened, prices=(D(10), D(21)))
