"""The two baskets, on ten stocks, with two members each.

A closes at 101 on Tuesdays and Thursdays and at 100 otherwise, B at 102, and so on to J. So the calmer five are A to E,
and every Friday's close is 100. The start is Friday 16 February 2024; the next selection is on 8 March, for the 15th.
"""

from datetime import date
from math import log, sqrt

import pytest

from indexledger.adapters.rulebooks import Overrides, load_family
from indexledger.projections.formulas.merton import solve
from support.desk import near, text_file
from support.guideline_markets import (
    LONG,
    PARENT,
    SHORT,
    built_in,
    candidates,
    feed_facts,
    feed_rows,
    level,
    standing,
    weekdays_between,
)

NAMES, START, SELECTION, EARLY = "ABCDEFGHIJ", "2024-02-16", "2024-03-08", "2023-08-01"
SMALL = ("count = 30", "count = 2"), ("minimum = 30", "minimum = 2"), ("count = 50", "count = 2")


def market(desk, *, facts=None, scale=None, closes=None, volumes=None, sectors=None, dollars="", edits=()):
    """By default E, D, C, B, A is the order of value, and A, B, C, D, E that of quality. Later letters trade more."""
    desk.create(text_file(built_in(PARENT, *SMALL, *edits), "small.toml"), start=START)
    described = ((n, "USD" if n in dollars else "EUR", "DE", (sectors or {}).get(n, "Banks")) for n in NAMES)
    feed_rows(desk, "instruments", "instrument,currency,country,sector", described)
    prices = []
    for day in weekdays_between(EARLY, "2024-03-20"):
        for k, name in enumerate(NAMES, 1):
            usual = 100 + k * (day < SELECTION and date.fromisoformat(day).weekday() % 2)
            if close := standing((closes or {}).get(name, {}), day, usual):
                times = standing((scale or {}).get(name, {}), day, 1)
                prices.append((day, name, round(close * times, 6), (volumes or {}).get(name, k * 10**6)))
    feed_rows(desk, "prices", "date,instrument,close,volume", prices)
    feed_rows(desk, "shares", "date,instrument,shares,free_float", ((EARLY, name, 1000, 0.5) for name in NAMES))
    feed_rows(desk, "rates", "date,name,rate_pct", [(EARLY, "EURIBOR3M", 0), (EARLY, "EURIBOR6M", 4)])
    given = {}
    for k, name in enumerate(NAMES, 1):
        usual = {"parent_member": "true", "book_to_price": k, "fcf_to_price": k}
        usual |= {"current_liabilities": 30_000, "long_term_liabilities": 40_000}
        given[name] = {f: v for f, v in (usual | (facts or {}).get(name, {})).items() if v is not None}
    feed_facts(desk, EARLY, given)


def reviewed(desk, day=START, index=LONG):
    desk.published(index, through=day)
    return candidates(desk, index, day)


def column(rows, name):
    return {stock: float(row[name]) for stock, row in rows.items() if row[name] is not None}


def taken(rows):
    return "".join(sorted(name for name, row in rows.items() if row["selected"] in (True, "true")))


def test_the_universe_is_the_parents_euro_stocks_that_trade_more_than_three_million(desk):
    flat = {EARLY: 100}
    market(desk, facts={"G": {"parent_member": "false"}}, dollars="H", closes={"I": flat, "J": flat},
           volumes={"I": 30_000, "J": 30_001})  # fmt: skip
    rows = reviewed(desk)
    assert [rows[name]["reason"] for name in "GHI"] == [
        "parent_member is false",
        "its currency is USD, not EUR",
        "ADV is not above EUR 3000000",
    ]
    assert sorted(column(rows, "decile_20")) == list("ABCDEFJ")


def test_the_eligible_are_in_the_fifth_volatility_decile_or_calmer_over_both_windows(desk):
    # A doubles in December, which only the 60 days see. F is then the fifth calmest there, but sixth over 20 days.
    market(desk, scale={"A": {"2023-12-13": 2}})
    rows = reviewed(desk)
    # Each week's returns are a, −a, a, −a and 0.
    assert column(rows, "volatility_20")["C"] == pytest.approx(log(1.03) * sqrt(252 * 0.8))
    assert list(column(rows, "decile_20").values()) == [9, 8, 7, 6, 5, 4, 3, 2, 1, 0]
    assert rows["A"]["reason"] == "its 60-day volatility decile is under 5"
    assert rows["F"]["reason"] == "its 20-day volatility decile is under 5"
    assert sorted(column(rows, "rank")) == list("BCDE")


def test_a_split_is_no_return_and_an_ordinary_dividend_is(desk):
    market(desk, scale={"A": {"2024-02-05": 0.5}, "B": {"2024-02-05": 0.9}})
    desk.actions(
        {"ex_date": "2024-02-05", "instrument": "A", "kind": "split", "new": 2, "old": 1},
        {"ex_date": "2024-02-05", "instrument": "B", "kind": "dividend", "amount": 10},
    )
    volatility = column(reviewed(desk), "volatility_20")
    assert volatility["A"] == pytest.approx(log(1.01) * sqrt(252 * 0.8))
    variance = (16 * log(1.02) ** 2 + log(0.9) ** 2) / 20 - (log(0.9) / 20) ** 2
    assert volatility["B"] == pytest.approx(sqrt(252 * variance))


def test_value_is_ranked_against_the_sector_median_over_the_whole_universe(desk):
    # Book to price less the median (2 for A to C, 7 for the rest): −1, 0, 1, −3, −2, −1, 0, 1, 2, 3.
    # So A to E rank 3.5, 5.5, 7.5, 1 and 2. Without E's free cash flow, that median is 7.5 and they rank 3, 5, 7 and 1.
    sectors = dict.fromkeys("ABC", "Mines")
    market(desk, sectors=sectors, facts={"E": {"fcf_to_price": None}, "D": {"ebitda_to_ev": 1}})
    rows = reviewed(desk)
    assert list(column(rows, "book_to_price_score").values()) == [-1, 0, 1, -3, -2, -1, 0, 1, 2, 3]
    assert column(rows, "total_value_score") == {"A": 3.25, "B": 5.25, "C": 7.25, "D": 1}
    assert column(rows, "value_rank") == {"A": 0.25, "B": 0.5, "C": 0.75, "D": 0}
    assert rows["E"]["reason"] == "no value rank: it has fewer than 2 value ratios"


def test_quality_adds_the_piotroski_score_to_the_decile_of_the_distance_to_default(desk):
    sound = {"net_income": 1, "operating_cash_flow": 2, "total_assets_prior": 100}
    market(desk, facts={"C": sound})
    rows = reviewed(desk)
    assert rows["C"]["piotroski_criteria"] == "yyynnnnnn"
    assert column(rows, "merton_score") == {"A": 8, "B": 6, "C": 4, "D": 2, "E": 0}
    assert column(rows, "total_quality_score") == {"A": 8, "B": 6, "C": 7, "D": 2, "E": 0}
    assert column(rows, "quality_rank") == {"A": 0.8, "B": 0.4, "C": 0.6, "D": 0.2, "E": 0}
    assert column(rows, "global_rank") == {"A": 0.4, "B": 0.3, "C": 0.5, "D": 0.4, "E": 0.4}
    assert taken(rows) == "CE"  # of the three that tie, E trades most
    assert near(desk.held(START, index=LONG), {"C": 0.5, "E": 0.5})


def test_merton_takes_the_full_capitalisation_half_the_long_term_liabilities_and_130_returns(desk):
    # One step of ln 1.1 is the first of the 130 returns for A, and falls just outside them for B.
    market(desk, closes={"A": {EARLY: 100, "2023-08-16": 110}, "B": {EARLY: 100, "2023-08-15": 110}})
    report = desk.published(LONG, through=START)
    rows = candidates(desk, LONG, START)
    expected = solve(110_000, log(1.1) * sqrt(252 / 130), 50_000, 0.04).distance_to_default
    assert column(rows, "distance_to_default")["A"] == pytest.approx(expected)
    assert rows["B"]["reason"] == "no Merton score: its price has not moved"
    assert "have no Merton score" in " ".join(report.warnings)


def test_a_stock_without_a_merton_score_cannot_be_selected_and_a_failed_solver_is_reported(desk):
    facts = {"E": {"long_term_liabilities": None}, "D": {"current_liabilities": 10**17}}
    market(desk, facts=facts, closes={"C": {EARLY: None, "2023-10-02": 100, "2023-10-03": 101}})
    report = desk.published(LONG, through=START)
    rows = candidates(desk, LONG, START)
    assert [rows[name]["reason"].removeprefix("no Merton score: ") for name in "CDE"] == [
        "it has fewer than 130 returns",
        "the solver did not converge",
        "current_liabilities or long_term_liabilities is not given",
    ]
    assert taken(rows) == "AB"
    assert "did not converge on a distance to default: D." in " ".join(report.warnings)


def test_with_too_few_candidates_the_review_waits_for_the_committee(desk):
    market(desk, facts={name: {"fcf_to_price": None} for name in "ABCD"})
    assert "finds 1 members and needs 2" in desk.wait_of("too-few-members", through=START)
    desk.decide("relax-caps", index=LONG, effective=START, reason="One candidate is left")
    desk.published(through=START)
    assert desk.held(START, index=LONG) == {"E": 1}


def test_a_review_sees_the_figures_of_its_day_and_none_after(desk):
    market(desk)
    sound = {"net_income": 1, "total_assets_prior": 100}
    feed_facts(desk, SELECTION, {"A": {"book_to_price": 20, **sound}})
    feed_facts(desk, "2024-03-09", {"B": {"book_to_price": 30, **sound}})
    desk.published(LONG)
    first, second = (candidates(desk, LONG, day) for day in (START, SELECTION))
    assert [column(first, "book_to_price_score")[name] for name in "AB"] == [-4.5, -3.5]
    assert [column(second, "book_to_price_score")[name] for name in "AB"] == [13.5, -4.5]
    assert [column(rows, "piotroski_score")[name] for rows in (first, second) for name in "AB"] == [0, 0, 1, 0]


@pytest.mark.parametrize(
    ("rising", "times", "value_weight"),
    [
        ("DE", 1.026, 0.8),
        ("DE", 1.025, 0.5),
        ("AB", 1.025, 0.5),
        ("AB", 1.026, 0.2),
        ("E", 1.051, 0.8),
        ("C", 1.03, 0.5),
    ],
)
def test_the_side_basket_that_led_since_the_last_selection_tilts_the_global_rank(desk, rising, times, value_weight):
    market(desk, scale={name: {"2024-02-19": times} for name in rising})
    rows = reviewed(desk, SELECTION)
    # E has a value rank of 0.8 and a quality rank of 0.
    assert column(rows, "global_rank")["E"] == pytest.approx(0.8 * value_weight)
    assert column(candidates(desk, LONG, START), "global_rank")["E"] == 0.4


def test_a_side_baskets_performance_is_adjusted_for_a_split(desk):
    market(desk, scale={"E": {"2024-02-26": 0.5}})
    desk.actions({"ex_date": "2024-02-26", "instrument": "E", "kind": "split", "new": 2, "old": 1})
    assert column(reviewed(desk, SELECTION), "global_rank")["E"] == 0.4


def d_and_e_give_way(desk, **options):
    """The long basket starts with D and E, and selects B and C in March."""
    market(desk, **options)
    feed_facts(desk, "2024-03-01", {name: {"book_to_price": 0, "fcf_to_price": 0} for name in "DE"})
    feed_facts(desk, "2024-03-01", {"A": {"book_to_price": -9, "fcf_to_price": -9}})


def test_the_long_basket_moves_in_three_steps_from_its_weights_on_the_adjustment_day(desk):
    d_and_e_give_way(desk, scale={"D": {"2024-03-15": 1.2}, "E": {"2024-03-15": 0.8}})
    desk.published(LONG)
    steps = {
        "2024-03-14": {"D": 0.5, "E": 0.5},
        "2024-03-15": {"B": 1 / 6, "C": 1 / 6, "D": 0.4, "E": 0.8 / 3},
        "2024-03-18": {"B": 1 / 3, "C": 1 / 3, "D": 0.2, "E": 0.4 / 3},
        "2024-03-19": {"B": 0.5, "C": 0.5},
    }
    for day, weights in steps.items():
        assert near(desk.held(day, index=LONG), weights)


def test_each_step_of_the_long_basket_costs_three_basis_points_of_its_turnover(desk):
    # Each step sells a third and buys a third: 0.03% × 2/3 = 0.02%, from the next day's level.
    d_and_e_give_way(desk)
    desk.published(LONG)
    assert desk.series("NTR", LONG, first="2024-03-15") == ["100.00", "99.98", "99.96", "99.94"]


def test_the_short_basket_takes_the_largest_floats_and_its_cost_raises_its_level(desk):
    # It starts with I and J, which trade most. A and B are bought in whole: 0.03% × 2. A splits after the selection.
    market(desk, scale={"A": {"2024-03-12": 0.5}})
    floats = [(SELECTION, "A", 1000, 0.9), (SELECTION, "B", 2000, 0.3), ("2024-03-11", "B", 4000, 0.3)]
    feed_rows(desk, "shares", "date,instrument,shares,free_float", [*floats, (SELECTION, "C", 5000, 0.1)])
    desk.actions({"ex_date": "2024-03-12", "instrument": "A", "kind": "split", "new": 2, "old": 1})
    desk.published(SHORT)
    assert desk.held("2024-03-14", "shares", SHORT) == {"I": 500, "J": 500}
    assert desk.held("2024-03-15", "shares", SHORT) == {"A": 1800, "B": 600}
    assert desk.series("GTR", SHORT, first="2024-03-15", last="2024-03-18") == ["100.00", "100.06"]


def test_the_long_basket_reinvests_dividends_after_tax_and_the_short_one_before(desk):
    # Half of each basket pays 10%. Germany keeps 26.375%: 95 ÷ (1 − 0.05 × 0.73625).
    market(desk, scale={name: {"2024-02-19": 0.9} for name in "EJ"})
    desk.actions(*({"ex_date": "2024-02-19", "instrument": name, "kind": "dividend", "amount": 10} for name in "EJ"))
    desk.published(through="2024-02-19")
    assert [level(desk, index, "2024-02-19") for index in (LONG, SHORT)] == ["98.63", "100.00"]


def test_a_capital_increase_adds_shares_and_the_divisor_takes_the_new_money(desk):
    # One new share for two at 70 makes the price 90. J then weighs 67,500 of 117,500.
    market(desk, scale={"J": {"2024-02-19": 0.9}})
    desk.actions({"ex_date": "2024-02-19", "instrument": "J", "kind": "rights", "new": 1, "old": 2, "price": 70})
    desk.published(SHORT, through="2024-02-19")
    assert desk.held("2024-02-19", "shares", SHORT) == {"I": 500, "J": 750}
    assert level(desk, SHORT, "2024-02-19") == "100.00"


def test_in_both_baskets_an_exit_is_frozen_until_the_next_adjustment(desk):
    market(desk, scale={name: {"2024-02-19": 1.02, "2024-02-20": 1.2} for name in "EJ"})
    desk.actions(*({"ex_date": "2024-02-19", "instrument": name, "kind": "takeover"} for name in "EJ"))
    desk.published()
    for index, leaver in ((LONG, "E"), (SHORT, "J")):
        assert level(desk, index, "2024-03-14") == "101.00"
        assert leaver in desk.held("2024-03-14", index=index)
        assert leaver not in desk.held("2024-03-19", index=index)
    desk.verified()


def test_a_corrected_fundamental_redoes_the_review(desk):
    market(desk)
    desk.published(through="2024-02-19")
    report = desk.fix("facts", f"date,instrument,field,value\n{EARLY},E,parent_member,false", index=LONG)
    assert "has other members (in: F; out: E)" in str(report)
    assert sorted(desk.held("2024-02-19", index=LONG, view="corrected")) == ["D", "F"]


def test_publishing_in_steps_keeps_the_side_baskets(desk):
    market(desk, scale={name: {"2024-02-19": 1.026} for name in "AB"})
    for day in (START, "2024-03-04"):
        desk.published(LONG, through=day)
    assert taken(reviewed(desk, SELECTION)) == "AB"


def test_the_built_in_family_has_the_guidelines_start_identifiers_sizes_and_hours():
    family = load_family(PARENT, Overrides()).rulebooks
    assert [rules.series[0].isin for rules in family] == ["DE000SLA38Z1", "DE000SLA3256", "DE000SLA3264"]
    for rules in family:
        assert (str(rules.start), rules.base_level, rules.currency) == ("2002-07-19", 100, "EUR")
        assert (str(rules.intraday.opens), str(rules.intraday.closes)) == ("09:00:00", "22:30:00")
    _, long, short = family
    assert (long.selection.count, long.selection.side_basket_count, long.universe.minimum) == (30, 30, 30)
    assert short.selection.count == 50
