from datetime import date
from decimal import Decimal

import pytest

from support.audited import column, future, said

D = Decimal


def position(desk):
    return desk.log(newest_first=True, limit=1).rows[0][0]


def causes(report):
    return {row["date"].day: row["cause"] for row in report.tables["levels"].records()}


@pytest.fixture
def twice_corrected(desk):
    """C1 restates the 2nd, from 105 to 100. C2, a split on the 3rd, is ruled prospective after the 4th."""
    desk.index(series='[{ name = "PR", returns = "price" }]')
    desk.closes(A=[10, 11, 5, 5, 6], B=[20] * 5)
    desk.published(through="2024-01-04")
    desk.before_corrections = position(desk)
    desk.fix("prices", "date,instrument,close\n2024-01-02,A,10", id="C1")
    desk.fix("actions", "ex_date,instrument,kind,new,old\n2024-01-03,A,split,2,1", id="C2", ruling="prospective")
    desk.published()
    return desk


def test_by_default_the_first_publications_are_set_against_the_official_levels(twice_corrected):
    report = twice_corrected.diff("x")
    assert report.status == "differs"
    assert report.tables["levels"].rows == [[date(2024, 1, 2), "PR", 105, 100, -5, D("-476.19"), "C1"]]
    assert column(report, "events", "topic") == ["correction.proposed", "correction.approved", "levels.published"]
    assert column(report, "events", "actor") == ["ops", "oversight", "oversight"]


def test_a_correction_is_named_only_on_the_days_that_it_moves(twice_corrected):
    report = twice_corrected.diff("x", view="first-published", against_view="corrected")
    assert causes(report) == {2: "C1", 3: "C2", 4: "C2", 5: "C2"}
    assert column(report, "levels", "against") == [100, 100, 100, 110]
    assert "C2: prospective, by ruling: The committee's view" in column(report, "events", "summary")


def test_what_both_sides_share_is_no_cause(twice_corrected):
    assert causes(twice_corrected.diff("x", against_policy="never-restate")) == {2: "C1"}
    assert twice_corrected.diff("x", view="first-published", against_policy="never-restate").status == "ok"
    assert twice_corrected.diff("x", policy="restate-all", against_view="corrected").status == "ok"


def test_between_two_times_a_new_day_is_put_down_to_its_publication(twice_corrected):
    report = twice_corrected.diff("x", as_known_at=twice_corrected.before_corrections)
    assert causes(report) == {2: "C1", 5: "published since"}
    assert column(report, "events", "position")[-1] == position(twice_corrected)


def test_a_period_narrows_the_comparison(twice_corrected):
    report = twice_corrected.diff("x", first="2024-01-03")
    assert (report.status, report.summary[-1]) == ("ok", "No level differs, of 3 compared.")


def test_a_withdrawn_day_differs(desk):
    desk.index()
    desk.closes(A=[10, 11, 12])
    desk.published()
    desk.decide("closure", index="x", effective="2024-01-02", reason="A storm", id="D1")
    desk.approve("D1", actor="oversight")
    assert desk.diff("x", series="PR").tables["levels"].rows == [[date(2024, 1, 2), "PR", 110, None, None, None, "D1"]]


def test_a_future_differs_from_its_corrected_roll_on(desk):
    future(desk, policy="never-restate")
    desk.published(through="2024-03-14")
    desk.fix("settlements", "date,contract,settlement\n2024-03-13,2024-06,220", id="C1")
    report = desk.diff("x", against_view="corrected")
    assert [row[2:4] for row in report.tables["levels"].rows] == [[D("112.2"), D("127.5")]]
    assert "by up to 1363.64 bp" in said(report)


def test_the_command_exits_with_1_on_a_difference(twice_corrected, cli):
    assert cli("diff x --format csv").rows[0]["cause"] == "C1"
    assert (cli("diff x").status, cli("diff x --from 2024-01-03").status) == (1, 0)
    assert "--against-as-known-at" in cli("diff x --against-as-known-at soon").err
