"""With a second actor, a holiday does not close a session that has closes. x holds A and B from Monday 2024-03-04."""

import pytest

from indexledger import Refused
from support.desk import text_file
from support.evening import PR, listed
from support.problems import raises_problem

HOLIDAY = text_file("date,calendar\n2024-03-06,XETR", "holiday.csv")
CLOSURE = "indexledger decide closure --exchange XETR --effective 2024-03-06"


def start(desk, *, second_actor=True, **exchanges):
    desk.index('[calendar]\ncalculation = ["XETR"]', start="2024-03-04", series=PR)
    desk.settings(second_actor=second_actor)
    if exchanges:
        listed(desk, **exchanges)
    desk.closes("2024-03-04", A=[100, 100], B=[100, 100])
    desk.published()


def wednesday_and_thursday(desk):
    desk.closes("2024-03-06", A=[110, 120], B=[100, 100])


@pytest.mark.parametrize("exchanges", [{}, {"XETR": "A", "XPAR": "B"}], ids=["no exchange known", "its own"])
def test_a_holiday_on_a_session_with_closes_is_refused(desk, exchanges):
    start(desk, **exchanges)
    wednesday_and_thursday(desk)

    with raises_problem(Refused, "holiday-has-closes", line="2", day="2024-03-06", saying=CLOSURE):
        desk.import_("holidays", HOLIDAY)
    desk.published()
    assert desk.series()[2:] == ["105.00", "110.00"]


@pytest.mark.parametrize("options", [{"second_actor": False}, {"XPAR": "AB"}], ids=["one actor", "another exchange's"])
def test_other_holidays_are_taken(desk, options):
    start(desk, **options)
    wednesday_and_thursday(desk)
    desk.import_("holidays", HOLIDAY)
    desk.published()

    assert desk.series()[2:] == ["110.00"]


def test_closes_are_refused_after_one_actors_holiday_until_it_is_retracted(desk):
    start(desk)
    desk.import_("holidays", HOLIDAY)

    with raises_problem(
        Refused, "holiday-has-closes", day="2024-03-06", remedies=["retract", "decide"], saying=CLOSURE
    ):
        wednesday_and_thursday(desk)
    desk.retract("holiday.csv", reason="It was open")
    wednesday_and_thursday(desk)
    desk.published()
    assert desk.series()[2:] == ["105.00", "110.00"]


@pytest.mark.parametrize("how", ["closure", "correction"])
def test_closes_are_taken_on_a_day_that_two_actors_closed(desk, how):
    start(desk)
    if how == "closure":
        desk.import_("holidays", HOLIDAY)
        desk.decide("closure", exchange="XETR", effective="2024-03-06", reason="A storm")
        desk.approve("D1", actor="oversight")
    else:
        desk.fix("holidays", "date,calendar\n2024-03-06,XETR")
    wednesday_and_thursday(desk)
    desk.published()

    assert desk.series()[2:] == ["110.00"]


def test_a_calendar_of_ones_own_is_not_retracted_to_close_one_of_its_sessions(desk):
    desk.index('[calendar]\ncalculation = "HOUSE"', start="2024-03-04", series=PR)
    desk.settings(second_actor=True)
    desk.closes("2024-03-04", A=[100, 100, 100, 110])
    desk.import_("holidays", text_file("date,calendar\n2024-03-05,HOUSE", "house.csv"))

    with raises_problem(Refused, "holiday-has-closes", day="2024-03-06", saying="decide closure --exchange HOUSE"):
        desk.feed("holidays", "date,calendar\n2024-03-06,HOUSE")
    with raises_problem(Refused, "needs-second-actor", saying=r"without house\.csv, 2024-03-04 is no session of HOUSE"):
        desk.retract("house.csv", reason="To give it again")


def test_closes_are_refused_after_a_further_holiday_in_a_calendar_of_ones_own(desk):
    desk.index('[calendar]\ncalculation = "HOUSE"', start="2024-03-04", series=PR)
    desk.settings(second_actor=True)
    desk.import_("holidays", text_file("date,calendar\n2024-01-01,HOUSE\n2024-03-05,HOUSE", "house.csv"))
    desk.feed("holidays", "date,calendar\n2024-03-06,HOUSE")
    desk.closes("2024-03-04", A=[100, 100])

    with raises_problem(Refused, "holiday-has-closes", day="2024-03-06", saying="decide closure --exchange HOUSE"):
        desk.closes("2024-03-06", A=[110])


def test_the_closes_of_an_underlying_count_for_the_index_that_holds_it(desk):
    start(desk)
    exposure = (
        '[calendar]\ncalculation = ["XETR"]\n[method]\nkind = "exposure"\nunderlying = { index = "x", series = "PR" }'
    )
    desk.index(exposure, name="y", start="2024-03-04", series=PR)
    wednesday_and_thursday(desk)

    with raises_problem(Refused, "holiday-has-closes", saying=CLOSURE):
        desk.import_("holidays", HOLIDAY, index="y")
