import pytest

from indexledger.replay.views.views import history_at
from support.swiss import WINTER, Swiss


def divisors(desk, day):
    history = history_at(desk._store(), "smim")
    state = history.calculation([], day).advance_through(day).calculator.state
    return float(state.divisors["TR"]), float(state.divisors["PR"])


# S25 has 75,000 shares in the SMIM, whose divisors are 193,500. A payment of 10 is 750,000 of its 193.5 million:
# a divisor that adjusts goes to 192,750, and the points are 750,000 ÷ 193,500.
@pytest.mark.parametrize(
    ("kind", "terms", "close", "performance", "price", "points"),
    [
        ("dividend", {"amount": 10}, 90, 192_750, 193_500, "3.88"),
        ("capital_repayment", {"amount": 10}, 90, 192_750, 193_500, "3.88"),
        ("special_dividend", {"amount": 10}, 90, 192_750, 192_750, "0.00"),
        ("stock_dividend", {"new": 1, "old": 4}, 80, 193_500, 193_500, "0.00"),
        ("foreign_stock_dividend", {"new": 1, "old": 4, "price": 40}, 90, 192_750, 192_750, "0.00"),
    ],
)
def test_each_row_of_the_dividend_tables(desk, kind, terms, close, performance, price, points):
    swiss = Swiss(
        desk, first="2023-11-20", start="2023-11-20", last="2023-11-21", closes={"S25": {"2023-11-21": close}}
    )
    swiss.action("2023-11-21", "S25", kind, **terms)
    day = desk.published("smim").tables["indices"].rows[0][3]
    assert divisors(desk, day) == (performance, price)
    assert swiss.levels("2023-11-21", "smim") == {
        "PR": "996.12" if points != "0.00" else "1000.00",
        "TR": "1000.00",
        "DP": points,
    }
    assert len(swiss.members("2023-11-21", "smim")) == 30


def test_the_points_restart_after_decembers_third_friday_before_that_days_dividends(desk):
    swiss = Swiss(desk, **WINTER)
    for day, amount in (("2023-11-21", 10), ("2023-12-15", 10), ("2023-12-18", 5)):
        swiss.action(day, "S25", "dividend", amount=amount)
    desk.published("smim")
    points = [swiss.levels(day, "smim")["DP"] for day in ("2023-12-14", "2023-12-15", "2023-12-18", "2023-12-20")]
    assert points == ["3.88", "7.75", "1.94", "1.94"]
