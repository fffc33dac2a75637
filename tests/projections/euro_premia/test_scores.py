"""Each formula of the value and quality selection, by itself."""

from decimal import Decimal
from math import exp, log
from statistics import NormalDist

import pytest
from hypothesis import given
from hypothesis import strategies as st

from indexledger.domain.rulebook.value_quality import ValueQuality
from indexledger.projections.formulas.merton import solve
from indexledger.projections.formulas.piotroski import Accounts, piotroski_criteria
from indexledger.projections.formulas.ranks import deciles, doubled_rank, most_traded_first, ranks_by
from indexledger.projections.formulas.side_baskets import tilted_value_weight
from indexledger.projections.formulas.value_score import sector_relative

N = NormalDist().cdf


def test_the_solver_gives_the_textbook_example():
    # Equity of 3 with a volatility of 80%, and debt of 10 due in a year, at 5%.
    assets, volatility, distance = solve(3, 0.8, 10, 0.05)
    assert (round(assets, 2), round(volatility, 4), round(distance, 4)) == (12.40, 0.2123, 1.1408)
    assert round(N(-distance), 3) == 0.127
    assert round(assets - 3, 2) == 9.40


def test_with_very_little_debt_the_assets_are_the_equity_and_the_debt():
    assets, volatility, distance = solve(1e12, 0.25, 1, 0)
    assert (assets, volatility) == pytest.approx((1e12 + 1, 0.25))
    assert distance == pytest.approx(log(1e12) / 0.25 - 0.125)


@pytest.mark.parametrize("x", [-2, 0, 1, 3])
def test_with_very_much_debt_the_distance_depends_on_the_volatility_alone(x):
    # As equity vanishes, E = σA × (x × N(x) + N'(x)), and so σE = N(x) ÷ (x × N(x) + N'(x)).
    equity_volatility = N(x) / (x * N(x) + NormalDist().pdf(x))
    assert solve(1, equity_volatility, 1e8, 0).distance_to_default == pytest.approx(x, abs=1e-4)


@given(st.floats(-5, 6), st.floats(0.01, 5), st.floats(-0.02, 0.2))
def test_a_solution_meets_both_of_the_guidelines_equations(digits, equity_volatility, rate):
    equity = 10**digits
    assets, volatility, distance = solve(equity, equity_volatility, 1, rate)
    d = (log(assets) + rate + volatility**2 / 2) / volatility
    assert assets * N(d) - exp(-rate) * N(d - volatility) == pytest.approx(equity, rel=1e-6)
    assert assets / equity * N(d) * volatility == pytest.approx(equity_volatility, rel=1e-6)
    assert distance == pytest.approx(d - volatility, abs=1e-6, rel=1e-6)


@given(st.floats(-40, 40), st.floats(1e-12, 1e3), st.floats(-1, 10))
def test_any_figures_give_a_distance_or_none(digits, equity_volatility, rate):
    solution = solve(10**digits, equity_volatility, 1, rate)
    assert solution is None or solution.assets >= 10**digits * 0.999999


def test_the_solver_gives_no_answer_where_floats_cannot_find_one():
    assert solve(1, 0.3, 1e17, 0) is None


# Every ratio is the same in both years, on figures that are 5% larger: each criterion is met by a hair.
PRIOR = Accounts(*map(Decimal, (0, 0, 1050, 410, 300, 200, 100, 70, 900, 1000)))
NOW = Accounts(*(figure * Decimal("1.05") for figure in PRIOR))


@pytest.mark.parametrize(
    ("now", "prior", "failing"),
    [
        ({}, {}, []),
        ({"net_income": -1}, {"net_income": -2}, [1]),
        ({"net_income": -2, "operating_cash_flow": -1}, {"net_income": -3}, [1, 2]),
        ({"net_income": 1}, {}, [3]),
        ({}, {"net_income": 1}, [4]),
        ({"long_term_debt": 431}, {}, [5]),
        ({"total_assets": 1102}, {}, [5]),
        ({"current_liabilities": 211}, {}, [6]),
        ({"shares_outstanding": "105.01"}, {}, [7]),
        ({"gross_income": 73}, {}, [8]),
        ({"sales": 944}, {}, [9]),
        ({"sales": 0}, {}, [8, 9]),
        ({"current_liabilities": 0}, {}, [6]),
        ({}, {"opening_assets": None}, [4, 5, 9]),
        (dict.fromkeys(Accounts._fields), {}, [1, 2, 3, 4, 5, 6, 7, 8, 9]),
    ],
)
def test_each_piotroski_criterion_holds_at_equality_and_fails_beyond_it_or_without_a_figure(now, prior, failing):
    years = (
        year._replace(**{name: None if figure is None else Decimal(figure) for name, figure in changes.items()})
        for year, changes in ((NOW, now), (PRIOR, prior))
    )
    assert [number for number, met in enumerate(piotroski_criteria(*years, Decimal(5)), 1) if not met] == failing


def test_scores_that_floats_would_tell_apart_share_their_rank():
    # In floats, 0.3 − 0.2 is less than 0.8 − 0.7.
    ratios = {"A": Decimal("0.1"), "B": Decimal("0.3"), "C": Decimal("0.6"), "D": Decimal("0.8")}
    scores = sector_relative(ratios, {"A": "banks", "B": "banks", "C": "mines", "D": "mines"})
    assert [doubled_rank(scores[name], sorted(scores.values())) / 2 for name in "ABCD"] == [1.5, 3.5, 1.5, 3.5]


def test_ties_go_to_the_higher_adv_in_either_direction():
    tie_order = most_traded_first("ABCD", {"A": 1, "B": 2, "C": 2, "D": 9})
    scores = {"A": 5, "B": 5, "C": 5, "D": 4}
    assert list(ranks_by(scores, tie_order, highest_first=True)) == list("BCAD")
    assert list(ranks_by(scores, tie_order, highest_first=False)) == list("DBCA")


def test_deciles_run_from_ten_to_zero():
    assert list(deciles({rank: rank for rank in (1, 2, 11, 12, 19, 20)}, 20).values()) == [10, 9, 5, 4, 1, 0]


@pytest.mark.parametrize(
    ("value", "quality", "weight"),
    [("0.035", "0.01", "0.5"), ("0.03501", "0.01", "0.8"), ("-0.05", "-0.025", "0.5"), ("-0.05", "-0.02499", "0.2")],
)
def test_the_tilt_needs_a_lead_of_more_than_two_and_a_half_points(value, quality, weight):
    rules = ValueQuality(kind="value-quality")
    settings = {"above_points": rules.tilt_above_points, "tilt_pct": rules.tilt_pct}
    assert tilted_value_weight(Decimal(value), Decimal(quality), **settings) == Decimal(weight)
