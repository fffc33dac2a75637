"""A at 100 and B at 50 make half of the index each, so a point of A is half a point of the level."""

from decimal import Decimal
from pathlib import Path

import pytest

from indexledger import NotFound, Refused
from support.desk import near, text_file
from support.problems import raises_problem

MISSED_DIVIDEND = "ex_date,instrument,kind,amount\n2024-01-02,A,dividend,10"


def published(desk, policy, a=(100, 110, 100, 100), parts=""):
    desk.index(f"policy = {policy}\n{parts}" if policy.startswith("{") else f'policy = "{policy}"\n{parts}')
    desk.closes(A=a, B=[50] * len(a))
    desk.published()


def close(day, price, name="A"):
    return f"date,instrument,close\n2024-01-{day:02},{name},{price}"


def propose(desk, text, kind="prices", **options):
    return desk.correct(kind, text_file(text), reason="A wrong figure", **options)


def test_a_proposal_shows_its_impact_and_changes_nothing(desk):
    published(desk, "two-day-window")

    tables = propose(desk, close(2, 101)).tables

    impact = tables["impact"].records()[0]
    assert (impact["age"], impact["impact_bp"], impact["policy_says"]) == (3, Decimal("428.57"), "committee")
    assert tables["levels_if_restated"].rows[0][2:] == ["PR", Decimal("105.00"), Decimal("100.50"), Decimal("-428.57")]
    assert tables["inputs"].rows == [["x", "prices", "2024-01-02 A", "close", "110", "101"]]
    assert desk.series() == desk.series(view="corrected") == ["100.00", "105.00", "100.00", "100.00"]


def test_never_restate_leaves_a_level_that_a_correction_of_age_0_would_tip(desk):
    """k is 0.9. The corrected 100.006 and 100.0052 both show as 100.01, but times k as 90.01 and 90.00."""
    published(desk, "never-restate", a=(125, 100))
    desk.fix("prices", close(1, 100))
    desk.closes("2024-01-03", A=["100.012"], B=[50])
    desk.published()

    desk.fix("prices", close(3, "100.0104"))

    assert desk.series() == ["100.00", "90.00", "90.01"]
    desk.verified()


def test_a_restatement_stands_beside_the_first_publication(desk):
    published(desk, "restate-all")
    before = desk.log(newest_first=True, limit=1).records()[0]

    desk.fix("prices", close(2, 101))

    assert desk.series()[1] == "100.50"
    assert desk.series(view="first-published")[1] == "105.00"
    assert desk.series(as_known_at=before["position"])[1] == desk.series(as_known_at=before["time"])[1] == "105.00"
    assert desk.held("2024-01-02", "price", view="first-published")["A"] == 110
    assert desk.held("2024-01-02", "price")["A"] == 101
    desk.verified()


@pytest.mark.parametrize("approver", ["ops", " OPS"])
def test_the_proposer_cannot_approve(desk, approver):
    published(desk, "restate-all")
    propose(desk, close(2, 101))

    with raises_problem(Refused, "needs-second-actor", saying="someone else must approve"):
        desk.approve("C1", actor=approver)


def test_a_material_old_error_needs_a_ruling_with_a_reason(desk):
    published(desk, "two-day-window")
    propose(desk, close(2, 101))

    with raises_problem(Refused, "needs-ruling", reference="C1", remedies=["approve"]):
        desk.approve("C1", actor="oversight")
    with raises_problem(Refused, "missing-option", saying="go together"):
        desk.approve("C1", ruling="restate", actor="oversight")
    desk.approve("C1", ruling="prospective", reason="Products have settled", actor="oversight")

    listed = desk.corrections().records()[0]
    assert (listed["state"], listed["outcome"], listed["ruling"]) == (
        "approved",
        "prospective",
        "Products have settled",
    )
    assert desk.series()[1] == desk.series(policy="two-day-window")[1] == "105.00"
    assert desk.series(policy="restate-all")[1] == "100.50"


def test_the_impact_is_calculated_again_at_approval(desk):
    published(desk, "two-day-window", a=(100, "100.2"))
    assert propose(desk, close(2, 100)).tables["impact"].records()[0]["policy_says"] == "restate"
    desk.closes("2024-01-03", A=[100, 100], B=[50, 50])
    assert "leave out C1" in desk.published().warnings[-1]

    desk.approve("C1", actor="oversight")

    assert desk.corrections().records()[0]["outcome"] == "prospective"


def test_a_rejected_correction_changes_nothing_and_stays_closed(desk):
    published(desk, "restate-all")
    propose(desk, close(2, 101))

    desk.reject("C1", reason="The close was right", actor="oversight")

    assert desk.series(view="corrected")[1] == "105.00"
    assert [row["state"] for row in desk.corrections().records()] == ["rejected"]
    with raises_problem(Refused, "broken-rule", saying="rejected already"):
        desk.approve("C1", actor="oversight")


@pytest.mark.parametrize(("mode", "next_level"), [("continuous", "104.50"), ("catch-up", "110.00")])
def test_a_prospective_correction_goes_on_from_the_official_level_or_catches_up(desk, mode, next_level):
    published(desk, f'{{ window = 0, prospective = "{mode}" }}', a=(100, 90, 90))

    desk.fix("actions", MISSED_DIVIDEND)
    desk.closes("2024-01-04", A=[99], B=[55])
    desk.published()

    assert desk.series("GTR") == ["100.00", "95.00", "95.00", next_level]
    assert desk.series("GTR", view="corrected") == ["100.00", "100.00", "100.00", "110.00"]
    desk.verified()


def test_a_wrong_close_on_the_last_day_is_not_locked_in(desk):
    published(desk, "never-restate", a=(100, 120))

    desk.fix("prices", close(2, 102))
    desk.closes("2024-01-03", A=[102], B=[50])
    desk.published()

    assert desk.series() == ["100.00", "110.00", "101.00"]


def test_after_a_prospective_correction_the_index_holds_what_it_should_have_bought(desk):
    """A was bought at 125, not 100: 0.4 shares, worth 40. The level of 90 stands, and A is half of it from then on."""
    published(desk, "never-restate", a=(125, 100))

    desk.fix("prices", close(1, 100))
    desk.closes("2024-01-03", A=[120], B=[50])
    desk.published()

    assert desk.series() == ["100.00", "90.00", "99.00"]
    assert near(desk.held("2024-01-02"), {"A": 0.5, "B": 0.5})
    assert near(desk.held("2024-01-03"), {"A": 6 / 11, "B": 5 / 11})


def test_a_later_restatement_reaches_through_an_earlier_prospective_correction(desk):
    published(desk, "never-restate", a=(100, 90, 90))
    desk.fix("actions", MISSED_DIVIDEND)
    desk.closes("2024-01-04", A=[90], B=[50])
    desk.published()

    desk.fix("actions", "ex_date,instrument,kind,amount\n2024-01-03,B,dividend,19", ruling="restate")

    # B's dividend is a fifth of the basket of 95, so each level from then on is a quarter higher.
    assert desk.series("GTR") == ["100.00", "95.00", "118.75", "118.75"]
    assert desk.series("GTR", policy="never-restate") == ["100.00", "95.00", "95.00", "95.00"]
    desk.verified()


def test_of_two_corrections_to_one_row_the_later_approved_wins(desk):
    published(desk, "restate-all")
    propose(desk, close(2, 102))
    propose(desk, close(2, 104))

    desk.approve("C2", actor="oversight")
    desk.approve("C1", actor="oversight")

    assert desk.series()[1] == "101.00"


def test_one_correction_reaches_every_index_and_each_rules_by_its_own_policy(desk):
    desk.index('policy = "never-restate"', name="y")
    desk.index('[universe]\nmembers = ["B"]', name="z")
    published(desk, "restate-all")

    desk.fix("prices", close(2, 101))

    assert [(row["index"], row["outcome"]) for row in desk.corrections().records()] == [
        ("x", "restate"),
        ("y", "prospective"),
    ]


def test_an_approval_that_one_index_refuses_reaches_none(desk):
    desk.index('policy = "two-day-window"', name="y")
    published(desk, "restate-all")

    with raises_problem(Refused, "needs-ruling", index="y", reference="C1", remedies=["approve"]):
        desk.fix("prices", close(2, 101))

    assert desk.series()[1] == "105.00"


def test_a_voided_close_is_carried(desk):
    published(desk, "restate-all")

    desk.correct("prices", row={"date": "2024-01-02", "instrument": "A"}, void=True, reason="Never traded")
    desk.approve("C1", actor="oversight")

    assert desk.series() == ["100.00"] * 4


def test_a_recorded_review_is_redone_and_the_impact_says_how(desk):
    published(desk, "restate-all", parts='[selection]\nkind = "top"\nby = "close"\ncount = 1')

    reviews = desk.fix("prices", close(1, 200, "B")).tables["reviews"]

    assert "has other members (in: B; out: A)" in reviews.rows[0][1]
    assert list(desk.held("2024-01-04", view="corrected")) == ["B"]


@pytest.mark.parametrize(
    ("kind", "text", "level"),
    [
        ("fx", "date,base,quote,rate\n2024-01-02,CHF,EUR,1.2", "107.49"),
        ("taxes", "date,country,rate_pct\n2024-01-01,CH,0", "100.00"),
        ("instruments", "instrument,currency,country\nA,CHF,GB", "100.00"),
        ("shares", "date,instrument,shares\n2024-01-01,A,3000", "97.24"),
    ],
)
def test_any_kind_of_input_can_be_corrected(desk, kind, text, level):
    """The net level is 95 ÷ 0.9675. With a dearer franc it is 104 ÷ 0.9675; with three times the A, 92.5 ÷ 0.95125."""
    desk.index('[weighting]\nkind = "float-capitalisation"')
    desk.feed("instruments", "instrument,currency,country\nA,CHF,CH\nB,EUR,DE")
    desk.feed("fx", "date,base,quote,rate\n2024-01-01,CHF,EUR,1\n2024-01-02,CHF,EUR,1")
    desk.feed("shares", "date,instrument,shares\n2024-01-01,A,1000\n2024-01-01,B,2000")
    desk.feed("actions", MISSED_DIVIDEND)
    desk.closes(A=[100, 90], B=[50, 50])
    desk.published()
    assert desk.series("NTR")[1] == "98.19"

    desk.fix(kind, text)

    assert desk.series("NTR")[1] == level
    desk.verified()


def test_sending_an_open_correction_again_is_harmless(desk):
    published(desk, "restate-all")

    propose(desk, close(2, 101))
    propose(desk, close(2, 101))

    assert len(desk.corrections().rows) == 1
    with raises_problem(Refused, "id-taken", reference="C1"):
        propose(desk, close(2, 102), id="C1")


@pytest.mark.parametrize(
    ("text", "options", "code", "why"),
    [
        (close(2, 110), {}, "nothing-to-change", "changes nothing"),
        (close(9, 110), {"void": True}, "not-recorded", "2024-01-09 A is not recorded"),
        (close(2, 101), {"id": "../x"}, "invalid-option", "id: use up to 100 letters"),
        (close(2, 110) + "\n2024-01-02,B,50", {"void": True}, "missing-price", "No member has a close on 2024-01-02"),
    ],
)
def test_a_correction_that_makes_no_sense_is_refused(desk, text, options, code, why):
    published(desk, "restate-all")

    with raises_problem(Refused, code, saying=why):
        propose(desk, text, **options)

    assert desk.corrections().rows == []


def test_a_users_own_policy_is_a_toml_file(desk, tmp_path):
    published(desk, "restate-all")
    desk.fix("prices", close(2, 101))
    (policy := tmp_path / "strict.toml").write_text('window = 1\nmaterial_bp = 500\nmaterial = "restate"')

    assert desk.series(policy=policy)[1] == "105.00"


def test_a_replay_writes_nothing(desk):
    published(desk, "never-restate", a=[100] * 60)
    desk.fix("prices", close(2, 101))
    desk.close()
    before = Path(desk.location).read_bytes()

    desk.series(policy="restate-all")
    desk.held("2024-03-01", view="corrected")
    desk.status()
    desk.schedule()
    desk.close()

    assert Path(desk.location).read_bytes() == before


def test_nothing_was_known_before_the_index_was_created(desk):
    published(desk, "restate-all")

    with raises_problem(NotFound, "no-such-index", saying="did not exist yet"):
        desk.series(as_known_at="2001-01-01")
