"""The standard method's formulas and corrections, on ten members that hold 0.1 shares each, at 100."""

import pytest

from support.guideline_markets import SWISS, everything_in, level, swiss_market


def factors(desk, price_after, **action):
    """By how much A's shares grow in PR and in NTR."""
    swiss_market(desk, changes={"A": {"2024-04-09": price_after}})
    desk.actions({"ex_date": "2024-04-09", "instrument": "A", **action})
    desk.published(through="2024-04-09")
    shares = (desk.held("2024-04-09", "shares", SWISS, series=series)["A"] for series in ("PR", "NTR"))
    return pytest.approx([float(count) * 10 for count in shares])


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        ("dividend", [1, 100 / 93.5]),
        ("special_dividend", [100 / 93.5, 100 / 93.5]),
        ("capital_repayment", [1, 100 / 90]),
    ],
)
def test_a_distribution_buys_more_of_its_payer(desk, kind, expected):
    assert factors(desk, 90, kind=kind, amount=10) == expected


@pytest.mark.parametrize(
    ("price", "disadvantage", "right"),
    [(70, "", 6), (70, 5, 5), (0, 5, 19), (96, 5, 0)],
    ids=["cash", "cash with a disadvantage", "own resources", "worthless"],
)
def test_a_capital_increase_takes_the_value_of_the_right_after_the_dividend_disadvantage(
    desk, price, disadvantage, right
):
    # One new share for four: rB = (100 − B − N) ÷ (4 + 1).
    terms = {"kind": "rights", "new": 1, "old": 4, "price": price, "amount": disadvantage}
    assert factors(desk, 100 - right, **terms) == [100 / (100 - right)] * 2
    assert level(desk, SWISS, "2024-04-09", "PR") == "100.00"


@pytest.mark.parametrize(
    ("new", "old"), [(1, 4), (2, 1), (5, 2)], ids=["capital reduction", "split", "par value from 5 to 2"]
)
def test_reductions_splits_and_par_value_conversions_scale_the_shares(desk, new, old):
    assert factors(desk, 100 * old / new, kind="split", new=new, old=old) == [new / old] * 2
    assert level(desk, SWISS, "2024-04-09", "NTR") == "100.00"


def test_the_level_is_rounded_half_up_and_carried_unrounded(desk):
    swiss_market(desk, changes={"A": {"2024-04-09": "100.05", "2024-04-10": "100.049999"}})
    desk.published(through="2024-04-10")
    assert desk.series("PR", SWISS) == ["100.00", "100.01", "100.00"]


def missed_dividend(desk, ruling=None):
    """A pays 20 on 9 April, 13 after tax, and rises from 80 to 88 on the 11th. It is found after the 10th."""
    swiss_market(desk, changes={"A": {"2024-04-09": 80, "2024-04-11": 88}})
    desk.published(through="2024-04-10")
    desk.fix("actions", "ex_date,instrument,kind,amount\n2024-04-09,A,dividend,20", ruling=ruling)
    desk.published(through="2024-04-11")
    desk.verified()


def test_any_error_is_restated(desk):
    missed_dividend(desk)
    assert desk.series("NTR", SWISS) == ["100.00", "99.20", "99.20", "100.11"]  # 90 + 8 ÷ 0.87, and 90 + 8.8 ÷ 0.87
    assert desk.series("NTR", SWISS, view="first-published") == ["100.00", "98.00", "98.00", "100.11"]
    assert desk.series("PR", SWISS) == ["100.00", "98.00", "98.00", "98.80"]


def test_a_prospective_correction_links_each_series_by_its_own_factor(desk):
    missed_dividend(desk, "prospective")
    assert desk.series("NTR", SWISS) == ["100.00", "98.00", "98.00", "98.91"]  # 98 × 100.1149 ÷ 99.1954
    assert desk.series("NTR", SWISS, view="corrected") == ["100.00", "99.20", "99.20", "100.11"]
    assert level(desk, SWISS, "2024-04-11", "PR") == "98.80"


def test_explain_shows_the_shares_that_a_restated_dividend_bought(desk):
    missed_dividend(desk)
    said = everything_in(desk.explain(SWISS, "2024-04-09", series="NTR"))
    for part in ("99.20", "dividend", "0.11494252", "C1"):
        assert part in said
