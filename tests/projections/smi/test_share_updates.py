import pytest

from indexledger.domain.errors import Refused
from support.problems import raises_problem
from support.swiss import WINTER, Swiss

RELATIVE = {"free_float_above_points = 5": "free_float_above_pct = 5"}
LATER = {"\nnotice = 2": "\nnotice = 2\naction_days = 1"}


def merger(swiss, day, acquirer="S05"):
    """With a company outside the family, so that only the acquirer's new `shares` row tells of it."""
    swiss.action(day, "S60", "merger", other=acquirer, new=1, old=1)


@pytest.mark.parametrize(
    ("row", "action_day", "rules", "expected"),
    [
        ("104501,0.8", "2023-11-22", {}, "83600.8"),
        ("104500,0.8", "2023-11-22", {}, None),  # exactly 10%
        ("85000,0.8", "2023-11-22", {}, "68000"),
        ("95000,0.74", "2023-11-22", {}, "70300"),
        ("95000,0.75", "2023-11-22", {}, None),  # exactly 5 points
        ("95000,0.75", "2023-11-22", RELATIVE, "71250"),
        ("190000,0.8", "2023-11-21", {}, None),  # not with the action
        ("190000,0.8", "2023-11-21", LATER, "152000"),
    ],
)
def test_a_large_change_with_an_action_takes_two_sessions_and_any_other_waits(desk, row, action_day, rules, expected):
    swiss = Swiss(desk, **WINTER, rules=rules)
    swiss.feed("shares", "2023-11-02,S05,95000,0.8", f"2023-11-22,S05,{row}")
    merger(swiss, action_day)
    desk.published("smi-expanded")
    days = ("2023-11-23", "2023-11-24", "2023-12-15")
    shares, free_float = map(float, row.split(","))
    assert [float(swiss.shares(day, "smi-expanded")["S05"]) for day in days] == pytest.approx(
        [76_000, float(expected or 76_000), shares * free_float]
    )
    assert set(desk.series("PR", "smi-expanded")) == {"1000.00"}


def test_an_actions_own_new_shares_and_an_ordinary_dividend_call_for_nothing(desk):
    swiss = Swiss(desk, **WINTER, closes={"S05": {"2023-11-22": 50}})
    swiss.action("2023-11-22", "S05", "split", new=2, old=1)
    swiss.action("2023-11-22", "S06", "dividend", amount=1)
    swiss.feed("shares", "2023-11-22,S05,190000,", "2023-11-22,S06,188000,")
    desk.published("smi")
    assert swiss.reviews("share-update") == []


def test_an_update_keeps_the_capping_factor_in_force_when_it_takes_effect(desk):
    swiss = Swiss(desk, **WINTER, shares={"S05": 1_000_000})
    swiss.feed("shares", "2023-12-01,S05,2000000,", "2023-12-14,S05,3000000,")
    merger(swiss, "2023-12-14")
    desk.published("smi")
    capped = 1_695_000 * 18 / 82  # the others' shares are 82%
    assert float(swiss.shares("2023-12-15")["S05"]) == pytest.approx(capped)
    assert float(swiss.shares("2023-12-18")["S05"]) == pytest.approx(capped * 1.5)


def test_a_review_does_not_undo_an_update_made_after_its_cut_off(desk):
    swiss = Swiss(desk, **WINTER)
    swiss.feed("shares", "2023-12-11,S05,120000,", "2023-12-11,S06,94000,0.5")
    merger(swiss, "2023-12-11")
    swiss.decide("update-shares", "smi", "2023-12-12", instrument="S06")
    desk.published()
    for index in ("smi", "smi-expanded"):
        assert [swiss.shares("2023-12-15", index)[name] for name in ("S05", "S06")] == [120_000, 47_000]
    swiss.never_moves()


def test_free_float_after_a_takeover_is_a_decision_with_five_days_notice(desk):
    swiss = Swiss(desk, **WINTER)
    swiss.feed("holdings", "2023-11-21,S05,Bidder,company,0.8,")
    with raises_problem(Refused, "short-notice", saying="needs 5 trading days' notice"):
        swiss.decide("update-shares", "smi", "2023-11-27", instrument="S05", announced="2023-11-21")
    swiss.decide("update-shares", "smi", "2023-11-28", instrument="S05", announced="2023-11-21")
    desk.published("smi")
    assert [swiss.shares(day)["S05"] for day in ("2023-11-27", "2023-11-28")] == [95_000, 19_000]
