"""Long/short over outside indices."""

import pytest

from indexledger import Refused
from support.desk import rulebook
from support.problems import assert_waits, raises_problem
from support.strategies import EXCESS, TOTAL, figures, fixings, rule

DAILY = '[schedule]\nday = "every-day"'


def blend(desk, a=50, b=50, settings="", series=TOTAL, second='index = "B", outside = true'):
    legs = f'[{{ index = "A", outside = true, weight_pct = {a} }}, {{ {second}, weight_pct = {b} }}]'
    desk.index(f'[method]\nkind = "long-short"\nlegs = {legs}\n{settings}', series=series)


@pytest.mark.parametrize(("schedule", "last"), [("", 100), (DAILY, 100.83)])
def test_with_no_cash_leg_and_a_reset_every_day(desk, schedule, last):
    """A gains a fifth and loses it again. Reset, the 110 lose half of a sixth."""
    blend(desk, settings=schedule)
    desk.closes(A=[100, 120, 100], B=[10, 10, 10])
    desk.published()

    assert figures(desk) == [100, 110, last]
    rule(desk, "2024-01-03")


def test_actual_365_and_a_late_fixing(desk):
    blend(desk, 100, 100, 'cash_rate = "ON"\nday_basis = 365\nday_count = "calendar"', EXCESS)
    desk.closes(A=[100, 110, 111], B=[10, 11, 12])
    fixings(desk, 36.5)

    assert_waits(
        desk.publish(), "late-fixing", day="2024-01-03", instrument="ON", saying="ON has no fixing of 2024-01-02"
    )
    assert figures(desk, "ER") == [100, 119.8]
    assert "÷ 365" in rule(desk, "2024-01-02")


def test_an_outside_leg_beside_one_of_this_ledger_in_another_currency(desk):
    desk.create(rulebook('[universe]\nmembers = ["S"]', name="own", currency="USD"))
    with raises_problem(Refused, "invalid-rulebook", saying='Give it currency = "USD"'):
        blend(desk, second='index = "own", series = "PR"')
    blend(desk, second='index = "own", series = "PR", currency = "USD"')
    desk.closes(A=[100, 120], S=[10, 11, 12])
    desk.feed("fx", "date,base,quote,rate\n2024-01-01,EUR,USD,1.25\n2024-01-02,EUR,USD,1.1")
    desk.published()

    assert figures(desk) == [100, 122.5]
    rule(desk, "2024-01-02")
    assert_waits(desk.publish(through="2024-01-03"), "late-closes", day="2024-01-03", instrument="A")


def test_one_late_leg_holds_the_day_up(desk):
    blend(desk)
    desk.closes(A=[100, 101], B=[10])

    assert_waits(desk.publish(), "late-closes", day="2024-01-02", instrument="B")


def test_it_stops_at_zero_where_the_rulebook_says_so(desk):
    blend(desk, 100, -500, f'at_zero = "stop"\n{DAILY}')
    desk.closes(A=[100, 100, 101, 102], B=[10, 12, 10, 9])

    assert "falls to zero on 2024-01-02" in " ".join(desk.published().warnings)
    assert figures(desk) == [100, 0, 0, 0]
    assert rule(desk, "2024-01-02") and rule(desk, "2024-01-04")
    desk.verified()
