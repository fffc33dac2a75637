"""Rows that cannot be right, in an import or a correction. x holds half each of ABC and B from 100."""

import pytest

from indexledger import Refused
from support.desk import text_file
from support.problems import assert_waits, raises_problem

FX = "date,base,quote,rate\n"
DIVIDEND = "ex_date,instrument,kind,amount\n2024-01-03,abc,dividend,10"


@pytest.fixture
def two_days(desk):
    desk.index()
    desk.closes(ABC=[100, 100], B=[100, 100])
    desk.published()
    return desk


def propose(desk, kind, text, **options):
    return desk.correct(kind, text_file(text), reason="Revised", decimal=".", **options)


@pytest.mark.parametrize("close", ["0", "-5"])
@pytest.mark.parametrize("day", ["2024-01-02", "2024-01-03"])
def test_a_correction_gives_no_close_of_zero_or_less(two_days, day, close):
    with raises_problem(
        Refused,
        "value-not-above-zero",
        instrument="B",
        day=day,
        remedies=["decide"],
        saying=f"would be {close}.*--void",
    ):
        propose(two_days, "prices", f"date,B\n{day},{close}")
    assert two_days.corrections().rows == []


def test_a_correction_gives_no_settlement_of_zero(two_days):
    with raises_problem(Refused, "value-not-above-zero", day="2024-01-02"):
        propose(two_days, "settlements", "date,contract,settlement\n2024-01-02,2024-03,0", index="x")


def test_an_insolvent_company_may_close_at_zero_while_its_insolvency_stands(two_days):
    two_days.actions({"ex_date": "2024-01-03", "instrument": "B", "kind": "insolvency"})
    propose(two_days, "prices", "date,B\n2024-01-03,0")
    two_days.retract("actions.csv", reason="A rumour")

    with raises_problem(Refused, "value-not-above-zero"):
        two_days.approve("C1", actor="oversight")


def test_the_approver_is_told_of_a_close_that_would_hold_up_a_new_day(two_days):
    assert propose(two_days, "prices", "date,B\n2024-01-02,104").warnings == []
    assert "with C2, B's close moves 100-fold" in propose(two_days, "prices", "date,B\n2024-01-02,10000").warnings[0]


def test_a_large_implied_rate_is_written_out(two_days):
    with raises_problem(Refused, "inverse-rate-differs", saying=r"which gives 10000\."):
        two_days.feed("fx", FX + "2024-01-03,EUR,IDR,16900\n2024-01-03,IDR,EUR,0.0001")


def test_a_rate_and_its_inverse_must_agree_within_one_percent(two_days):
    with raises_problem(
        Refused, "inverse-rate-differs", line="2", day="2024-01-03", saying="USD/EUR is 1.25, which gives 0.8"
    ):
        two_days.feed("fx", FX + "2024-01-03,EUR,USD,1.25\n2024-01-03,USD,EUR,1.25")
    two_days.feed("fx", FX + "2024-01-03,EUR,USD,1.25")
    for rate in ("0.8081", "0.7919"):
        with raises_problem(Refused, "inverse-rate-differs", saying=f"USD/EUR is {rate}"):
            two_days.feed("fx", f"{FX}2024-01-03,USD,EUR,{rate}")
    two_days.feed("fx", FX + "2024-01-03,USD,EUR,0.808\n2024-01-04,USD,EUR,0.5")

    assert len(two_days.inputs("fx").rows) == 3


def test_a_rate_that_is_recorded_both_ways_is_changed_both_ways(two_days):
    two_days.feed("fx", FX + "2024-01-03,EUR,USD,1.25\n2024-01-03,USD,EUR,0.8")
    one_way = FX + "2024-01-03,EUR,USD,2"

    with raises_problem(Refused, "inverse-rate-differs", saying=r"USD/EUR is 0\.8"):
        two_days.feed("fx", one_way, replace=True, reason="Sent again")
    with raises_problem(Refused, "inverse-rate-differs", index="x", saying=r"USD/EUR is 0\.8.*Correct both"):
        propose(two_days, "fx", one_way)
    two_days.fix("fx", one_way + "\n2024-01-03,USD,EUR,0.5")
    assert [str(row[3]) for row in two_days.inputs("fx").rows] == ["2", "0.5"]


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("actions", DIVIDEND),
        ("actions", "ex_date,instrument,kind,other,new,old\n2024-01-03,B,takeover,abc,1,1"),
        ("shares", "date,instrument,shares\n2024-01-03,abc,10"),
        ("facts", "date,instrument,field,value\n2024-01-03,abc,score,10"),
    ],
)
@pytest.mark.parametrize("is_described", [False, True])
def test_an_id_in_another_letter_case_is_refused(desk, kind, text, is_described):
    desk.index()
    if is_described:
        desk.feed("instruments", "instrument,currency\nABC,EUR\nB,EUR")
    else:
        desk.closes(ABC=[100], B=[100])

    for attempt in (desk.feed, desk.fix):
        with raises_problem(
            Refused, "id-misspelt", line="2", remedies=["import"], saying="abc differs from the known instrument ABC"
        ):
            attempt(kind, text)


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("instruments", "instrument,currency\nabc,EUR"),
        ("prices", "date,instrument,close\n2024-01-03,abc,5"),
        ("actions", "ex_date,instrument,kind,other\n2024-01-03,ABC,rename,abc"),
    ],
)
def test_an_id_in_another_letter_case_can_be_an_instrument_of_its_own(two_days, kind, text):
    two_days.feed(kind, text)

    assert "1 new row" in two_days.feed("actions", DIVIDEND).summary[0]


def test_closes_that_come_after_an_action_in_another_letter_case_are_reported(desk):
    desk.index()
    desk.feed("actions", DIVIDEND)

    assert "abc has actions and no closes" in " ".join(desk.closes(ABC=[100], B=[100]).warnings)


RENAME = "ex_date,instrument,kind,other\n2024-01-04,ABC,rename,N"


@pytest.mark.parametrize("rename_first", [False, True])
def test_a_rename_onto_an_id_that_has_its_own_closes_waits(two_days, rename_first):
    two_days.closes("2024-01-02", N=[90])
    if rename_first:
        two_days.feed("actions", RENAME)
    two_days.closes("2024-01-03", ABC=[100], B=[100, 100], N=[90, 90])
    if not rename_first:
        assert "N has closes of its own" in " ".join(two_days.feed("actions", RENAME).warnings)

    assert_waits(
        two_days.publish(),
        "disagreement",
        day="2024-01-04",
        instrument="N",
        saying="ABC is renamed N on 2024-01-04, but N has closes of its own",
    )
    assert two_days.series() == ["100.00"] * 3
    two_days.published(confirming=["2024-01-04"])
    assert two_days.series()[-1] == "95.00"
    two_days.verified()


@pytest.mark.parametrize("why", ["delisted", "long gone", "the same closes"])
def test_an_id_that_is_free_can_be_taken_by_a_rename(two_days, why):
    own = {"delisted": [7] * 7, "long gone": [7], "the same closes": [100] * 7}
    two_days.closes("2024-01-02", N=own[why])
    if why == "delisted":
        two_days.actions({"ex_date": "2024-01-11", "instrument": "N", "kind": "delisting"})
    two_days.closes("2024-01-03", ABC=[100] * 7, B=[100] * 8, N=[None] * 7 + [110])
    two_days.feed("actions", RENAME.replace("01-04", "01-12"))
    two_days.published()

    assert two_days.series()[-1] == "105.00"


def test_the_approver_is_told_of_a_rename_onto_an_id_that_has_its_own_closes(two_days):
    two_days.closes("2024-01-03", ABC=[100, 100], B=[100, 100], N=[90, 90])
    two_days.published()

    assert "ABC is renamed N on 2024-01-04, but N has closes" in propose(two_days, "actions", RENAME).warnings[0]


@pytest.mark.parametrize(
    ("again", "level"), [("120,7", "110.00"), ("130,7", "105.00"), ("130,8", "105.00")], ids=["new", "same", "volume"]
)
@pytest.mark.parametrize("how", ["replaced", "retracted"])
def test_disregard_sets_aside_only_the_close_that_it_saw(two_days, how, again, level):
    """ABC is carried at 110 while its close of the fourth day is set aside."""
    two_days.closes("2024-01-03", ABC=[110], B=[100, 100])
    head = "date,instrument,close,volume\n2024-01-04,ABC,"
    two_days.import_("prices", text_file(head + "130,7", "late.csv"))
    two_days.decide("disregard", instrument="ABC", effective="2024-01-04", reason="An error trade")
    if how == "retracted":
        two_days.retract("late.csv", reason="It comes again")
    two_days.feed("prices", head + again, replace=True, reason="Sent again")
    two_days.published()

    assert two_days.series()[-1] == level
    two_days.verified()


def test_a_disregarded_row_of_a_published_day_is_replaced_only_by_a_correction(two_days):
    two_days.closes("2024-01-03", ABC=[130], B=[100])
    two_days.decide("disregard", instrument="ABC", effective="2024-01-03", reason="An error trade")
    two_days.published()

    with raises_problem(Refused, "late-input", saying="published level of 2024-01-03"):
        two_days.feed("prices", "date,ABC\n2024-01-03,120", replace=True, reason="Sent again")
