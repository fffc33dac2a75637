from datetime import date

import pytest

from indexledger import Refused
from support.desk import near, rulebook, text_file
from support.problems import assert_waits, raises_problem

FIXED = '[universe]\nmembers = ["A", "B"]\n'
# Selected on Wednesday 2024-01-03, and adjusted after Friday's close.
REVIEWED = FIXED + '[schedule]\nmonths = [1]\nday = "first-friday"\ngap = 2\n'


def market(desk, parts=FIXED):
    desk.index(parts)
    desk.feed("instruments", "instrument,currency,country\nA,EUR,DE\nB,EUR,DE\nC,EUR,DE")
    desk.closes(A=[100, 120, 120, 120, 120, 120, 120], B=[50] * 7, C=[10, 10, 12, 12, 12, 12, 12])


def decide(desk, kind, effective="2024-01-02", **terms):
    return desk.decide(kind, effective=effective, reason="The committee's view", actor="committee", **terms)


@pytest.mark.parametrize("method", ["divisor", "standard"])
@pytest.mark.parametrize(
    ("kind", "terms", "weights", "next_level"),
    [
        ("remove", {"instrument": "B"}, {"A": 1}, "110.00"),
        ("replace", {"instrument": "B", "successor": "C"}, {"A": 6 / 11, "C": 5 / 11}, "120.00"),
        ("add", {"instrument": "C", "weight_pct": 45}, {"A": 0.3, "B": 0.25, "C": 0.45}, "119.90"),
        ("rebalance", {}, {"A": 0.5, "B": 0.5}, "110.00"),
    ],
)
def test_members_change_after_the_close_and_the_level_does_not_move(desk, method, kind, terms, weights, next_level):
    market(desk, f'{FIXED}[method]\nkind = "{method}"')

    decide(desk, kind, **terms)
    desk.published()

    assert near(desk.held("2024-01-02"), weights)
    assert desk.series()[:3] == ["100.00", "110.00", next_level]
    desk.verified()


@pytest.mark.parametrize("effective", ["2024-01-02", "2024-01-04"], ids=["before the selection", "after it"])
@pytest.mark.parametrize(
    ("kind", "terms", "members"),
    [
        ("replace", {"instrument": "B", "successor": "C"}, "AC"),
        ("remove", {"instrument": "B"}, "A"),
        ("add", {"instrument": "C"}, "ABC"),
    ],
)
def test_the_next_review_does_not_undo_a_change_of_members(desk, effective, kind, terms, members):
    market(desk, REVIEWED)

    decide(desk, kind, effective, **terms)
    desk.published()

    assert near(desk.held("2024-01-05"), dict.fromkeys(members, 1 / len(members)))


def test_the_committee_names_the_first_members(desk):
    market(desk, "")

    decide(desk, "first-members", None, members=["A", "C"])
    desk.published()

    assert near(desk.held("2024-01-01"), {"A": 0.5, "C": 0.5})


def test_a_postponed_review_is_carried_out_on_its_new_day(desk):
    market(desk, REVIEWED)
    desk.published(through="2024-01-04")

    decide(desk, "postpone", "2024-01-05", until="2024-01-09")

    assert [row[0] for row in desk.schedule(last="2024-01-31").rows if row[2] == "rebalance"] == [date(2024, 1, 9)]
    desk.published()
    assert near(desk.held("2024-01-08"), {"A": 6 / 11, "B": 5 / 11})
    assert near(desk.held("2024-01-09"), {"A": 0.5, "B": 0.5})


@pytest.mark.parametrize(
    ("kind", "terms", "level"), [("set-price", {"price": 104}, "102.00"), ("disregard", {}, "100.00")]
)
def test_a_price_is_set_or_disregarded_and_the_input_stays_on_record(desk, kind, terms, level):
    market(desk)

    decide(desk, kind, instrument="A", **terms)
    desk.published()

    assert desk.series()[1:3] == [level, "110.00"]
    assert desk.inputs("prices", instrument="A").rows[1][2] == 120


def test_an_action_can_be_disregarded(desk):
    market(desk)
    day = {"ex_date": "2024-01-02", "instrument": "B"}
    desk.actions({**day, "kind": "dividend", "amount": 1}, {**day, "kind": "split", "new": 2, "old": 1})

    with raises_problem(Refused, "missing-option", saying="--which: dividend, split"):
        decide(desk, "disregard", instrument="B", input="actions")
    decide(desk, "disregard", instrument="B", input="actions", which="split")
    desk.published()

    assert (desk.series("PR")[1], desk.series("GTR")[1]) == ("110.00", "111.11")


def test_a_disruption_carries_prices_and_holds_back_the_rebalance_until_it_ends(desk):
    desk.index(REVIEWED)
    desk.closes(A=[100, 120, 120, None, None, 120, None, 120], B=[50, 50, 50, None, None, 50, None, 50])
    assert_waits(desk.publish(), "missing-price", day="2024-01-04", saying="No member has a close on 2024-01-04")

    decide(desk, "disruption", "2024-01-04")
    decide(desk, "end-disruption", "2024-01-08")

    assert_waits(desk.publish(), "missing-price", day="2024-01-09", saying="No member has a close on 2024-01-09")
    assert [row["disrupted"] for row in desk.levels("x", series="PR", details=True).records()] == [False] * 3 + [
        True
    ] * 2 + [False]
    assert near(desk.held("2024-01-05"), {"A": 6 / 11, "B": 5 / 11})
    assert near(desk.held("2024-01-08"), {"A": 0.5, "B": 0.5})


def test_a_closure_of_the_rebalance_day_delays_the_rebalance(desk):
    market(desk, REVIEWED)
    desk.published(through="2024-01-04")

    decide(desk, "closure", "2024-01-05")
    desk.published()

    assert len(desk.series()) == 6
    assert near(desk.held("2024-01-08"), {"A": 0.5, "B": 0.5})
    desk.verified()


def test_an_amendment_counts_from_its_date_and_the_past_keeps_the_old_rules(desk):
    market(desk)
    desk.published(through="2024-01-02")
    amended = text_file(
        desk.rulebook(index="x").replace("fee_pct = 0", "fee_pct = 18"),
        "x.toml",
    )

    report = decide(desk, "amend", "2024-01-04", rulebook=amended)
    desk.published(through="2024-01-04")

    assert report.tables["amended"].rows == [["x", "method.fee_pct", "0", "18"]]
    assert desk.series() == desk.series(view="corrected") == ["100.00", "110.00", "110.00", "109.95"]
    desk.verified()


def test_a_terminated_index_ends_on_its_last_day_unless_that_is_withdrawn(desk):
    market(desk)
    decide(desk, "terminate", "2024-01-03")
    desk.published()

    assert (len(desk.series()), desk.status().records()[0]["state"]) == (3, "terminated")

    decide(desk, "withdraw", None, decision="D1")
    desk.approve("D2", actor="oversight")
    desk.published()

    assert len(desk.series()) == 7
    assert [row["state"] for row in desk.decisions().records()] == ["withdrawn", "approved"]
    desk.verified()


def test_a_methodology_review_is_only_recorded(desk):
    market(desk)
    desk.published()

    decide(desk, "methodology-review")

    listed = desk.decisions().records()[0]
    assert (listed["kind"], listed["actor"], listed["reason"], listed["state"]) == (
        "methodology-review", "committee", "The committee's view", "recorded",
    )  # fmt: skip


@pytest.mark.parametrize(
    ("kind", "terms", "levels"),
    [
        ("set-price", {"instrument": "A", "price": 104}, ["100.00", "102.00", "110.00"]),
        ("replace", {"instrument": "B", "successor": "C"}, ["100.00", "110.00", "120.00"]),
        ("closure", {}, ["100.00", "110.00"]),
        ("terminate", {}, ["100.00", "110.00"]),
    ],
)
def test_a_decision_that_reaches_into_published_days_needs_approval(desk, kind, terms, levels):
    market(desk)
    desk.published(through="2024-01-03")

    decide(desk, kind, **terms)
    assert desk.series() == ["100.00", "110.00", "110.00"]
    desk.approve("D1", actor="oversight")

    assert desk.series() == levels
    assert desk.series(view="first-published") == ["100.00", "110.00", "110.00"]
    desk.published()
    desk.verified()


@pytest.mark.parametrize(
    ("ruling", "levels"), [("restate", ["121.00", "121.00"]), ("prospective", ["122.00", "122.00"])]
)
def test_a_rebalance_ordered_afterwards_is_recorded_at_approval(desk, ruling, levels):
    desk.index(FIXED)
    desk.closes(A=[100, 120, 144, 144], B=[50] * 4)
    desk.published(through="2024-01-03")

    decide(desk, "rebalance")
    desk.approve("D1", ruling=ruling, reason="As agreed", actor="oversight")
    desk.published()

    assert desk.series()[2:] == levels
    assert [row["kind"] for row in desk.reviews("x").records()] == ["start", "extraordinary"]
    desk.verified()


def test_the_notice_period_is_checked_and_waived_only_with_a_reason(desk):
    market(desk, FIXED + "[notice]\ntrading_days = 2")

    with raises_problem(Refused, "short-notice", saying="needs 2 trading days' notice"):
        decide(desk, "remove", "2024-01-08", instrument="B", announced="2024-01-05")
    with raises_problem(Refused, "invalid-option", field="notice_waived", saying="give some text"):
        decide(desk, "remove", "2024-01-08", instrument="B", announced="2024-01-05", waive_notice=" ")
    decide(desk, "add", "2024-01-08", instrument="C", announced="2024-01-04")
    decide(desk, "remove", "2024-01-08", instrument="B", announced="2024-01-05", waive_notice="Sanctions")

    assert [row["notice_waived"] for row in desk.decisions().records()] == [None, "Sanctions"]


def test_the_same_decision_again_is_harmless(desk):
    market(desk)

    decide(desk, "remove", instrument="B")

    assert decide(desk, "remove", instrument="B").summary == ["This is recorded already, as D1."]


@pytest.mark.parametrize(
    ("kind", "effective", "terms", "code", "why"),
    [
        ("remove", "2024-01-04", {"instrument": "C"}, "invalid-decision", "C is not a member"),
        ("add", "2024-01-04", {"instrument": "A"}, "invalid-decision", "A is a member already"),
        ("add", "2024-01-04", {"instrument": "Z"}, "unknown-name", "does not know Z"),
        ("rebalance", None, {}, "missing-option", "--effective"),
        (
            "postpone",
            "2024-01-04",
            {"until": "2024-01-09"},
            "invalid-decision",
            "no rebalance or roll begins on 2024-01-04",
        ),
        ("first-members", None, {"members": ["A"]}, "invalid-decision", "published already"),
        ("amend", "2024-01-02", {"rulebook": rulebook(FIXED)}, "invalid-decision", "from a future date"),
        ("amend", "2024-01-04", {"rulebook": rulebook(FIXED, currency="CHF")}, "broken-rule", "cannot change currency"),
        ("end-disruption", "2024-01-04", {}, "invalid-decision", "no disruption is declared"),
        ("closure", "2024-01-04", {"exchange": "XHKG"}, "invalid-decision", "does not use the calendar of XHKG"),
        ("disregard", "2024-02-01", {"instrument": "A"}, "not-recorded", "has no prices of A"),
        ("promote", "2024-01-04", {}, "invalid-option", "Choose from: add"),
    ],
)
def test_a_decision_that_makes_no_sense_is_refused(desk, kind, effective, terms, code, why):
    market(desk, REVIEWED)
    desk.published(through="2024-01-02")

    with raises_problem(Refused, code, saying=why):
        decide(desk, kind, effective, **terms)

    assert desk.decisions().rows == []


@pytest.mark.parametrize(
    ("kind", "terms", "code", "why"),
    [
        ("replace", {"instrument": "A"}, "missing-option", "replace needs --successor"),
        ("rebalance", {"price": 1}, "conflicting-options", "rebalance takes no --price"),
    ],
)
def test_a_decision_with_a_term_too_few_or_too_many_is_refused(desk, kind, terms, code, why):
    market(desk, REVIEWED)
    desk.published(through="2024-01-02")

    with raises_problem(Refused, code, saying=why):
        decide(desk, kind, "2024-01-04", **terms)

    assert desk.decisions().rows == []


def test_a_futures_calendar_cannot_be_amended_under_its_published_rolls(desk):
    future, series = '[method]\nkind = "rolling-future"\nchain = "F"\n', '[{ name = "ER", returns = "excess" }]'
    desk.index(future, series=series)

    with raises_problem(Refused, "broken-rule", remedies=["rulebooks"], saying="cannot change calendar"):
        decide(desk, "amend", rulebook=rulebook(future + '[calendar]\nholidays = ["03-14"]', series=series))
