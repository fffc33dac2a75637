"""Policies, open corrections, second actors, and indices of indices."""

import pytest

from indexledger import Refused
from indexledger.replay.publishing.gate import Gate
from support.desk import near, text_file
from support.guideline_markets import LONG, PARENT, WITHOUT_FEES, level, premia_over_two_stocks
from support.problems import assert_waits, raises_problem

DIVIDEND = "ex_date,instrument,kind,amount\n2024-01-10,L,dividend,{}"


def test_age_and_impact_count_the_official_levels_too(desk):
    desk.index('policy = "two-day-window"')
    desk.closes(A=[100] * 8, B=[100, 100, 100, 120, *[100] * 4])
    desk.published()
    desk.fix("actions", "ex_date,instrument,kind\n2024-01-03,B,takeover", ruling="prospective")

    (impact,) = (
        desk.correct("prices", text_file("date,B\n2024-01-04,100"), reason="Mistyped").tables["impact"].records()
    )
    assert (impact["age"], f"{impact['impact_bp']}", impact["policy_says"]) == (5, "909.09", "committee")


@pytest.mark.parametrize(
    ("kind", "text", "outcome"),
    [
        ("prices", "date,A\n2024-01-02,100.04", "prospective"),
        ("prices", "date,A\n2024-01-02,100.05", "restate"),
        ("actions", "ex_date,instrument,kind,amount\n2024-01-02,A,dividend,5", "prospective"),
    ],
)
def test_a_policy_can_have_a_floor_and_differ_by_the_kind_of_input(desk, kind, text, outcome):
    desk.index("[policy]\nwindow = 5\nfloor_bp = 5\nkinds.actions = { window = 1 }")
    desk.closes(A=[100] * 3)
    desk.published()
    desk.fix(kind, text)

    assert desk.corrections().records()[0]["outcome"] == outcome
    desk.verified()


@pytest.mark.parametrize("order", [("C1", "C2"), ("C2", "C1")])
def test_a_blank_keeps_what_is_recorded_at_approval(desk, order):
    desk.index()
    desk.feed("prices", "date,instrument,close,volume\n2024-01-01,A,100,5")
    desk.correct("prices", text_file("date,instrument,close\n2024-01-01,A,101"), reason="The close")
    desk.correct("prices", text_file("date,instrument,volume\n2024-01-01,A,6"), reason="The volume")

    assert [desk.approve(name, actor="oversight").warnings for name in order] == [[], []]
    assert desk.inputs("prices").rows[0][2:4] == [101, 6]


def test_an_approval_says_when_it_replaces_a_figure_that_was_corrected_meanwhile(desk):
    desk.index()
    desk.closes(A=[100])
    for close in (101, 102):
        desk.correct("prices", text_file(f"date,A\n2024-01-01,{close}"), reason="The close")
    desk.approve("C2", actor="oversight")

    assert desk.approve("C1", actor="oversight").warnings == ["x: C1 replaces what C2 set in 2024-01-01 A."]


def test_after_a_prospective_correction_l_has_the_holdings_that_the_next_level_uses(desk):
    desk.index()
    desk.closes(A=[100, 50, 50], B=[100] * 3)
    desk.published(confirming=["2024-01-02"])
    desk.fix("actions", "ex_date,instrument,kind,new,old\n2024-01-02,A,split,2,1", ruling="prospective")

    assert near(desk.held("2024-01-03"), {"A": 0.5, "B": 0.5})
    assert near(desk.held("2024-01-02"), {"A": 1 / 3, "B": 2 / 3})


def test_a_ledger_can_make_every_decision_need_a_second_actor(desk):
    desk.index()
    desk.closes(A=[100, 100])
    desk.settings(second_actor=True)
    desk.decide("set-price", instrument="A", effective="2024-01-02", price=110, reason="Judgement")

    assert desk.publish(dry_run=True).tables["indices"].records()[0]["levels"].startswith("PR 100.00")
    with raises_problem(Refused, "needs-second-actor", saying="someone else"):
        desk.approve("D1")
    with raises_problem(Refused, "invalid-option", saying="cannot be switched off"):
        desk.settings(second_actor=False)
    desk.approve("D1", actor="oversight")
    desk.published()
    assert desk.series() == ["100.00", "110.00"]
    desk.verified()


def test_an_amendment_whose_day_was_published_meanwhile_cannot_be_approved(desk, monkeypatch):
    """Release 1.1.0 published past an open proposal, so a ledger can hold one."""
    desk.index()
    desk.closes(A=[100, 100])
    desk.settings(second_actor=True)
    rules = text_file(desk.rulebook(index="x").replace("level = 2", "level = 4"), "x.toml")

    assert desk.decide("amend", effective="2024-01-02", rulebook=rules, reason="Finer").tables["amended"].rows
    assert_waits(desk.publish(), "awaits-approval", day="2024-01-02", reference="D1")
    monkeypatch.setattr(Gate, "_open_proposals", lambda *_: [])
    desk.published()
    with raises_problem(Refused, "broken-rule", saying="has been published since"):
        desk.approve("D1", actor="oversight")


def test_each_view_of_an_index_of_indices_takes_that_view_of_its_legs(desk, tmp_path):
    """L's dividend of 4 is missed, so the index falls to 96. It is put right on the 16th, and L then gains a tenth."""
    premia_over_two_stocks(desk, {"2024-01-10": 96, "2024-01-18": 105.6}, edits=WITHOUT_FEES, last="2024-01-18")
    desk.published(through="2024-01-16")
    desk.fix("actions", DIVIDEND.format(4), ruling="prospective")
    desk.published()

    views = [{}, {"view": "corrected"}, {"policy": "restate-all"}, {"policy": "never-restate"}]
    assert [level(desk, PARENT, "2024-01-18", **view) for view in views] == ["105.600", "110.000", "110.000", "105.600"]
    assert desk.explain(PARENT, "2024-01-18", view="corrected").status == "ok"
    assert {row["cause"] for row in desk.diff(PARENT, view="corrected").tables["levels"].records()} == {"C1"}
    desk.pack(PARENT, output=tmp_path / "pack.zip")
    assert desk.verify_pack(tmp_path / "pack.zip").status == "ok"


def test_a_policy_that_would_not_have_restated_a_leg_leaves_the_index_as_first_published(desk):
    premia_over_two_stocks(desk, {"2024-01-10": 96, "2024-01-18": 105.6}, edits=WITHOUT_FEES, last="2024-01-18")
    desk.published(through="2024-01-16")
    desk.fix("actions", DIVIDEND.format(4))
    desk.approve(f"C1.{PARENT}", ruling="restate", reason="Material", actor="oversight")
    desk.published()

    assert [level(desk, PARENT, day) for day in ("2024-01-16", "2024-01-18")] == ["100.000", "110.000"]
    assert [level(desk, PARENT, day, policy="never-restate") for day in ("2024-01-16", "2024-01-18")] == [
        "96.000",
        "105.600",
    ]


def test_the_preview_of_a_parent_follows_what_its_legs_policy_would_do(desk):
    premia_over_two_stocks(desk)
    rules = text_file(
        desk.rulebook(index=LONG).replace('name = "restate-all"', 'name = "none"\nwindow = 0'), "long.toml"
    )
    desk.decide("amend", index=LONG, effective="2024-01-09", rulebook=rules, reason="No restatements")
    desk.published()

    previewed = desk.correct("actions", text_file(DIVIDEND.format(4)), reason="Missed").tables["impact"].records()
    assert [(row["index"], row["policy_says"]) for row in previewed] == [(LONG, "prospective")]


def test_a_parent_ends_with_a_leg(desk):
    premia_over_two_stocks(desk)
    desk.decide("terminate", index=LONG, effective="2024-01-12", reason="No demand")
    desk.published()

    (status,) = desk.status(PARENT).records()
    assert (status["state"], str(status["published_through"])) == ("terminated", "2024-01-12")
