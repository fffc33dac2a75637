"""The time of day from which a level may be published, and the zone that it is told in."""

import pytest

from indexledger.adapters.rulebooks import Overrides, built_in_family, built_in_text
from indexledger.domain.errors import Refused
from indexledger.replay.publishing.gate import Gate
from support.desk import text_file
from support.evening import PR, set_clock
from support.problems import assert_waits, raises_problem

START = "2024-03-11"
ZURICH = '[intraday]\nzone = "Europe/Zurich"\ncloses = 17:30:00'
CLOSES = "date,A\n2024-03-11,100\n2024-03-12,101"
NEW_YORK = {"id": "x", "start": START, "currency": "USD", "calendar": "XNYS"}


@pytest.mark.parametrize(
    ("parts", "now", "days"),
    [
        (ZURICH, "2024-03-12T16:29:59", 1),
        (ZURICH, "2024-03-12T16:30:00", 2),
        (ZURICH, "2024-03-12T23:30:00", 2),
        ('[intraday]\nzone = "Europe/Zurich"', "2024-03-12T06:00:00", 2),
        (f'{ZURICH}\n[checks]\noff = ["future-day"]', "2024-03-12T06:00:00", 2),
    ],
)
def test_todays_level_waits_for_a_closing_time_that_the_rulebook_states(desk, parts, now, days):
    """Zurich is one hour ahead of UTC."""
    set_clock(desk, now)
    desk.index(parts, start=START, series=PR)
    desk.feed("prices", CLOSES)
    report = desk.publish()

    assert len(desk.series()) == days
    assert ("has not closed yet" in " ".join(report.warnings)) is (days == 1)
    desk.verified()


def test_todays_findings_can_be_confirmed_before_the_closing_time(desk):
    set_clock(desk, "2024-03-12T12:00")
    desk.index(ZURICH, start=START, series=PR)
    desk.closes(START, A=[100, 50])
    desk.decide("confirm", effective="2024-03-12", reason="Checked with the exchange")
    assert_waits(desk.publish(), "future-day", day="2024-03-12", saying="has not closed yet")
    set_clock(desk, "2024-03-12T21:00")
    desk.published()

    assert desk.series() == ["100.00", "50.00"]
    desk.verified()


def test_a_level_that_is_published_before_the_close_fails_verification(desk, monkeypatch):
    set_clock(desk, "2024-03-12T12:00")
    desk.index(ZURICH, start=START, series=PR)
    desk.feed("prices", CLOSES)
    with monkeypatch.context() as patch:
        patch.setattr(Gate, "too_early", lambda *_: None)
        desk.published()

    report = desk.verify()

    assert report.status != "ok"
    assert "should have waited. 2024-03-12 has not closed yet" in " ".join(report.warnings)


@pytest.mark.parametrize("template", ["basket", "equal-weight", "market-cap", "price-weighted"])
@pytest.mark.parametrize(
    ("calendar", "zone"),
    [(None, "UTC"), ("HOUSE", "UTC"), ("XNYS", "America/New_York"), ("XETR,XNYS", "America/New_York")],
)
def test_a_template_takes_the_zone_of_its_westernmost_exchange(template, calendar, zone):
    [rules] = built_in_family(template, Overrides(start=START, currency="USD", calendar=calendar)).rulebooks

    assert rules.intraday.zone == zone


def test_a_new_york_template_does_not_publish_tomorrow_in_the_evening(desk):
    """It is 20:30 of the 11th in New York."""
    set_clock(desk, "2024-03-12T00:30")
    report = desk.run("equal-weight", text_file(CLOSES), **NEW_YORK)

    assert "it is 2024-03-11 in America/New_York" in " ".join(report.warnings)
    assert desk.series() == ["100.00"]


def test_a_run_can_be_repeated_on_a_template_that_was_created_in_utc(desk):
    without_zone = built_in_text("equal-weight").partition("[intraday]")[0]
    desk.run(text_file(without_zone, "equal-weight.toml"), text_file(CLOSES), **NEW_YORK)

    assert desk.run("equal-weight", text_file(CLOSES), **NEW_YORK).status == "ok"
    with raises_problem(Refused, "id-taken", saying="with other rules"):
        desk.run(
            text_file(f'{without_zone}[intraday]\nzone = "Asia/Tokyo"', "equal-weight.toml"),
            text_file(CLOSES),
            **NEW_YORK,
        )
