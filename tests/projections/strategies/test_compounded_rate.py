"""A rate of 3.6% earns one basis point a day."""

import re

import pytest

from indexledger import Refused
from support.problems import assert_waits, raises_problem
from support.strategies import TOTAL, figures, fixings, rule

FIXINGS, OWN = 'fixings = "ON"', 'calculation = "HOUSE"'


def rate_index(desk, settings="", calendar=FIXINGS, rounding="level = 6"):
    method = f'[method]\nkind = "compounded-rate"\nrate = "ON"\n{settings}'
    desk.index(f"[calendar]\n{calendar}\n[rounding]\n{rounding}\n{method}", series=TOTAL)


@pytest.mark.parametrize(
    ("settings", "rate", "level"),
    [("", 3.6, 100.01), ("", -3.6, 99.99), ("day_basis = 365", 3.65, 100.01), ("spread_pct = 0.6", 3, 100.01)],
)
def test_a_day_earns_the_rate_of_the_day_before(desk, settings, rate, level):
    rate_index(desk, settings)
    fixings(desk, rate, 0.5)
    desk.published()

    assert figures(desk) == [100, level]


def test_a_day_without_a_fixing_has_no_level_and_still_earns(desk):
    rate_index(desk)
    fixings(desk, 3.6, None, 7.2, 3.6)

    assert "no fixing on 2024-01-02" in " ".join(desk.published().warnings)
    assert figures(desk) == [100, 100.02, 100.040004]
    assert "0.036 × 2 ÷ 360" in rule(desk, "2024-01-03")


def test_a_rounded_level_is_carried_where_the_rulebook_says_so(desk):
    rate_index(desk, rounding='level = 2\ncarry = "rounded"')
    fixings(desk, 1.44, 1.44, 1.44, 1.44)
    desk.published()

    assert figures(desk) == [100] * 4


def test_it_waits_for_the_days_own_fixing(desk):
    rate_index(desk)
    fixings(desk, 3.6, 3.6)

    assert_waits(desk.publish(through="2024-01-03"), "missing-fixing", day="2024-01-03", instrument="ON")
    assert desk.status().records()[0]["waits_for"] == "the fixing of ON of 2024-01-03"


def test_a_gap_longer_than_any_holiday_waits_until_it_is_confirmed(desk):
    rate_index(desk, "longest_holiday = 1")
    fixings(desk, 3.6, None, None, 3.6)

    assert_waits(
        desk.publish(),
        "late-fixing",
        day="2024-01-04",
        instrument="ON",
        saying="no fixing from 2024-01-02 to 2024-01-03",
    )
    desk.published(confirming=["2024-01-04"])
    assert figures(desk) == [100, 100.03]
    desk.verified()


@pytest.mark.parametrize("wrong", [0.036, 360, 9])
def test_a_fixing_in_another_unit_waits(desk, wrong):
    rate_index(desk)
    fixings(desk, 3.6, wrong, 3.6)

    assert_waits(
        desk.publish(),
        "large-move",
        day="2024-01-03",
        instrument="ON",
        saying=re.escape(f"ON moves from 3.6 to {wrong} on 2024-01-02"),
    )
    assert figures(desk) == [100, 100.01]


def test_with_a_calendar_a_fixing_gives_the_next_days_level(desk):
    rate_index(desk, calendar=OWN)
    desk.feed("holidays", "date,calendar\n2024-01-03,HOUSE")
    fixings(desk, 3.6, 3.6)
    desk.published()

    assert [str(row[0]) for row in desk.levels("x").rows][-1] == "2024-01-04"
    assert figures(desk) == [100, 100.01, 100.030002]


def test_with_a_calendar_no_fixing_stands_in_for_another(desk):
    rate_index(desk, calendar="")
    fixings(desk, 3.6, None, 3.6)

    assert_waits(
        desk.publish(),
        "late-fixing",
        day="2024-01-03",
        instrument="ON",
        saying="ON has no fixing of 2024-01-02, which 2024-01-03 needs",
    )


def test_a_fixing_that_comes_late_needs_a_correction_which_adds_its_day(desk):
    rate_index(desk)
    fixings(desk, 3.6, None, 3.6)
    desk.published()
    with raises_problem(Refused, "late-input", saying="would change whether x has a level on 2024-01-02"):
        fixings(desk, None, 7.2)
    desk.fix("rates", "date,name,rate_pct\n2024-01-02,ON,7.2")

    assert figures(desk) == [100, 100.01, 100.030002]
    assert figures(desk, view="first-published", first="2024-01-03") == [100.02]
    desk.verified()


def test_voiding_the_last_fixing_withdraws_its_day(desk):
    rate_index(desk)
    fixings(desk, 3.6, 3.6, 3.6)
    desk.published()
    desk.fix("rates", "date,name,rate_pct,void\n2024-01-03,ON,3.6,true")
    fixings(desk, None, None, None, 3.6)
    desk.published()

    assert figures(desk) == [100, 100.01, 100.030002]
    desk.verified()


def test_the_calendar_names_the_methods_own_rate(desk):
    with raises_problem(Refused, "invalid-rulebook", saying="fixings: name the rate"):
        rate_index(desk, calendar='fixings = "OTHER"')
