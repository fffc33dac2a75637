"""Swiss Family Owned: the five-day phase-in, exits and successors. Ten members hold 0.1 shares each, at 100."""

import pytest

from support.desk import near
from support.guideline_markets import SWISS, feed_facts, level, swiss_market
from support.problems import assert_waits

STEPS = ["2024-04-19", "2024-04-22", "2024-04-23", "2024-04-24", "2024-04-25"]


def k_replaces_j(desk, **market):
    swiss_market(desk, "ABCDEFGHIJK", facts={"K": {"family_pool": "false"}}, **market)
    feed_facts(desk, "2024-04-10", {"J": {"family_pool": "false"}, "K": {"family_pool": "true"}})


def weights_of(desk, name, days=STEPS, series="PR"):
    return pytest.approx([float(desk.held(day, index=SWISS, series=series).get(name, 0)) for day in days])


def test_weights_move_in_five_equal_steps_from_the_fifth_trading_day(desk):
    k_replaces_j(desk)
    desk.published()
    assert weights_of(desk, "K", ["2024-04-18", *STEPS]) == [0, 0.02, 0.04, 0.06, 0.08, 0.1]
    assert weights_of(desk, "J") == [0.08, 0.06, 0.04, 0.02, 0]
    assert set(desk.series("PR", SWISS)) == {"100.00"}


def test_the_steps_start_from_the_weights_of_the_day_before_the_first(desk):
    # A weighs 12.5/102.5 on the 18th. Its rise on the 19th moves the level, but not the path of its weight.
    k_replaces_j(desk, changes={"A": {"2024-04-18": 125, "2024-04-19": 150}})
    desk.published()
    start = 12.5 / 102.5
    assert weights_of(desk, "A") == [start + n * (0.1 - start) / 5 for n in range(1, 6)]
    assert level(desk, SWISS, "2024-04-25", "PR") == "105.00"


def test_each_series_starts_from_its_own_weights(desk):
    # A pays 20, or 13 after tax. It is then worth 8 in PR, and 8 × 100/87 in NTR.
    k_replaces_j(desk, changes={"A": {"2024-04-16": 80}})
    desk.actions({"ex_date": "2024-04-16", "instrument": "A", "kind": "dividend", "amount": 20})
    desk.published()
    for series, value in (("PR", 8), ("NTR", 800 / 87)):
        assert weights_of(desk, "A", STEPS[:1], series) == [0.8 * value / (90 + value) + 0.02]


def test_actions_inside_the_phase_in_change_shares_and_leave_the_steps_alone(desk):
    k_replaces_j(desk, changes={"K": {"2024-04-23": 50}, "J": {"2024-04-23": 90}})
    desk.actions(
        {"ex_date": "2024-04-23", "instrument": "K", "kind": "split", "new": 2, "old": 1},
        {"ex_date": "2024-04-23", "instrument": "J", "kind": "dividend", "amount": 10},
    )
    desk.published()
    assert weights_of(desk, "K") == [0.02, 0.04, 0.06, 0.08, 0.1]
    # J is worth 6 when it falls by a tenth; NTR buys 100/93.5 as many shares.
    assert [level(desk, SWISS, "2024-04-23", series) for series in ("PR", "NTR")] == ["99.40", "99.78"]


def test_a_target_that_exits_before_the_adjustment_is_dropped_and_the_rest_capped_again(desk):
    # 1/σ: 10 for A, 5 for the others. Without K, A has 10/50, just its cap; without I too, 10/45 and so is capped.
    k_replaces_j(desk, volatility={"A": 0.1})
    desk.actions(*({"ex_date": "2024-04-16", "instrument": name, "kind": "takeover"} for name in "IK"))
    desk.published()
    assert near(desk.held(STEPS[-1], index=SWISS), {"A": 0.2} | dict.fromkeys("BCDEFGH", 0.8 / 7))


def test_a_member_that_exits_inside_the_phase_in_is_frozen_and_phased_out(desk):
    # From the third step on A's target is zero, and the other nine have 1/9 each.
    k_replaces_j(desk, changes={"A": {"2024-04-24": 120}})
    desk.actions({"ex_date": "2024-04-23", "instrument": "A", "kind": "takeover"})
    desk.published()
    assert weights_of(desk, "A") == [0.1, 0.1, 0.04, 0.02, 0]
    assert weights_of(desk, "K") == [0.02, 0.04, 3 / 45, 4 / 45, 1 / 9]
    assert set(desk.series("PR", SWISS)) == {"100.00"}


def test_a_member_priced_zero_leaves_whole_at_the_next_step(desk):
    # At the third step A would keep 4%. The others' 96% are scaled to the whole.
    k_replaces_j(desk, changes={"A": {"2024-04-23": None}})
    desk.actions({"ex_date": "2024-04-23", "instrument": "A", "kind": "insolvency"})
    desk.published()
    assert weights_of(desk, "A") == [0.1, 0.1, 0, 0, 0]
    assert weights_of(desk, "J", STEPS[2:3]) == [0.04 / 0.96]
    assert level(desk, SWISS, "2024-04-25", "PR") == "90.00"


def test_an_exit_that_leaves_caps_which_cannot_be_met_waits_for_the_committee(desk):
    swiss_market(desk, "ABCDE")
    desk.actions({"ex_date": "2024-04-16", "instrument": "E", "kind": "delisting"})
    assert_waits(desk.publish(), "caps-cannot-be-met", day="2024-04-19", saying="cannot meet their caps")
    desk.decide("relax-caps", effective="2024-04-19", reason="Four members are left")
    desk.published()
    assert near(desk.held(STEPS[-1], index=SWISS), dict.fromkeys("ABCD", 0.25))


def test_an_index_that_the_committee_ends_takes_no_step_after_its_last_close(desk):
    swiss_market(desk, "ABCDE")
    desk.actions({"ex_date": "2024-04-16", "instrument": "E", "kind": "delisting"})
    desk.waits_for()
    desk.decide("terminate", effective="2024-04-19", reason="Four members are left")
    desk.published()
    assert str(desk.levels(SWISS).rows[-1][0]) == "2024-04-19"
    desk.verified()


@pytest.mark.parametrize("kind", ["merger", "takeover", "delisting", "nationalisation"])
def test_an_exit_freezes_the_price_of_its_day_until_the_next_adjustment(desk, kind):
    swiss_market(desk, changes={"A": {"2024-04-09": 110, "2024-04-10": 120}})
    desk.actions({"ex_date": "2024-04-09", "instrument": "A", "kind": kind})
    desk.published()
    assert set(desk.series("PR", SWISS, first="2024-04-09")) == {"101.00"}
    assert weights_of(desk, "A") == [11 / 101 * left / 5 for left in (4, 3, 2, 1, 0)]


def test_an_insolvent_member_takes_its_close_or_zero_and_on_a_holiday_the_value_before(desk):
    swiss_market(desk, changes={"A": {"2024-04-29": None, "2024-04-30": 80, "2024-05-02": None, "2024-05-03": 70}})
    desk.actions({"ex_date": "2024-04-29", "instrument": "A", "kind": "insolvency"})
    desk.published()
    assert desk.series("PR", SWISS, first="2024-04-29") == ["90.00", "98.00", "98.00", "90.00", "97.00"]


def test_a_successor_takes_over_the_leavers_value_after_the_close(desk):
    changes = {"A": {"2024-04-29": 120}, "K": {"2024-01-01": 50, "2024-04-29": 60, "2024-04-30": 66}}
    swiss_market(desk, "ABCDEFGHIJK", facts={"K": {"family_pool": "false"}}, changes=changes)
    desk.actions({"ex_date": "2024-04-29", "instrument": "A", "kind": "takeover"})
    desk.decide("replace", effective="2024-04-29", instrument="A", successor="K", reason="A was taken over")
    desk.published()
    assert near(desk.held("2024-04-29", "shares", SWISS), dict.fromkeys("BCDEFGHIJ", 0.1) | {"K": 0.2})
    assert desk.series("NTR", SWISS, first="2024-04-29", last="2024-04-30") == ["102.00", "103.20"]


def test_a_successor_inside_the_phase_in_takes_over_the_leavers_steps(desk):
    swiss_market(desk, "ABCDEFGHIJK", facts={"K": {"family_pool": "false"}})
    desk.actions({"ex_date": "2024-04-22", "instrument": "A", "kind": "takeover"})
    desk.decide("replace", effective="2024-04-22", instrument="A", successor="K", reason="A was taken over")
    desk.published()
    # A is down to 6% at the second step, and K goes on from there to A's old target.
    assert weights_of(desk, "K") == [0, 0.06, 0.1, 0.1, 0.1]
    assert weights_of(desk, "A") == [0.1, 0, 0, 0, 0]


def test_the_committee_may_remove_an_insolvent_member_early(desk):
    swiss_market(desk, changes={"A": {"2024-04-29": 80, "2024-04-30": None}})
    desk.actions({"ex_date": "2024-04-29", "instrument": "A", "kind": "insolvency"})
    desk.decide("remove", effective="2024-04-29", instrument="A", reason="A is insolvent")
    desk.published()
    assert near(desk.held("2024-04-29", "shares", SWISS), dict.fromkeys("BCDEFGHIJ", 0.98 / 9))
    assert level(desk, SWISS, "2024-05-03", "PR") == "98.00"
