"""A review that a correction changes is redone, or stands whole."""

import csv
import zipfile

import pytest

from indexledger import Refused
from support.desk import text_file
from support.guideline_markets import everything_in
from support.problems import raises_problem

# The two dearest are selected on Thursday 4 January, and bought on Monday the 8th.
TOP_TWO = """
[schedule]
months = [1]
day = "second-monday"
gap = 2
[selection]
kind = "top"
by = "close"
count = 2
"""
RIGHT = "date,C\n2024-01-04,80"


def mistyped(desk, rules="", **through):
    """C's 98 takes B's place. B then rises by a tenth."""
    desk.index(rules + TOP_TWO)
    desk.closes(A=[100] * 8, B=[90] * 6 + [99] * 2, C=[80, 80, 80, 98, *[80] * 4])
    desk.published(**through)
    return desk.correct("prices", text_file(RIGHT), reason="Mistyped")


def test_the_impact_shows_who_joins_and_leaves(desk):
    tables = mistyped(desk).tables

    assert [row[3:] for row in tables["weights"].rows] == [["B", "joins", None, 0.5], ["C", "leaves", 0.5, None]]
    assert tables["reviews"].rows == [
        ["x", "The ordinary review of 2024-01-04 has other members (in: B; out: C).", "redone"]
    ]
    assert (tables["impact"].records()[0]["age"], tables["impact"].records()[0]["impact_bp"]) == (3, 500)


def test_every_report_shows_the_old_review_and_the_new(desk, tmp_path):
    mistyped(desk)
    desk.approve("C1", actor="oversight")

    assert desk.series()[-1] == "105.00"
    both = [(None, "C1"), ("C1", None)]
    assert [row[-2:] for row in map(tuple, desk.reviews("x").rows)][1:] == both
    explained = desk.explain("x", "2024-01-10").tables["reviews"].records()
    assert [(row["in_force"], row["redone_for"]) for row in explained] == [(False, None), (True, "C1")]
    first = desk.explain("x", "2024-01-10", view="first-published").tables["reviews"].records()
    assert [(row["in_force"], row["redone_for"]) for row in first] == [(True, None)]
    verdicts = {row["instrument"]: (row["old_selected"], row["selected"]) for row in desk.candidates("x").records()}
    assert verdicts == {"A": (True, True), "B": (False, True), "C": (True, False)}
    for report in (desk.notice("x", correction="C1"), desk.notice("x", review="2024-01-08"), desk.impact("C1")):
        assert "(in: B; out: C)" in everything_in(report)
    assert "C1 2024-01-04 ordinary B joins" in everything_in(desk.diff("x", view="first-published"))

    desk.pack("x", output=tmp_path / "pack.zip")
    lines = zipfile.ZipFile(tmp_path / "pack.zip").read("tables/reviews.csv").decode().splitlines()
    assert [(row["redone_for"] or None, row["replaced_by"] or None) for row in csv.DictReader(lines)][1:] == both
    assert desk.verify_pack(tmp_path / "pack.zip").status == "ok"


@pytest.mark.parametrize("by_policy", [False, True])
def test_a_review_can_stand_in_the_official_history_alone(desk, by_policy):
    mistyped(desk, 'policy = { reviews = "stand" }' if by_policy else "")
    with raises_problem(Refused, "missing-option", saying="Give its --reason"):
        desk.approve("C1", reviews="stand", actor="oversight")
    desk.approve("C1", actor="oversight", **({} if by_policy else {"reviews": "stand", "reason": "Funds have traded"}))

    last = [desk.series(**view)[-1] for view in ({}, {"view": "corrected"}, {"policy": "restate-all"})]
    assert last == ["100.00", "105.00", "105.00"]
    assert {row["cause"] for row in desk.diff("x", view="corrected").tables["levels"].records()} == {"C1"}
    # A later correction that does not bear on the review leaves it standing.
    desk.fix("prices", "date,A\n2024-01-02,101")
    assert desk.series()[-1] == "100.00"
    desk.verified()


def test_a_policy_that_lets_reviews_stand_can_be_replayed(desk):
    mistyped(desk)
    desk.approve("C1", actor="oversight")

    assert desk.series(policy=text_file('reviews = "stand"', "house.toml"))[-1] == "100.00"


def test_one_that_is_not_carried_out_is_redone_whatever_is_ruled(desk):
    mistyped(desk, through="2024-01-05")
    desk.approve("C1", ruling="prospective", reviews="stand", reason="Settled", actor="oversight")
    desk.published()

    assert desk.series()[-1] == "105.00"
    desk.verified()


@pytest.mark.parametrize(("reviews", "level"), [("redo", "104.00"), ("stand", "104.00")])
def test_a_capped_members_count_is_corrected_with_its_factor_or_not_at_all(desk, reviews, level):
    desk.index('[weighting]\nkind = "float-capitalisation"\n[caps]\ncap_pct = 40')
    desk.closes(A=[100, 110], B=[100, 100], C=[100, 100])
    desk.feed("shares", "date,A,B,C\n2024-01-01,900,100,100")
    desk.published()
    desk.correct("shares", text_file("date,A\n2024-01-01,450"), reason="Doubled")
    desk.approve("C1", reviews=reviews, reason="Ruled so", actor="oversight")

    assert desk.series()[-1] == level
    desk.verified()


def test_a_review_that_cannot_finish_refuses_the_approval_and_stops_the_view(desk):
    desk.index('[schedule]\nmonths = [1]\nday = "first-friday"\n[universe]\nminimum = 2\nclose = "on-selection-day"')
    desk.closes(A=[100] * 7, B=[100] * 7)
    desk.published()
    proposed = desk.correct("prices", text_file("date,instrument\n2024-01-05,B"), void=True, reason="Never traded")

    assert "--reviews stand" in " ".join(proposed.warnings)
    with raises_problem(
        Refused, "reviews-not-redone", reference="C1", saying=r"(?s)decide relax-caps.*--reviews stand"
    ):
        desk.approve("C1", actor="oversight")
    desk.approve("C1", reviews="stand", reason="B is to stay", actor="oversight")
    corrected = desk.levels("x", series="PR", view="corrected")
    assert len(corrected.rows) == 4
    assert "stops after 2024-01-04. The review of 2024-01-05 finds 1 members" in corrected.warnings[0]
    desk.verified()


def test_a_decision_about_a_stock_that_is_then_no_member_must_go_first(desk):
    mistyped(desk, through="2024-01-08")
    desk.decide("remove", instrument="C", effective="2024-01-09", reason="Illiquid")
    desk.published()

    with raises_problem(
        Refused,
        "reviews-not-redone",
        reference="C1",
        remedies=["decide", "approve"],
        saying="C is no member on 2024-01-09, so decision D1",
    ):
        desk.approve("C1", actor="oversight")
    desk.decide("withdraw", decision="D1", reason="It would not have been held")
    desk.approve("D2", actor="oversight")
    desk.approve("C1", actor="oversight")
    assert desk.series()[-1] == "105.00"
    desk.verified()


def test_a_late_input_redoes_a_review_to_come_and_says_so_but_not_one_carried_out(desk):
    desk.index(TOP_TWO)
    desk.closes(A=[100] * 8, B=[90] * 8, C=[80] * 8)
    desk.published(through="2024-01-05")

    assert "is redone. The ordinary review of 2024-01-04 has other members (in: D; out: B)" in " ".join(
        desk.closes("2024-01-04", D=[95] * 5).summary
    )
    desk.published()
    assert set(desk.held("2024-01-08")) == {"A", "D"}
    with raises_problem(Refused, "late-input", saying=r"\(in: E; out: D\)"):
        desk.closes("2024-01-04", E=[99])
    desk.verified()
