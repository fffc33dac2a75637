"""Calendars that end, that are the user's own, and that a newer library knows better."""

from datetime import date

import pytest

from indexledger.domain.errors import Refused
from support.desk import Desk, rulebook, text_file, weekdays
from support.evening import PR, Library
from support.problems import assert_waits, raises_problem

CALENDAR = '[calendar]\ncalculation = ["XLIB"]\n'
FUTURE = CALENDAR + '[method]\nkind = "rolling-future"\nchain = "F"'
HOLIDAYS = "date,calendar\n2024-01-01,XLIB\n2024-01-02,XLIB"
START = "2023-11-27"


def days_of(desk):
    return [str(row[0]) for row in desk.levels("x").rows]


def two_stocks(desk, day, gap):
    """The dearer one is held. B overtakes A for good on 2023-12-27."""
    schedule = f'[schedule]\nmonths = [1]\nday = "{day}"\ngap = {gap}\n'
    desk.index(CALENDAR + schedule + '[selection]\nkind = "top"\nby = "close"\ncount = 1', start=START, series=PR)
    desk.closes(START, A=[100 + n % 2 for n in range(35)], B=[90 + n % 2 if n < 22 else 90 + n for n in range(35)])


@pytest.mark.parametrize("source", ["holidays", "library"])
@pytest.mark.parametrize(("day", "gap"), [("first-day", 0), ("first-day", 3), ("first-day", 4), ("first-friday", 5)])
def test_an_index_goes_on_to_its_calendars_last_day_and_then_as_if_it_had_always_known(
    desk, monkeypatch, tmp_path, source, day, gap
):
    library = Library(monkeypatch, "2023-12-31")
    two_stocks(desk, day, gap)

    assert_waits(
        desk.publish(), "sessions-unknown", day="2024-01-01", saying="The sessions of XLIB are not known for 2024-01-01"
    )
    assert days_of(desk)[-1] == "2023-12-29"

    if source == "holidays":
        desk.feed("holidays", HOLIDAYS)
    else:
        library.release(2, "2024-12-31", ["2024-01-01", "2024-01-02"])
    desk.published()
    library.release(2, "2024-12-31", ["2024-01-01", "2024-01-02"])
    with Desk(tmp_path / "knowing.db") as knowing:
        two_stocks(knowing, day, gap)
        knowing.published()
        assert desk.levels("x").rows == knowing.levels("x").rows
    # Four sessions before 2024-01-03 is the 26th, when A was still the dearer.
    assert list(desk.held("2024-01-12")) == ["A" if gap == 4 else "B"]
    desk.verified()


def test_a_future_rolls_into_a_contract_that_expires_beyond_the_calendar(desk, monkeypatch):
    """The third Friday of March turns out to be a holiday, so the roll is on the 12th and not the 13th."""
    Library(monkeypatch, "2023-12-31")
    desk.index(FUTURE, start=START, series='[{ name = "ER", returns = "excess" }]')
    rows = (f"{day},{month},100" for day in weekdays(START, 80) for month in ("2023-12", "2024-03", "2024-06"))
    desk.feed("settlements", "\n".join(["date,contract,settlement", *rows]))
    desk.waits_for()

    assert days_of(desk)[-1] == "2023-12-29"
    assert "later dates assume ordinary weeks" in desk.schedule().warnings[0]

    desk.feed("holidays", HOLIDAYS + "\n2024-03-15,XLIB")
    desk.published()

    assert (list(desk.held("2024-03-11")), list(desk.held("2024-03-12"))) == (["2024-03"], ["2024-06"])
    desk.verified()


def test_a_newer_library_supersedes_days_that_are_not_published_and_an_older_one_does_not(desk, monkeypatch):
    library = Library(monkeypatch, "2029-12-31")
    desk.index(CALENDAR, series=PR)
    desk.closes(A=[100, 101, 102])
    desk.published()
    library.release(10, "2029-12-31", ["2024-01-02", "2024-01-04", "2024-01-08"])
    desk.closes("2024-01-05", A=[103])

    assert "library 4.10 supersedes the sessions of XLIB from 2024-01-04" in desk.published().warnings[0]

    library.release(9, "2029-12-31")
    desk.closes("2024-01-09", A=[104])
    desk.published()

    assert days_of(desk) == ["2024-01-01", "2024-01-02", "2024-01-03", "2024-01-05", "2024-01-09"]
    assert len(desk.log(topic="calendar").rows) == 2
    desk.verified()


@pytest.mark.parametrize(("before", "after"), [([], ["2024-01-03", "2024-01-04"]), (["2024-01-03", "2024-01-04"], [])])
def test_a_review_whose_selection_day_moves_across_the_last_published_day_runs_once(desk, monkeypatch, before, after):
    library = Library(monkeypatch, "2029-12-31", before)
    two_stocks(desk, "first-friday", 3)
    desk.published(through="2024-01-01")
    library.release(2, "2029-12-31", after)
    desk.published()

    assert desk.reviews("x").only("kind", "adjustment_day").rows[1:] == [["ordinary", date(2024, 1, 5)]]
    desk.verified()


def test_sessions_that_would_have_moved_a_published_roll_are_not_taken(desk, monkeypatch):
    library = Library(monkeypatch, "2029-12-31")
    desk.index(FUTURE, start=START, series='[{ name = "ER", returns = "excess" }]')
    rows = (f"{day},{month},100" for day in weekdays(START, 14) for month in ("2023-12", "2024-03"))
    desk.feed("settlements", "\n".join(["date,contract,settlement", *rows]))
    desk.published(through="2023-12-12")
    library.release(2, "2029-12-31", ["2023-12-15"])

    with raises_problem(Refused, "late-input", saying="would change x's published holdings of 2023-12-12"):
        desk.feed("holidays", "date,calendar\n2023-12-15,XLIB")
    assert "They are not taken" in desk.published().warnings[0]
    desk.verified()


def test_a_calendar_of_ones_own_knows_the_years_that_it_has_holidays_for(desk):
    created = desk.create(rulebook('[calendar]\ncalculation = "HOUSE"', start="2023-12-28", series=PR))
    desk.closes("2023-12-28", A=[100, 101, None, 103])

    assert "indexledger import holidays" in created.warnings[0]
    assert_waits(desk.publish(), "sessions-unknown", day="2023-12-28", saying="HOUSE are not known for 2023-12-28")
    assert (
        "no index took 1 row" in desk.feed("holidays", "date,calendar\n2023-12-25,house\n2023-12-25,XTKS").warnings[0]
    )
    assert_waits(desk.publish(), "sessions-unknown", day="2024-01-01", saying="HOUSE are not known for 2024-01-01")

    desk.feed("holidays", "date,calendar\n2024-01-01,HOUSE")
    desk.published()

    assert days_of(desk) == ["2023-12-28", "2023-12-29", "2024-01-02"]
    desk.verified()


def test_run_takes_a_calendar_with_its_holidays_and_no_unknown_one_without(desk):
    own = rulebook('[calendar]\ncalculation = "XNSE"', series=PR)
    prices = text_file("date,A\n2024-01-01,100\n2024-01-03,101", "prices.csv")

    with raises_problem(Refused, "no-calendar", saying="no calendar for the exchange 'XNSE'"):
        desk.run(own, prices)
    with raises_problem(Refused, "wrong-start", day="2024-01-01", saying="not a calculation day"):
        desk.run(own, prices, text_file("date,calendar\n2024-01-01,XNSE", "closed.csv"))
    assert desk.run(own, prices, text_file("date,calendar\n2024-01-02,XNSE", "closed.csv")).status == "ok"
    assert days_of(desk) == ["2024-01-01", "2024-01-03"]


def test_a_holiday_on_a_published_day_takes_a_correction(desk, monkeypatch):
    Library(monkeypatch, "2029-12-31")
    desk.index(CALENDAR, series=PR)
    desk.closes(A=[100, 101, 102])
    desk.published()

    with raises_problem(Refused, "late-input", saying="whether x has a level on 2024-01-02"):
        desk.feed("holidays", "date,calendar\n2024-01-02,XLIB")
    desk.fix("holidays", "date,calendar\n2024-01-02,XLIB")

    assert days_of(desk) == ["2024-01-01", "2024-01-03"]
    desk.verified()


@pytest.mark.parametrize("exchange", [None, "XLIB"])
def test_a_session_undoes_a_holiday_and_the_later_decision_wins(desk, monkeypatch, exchange):
    Library(monkeypatch, "2029-12-31", ["2024-01-02", "2024-01-03"])
    desk.index(CALENDAR, series=PR)
    desk.closes(A=[100, 101, 102, 103])
    desk.decide("session", effective="2024-01-02", until="2024-01-03", exchange=exchange, reason="It trades")
    desk.decide("closure", effective="2024-01-03", exchange=exchange, reason="Not after all")
    desk.published()

    assert days_of(desk) == ["2024-01-01", "2024-01-02", "2024-01-04"]
    with raises_problem(Refused, "invalid-decision", saying="is a trading day"):
        desk.decide("session", effective="2024-01-05", exchange=exchange, reason="It does anyway")


def test_a_session_among_published_days_is_a_correction_that_adds_its_level(desk):
    desk.index(series=PR, start="2024-01-05")
    desk.feed("prices", "date,A\n2024-01-05,100\n2024-01-06,101\n2024-01-08,102")
    desk.published()
    desk.decide("session", effective="2024-01-06", reason="A Saturday session")
    desk.approve("D1", actor="oversight")

    assert desk.series() == ["100.00", "101.00", "102.00"]
    desk.verified()
