"""What has gone wrong for other administrators. A suspicious figure is reported and never altered."""

import pytest

from support.desk import weekdays
from support.problems import assert_waits


def said(report):
    return " ".join(report.warnings)


def test_a_feed_that_flips_from_pence_to_pounds_waits_and_a_correction_frees_it(desk):
    desk.index()

    assert "104-fold on 2024-01-02" in said(desk.closes(A=["609.60", "5.854"]))
    assert_waits(
        desk.publish(),
        "large-move",
        day="2024-01-02",
        instrument="A",
        remedies=["import", "decide"],
        saying="decide confirm --instrument A --effective 2024-01-02",
    )
    assert desk.series() == ["100.00"]

    desk.fix("prices", "date,instrument,close\n2024-01-02,A,585.4")
    desk.published()

    assert desk.series() == ["100.00", "96.03"]


def test_a_missing_reverse_split_waits_until_it_is_imported(desk):
    desk.index()
    desk.closes(A=[1, 32])

    assert_waits(desk.publish(), "large-move", day="2024-01-02", instrument="A", saying="32-fold")

    desk.actions({"ex_date": "2024-01-02", "instrument": "A", "kind": "split", "new": 1, "old": 32})

    assert desk.published().warnings == []
    assert desk.series() == ["100.00", "100.00"]


def test_a_confirmed_figure_is_published_as_it_is(desk):
    desk.index()
    desk.closes(A=[100, 5])
    desk.decide("confirm", instrument="A", effective="2024-01-02", reason="The drug trial failed")
    desk.published()

    assert desk.series() == ["100.00", "5.00"]


@pytest.mark.parametrize(("close", "move"), [(215, "+115%"), (44, "-56%")])
def test_a_true_move_only_warns_and_is_not_held_back(desk, close, move):
    desk.index()

    assert move in said(desk.closes(A=[100, close]))
    assert move in said(desk.published())
    assert desk.series() == ["100.00", f"{close}.00"]


def test_a_jump_is_seen_across_files_months_and_gaps(desk):
    desk.index()
    desk.closes(A=[100], B=[50] * 50)

    assert "100-fold on 2024-03-04" in said(desk.closes("2024-03-04", A=[1]))


def test_a_non_members_jump_holds_nothing_up(desk):
    desk.index()
    desk.closes(A=[100, 100, 100], OUTSIDER=[None, 100, 1])

    assert desk.published().warnings == []


def test_a_newcomer_is_not_bought_at_a_figure_that_is_surely_wrong(desk):
    desk.index('[schedule]\nmonths = [2]\nday = "first-day"', start="2024-01-30")
    desk.closes("2024-01-30", A=[100, 100, 100], NEWCOMER=[None, 100, 1])

    assert_waits(
        desk.publish(), "large-move", day="2024-02-01", instrument="NEWCOMER", saying="NEWCOMER's close moves 100-fold"
    )
    assert len(desk.reviews("x").rows) == 1


@pytest.mark.parametrize("close", [0, -3])
def test_a_close_that_is_not_above_zero_waits(desk, close):
    desk.index()

    assert f"A's close is {close} on 2024-01-02" in said(desk.closes(A=[100, close], B=[50, 50]))
    assert_waits(
        desk.publish(),
        "large-move",
        day="2024-01-02",
        instrument="A",
        remedies=["import", "decide"],
        saying="decide confirm",
    )


def test_an_fx_rate_in_the_wrong_unit_waits(desk):
    desk.index()
    desk.feed("instruments", "instrument,currency\nA,DKK")
    desk.closes(A=[100, 100])

    assert "100-fold" in said(desk.feed("fx", "date,base,quote,rate\n2024-01-01,EUR,DKK,7.45\n2024-01-02,EUR,DKK,745"))
    assert_waits(
        desk.publish(), "large-move", day="2024-01-02", instrument="DKK", saying="The DKK/EUR rate moves 100-fold"
    )


def test_a_settlement_in_the_wrong_unit_waits(desk):
    desk.index('[method]\nkind = "rolling-future"\nchain = "F"', series='[{ name = "ER", returns = "excess" }]')
    desk.feed("settlements", "date,contract,settlement\n2024-01-01,2024-03,11000\n2024-01-02,2024-03,110")

    assert_waits(
        desk.publish(),
        "large-move",
        day="2024-01-02",
        instrument="2024-03",
        saying="2024-03's settlement moves 100-fold",
    )


def test_an_action_with_no_matching_move_is_reported(desk):
    desk.index()
    desk.closes(A=[100, 101])

    report = desk.actions({"ex_date": "2024-01-02", "instrument": "A", "kind": "split", "new": 5, "old": 4})

    assert "A's split has no matching move" in said(report)


def test_a_dividend_above_the_price_is_reported_and_waits(desk):
    desk.index()
    desk.closes(A=[5, 5])

    assert "more than its price" in said(
        desk.actions({"ex_date": "2024-01-02", "instrument": "A", "kind": "dividend", "amount": 25})
    )
    assert_waits(desk.publish(), "unusable-action", day="2024-01-02", instrument="A", saying="more than its price")


def test_the_same_action_twice_is_reported(desk):
    desk.index()
    dividend = {"instrument": "A", "kind": "dividend", "amount": 2}
    desk.actions({"ex_date": "2024-01-31", **dividend})

    assert "looks like that of 2024-01-31 again" in said(desk.actions({"ex_date": "2024-02-01", **dividend}))
    assert len(desk.inputs("actions").rows) == 2


def test_a_stale_price_is_reported_once(desk):
    desk.index(start="2024-01-25")

    assert desk.closes("2024-01-25", A=[100] * 30).warnings == [
        "prices.csv: A has had the same close for 10 days through 2024-02-07. Is it stale?"
    ]


@pytest.mark.parametrize(("moving", "tenth"), [(0, "02-07"), (4, "02-13"), (5, "02-14"), (6, "02-15"), (11, "02-22")])
def test_day_by_day_a_stale_close_is_reported_once_wherever_the_month_began(desk, moving, tenth):
    days = weekdays("2024-01-25", 24)
    desk.index(start=days[0])
    desk.closes(days[0], A=[100 + min(place, moving) for place in range(len(days))])

    assert [text for day in days for text in desk.published(through=day).warnings] == [
        f"x: A has had the same close for 10 days through 2024-{tenth}. Is it stale?"
    ]


def test_a_close_on_a_holiday_is_reported(desk):
    desk.index('[calendar]\ncalculation = ["XSWX"]', start="2024-03-28")

    assert "A has a close on 2024-03-29, when XSWX is closed" in said(desk.closes("2024-03-28", A=[100, 101]))


def test_two_typhoon_days_are_closed_after_the_calendar_was_recorded(desk):
    desk.index('[calendar]\ncalculation = ["XSWX"]', start="2024-01-08")
    desk.closes("2024-01-08", A=[100, None, None, 104])

    assert_waits(desk.publish(), "missing-price", day="2024-01-09", saying="No member has a close on 2024-01-09")

    desk.decide("closure", exchange="XSWX", effective="2024-01-09", until="2024-01-10", reason="Storm")
    desk.published()

    assert [(str(row[0]), str(row[2])) for row in desk.levels("x", series="PR").rows] == [
        ("2024-01-08", "100.00"),
        ("2024-01-11", "104.00"),
    ]


def test_an_action_on_the_wrong_line_is_voided_and_added_eight_weeks_later(desk):
    desk.index()
    desk.actions({"ex_date": "2024-01-02", "instrument": "B", "kind": "dividend", "amount": 5})
    desk.closes(A=[100] + [95] * 41, B=[50] * 42)
    desk.published()
    assert desk.series("GTR")[-1] == "102.63"  # 97.5 ÷ 0.95

    desk.fix("actions", "ex_date,instrument,kind,amount,void\n2024-01-02,B,dividend,,true\n2024-01-02,A,dividend,5,")

    assert desk.series("GTR") == ["100.00"] * 42
    desk.verified()


def test_ids_that_differ_only_in_case_are_reported(desk):
    desk.index()
    desk.closes(NESN=[100], ROG=[50])

    assert "NESN and nesn count as different instruments" in said(desk.closes("2024-01-03", nesn=[101], ROG=[50]))
    assert not desk.closes("2024-01-04", ROG=[50]).warnings


def test_a_day_that_lacks_a_rate_and_a_calendar_names_both(desk):
    desk.index('[calendar]\ntrading = ["ZZZZ"]', start="2024-12-27")
    desk.feed("holidays", "date,exchange\n2024-12-25,ZZZZ")
    desk.closes("2024-12-27", A=[10, 11, 12, 13])
    desk.actions({"ex_date": "2025-01-01", "instrument": "A", "kind": "dividend", "amount": 1, "currency": "USD"})

    waits = [text for text in desk.publish().warnings if " waits: " in text]

    assert "No FX rate" in waits[0]
    assert "The sessions of ZZZZ are not known" in waits[1]
