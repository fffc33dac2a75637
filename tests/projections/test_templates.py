from decimal import Decimal
from pathlib import Path

import pytest

from support.desk import near
from support.problems import assert_waits

TOP_THREE = Path(__file__).parents[2] / "examples/rulebooks/top-three.toml"
QUARTERLY = '[schedule]\nmonths = [1, 4, 7, 10]\nday = "first-day"\n'


def create(desk, template, start="2024-03-28"):
    desk.create(template, id="x", start=start, currency="EUR")


def test_equal_weight_resets_after_the_quarters_first_day_to_those_with_a_close(desk):
    create(desk, "equal-weight")
    desk.closes("2024-03-28", A=[10, 11, 12, 15], B=[10, 10, None, 10], C=[None, 5, 5, 5])
    desk.published()

    assert desk.series() == ["100.00", "105.00", "110.00", "123.75"]
    assert near(desk.held("2024-04-01"), {"A": 0.5, "C": 0.5})


def test_market_cap_holds_float_shares_and_refreshes_them_without_moving_the_level(desk):
    create(desk, "market-cap")
    desk.feed(
        "shares", "date,instrument,shares,free_float\n2024-01-01,A,100,0.5\n2024-01-01,B,50,1\n2024-03-29,B,150,1"
    )
    desk.actions({"ex_date": "2024-02-01", "instrument": "A", "kind": "split", "new": 3, "old": 1})
    desk.closes("2024-03-28", A=[10, 12, 12, 12], B=[10, 10, 10, 12])
    desk.published()

    assert desk.held("2024-03-29", "shares") == {"A": 150, "B": 50}
    assert desk.held("2024-04-01", "shares") == {"A": 150, "B": 150}
    assert desk.series() == ["100.00", "115.00", "115.00", "125.45"]  # 115 × 3600 ÷ 3300


def test_market_cap_waits_for_a_share_count(desk):
    create(desk, "market-cap")
    desk.closes("2024-03-28", A=[10])

    assert_waits(desk.publish(), "no-share-count", day="2024-03-28", instrument="A")


@pytest.mark.parametrize(
    "action",
    [{"kind": "split", "new": 2, "old": 1}, {"kind": "spin_off", "new": 1, "old": 1, "price": 30, "other": "C"}],
)
def test_price_weighted_keeps_one_share_each_and_the_divisor_absorbs_the_action(desk, action):
    create(desk, "price-weighted")
    desk.actions({"ex_date": "2024-03-29", "instrument": "A", **action})
    desk.closes("2024-03-28", A=[60, 30, 37], B=[40, 40, 40], D=[None, 5, 5])
    desk.published()

    assert desk.series() == ["100.00", "100.00", "110.00"]
    assert desk.held("2024-04-01", "shares") == {"A": 1, "B": 1}


def test_price_weighted_waits_for_a_spin_offs_price(desk):
    create(desk, "price-weighted")
    desk.actions({"ex_date": "2024-03-29", "instrument": "A", "kind": "spin_off", "new": 1, "old": 1, "other": "C"})
    desk.closes("2024-03-28", A=[60, 30])

    assert_waits(desk.publish(), "unusable-action", day="2024-03-29", instrument="A", saying="has no `price`")


def test_top_three_ranks_by_the_closes_of_the_weekday_before(desk):
    desk.create(TOP_THREE, id="x")
    desk.closes("2019-12-31", A=[10, 12, 12], B=[13, 10, 11], C=[12, 10, 10], D=[11, 10, 12])
    desk.published()

    assert near(desk.held("2020-01-01"), {"B": 0.5, "C": 0.25, "D": 0.25})
    assert desk.series() == ["100.00", "110.00"]


@pytest.mark.parametrize(("carry", "level"), [("unrounded", "120.00"), ("rounded", "119.99")])
@pytest.mark.parametrize("method", ["divisor", "standard"])
def test_a_rebalance_builds_on_the_level_that_the_rulebook_names(desk, method, carry, level):
    """96.004 × 1.24994 = 119.9992, but 96.00 × 1.24994 = 119.9942."""
    desk.index(f'{QUARTERLY}[rounding]\ncarry = "{carry}"\n[method]\nkind = "{method}"', start="2024-03-29")
    desk.closes("2024-03-29", A=[100, "96.004", Decimal("96.004") * Decimal("1.24994")])
    desk.published()

    assert desk.series() == ["100.00", "96.00", level]


def test_capping_repeats_until_no_weight_is_above_its_cap(desk):
    desk.index('[weighting]\nkind = "float-capitalisation"\n[caps]\ncap_pct = 30')
    desk.feed("shares", "date,instrument,shares\n2024-01-01,A,55\n2024-01-01,B,25\n2024-01-01,C,12\n2024-01-01,D,8")
    desk.closes(A=[1], B=[1], C=[1], D=[1])
    desk.published()

    assert near(desk.held("2024-01-01"), {"A": 0.3, "B": 0.3, "C": 0.24, "D": 0.16})


def test_caps_that_cannot_be_met_wait_for_the_committee(desk):
    desk.index("[caps]\ncap_pct = 30")
    desk.closes(A=[1], B=[1], C=[1])

    assert_waits(desk.publish(), "caps-cannot-be-met", day="2024-01-01", saying="sum to 90%")

    desk.decide("relax-caps", effective="2024-01-01", cap_pct=40, reason="Too few members")
    desk.published()

    assert near(desk.held("2024-01-01"), dict.fromkeys("ABC", 1 / 3))


def test_a_member_named_by_isin_is_found_under_its_ticker(desk):
    desk.index('[universe]\nmembers = ["NL0000009165"]')
    desk.feed("instruments", "instrument,currency,isin\nHEIA,EUR,NL0000009165")
    desk.closes(HEIA=[80, 84])
    desk.published()

    assert desk.series() == ["100.00", "105.00"]
