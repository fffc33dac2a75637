import os
import subprocess
import sys
from datetime import date, timedelta

import exchange_calendars
import pytest

from indexledger.adapters.calendars import exchange_sessions
from indexledger.domain.errors import Refused
from support.problems import raises_problem


def assert_equal_to_the_library(mic, first, last):
    recorded = exchange_sessions(mic, first, last)
    library = exchange_calendars.get_calendar(mic, start=str(recorded.first), end=str(recorded.last))
    days = (recorded.first + timedelta(n) for n in range((recorded.last - recorded.first).days + 1))
    sessions = {day for day in days if day.weekday() < 5} - set(recorded.holidays) | set(recorded.weekend_sessions)
    assert sessions == set(library.sessions.date)
    assert set(recorded.short_days) == {*library.early_closes.date, *library.late_opens.date} & sessions


# Those of the guidelines, and those with weekend sessions, a changing week or late opens.
@pytest.mark.parametrize("mic", ["XNYS", "XSWX", "XETR", "XLON", "XEUR", "XTAE", "XBOM", "XMOS", "XHKG"])
def test_sessions_and_short_days_are_the_librarys(mic):
    assert_equal_to_the_library(mic, date(2004, 1, 1), date(2028, 12, 31))


def test_new_york_in_2024_is_as_the_exchange_published():
    recorded = exchange_sessions("XNYS", date(2024, 1, 1), date(2024, 12, 31))
    closed = ["01-01", "01-15", "02-19", "03-29", "05-27", "06-19", "07-04", "09-02", "11-28", "12-25"]
    assert [f"{day:%m-%d}" for day in recorded.holidays] == closed
    assert [f"{day:%m-%d}" for day in recorded.short_days] == ["07-03", "11-29", "12-24"]
    assert recorded.origin == f"exchange_calendars {exchange_calendars.__version__}"


def test_a_single_day_keeps_a_holiday_that_was_moved_onto_it():
    monday = date(2023, 1, 2)
    assert exchange_sessions("XNYS", monday, monday).holidays == (monday,)


def test_the_span_is_cut_to_where_the_holiday_rules_hold():
    early = exchange_sessions("XNYS", date(1900, 1, 1), date(1970, 12, 31))
    late = exchange_sessions("XNYS", date(2199, 1, 1), date(2300, 1, 1))
    assert (early.first, early.holidays[0]) == (date(1970, 1, 1), date(1970, 1, 1))
    assert (late.last, late.holidays[-1]) == (date(2199, 12, 31), date(2199, 12, 25))
    assert exchange_sessions("XTKS", date(1990, 1, 1), date(1998, 1, 1)).first == date(1997, 1, 1)
    with raises_problem(Refused, "no-calendar", saying="known from 1970-01-01"):
        exchange_sessions("XNYS", date(1950, 1, 1), date(1960, 1, 1))


@pytest.mark.parametrize("mic", ["XNYZ", "xnys", ""])
def test_an_unknown_exchange_is_refused_with_near_matches(mic):
    with raises_problem(Refused, "no-calendar", saying="XNYS"):
        exchange_sessions(mic, date(2024, 1, 1), date(2024, 12, 31))


@pytest.mark.slow
def test_the_cache_answers_without_the_library_and_is_made_again_if_it_is_damaged(tmp_path):
    program = (
        "import sys, datetime as d; from indexledger.adapters.calendars import exchange_sessions as s; "
        "print(*s('XETR', d.date(2024, 5, 1), d.date(2024, 5, 31)).holidays, 'exchange_calendars' in sys.modules)"
    )

    def ask():
        env = os.environ | {"INDEXLEDGER_CACHE": str(tmp_path)}
        return subprocess.run([sys.executable, "-c", program], env=env, capture_output=True, text=True).stdout

    assert (ask(), ask()) == ("2024-05-01 True\n", "2024-05-01 False\n")
    (kept,) = tmp_path.glob("*/*.json")
    kept.write_bytes(kept.read_bytes().replace(b"2024-05-01", b"2024-05-02"))
    assert ask() == "2024-05-01 True\n"
