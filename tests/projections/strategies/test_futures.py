"""Weekdays of 2024. March's contract expires on the 15th."""

from fractions import Fraction

import pytest

from indexledger import Refused
from support.desk import weekdays
from support.problems import assert_waits, raises_problem
from support.strategies import BOTH, EXCESS, figures, fixings, rule

QUARTERLY = "contract_months = [3, 6, 9, 12]\nwindow = { days = 2, first_day = 3 }"
VIX = "expiry_month = 1\nexpiry_days_before = 30"


def futures(desk, settings, start="2024-03-11", series=EXCESS, calendar=""):
    method = f'[method]\nkind = "futures"\nchain = "F"\n{settings}'
    desk.index(f"[calendar]\n{calendar}\n[rounding]\nlevel = 4\n{method}", start=start, series=series)


def settle(desk, first, **by_month):
    rows = [
        f"{day},{name[1:].replace('_', '-')},{price}"
        for name, prices in by_month.items()
        for day, price in zip(weekdays(first, len(prices)), prices, strict=True)
        if price is not None
    ]
    desk.feed("settlements", "\n".join(["date,contract,settlement", *rows]), decimal=".")


def flat(desk, first, days, months=range(1, 13)):
    settle(desk, first, **{f"c{2024 + (m > 12)}_{(m - 1) % 12 + 1:02}": [10] * days for m in months})


def weights(desk, day):
    return {name[2:]: Fraction(weight).limit_denominator(100) for name, weight in desk.held(day).items()}


@pytest.mark.parametrize(("weights_of", "halfway"), [("contracts", 107.5), ("value", 115)])
def test_a_window_counted_back_from_expiry(desk, weights_of, halfway):
    """On the 13th it holds half of each: (130 + 300) ÷ (100 + 300), or half of a rise of 30%."""
    futures(desk, f'weights_of = "{weights_of}"\n{QUARTERLY}')
    settle(desk, "2024-03-11", c2024_03=[100, 100, 130], c2024_06=[None, 300, 300, 360])
    desk.published()

    assert figures(desk, "ER") == [100, 100, halfway, halfway * 1.2]
    assert "weight of 2024-06" in rule(desk, "2024-03-13")
    assert [row[2] for row in desk.schedule("x", first="2024-03-11", last="2024-03-31").rows] == ["roll"] * 2 + [
        "expiry"
    ]


def test_a_total_return_series_earns_interest_too(desk):
    futures(desk, f'interest = {{ rate = "ON" }}\n{QUARTERLY}', "2024-03-01", BOTH)
    settle(desk, "2024-03-01", c2024_03=[100, 110])
    fixings(desk, -3.6, first="2024-03-01")
    desk.published()

    assert (figures(desk, "ER"), figures(desk, "TR")) == ([100, 110], [100, 109.97])
    rule(desk, "2024-03-04")


TABLE = """[method.window]
days = 5
counted_from = "month-start"
first_day = 5
table = ["H", "H", "K", "K", "N", "N", "U", "U", "Z", "Z", "Z", "H+"]"""


@pytest.mark.parametrize(("start", "old", "new"), [("2024-02-01", "24-03", "24-05"), ("2024-11-01", "24-12", "25-03")])
def test_a_table_rolls_on_trading_days_five_to_nine(desk, start, old, new):
    futures(desk, TABLE, start)
    flat(desk, start, 10, range(1, 16))
    desk.published()

    assert [weights(desk, day).get(new, 0) * 5 for day in weekdays(start, 10)] == [0, 0, 0, 0, 1, 2, 3, 4, 5, 5]
    assert weights(desk, start) == {old: 1}


def test_a_month_whose_contract_stays_has_no_roll(desk):
    futures(desk, TABLE, "2024-01-01")
    flat(desk, "2024-01-01", 12, [3])
    desk.published()

    assert weights(desk, "2024-01-16") == {"24-03": 1}


@pytest.mark.parametrize(
    ("decision", "parts"),
    [
        ({"kind": "disruption", "effective": "2024-02-08", "until": "2024-02-08"}, [1, 1, 3, 4, 5, 5]),
        ({"kind": "postpone", "effective": "2024-02-07", "until": "2024-02-08"}, [0, 1, 2, 3, 4, 5]),
    ],
)
def test_a_disrupted_part_waits_and_a_postponed_window_moves(desk, decision, parts):
    futures(desk, TABLE, "2024-02-01")
    desk.decide(**decision, reason="Limit up")
    flat(desk, "2024-02-01", 10)
    desk.published()

    assert [weights(desk, day).get("24-05", 0) * 5 for day in weekdays("2024-02-07", 6)] == parts


def test_a_daily_roll_between_two_expiries(desk):
    """February's contract expires on the 14th and March's on 20 March, 25 weekdays on."""
    futures(desk, f"{VIX}\ndaily = {{ nearest = 1, farthest = 3 }}", "2024-02-13")
    flat(desk, "2024-02-13", 3, [3, 4, 5])
    desk.published()

    assert weights(desk, "2024-02-13") == {"24-03": Fraction(1, 2), "24-04": Fraction(1, 2)}
    assert weights(desk, "2024-02-14") == {"24-03": Fraction(24, 50), "24-04": Fraction(1, 2), "24-05": Fraction(1, 50)}


@pytest.mark.parametrize(
    ("calendar", "closures", "left"),
    [
        ('holidays = ["02-15"]', "", Fraction(22, 24)),
        ('holidays = ["02-15"]', "2024-02-15", Fraction(22, 25)),
        ("", "", Fraction(22, 25)),
    ],
)
def test_an_unplanned_closure_still_counts(desk, calendar, closures, left):
    futures(desk, f"{VIX}\ndaily = {{ unplanned_closures = [{closures}] }}", "2024-02-13", calendar=calendar)
    if not calendar:
        desk.decide("closure", effective="2024-02-15", reason="A storm")
    flat(desk, "2024-02-13", 4, [3, 4])
    desk.published()

    assert len(figures(desk, "ER")) == 3
    assert weights(desk, "2024-02-16")["24-03"] == left


def test_it_names_every_settlement_that_is_missing(desk):
    futures(desk, QUARTERLY)
    settle(desk, "2024-03-11", c2024_03=[100], c2024_09=[1, 1])
    report = desk.publish()

    assert_waits(report, "missing-price", day="2024-03-12", instrument="2024-03")
    assert_waits(report, "missing-price", day="2024-03-12", instrument="2024-06")


def test_a_negative_settlement_waits(desk):
    futures(desk, f'at_zero = "stop"\n{QUARTERLY}', "2024-03-01")
    settle(desk, "2024-03-01", c2024_03=[20, -37])

    assert_waits(
        desk.publish(), "unusable-price", day="2024-03-04", instrument="2024-03", saying="2024-03 settled at -37"
    )


@pytest.mark.parametrize(
    ("settings", "why"),
    [
        ("", "say how it rolls"),
        ("window = { days = 5, first_day = 2 }", "would end after the expiry"),
        ('window = { days = 5, first_day = 5, counted_from = "month-start", table = ["H"] }', "twelve contracts"),
        ('daily = {}\ninterest = { rate = "ON" }', "need each other"),
    ],
)
def test_settings_that_do_not_fit_are_refused(desk, settings, why):
    with raises_problem(Refused, "invalid-rulebook", saying=why):
        futures(desk, settings)
