"""A confirmation covers what it saw, and a day waits for an open proposal. Days are from Monday 2024-03-11."""

import pytest

from indexledger.domain.errors import Refused
from indexledger.replay.publishing.gate import Gate
from support.desk import text_file, weekdays
from support.evening import PR, listed
from support.problems import assert_waits, raises_problem

START, TUESDAY, WEDNESDAY, THURSDAY, FRIDAY = weekdays("2024-03-11", 5)


@pytest.fixture
def desk(desk):
    desk.index(start=START, series=PR)
    return desk


def confirm(desk, day, **options):
    return desk.decide("confirm", effective=day, reason="Checked with the exchange", **options)


def replace_close(desk, day, close):
    desk.feed("prices", f"date,A\n{day},{close}", replace=True, reason="Sent again")


def dollar_stops_after_monday(desk):
    listed(desk, "USD", XNYS="A")
    desk.closes(START, A=[100] * 5)
    desk.feed("fx", f"date,base,quote,rate\n{START},EUR,USD,1")


def test_an_instruments_confirmation_does_not_cover_a_value_that_replaces_the_one_it_saw(desk):
    desk.closes(START, A=[100, 50])
    seen = confirm(desk, TUESDAY, instrument="A").tables["confirmed"].records()
    replace_close(desk, TUESDAY, 5000)

    assert ["from 100 to 50," in row["finding"] for row in seen] == [True]
    assert_waits(desk.publish(), "large-move", day="2024-03-12", instrument="A", saying="from 100 to 5000")


@pytest.mark.parametrize(("close", "level"), [(50, "75.00"), (10, "55.00")])
def test_a_close_can_be_confirmed_behind_a_day_that_cannot_be_calculated(desk, close, level):
    desk.closes(START, A=[100, None, 100, close], B=[100, None, 100, 100])
    assert confirm(desk, THURSDAY, instrument="A").warnings == []
    assert "recorded already" in confirm(desk, THURSDAY, instrument="A").summary[0]
    desk.closes(TUESDAY, A=[100], B=[100])
    desk.published()

    assert desk.series()[-1] == level
    desk.verified()


def test_a_confirmation_behind_such_a_day_does_not_cover_a_close_that_replaces_the_one_it_saw(desk):
    desk.closes(START, A=[100, None, 100, 50])
    confirm(desk, THURSDAY, instrument="A")
    replace_close(desk, THURSDAY, 5000)
    desk.closes(TUESDAY, A=[100])

    assert_waits(desk.publish(), "large-move", day="2024-03-14", instrument="A", saying="from 100 to 5000")


def test_a_confirmation_ahead_of_the_close_does_not_cover_it_and_says_so(desk):
    desk.closes(START, A=[100])
    report = confirm(desk, TUESDAY, instrument="A")
    desk.closes(TUESDAY, A=[5000])

    assert "holds for no value that comes later" in report.warnings[0]
    assert_waits(desk.publish(), "large-move", day="2024-03-12", instrument="A", saying="from 100 to 5000")


@pytest.mark.parametrize("close", [50, 101])
def test_a_confirmation_that_saw_a_close_does_not_cover_its_absence(desk, close):
    listed(desk, XETR="A", XPAR="B")
    desk.closes(START, A=[100], B=[100, 100])
    desk.import_("prices", text_file(f"date,A\n{TUESDAY},{close}", "tuesday.csv"))
    confirm(desk, TUESDAY, instrument="A")
    desk.retract("tuesday.csv", reason="Misdated")

    assert_waits(desk.publish(), "late-closes", day="2024-03-12", instrument="A", saying="has come from XETR")


def test_a_later_day_can_be_confirmed_while_an_earlier_one_waits(desk):
    desk.closes(START, A=[100, 1, 100])
    confirm(desk, WEDNESDAY, instrument="A")
    confirm(desk, TUESDAY, instrument="A")
    desk.published()

    assert desk.series() == ["100.00", "1.00", "100.00"]
    assert confirm(desk, TUESDAY, instrument="A").summary == ["This is recorded already, as D2."]
    desk.verified()


@pytest.mark.parametrize("which", [{}, {"instrument": "USD"}], ids=["the day", "the currency"])
@pytest.mark.parametrize(("until", "waits_on"), [(None, WEDNESDAY), (THURSDAY, FRIDAY)])
def test_a_missing_rate_is_confirmed_for_its_day_or_through_until(desk, which, until, waits_on):
    dollar_stops_after_monday(desk)
    confirm(desk, TUESDAY, until=until, **which)

    assert_waits(
        desk.publish(), "late-rate", day=str(waits_on), instrument="USD", saying=f"none has come for {waits_on}"
    )
    desk.verified()


def test_until_does_not_cover_a_rate_that_comes_and_looks_wrong(desk):
    dollar_stops_after_monday(desk)
    confirm(desk, TUESDAY, instrument="USD", until=FRIDAY)
    desk.feed("fx", f"date,base,quote,rate\n{THURSDAY},EUR,USD,100")

    assert_waits(desk.publish(), "large-move", day="2024-03-14", instrument="USD", saying="100-fold on 2024-03-14")


def test_until_is_refused_for_anything_but_a_missing_rate(desk):
    desk.closes(START, A=[100, 50])

    with raises_problem(Refused, "conflicting-options", saying="--until is only for"):
        confirm(desk, TUESDAY, instrument="A", until=FRIDAY)


@pytest.mark.parametrize(("instrument", "waiting"), [("A", True), ("B", False)])
def test_a_set_price_does_not_cover_an_action_of_its_instrument_that_comes_after_it(desk, instrument, waiting):
    desk.closes(START, A=[100, 51], B=[100, 10])
    desk.decide("set-price", instrument="A", price=50, effective=TUESDAY, reason="The last trade")
    desk.actions({"ex_date": TUESDAY, "instrument": instrument, "kind": "split", "new": 10, "old": 1})

    assert ("waits: A's split has no matching move" in " ".join(desk.publish().warnings)) is waiting
    assert len(desk.series()) == (1 if waiting else 2)
    desk.verified()


def propose_price(desk, day):
    desk.settings(second_actor=True)
    desk.closes(START, A=[100, 110, 120])
    desk.decide("set-price", instrument="A", price=102, effective=day, reason="A bad print")


@pytest.mark.parametrize(("is_approved", "level"), [(True, "102.00"), (False, "110.00")])
def test_a_day_waits_until_a_proposal_that_begins_on_it_is_settled(desk, is_approved, level):
    propose_price(desk, TUESDAY)
    report = desk.publish()
    assert_waits(report, "awaits-approval", day="2024-03-12", reference="D1", saying="begins on 2024-03-12")
    assert "leave out D1" not in " ".join(report.warnings)
    assert desk.series() == ["100.00"]

    if is_approved:
        desk.approve("D1", actor="oversight")
    else:
        desk.reject("D1", reason="The print was right", actor="oversight")
    desk.published()

    assert desk.series() == ["100.00", level, "120.00"]
    desk.verified()


def test_a_proposal_that_begins_on_a_weekend_holds_up_monday(desk):
    desk.settings(second_actor=True)
    desk.closes(START, A=[100, 101, 102, 103, 104, 105])
    desk.decide("disruption", effective="2024-03-16", reason="An outage")

    assert_waits(desk.publish(), "awaits-approval", day="2024-03-18", reference="D1", saying="D1 begins on 2024-03-16")
    assert len(desk.series()) == 5


def test_a_correction_of_a_published_day_holds_nothing_up(desk):
    desk.closes(START, A=[100, 110, 120])
    desk.published(through=TUESDAY)
    desk.correct("prices", text_file(f"date,A\n{TUESDAY},111"), reason="A wrong close")

    assert desk.publish().status == "ok"


def test_a_day_that_is_published_past_a_proposal_fails_verification(desk, monkeypatch):
    propose_price(desk, TUESDAY)
    with monkeypatch.context() as patch:
        patch.setattr(Gate, "_open_proposals", lambda *_: [])
        desk.published()
    desk.reject("D1", reason="Too late", actor="oversight")

    report = desk.verify()

    assert report.status != "ok"
    assert "should have waited. D1 begins on 2024-03-12" in " ".join(report.warnings)
