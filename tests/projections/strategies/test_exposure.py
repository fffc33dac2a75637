"""Each setting by hand. A rate of 36% earns ten basis points a day."""

from math import log, sqrt
from pathlib import Path

import pytest

from indexledger import Refused
from support.desk import rulebook
from support.problems import assert_waits, raises_problem
from support.strategies import BOTH, exposure, figures, fixings, rule

ON = 'interest = { rate = "ON" }'
EXAMPLES = Path(__file__).parents[3] / "examples/rulebooks"


@pytest.mark.parametrize(
    ("settings", "excess", "total"),
    [
        ("", 109.9, 110),
        ("leverage = 2", 119.8, 119.9),
        ("leverage = -1", 90.1, 90.2),
        ("leverage = -2\nborrowing_cost_pct = 18", 80.1, 80.2),
        ("leverage = 2\nborrowing_cost_pct = 18", 119.8, 119.9),
        ("leverage = 2\nfunded = false", 120, 120.1),
        ("fee_pct = 18.25\nday_basis = 365", 109.85, 109.95),
    ],
)
def test_a_rise_of_a_tenth(desk, settings, excess, total):
    exposure(desk, f"{ON}\n{settings}", BOTH)
    desk.closes(U=[50, 55])
    fixings(desk, 36)
    desk.published()

    assert (figures(desk, "ER")[1], figures(desk)[1]) == (excess, total)
    assert "× 0.1" in rule(desk, "2024-01-02")


@pytest.mark.parametrize(
    ("interest", "level"),
    [
        ("", 99.99),
        ("lag = 2", 100.01),
        ("day_basis = 365, spread_pct = 7.25", 100.01),
        ('quoted_as = "91-day-bill", spread_pct = 21.6', round(100 * (1 / 0.9545) ** (1 / 91), 4)),
    ],
)
def test_cash_alone(desk, interest, level):
    settings = ", ".join(filter(None, ['rate = "ON"', "confirm_move_points = 10", interest]))
    exposure(desk, f"leverage = 0\ninterest = {{ {settings} }}")
    desk.closes(U=[50, 55])
    fixings(desk, 3.6, -3.6, first="2023-12-29")
    desk.published()

    assert figures(desk) == [100, level]
    rule(desk, "2024-01-02")


@pytest.mark.parametrize(
    ("decrement", "level"),
    [("yearly_pct = 12", 219.8), ('yearly_pct = 12, applied = "factor"', 219.78), ("yearly_points = 12", 219.9)],
)
def test_a_decrement_over_a_weekend(desk, decrement, level):
    exposure(desk, f"decrement = {{ {decrement} }}", start="2024-01-05\nbase_level = 200")
    desk.closes("2024-01-05", U=[50, 55])
    desk.published()

    assert figures(desk) == [200, level]
    rule(desk, "2024-01-08")


def test_points_stay_points_after_a_prospective_correction(desk):
    """The wrong close leaves 100, 199, 98.5 for 100, 99, 98. From there it is one point a day again."""
    exposure(desk, "decrement = { yearly_points = 360 }")
    desk.closes(U=[50, 100, 50, 50])
    desk.published(through="2024-01-03")
    desk.fix("prices", "date,U\n2024-01-02,50", ruling="prospective")
    desk.published()

    assert figures(desk) == [100, 199, 98.5, 97.5]
    desk.verified()


def test_another_currency(desk):
    exposure(desk, underlying='underlying = { index = "U", outside = true, currency = "USD" }')
    desk.closes(U=[50, 55, 55])
    desk.feed("fx", "date,base,quote,rate\n2024-01-01,EUR,USD,1.25\n2024-01-02,EUR,USD,1.1")

    assert_waits(desk.publish(), "late-rate", day="2024-01-03", instrument="USD")
    assert figures(desk) == [100, 125]
    assert "USD rate" in rule(desk, "2024-01-02")
    with raises_problem(Refused, "currency-contradicted", line="2", saying="marked as EUR, but it is quoted in USD"):
        desk.feed("prices", "date,instrument,close,currency\n2024-01-04,U,55,EUR")


def test_a_level_stops_at_zero_and_all_else_goes_on(desk, tmp_path):
    exposure(desk, 'leverage = -3\nat_zero = "stop"')
    desk.closes(U=[50, 70, 50, 40, 45])

    assert "TR falls to zero on 2024-01-02" in " ".join(desk.published(through="2024-01-04").warnings)
    assert "MAX(0" in rule(desk, "2024-01-02") and rule(desk, "2024-01-03")
    desk.fix("prices", "date,U\n2024-01-02,75", ruling="prospective")
    desk.published()
    desk.deliver("x", "2024-01-04", output=tmp_path)
    desk.factsheet("x", output=tmp_path / "x.pdf")
    assert figures(desk) == [100, 0, 0, 0, 0]
    assert desk.pack("x", output=tmp_path / "x.zip").status == "ok"
    desk.fix("prices", "date,U\n2024-01-02,50")
    assert figures(desk, view="corrected") == [100, 100, 100, 160, 100]
    desk.verified()


def test_by_default_such_a_day_waits(desk):
    exposure(desk, "leverage = -3")
    desk.closes(U=[50, 70])

    assert_waits(desk.publish(), "level-at-zero", day="2024-01-02", saying=r"TR falls to -20\.000000 on 2024-01-02")


def test_a_reverse_split_follows_its_notice_and_is_no_return(desk):
    exposure(desk, "reverse_split = { below = 90, factor = 10, notice = 1 }")
    desk.closes(U=[100, 80, 95, 96, 97])

    assert "multiplied by 10 from 2024-01-04" in " ".join(desk.published().warnings)
    assert figures(desk) == [100, 80, 95, 960, 970]
    assert desk.statistics("x").records()[-1]["return_pct"] == -3
    rule(desk, "2024-01-04")
    with raises_problem(Refused, "invalid-rulebook", index="over", saying="x has reverse splits"):
        exposure(desk, underlying='underlying = { index = "x", series = "TR" }', name="over")


def test_a_move_past_the_intraday_reset_waits_only_against_the_index(desk):
    exposure(desk, "leverage = 2\nintraday_reset_pct = 25")
    desk.closes(U=[100, 128, 96])

    assert_waits(
        desk.publish(), "intraday-reset", day="2024-01-03", instrument="U", saying=r"U moves -25\.0% on 2024-01-03"
    )
    desk.published(confirming=["2024-01-03"])
    assert figures(desk) == [100, 156, 78]


def exposures(desk, days):
    return [float(desk.held(day)["U"]) for day in days]


@pytest.mark.parametrize("around_mean", [False, True])
def test_the_larger_window_sets_the_exposure(desk, around_mean):
    windows = f"windows = [2, 3], around_mean = {str(around_mean).lower()}"
    exposure(desk, f"volatility = {{ target_pct = 10, days_a_year = 100, {windows} }}", start="2024-01-04")
    desk.closes(U=[100, 120, 120, 126, 126])
    desk.published()
    a, b = log(1.2), log(1.05)
    first = (a * a + b * b - (a + b) ** 2 / 3) / 2 if around_mean else (a * a + b * b) / 3

    assert exposures(desk, ["2024-01-04", "2024-01-05"]) == pytest.approx([0.01 / sqrt(first), 0.01 / sqrt(b * b / 2)])


def test_a_decay_a_lag_a_cap_and_a_tolerance(desk):
    """With no moves the variance falls to 0.81 of itself each day, so the exposure wanted rises by 1 ÷ 0.9."""
    terms = "decays = [0.81], start_volatility_pct = 20, lag = 1, tolerance_pct = 15, cap_pct = 75"
    exposure(desk, f"volatility = {{ target_pct = 10, {terms} }}")
    desk.closes(U=[100] * 7)
    desk.published()
    days = [f"2024-01-0{n}" for n in (1, 2, 3, 4, 5, 8)]

    assert exposures(desk, days) == pytest.approx([0.5, 0.5, 0.5, 0.5 / 0.81, 0.5 / 0.81, 0.75])
    assert "too near the one held" in rule(desk, "2024-01-04")


def test_a_target_waits_for_the_underlyings_past(desk):
    exposure(desk, "volatility = { target_pct = 10, windows = [20], lag = 2 }", start="2024-01-02")
    desk.closes(U=[None, 101, 102])
    desk.closes("2023-06-01", U=[100])

    assert_waits(
        desk.publish(),
        "short-history",
        day="2024-01-02",
        instrument="U",
        saying="needs U's levels of 23 days, and there are 2",
    )


def test_a_target_over_this_ledgers_index_follows_a_restatement_from_before_its_start(desk):
    desk.create(rulebook(name="under"))
    underlying = 'underlying = { index = "under", series = "PR" }'
    settings = "volatility = { target_pct = 10, days_a_year = 100, windows = [2] }"
    exposure(desk, settings, underlying=underlying, start="2024-01-03")
    desk.closes(A=[100, 120, 100, 110])
    desk.published()
    desk.fix("prices", "date,A\n2024-01-02,110")

    assert figures(desk, view="first-published")[1] == round(100 + 0.1 / log(1.2), 4)
    assert figures(desk)[1] == figures(desk, view="corrected")[1] == round(100 + 0.1 / log(1.1), 4)
    desk.verified()


def test_an_amendment_counts_from_its_day(desk):
    exposure(desk, "leverage = 2")
    method = '[method]\nkind = "exposure"\nunderlying = { index = "U", outside = true }\nleverage = 3'
    amended = rulebook(method, series='[{ name = "TR", returns = "total" }]')
    desk.decide("amend", rulebook=amended, effective="2024-01-03", reason="More")
    desk.closes(U=[100, 110, 121])
    desk.published()

    assert figures(desk) == [100, 120, 156]


@pytest.mark.parametrize(
    ("rates", "settings", "code", "saying"),
    [
        (
            [3, 3],
            "",
            "late-fixing",
            "ON has no fixing of 2024-01-03, which 2024-01-04 needs. Its last is of 2024-01-02",
        ),
        ([3, None, None, 3], ", gap_days = 1", "late-fixing", "ON has no fixing of 2024-01-03"),
        ([3, None, None, 3], "", None, None),
        ([3], ", holds_days = 2", None, None),
        ([None, 3], "", "no-interest-rate", "no ON rate on or before 2024-01-01"),
    ],
)
def test_a_fixing_stands_in_only_over_a_holiday(desk, rates, settings, code, saying):
    exposure(desk, f'interest = {{ rate = "ON"{settings} }}')
    desk.closes(U=[50, 51, 52, 53])
    fixings(desk, *rates)

    if code:
        assert_waits(desk.publish(), code, instrument="ON", saying=saying)
    else:
        assert desk.published().status == "ok"


@pytest.mark.parametrize(
    ("levels", "carry_days", "code", "saying"),
    [
        ([50, None, 52], 0, "late-closes", "U has no level of 2024-01-02. Its last is of 2024-01-01"),
        ([50, None, 52], 1, None, None),
        ([50, 51, None], 1, "late-closes", "U has no level of 2024-01-03"),
        ([50, 5100, 52], 0, "large-move", "U's level moves 102-fold"),
        ([50] * 10, 0, "repeated-file", "the same level for 10 days"),
    ],
)
def test_a_missing_or_stale_underlying_waits(desk, levels, carry_days, code, saying):
    exposure(desk, underlying=f'underlying = {{ index = "U", outside = true, carry_days = {carry_days} }}')
    desk.closes(U=levels)
    through = "2024-01-03" if len(levels) == 3 else None

    if code:
        assert_waits(desk.publish(through=through), code, instrument="U", saying=saying)
    else:
        assert desk.published().status == "ok"


def test_the_committee_sets_the_underlyings_level_and_nothing_else(desk):
    exposure(desk, ON)
    desk.closes(U=[50, None, 52], OTHER=[1, 1, 1])
    fixings(desk, 0, 0)
    desk.decide("set-price", instrument="U", price=51, effective="2024-01-02", reason="From the provider's notice")
    desk.published()

    assert figures(desk) == [100, 102, 104]
    assert {row[1] for row in desk.inputs("prices").rows} == {"U"}
    with raises_problem(Refused, "invalid-decision", saying="only the level of U can be set"):
        desk.decide("set-price", instrument="ON", price=1, effective="2024-01-04", reason="No")


@pytest.mark.parametrize(
    ("settings", "why"),
    [
        ("leverage = 2\nvolatility = { target_pct = 5, decays = [0.9] }", "leave `leverage` out"),
        ("volatility = { target_pct = 5 }", "give decays"),
        ("decrement = { yearly_pct = 5, yearly_points = 5 }", "either yearly_pct or yearly_points"),
        ('interest = { rate = "ON", day_basis = 364 }', "Choose from: 360, 365"),
    ],
)
def test_settings_that_do_not_fit_are_refused(desk, settings, why):
    with raises_problem(Refused, "invalid-rulebook", saying=why):
        exposure(desk, settings)


def test_every_example_is_a_rulebook(desk):
    desk.create("smi-family")
    for file in EXAMPLES.glob("*.toml"):
        desk.create(file)

    assert len(desk.status().rows) == 3 + 11
