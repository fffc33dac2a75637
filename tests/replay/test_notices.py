from decimal import Decimal

import pytest

from indexledger.domain.errors import Refused
from support.audited import said
from support.desk import text_file
from support.problems import raises_problem

SERIES = """[
    { name = "PR", returns = "price", ric = ".XP", isin = "XS0000000009" },
    { name = "GTR", returns = "gross", ric = ".XG", isin = "XS0000000017" },
]"""
DIVIDEND = "ex_date,instrument,kind,amount\n2024-01-02,A,dividend,2"


@pytest.fixture
def published(desk):
    desk.index('title = "Example Index"\npolicy = "two-day-window"', series=SERIES)
    desk.closes(A=[10, 8, 10])
    desk.published()
    return desk


def test_a_restatement_names_the_series_the_clause_the_cause_and_the_levels(published, cli):
    published.fix("actions", DIVIDEND, id="C1")
    approved_on = published.log(topic="correction.approved").records()[0]["time"].date()
    assert cli("notice x --correction C1").out.splitlines() == [
        "Notice of restatement",
        f"Date: {approved_on}",
        "",
        "Index: Example Index (x GTR), RIC .XG, ISIN XS0000000017",
        "",
        "Reference: C1",
        "Cause: A wrong figure",
        "Correction policy: two-day-window: age 2 is within the window of 2.",
        "",
        "The closing levels from 2024-01-02 to 2024-01-03 are restated, on 2 days, as listed below.",
        "Intraday levels are not restated.",
        "",
        "date        series  old_level  new_level  change_bp",
        "2024-01-02  GTR         80.00     100.00    2500.00",
        "2024-01-03  GTR        100.00     125.00    2500.00",
    ]


def test_a_later_restatement_leaves_an_earlier_notice_as_it_was(published):
    published.fix("actions", DIVIDEND, id="C1")
    notice = published.notice("x", correction="C1")
    published.fix("prices", "date,instrument,close\n2024-01-03,A,9", id="C2")
    assert published.notice("x", correction="C1") == notice


def test_a_prospective_ruling_is_given_with_its_reason(published):
    published.fix("actions", DIVIDEND, id="C1", ruling="prospective")
    text = said(published.notice("x", correction="C1"))
    assert "The committee ruled to let the published levels stand: The committee's view" in text
    assert "The levels through 2024-01-03 stand. The largest effect on one was 2500.00 bp." in text


def test_only_an_approved_correction_has_a_notice(published):
    published.correct("actions", text_file(DIVIDEND), reason="Missed", id="C1")
    with raises_problem(Refused, "not-approved", remedies=["impact"]):
        published.notice("x", correction="C1")
    published.reject("C1", reason="It was not missed")
    with raises_problem(Refused, "not-approved", remedies=[]):
        published.notice("x", correction="C1")
    with raises_problem(Refused, "no-such-correction", reference="C2"):
        published.notice("x", correction="C2")


def test_a_review_gives_its_dates_joiners_leavers_and_weights_before_it_takes_effect(desk, cli):
    parts = '[schedule]\nmonths = [1]\nday = "first-friday"\ngap = 2\n[phase_in]\ndays = 3'
    desk.index(parts + '\n[universe]\nclose = "on-selection-day"')
    desk.closes(A=[10, 10, 10], B=[20, 20, None], C=[None, 5, 5])
    desk.published()
    report = desk.notice("x", review=True)
    assert report.summary[-4:] == [
        "Review: ordinary, with the data of 2024-01-03.",
        "It takes effect in 3 equal steps, after the closes of 2024-01-05 to 2024-01-09.",
        "Joining: C.",
        "Leaving: B.",
    ]
    assert [(row[0], *row[3:]) for row in report.tables["members"].rows] == [
        ("A", "stays", Decimal(50)),
        ("C", "joins", Decimal(50)),
        ("B", "leaves", None),
    ]
    assert "Joining: A, B." in cli("notice x --review 2024-01-02").out


@pytest.mark.parametrize("words", ["", "--review --correction C1", "2024-01-02", "--review 2023-01-01"])
def test_a_notice_needs_one_subject_that_exists(published, cli, words):
    done = cli(f"notice x {words}")
    assert (done.status, done.out) == (2, "")
