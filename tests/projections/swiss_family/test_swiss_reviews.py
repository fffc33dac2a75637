"""Swiss Family Owned: universe, weights and caps."""

from math import log, sqrt

import pytest

from indexledger.adapters.rulebooks import Overrides, load_family
from support.desk import near
from support.guideline_markets import SWISS, candidates, feed_facts, feed_prices, feed_rows, level, swiss_market
from support.problems import assert_waits

START = "2024-04-08"


def first_weights(desk):
    desk.published(through=START)
    return desk.held(START, index=SWISS)


def test_each_screen_of_the_universe_leaves_out_with_its_reason(desk):
    swiss_market(
        desk,
        "ABCDEFGHIJKL",
        traits={"A": ("XSWX", "CH", "preferred"), "G": ("XETR", "CH", "common"), "H": ("XSWX", "LI", "common"),
                "I": ("XSWX", "CH", "participation")},
        facts={"B": {"family_stake": "0.32"}, "J": {"family_stake": "0.3199"}, "K": {"family_pool": "false"}},
        volumes={"C": 5000, "L": 4999},
    )  # fmt: skip
    assert sorted(first_weights(desk)) == list("ABCDEF")
    assert {name: row["reason"] for name, row in candidates(desk, SWISS, START).items() if name > "F"} == {
        "G": "its exchange is XETR, not XSWX",
        "H": "its country is LI, not CH",
        "I": "its type is participation, not common or preferred",
        "J": "family_stake is 0.3199, under 0.32",
        "K": "family_pool is false",
        "L": "ADV is under CHF 500000",
    }


def test_a_day_without_a_close_adds_nothing_to_the_adv_and_still_counts(desk):
    # 9 January to 8 April has 65 weekdays, two of them holidays. A trades 6.3 million on 60 of the 63.
    swiss_market(desk, changes={"A": {"2024-02-05": None, "2024-02-08": 100}}, volumes={"A": 63_000})
    first_weights(desk)
    assert candidates(desk, SWISS, START)["A"]["adv"] in ("6000000", 6_000_000)


def test_weights_are_inverse_to_volatility(desk):
    # 1/σ: 10 for A and B, 5 for the other eight; 60 in all.
    swiss_market(desk, volatility={"A": 0.1, "B": 0.1})
    assert near(first_weights(desk), dict.fromkeys("AB", 1 / 6) | dict.fromkeys("CDEFGHIJ", 1 / 12))


def test_without_the_fact_volatility_is_the_sample_deviation_of_the_last_twelve_months(desk):
    # A is first listed on 3 April: 100, 110, 100, 100. The returns are a, −a and 0, so their sample deviation is a.
    closes = {"2024-01-01": None, "2024-04-03": 100, "2024-04-04": 110, "2024-04-05": 100}
    swiss_market(desk, changes={"A": closes}, volatility={"A": None}, volumes={"A": 10**6})
    feed_facts(desk, "2024-04-05", {"A": {"volatility_12m": 0.01}})  # not of the selection day
    inverse = 1 / (log(1.1) * sqrt(252))
    assert float(first_weights(desk)["A"]) == pytest.approx(inverse / (inverse + 45), abs=1e-9)


def test_the_excess_over_20_percent_is_spread_until_none_is_above(desk):
    # 1/σ: 50, 20 and six of 5. A's cap lifts B from 20% to 32%; then 60% is left for the six.
    swiss_market(desk, "ABCDEFGH", volatility={"A": 0.02, "B": 0.05})
    assert near(first_weights(desk), dict.fromkeys("AB", 0.2) | dict.fromkeys("CDEFGH", 0.1))


def test_a_member_that_trades_under_two_million_is_capped_at_5_percent(desk):
    swiss_market(desk, volumes={"A": 19_999, "B": 20_000})
    assert near(first_weights(desk), {"A": 0.05} | dict.fromkeys("BCDEFGHIJ", 0.95 / 9))


def test_under_five_members_publication_waits_until_the_committee_relaxes_the_caps(desk):
    swiss_market(desk, "ABCDE")
    feed_facts(desk, "2024-04-10", {"E": {"family_pool": "false"}})
    assert "finds 4 members and needs 5" in desk.wait_of("too-few-members")
    assert str(desk.levels(SWISS).rows[-1][0]) == "2024-04-11"
    desk.decide("relax-caps", effective="2024-04-12", cap_pct=25, reason="Four members are left")
    desk.published()
    assert near(desk.held("2024-04-25", index=SWISS), dict.fromkeys("ABCD", 0.25))
    desk.verified()


def test_under_five_members_the_committee_may_end_the_index_instead(desk):
    swiss_market(desk, "ABCDE")
    feed_facts(desk, "2024-04-10", {"E": {"family_pool": "false"}})
    desk.waits_for()
    desk.decide("terminate", effective="2024-04-16", reason="Four members are left")
    desk.published()
    assert str(desk.levels(SWISS).rows[-1][0]) == "2024-04-16"
    desk.verified()


def test_caps_that_cannot_be_met_wait_for_the_committee(desk):
    swiss_market(desk, "ABCDE", volumes={"E": 10_000})
    assert_waits(desk.publish(), "caps-cannot-be-met", day="2024-04-08", saying="sum to 85%")
    assert desk.levels(SWISS).rows == []
    desk.decide("relax-caps", effective=START, reason="One member is thinly traded")
    assert near(first_weights(desk), dict.fromkeys("ABCDE", 0.2))


def test_the_second_friday_selects_even_if_it_is_a_holiday(desk):
    # 10 April 2020 is Good Friday. After Easter Monday, the fifth trading day is the 20th.
    desk.create(SWISS, start="2020-04-09")
    described = ((name, "CHF", "XSWX", "CH", "common") for name in "ABCDEF")
    feed_rows(desk, "instruments", "instrument,currency,exchange,country,type", described)
    days = [f"2020-04-{day:02}" for day in (9, 14, 15, 16, 17, 20)]
    feed_prices(desk, days, "ABCDEF", volumes=dict.fromkeys("ABCDEF", 10**7))
    facts = {"family_pool": "true", "family_stake": 0.5, "volatility_12m": 0.2}
    feed_facts(desk, "2020-04-09", dict.fromkeys("ABCDEF", facts))
    feed_facts(desk, "2020-04-10", dict.fromkeys("ABCDE", facts) | {"F": {"family_pool": "false"}})
    desk.published()
    assert float(desk.held("2020-04-17", index=SWISS)["F"]) == pytest.approx(1 / 6)
    assert float(desk.held("2020-04-20", index=SWISS)["F"]) == pytest.approx(1 / 6 * 4 / 5)


def test_a_swiss_holiday_has_a_level_at_the_last_prices(desk):
    swiss_market(desk, changes={"A": {"2024-04-30": 110, "2024-05-02": 120}})
    desk.published()
    assert desk.series("PR", SWISS, first="2024-04-29") == ["100.00", "101.00", "101.00", "102.00", "102.00"]


def test_in_a_market_disruption_the_last_prices_are_used(desk):
    swiss_market(desk, changes={name: {"2024-04-09": 101, "2024-04-10": None, "2024-04-11": 102} for name in "ABCDE"},
                 names="ABCDE")  # fmt: skip
    assert_waits(desk.publish(), "missing-price", day="2024-04-10", saying="No member has a close on 2024-04-10")
    desk.decide("disruption", effective="2024-04-10", until="2024-04-10", reason="The exchange was down")
    desk.published(through="2024-04-11")
    assert level(desk, SWISS, "2024-04-10", "PR") == "101.00"


def test_levels_before_the_launch_are_marked_as_back_tested(desk):
    desk.create(SWISS, start="2017-01-05")
    described = ((name, "CHF", "XSWX", "CH", "common") for name in "ABCDE")
    feed_rows(desk, "instruments", "instrument,currency,exchange,country,type", described)
    feed_prices(desk, ["2017-01-05", "2017-01-06", "2017-01-09"], "ABCDE", volumes=dict.fromkeys("ABCDE", 10**7))
    facts = {"family_pool": "true", "family_stake": 0.5, "volatility_12m": 0.2}
    feed_facts(desk, "2017-01-05", dict.fromkeys("ABCDE", facts))
    desk.published()
    marks = [row["back_tested"] for row in desk.levels(SWISS, series="PR", details=True).records()]
    assert marks == [True, True, False]


def test_the_built_in_index_has_the_guidelines_start_identifiers_and_hours():
    (rules,) = load_family(SWISS, Overrides()).rulebooks
    assert [series.isin for series in rules.series] == ["DE000SLA21S2", "DE000SLA21T0"]
    assert (str(rules.start), rules.base_level, rules.currency) == ("2017-01-09", 100, "CHF")
    assert (str(rules.intraday.opens), str(rules.intraday.closes)) == ("09:00:00", "22:30:00")
