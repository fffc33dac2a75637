"""An approval is of the impact that was seen, and an id names one thing. x holds half each of A and B from 100."""

import re

import pytest

from indexledger import Refused
from support.desk import text_file
from support.evening import PR
from support.problems import raises_problem
from support.serving import Site, tokens_for

SPLIT = "ex_date,instrument,kind,new,old\n2024-01-02,A,split,11,10"


@pytest.fixture
def two_days(desk):
    desk.index(series=PR)
    desk.closes(A=[100, 100, 120], B=[100, 100, 100])
    desk.published(through="2024-01-02")
    return desk


def propose_split(desk, **options):
    return desk.correct("actions", text_file(SPLIT), reason="Missed", **options)


def test_each_report_of_one_impact_shows_the_same_digest(two_days):
    tried = propose_split(two_days, dry_run=True)
    proposed = propose_split(two_days, id="INC-1")
    digest = proposed.facts["impact"]

    assert f"approve INC-1 --impact {digest}" in proposed.summary[0]
    assert tried.facts["impact"] == digest
    assert two_days.impact("INC-1").tables["impact"].records()[0]["digest"] == digest
    two_days.approve("INC-1", impact=digest, actor="oversight")
    assert two_days.series() == ["100.00", "105.00"]


def test_an_approval_is_refused_once_a_further_day_would_be_restated(two_days):
    seen = propose_split(two_days).facts["impact"]
    two_days.published()

    with raises_problem(
        Refused,
        "impact-changed",
        reference="C1",
        remedies=["impact"],
        saying=r"not the one that you saw.*indexledger impact C1",
    ):
        two_days.approve("C1", impact=seen, actor="oversight")
    assert two_days.series() == ["100.00", "100.00", "110.00"]
    two_days.approve("C1", impact=two_days.impact("C1").facts["impact"], actor="oversight")
    assert two_days.series() == ["100.00", "105.00", "116.00"]


def test_an_approval_is_refused_once_the_row_that_it_replaces_has_changed(two_days):
    seen = two_days.correct("prices", text_file("date,A\n2024-01-03,121"), reason="Revised").facts["impact"]
    two_days.feed("prices", "date,A\n2024-01-03,122", replace=True, reason="Sent again")

    with raises_problem(Refused, "impact-changed", reference="C1", remedies=["impact"]):
        two_days.approve("C1", impact=seen, actor="oversight")


def test_a_published_day_that_leaves_the_impact_alone_does_not_outdate_the_digest(two_days):
    two_days.settings(second_actor=True)
    seen = two_days.decide("set-price", instrument="A", price=90, effective="2024-01-05", reason="Halted")
    other = two_days.decide("disruption", effective="2024-01-08", reason="A strike")
    two_days.published()

    with raises_problem(Refused, "impact-changed", reference="D1", remedies=["impact"]):
        two_days.approve("D1", impact=other.facts["impact"], actor="oversight")
    two_days.approve("D1", impact=seen.facts["impact"], actor="oversight")
    assert [row["state"] for row in two_days.decisions().records()] == ["approved", "proposed"]


def test_a_ruling_goes_with_the_digest_that_the_preview_showed(two_days):
    seen = propose_split(two_days).facts["impact"]
    two_days.approve("C1", ruling="prospective", reason="Settled", impact=seen, actor="oversight")

    assert two_days.corrections().records()[0]["outcome"] == "prospective"


def test_the_command_the_route_and_the_page_refuse_an_outdated_digest(two_days, cli):
    seen = propose_split(two_days).facts["impact"]
    site = Site(two_days.location, tokens_for(two_days))
    with site.service:
        browser = site.browser("approver")
        on_page = re.search(r'name="impact" value="(\w+)"', browser.get("/corrections/C1").text)[1]
        two_days.published()
        form = {"csrf": browser.csrf, "verdict": "approve"}

        assert on_page == seen
        assert cli(f"approve C1 --impact {seen} --actor oversight").status == 2
        assert site.client("approver").post("/api/corrections/C1/approve", json={"impact": seen}).status_code == 422
        refused = browser.post("/corrections/C1", data=form | {"impact": seen})
        assert refused.status_code == 422 and "not the one that you saw" in refused.text
        on_page = re.search(r'name="impact" value="(\w+)"', refused.text)[1]
        assert browser.post("/corrections/C1", data=form | {"impact": on_page}).status_code == 303
    assert two_days.series()[-1] == "116.00"


def test_corrections_decisions_and_revisions_never_share_an_id(two_days):
    two_days.decide("methodology-review", reason="Yearly")
    two_days.feed("prices", "date,A\n2024-01-03,122", replace=True, reason="Sent again")

    with raises_problem(Refused, "id-taken", reference="D1", saying="There is a decision D1 already"):
        propose_split(two_days, id="D1")
    with raises_problem(Refused, "id-taken", reference="R1", saying="There is a revision R1 already"):
        propose_split(two_days, id="R1")
    propose_split(two_days)
    with raises_problem(Refused, "id-taken", reference="C1", saying="There is a correction C1 already"):
        two_days.decide("rebalance", effective="2024-01-05", reason="Drift", id="C1")
    with raises_problem(Refused, "id-taken", reference="R1", saying="There is a revision R1 already"):
        two_days.decide("rebalance", effective="2024-01-05", reason="Drift", id="R1")


def test_the_next_id_passes_over_one_that_a_user_chose_for_something_else(two_days):
    two_days.decide("rebalance", effective="2024-01-05", reason="Drift", id="C1")
    two_days.decide("rebalance", effective="2024-01-08", reason="Drift", id="R1")
    two_days.correct("prices", text_file("date,B\n2024-01-02,101"), reason="Revised", id="D1")

    assert propose_split(two_days).facts["correction"] == "C2"
    assert two_days.decide("methodology-review", reason="Yearly").summary == ["Decision D2 is recorded."]
    assert "revision R2" in two_days.feed("prices", "date,A\n2024-01-03,122", replace=True, reason="Again").summary[1]


@pytest.mark.parametrize("off", [False, 0])
def test_the_second_actor_is_not_switched_off(two_days, off):
    two_days.settings(second_actor=True)

    with raises_problem(Refused, "invalid-option", saying="cannot be switched off"):
        two_days.settings(second_actor=off)


@pytest.mark.parametrize("how", ["copy", "backup"])
def test_a_copy_of_the_ledger_needs_the_second_actor_too(two_days, tmp_path, how):
    two_days.settings(second_actor=True)
    getattr(two_days, how)(tmp_path / "other.db")

    with type(two_days)(tmp_path / "other.db") as other:
        assert ["second-actor", True] in other.settings().rows
