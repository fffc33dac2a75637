"""A basket's correction reaches the index that holds it. The baskets here restate everything."""

import pytest

from indexledger.domain.errors import Refused
from support.guideline_markets import (
    LONG,
    PARENT,
    SHORT,
    WITHOUT_FEES,
    everything_in,
    level,
    premia_over_two_stocks,
)
from support.problems import assert_waits, raises_problem

LINKED = f"C1.{PARENT}"


@pytest.fixture
def premia(desk):
    """Flat at 100, until the long basket goes to 110 on 23 January. The short basket's quantity stays −0.5."""
    premia_over_two_stocks(desk, {"2024-01-23": 110}, edits=WITHOUT_FEES)
    return desk


def fix_closes(desk, *rows, **options):
    return desk.fix("prices", "\n".join(["date,instrument,close", *rows]), **options)


def linked(desk):
    return [(row["state"], row["outcome"], row["linked_to"]) for row in desk.corrections(PARENT).records()]


def test_a_recent_restatement_of_a_basket_restates_the_parent(premia):
    premia.published(through="2024-01-11")
    fix_closes(premia, "2024-01-10,L,103")
    assert linked(premia) == [("approved", "restate", "C1")]
    assert premia.series("ER", PARENT) == ["100.000", "100.000", "103.000", "100.000"]
    assert level(premia, PARENT, "2024-01-10", view="first-published") == "100.000"
    said = everything_in(premia.explain(PARENT, "2024-01-10"))
    assert "103.000" in said
    assert LINKED in said
    premia.published()
    premia.verified()


def test_one_correction_to_both_baskets_makes_one_linked_correction(premia):
    premia.published(through="2024-01-11")
    fix_closes(premia, "2024-01-10,L,103", "2024-01-11,S,104")
    assert linked(premia) == [("approved", "restate", "C1")]
    assert premia.series("ER", PARENT)[2:] == ["103.000", "98.000"]
    premia.verified()


def test_an_old_small_restatement_is_prospective_in_the_parent(premia):
    # The gross level of the 16th was 99.8, so the long quantity is 0.998 from the 19th on.
    premia.published(through="2024-01-22")
    fix_closes(premia, "2024-01-16,S,100.4")
    premia.published()
    assert linked(premia) == [("approved", "prospective", "C1")]
    assert level(premia, SHORT, "2024-01-16") == "100.40"
    assert level(premia, PARENT, "2024-01-16") == "100.000"
    assert level(premia, PARENT, "2024-01-16", view="corrected") == "99.800"
    assert level(premia, PARENT, "2024-01-23") == "109.980"
    premia.verified()


@pytest.mark.parametrize(("ruling", "on_the_16th"), [("restate", "95.000"), ("prospective", "100.000")])
def test_an_old_large_one_holds_up_the_parent_until_the_committee_rules(premia, ruling, on_the_16th):
    premia.published(through="2024-01-22")
    fix_closes(premia, "2024-01-16,S,110")
    assert linked(premia) == [("proposed", None, "C1")]
    assert_waits(
        premia.publish(),
        "needs-ruling",
        index="euro-premia",
        reference=LINKED,
        remedies=["approve"],
        saying=f"approve {LINKED} --ruling",
    )
    assert [premia.levels(index).rows[-1][0].day for index in (PARENT, LONG, SHORT)] == [22, 26, 26]
    premia.verified()
    with raises_problem(Refused, "needs-ruling", reference=LINKED, remedies=["approve"], saying="--ruling"):
        premia.approve(LINKED, actor="oversight")
    with pytest.raises(Refused):
        premia.reject(LINKED, reason="Unwelcome", actor="oversight")
    premia.approve(LINKED, ruling=ruling, reason="The committee's view", actor="oversight")
    premia.published()
    assert level(premia, PARENT, "2024-01-16") == on_the_16th
    assert level(premia, PARENT, "2024-01-23") == "109.500"
    premia.verified()


def test_a_second_restatement_while_the_first_waits_leaves_the_parent_with_the_baskets_last_word(premia):
    premia.published(through="2024-01-22")
    fix_closes(premia, "2024-01-16,S,110")
    fix_closes(premia, "2024-01-16,S,100.2")
    with raises_problem(Refused, "broken-rule", index="euro-premia", saying=f"builds on {LINKED}"):
        premia.approve(f"C2.{PARENT}", actor="oversight")
    for row in premia.corrections(PARENT, state="proposed").records():
        premia.approve(row["correction"], ruling="restate", reason="The committee's view", actor="oversight")
    premia.published()
    assert level(premia, PARENT, "2024-01-16", view="corrected") == "99.900"
    premia.verified()


def test_a_restatement_that_is_undone_while_it_waits_changes_nothing_in_the_parent(premia):
    premia.published(through="2024-01-22")
    fix_closes(premia, "2024-01-16,S,110")
    fix_closes(premia, "2024-01-16,S,100")
    for row in premia.corrections(PARENT, state="proposed").records():
        premia.approve(row["correction"], ruling="restate", reason="The committee's view", actor="oversight")
    premia.published()
    assert [level(premia, PARENT, day) for day in ("2024-01-16", "2024-01-23")] == ["100.000", "110.000"]
    premia.verified()


def test_a_parent_that_is_published_less_far_corrects_its_own_days_and_takes_the_rest_as_restated(premia):
    premia.published(through="2024-01-10")
    premia.published(LONG)
    fix_closes(premia, "2024-01-10,L,103", "2024-01-12,L,105")
    assert premia.series("ER", PARENT) == ["100.000", "100.000", "103.000"]
    premia.published()
    assert level(premia, PARENT, "2024-01-12") == "105.000"
    premia.verified()


def test_a_restatement_of_days_that_the_parent_has_not_reached_needs_no_link(premia):
    premia.published(through="2024-01-10")
    premia.published(LONG)
    fix_closes(premia, "2024-01-12,L,105")
    premia.published()
    assert linked(premia) == []
    assert level(premia, PARENT, "2024-01-12") == "105.000"
    premia.verified()


def test_a_prospective_correction_of_a_basket_needs_no_link(premia):
    premia.published(through="2024-01-11")
    fix_closes(premia, "2024-01-10,L,103", ruling="prospective")
    premia.published()
    assert linked(premia) == []
    assert level(premia, PARENT, "2024-01-10") == "100.000"
    premia.verified()


@pytest.mark.parametrize(
    ("ruling", "levels"),
    [
        ("restate", ["99.500", "99.500", "99.500", "99.500"]),
        ("prospective", ["100.000", "100.000", "100.000", "100.000"]),
    ],
)
def test_a_wrong_cash_rate_is_corrected_in_the_parent_itself(desk, ruling, levels):
    # A day at 360% adds 1% to the cash level, on a net position of 50.
    premia_over_two_stocks(desk, edits=WITHOUT_FEES, rates={"2024-01-08": 0, "2024-01-09": 0})
    desk.published(through="2024-01-11")
    desk.fix("rates", "date,name,rate_pct\n2024-01-08,EURIBOR3M,360", ruling=ruling)
    desk.published(through="2024-01-12")
    assert desk.series("ER", PARENT)[1:] == levels
    assert level(desk, PARENT, "2024-01-12", view="corrected") == "99.500"
    desk.verified()
