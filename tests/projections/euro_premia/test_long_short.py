"""The index over its two baskets: gross level, cash, lagged quantities and fees."""

import pytest

from support.desk import near
from support.guideline_markets import (
    LONG,
    PARENT,
    SHORT,
    WITHOUT_FEES,
    everything_in,
    feed_rows,
    level,
    premia_over_two_stocks,
)
from support.problems import assert_waits

CALENDAR_DAYS = ('day_count = "business"', 'day_count = "calendar"')


def test_it_gains_the_long_baskets_move_less_half_the_short_baskets(desk):
    premia_over_two_stocks(desk, {"2024-01-09": 110}, {"2024-01-09": 104}, edits=WITHOUT_FEES)
    desk.published(through="2024-01-09")
    assert desk.series("ER", PARENT) == ["100.000", "108.000"]
    assert near(desk.held("2024-01-08", index=PARENT), {LONG: 1, SHORT: -0.5})


def test_basket_levels_count_to_two_decimals(desk):
    edits = (*WITHOUT_FEES, ("[rounding]", "[rounding]\nlevel = 4"))
    premia_over_two_stocks(desk, {"2024-01-09": "100.005"}, {"2024-01-09": "100.0049"}, edits=edits)
    desk.published(through="2024-01-09")
    assert level(desk, LONG, "2024-01-09") == "100.0050"
    assert level(desk, PARENT, "2024-01-09") == "100.010"


def test_both_fees_accrue_one_day_for_each_business_day(desk):
    # 2.25% ÷ 360 is 0.00625 a day, and the weekend counts as one.
    premia_over_two_stocks(desk, start="2024-01-11")
    desk.published(through="2024-01-16")
    assert desk.series("ER", PARENT) == ["100.000", "99.994", "99.988", "99.981"]


def test_with_calendar_days_a_weekend_costs_three_days_of_fees_and_of_cash(desk):
    # Cash grows by 3.6% × 3/360 = 0.03%, on a net position of 50. Then 99.985 × (1 − 2.25% × 3/360).
    premia_over_two_stocks(desk, start="2024-01-12", edits=[CALENDAR_DAYS], rates={"2024-01-12": 3.6})
    desk.published(through="2024-01-15")
    assert level(desk, PARENT, "2024-01-15") == "99.966"


def test_cash_accrues_at_the_previous_business_days_rate(desk):
    # Cash is 100.1 and then 100.1 × 0.998 = 99.8998. The net position of 50 is funded at it.
    rates = {"2024-01-08": 36, "2024-01-09": -72, "2024-01-10": 10}
    premia_over_two_stocks(desk, edits=WITHOUT_FEES, rates=rates)
    desk.published(through="2024-01-10")
    assert desk.series("ER", PARENT) == ["100.000", "99.950", "100.050"]


def test_without_a_cash_rate_publication_waits(desk):
    premia_over_two_stocks(desk, rates={"2024-01-09": 1})
    assert_waits(desk.publish(), "no-interest-rate", day="2024-01-08", instrument="EURIBOR3M")
    feed_rows(desk, "rates", "date,name,rate_pct", [("2024-01-08", "EURIBOR3M", 0)])
    desk.published()
    assert level(desk, PARENT, "2024-01-09") == "99.994"


def test_quantities_are_set_from_the_levels_of_three_business_days_before(desk):
    # On the 16th the gross level is 100 + 25 − (80 − 100) ÷ 2 = 135: quantities 135 ÷ 125 and −67.5 ÷ 80.
    long = {"2024-01-16": 125, "2024-01-17": 140, "2024-01-19": 150, "2024-01-22": 160}
    short = {"2024-01-16": 80, "2024-01-17": 100, "2024-01-22": 108}
    premia_over_two_stocks(desk, long, short, edits=WITHOUT_FEES)
    desk.published()
    assert near(desk.held("2024-01-19", "shares", PARENT), {LONG: 1.08, SHORT: -0.84375})
    # The rebalancing date still has the old quantities. The next day adds 10.8 − 6.75.
    assert desk.series("ER", PARENT, first="2024-01-19", last="2024-01-22") == ["150.000", "154.050"]


def test_levels_before_the_start_count_as_100_in_the_lag(desk):
    premia_over_two_stocks(desk, {"2024-01-18": 120}, {"2024-01-18": 110}, start="2024-01-17")
    desk.published()
    assert near(desk.held("2024-01-19", "shares", PARENT), {LONG: 1, SHORT: -0.5})


def test_a_third_friday_that_is_good_friday_rebalances_on_the_tuesday(desk):
    # Three business days before Tuesday 19 April 2022 is Tuesday the 12th.
    long = {"2022-04-12": 120, "2022-04-13": 130}
    premia_over_two_stocks(desk, long, start="2022-04-11", last="2022-04-19")
    desk.published()
    assert [row[0].day for row in desk.levels(PARENT).rows] == [11, 12, 13, 14, 19]
    assert near(desk.held("2022-04-14", "shares", PARENT), {LONG: 1, SHORT: -0.5})
    assert near(desk.held("2022-04-19", "shares", PARENT), {LONG: 1, SHORT: -0.6})


def test_business_days_are_the_weekdays_less_six_holidays(desk):
    premia_over_two_stocks(desk, start="2023-12-29", last="2024-12-31")
    desk.published(LONG)
    days = {row[0].isoformat()[5:] for row in desk.levels(LONG, first="2024-01-01").rows}
    assert len(days) == 262 - 6
    assert not days & {"01-01", "03-29", "04-01", "05-01", "12-25", "12-26"}


@pytest.mark.parametrize("index", [PARENT, LONG])
def test_levels_before_the_launch_are_marked_as_back_tested(desk, index):
    premia_over_two_stocks(desk, start="2017-09-04", last="2017-09-05")
    desk.published()
    assert [row["back_tested"] for row in desk.levels(index, details=True).records()] == [True, False]


def test_publishing_day_by_day_gives_the_same_as_at_once(desk, tmp_path):
    moves = {f"2024-01-{day}": 100 + day * 7 % 11 for day in range(16, 32)} | {"2024-02-02": 95}
    with type(desk)(tmp_path / "other.db") as other:
        for each in (desk, other):
            premia_over_two_stocks(each, moves, {"2024-01-18": 97}, rates={"2024-01-08": 3}, last="2024-02-20")
        other.published()
        for day in ("01-08", "01-17", "01-19", "01-31", "02-01", "02-14", "02-20"):
            desk.published(through=f"2024-{day}")
        assert desk.levels(PARENT).rows == other.levels(PARENT).rows
    desk.verified()


def test_explain_shows_the_baskets_and_the_day_that_set_the_quantities(desk):
    premia_over_two_stocks(desk, {"2024-01-16": 125}, {"2024-01-16": 80}, edits=WITHOUT_FEES)
    desk.published()
    said = everything_in(desk.explain(PARENT, "2024-01-19"))
    for part in ("135.000", LONG, SHORT, "with the levels of 2024-01-16", "1.08"):
        assert part in said
