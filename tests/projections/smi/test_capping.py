from decimal import Decimal

from support.swiss import WINTER, Swiss, s

# The weights of the guideline's table: 25%, 19%, 17%, 5%, 4%, and the other fifteen 2% each.
TABLE = {"S01": 2_500_000, "S02": 1_900_000, "S03": 1_700_000, "S04": 500_000, "S05": 400_000}
TABLE |= dict.fromkeys(sorted(s(range(6, 21))), 200_000)
FIVE = ("S01", "S02", "S03", "S04", "S05")


def transition(first_review):
    return {"cap_pct = 18,": f'cap_pct = 18, transition = {{ first_review = "{first_review}" }},'}


def both_rise(day, close=130):
    return {"S01": {day: close}, "S02": {day: close}}


def test_the_cap_holds_for_the_smi_alone_and_spreads_the_excess_in_proportion(desk):
    swiss = Swiss(desk, **WINTER, shares=TABLE, count=50)
    desk.published(through="2023-11-20")
    assert swiss.weights("2023-11-20", *FIVE) == ["18.00", "18.00", "18.00", "5.90", "4.72"]
    assert swiss.shares("2023-11-20", "smi-expanded")["S01"] == 2_500_000


def test_the_guidelines_table_of_three_reviews(desk):
    period = {"first": "2023-11-20", "start": "2023-11-20", "last": "2024-06-21"}
    swiss = Swiss(desk, **period, shares=TABLE, count=20, rules=transition("2023-12"))
    desk.published("smi")
    assert swiss.weights("2023-12-14", *FIVE) == ["25.00", "19.00", "17.00", "5.00", "4.00"]
    assert swiss.weights("2023-12-15", *FIVE) == ["22.00", "18.00", "18.00", "5.38", "4.31"]
    assert swiss.weights("2024-03-15", *FIVE) == ["19.00", "18.00", "18.00", "5.77", "4.62"]
    assert swiss.weights("2024-06-21", *FIVE) == ["18.00", "18.00", "18.00", "5.90", "4.72"]
    assert set(desk.series("PR", "smi")) == {"1500.00"}


def test_a_transition_that_has_ended_does_not_come_back(desk):
    period = {"first": "2023-11-20", "start": "2023-11-20", "last": "2024-03-15"}
    swiss = Swiss(desk, **period, shares=TABLE | {"S01": 1_900_000}, count=20, rules=transition("2023-12"))
    swiss.feed("shares", "2024-02-01,S01,7500000,")  # 50%, which a second step would only bring to 44%
    desk.published("smi")
    assert swiss.weights("2023-12-15", "S01") == swiss.weights("2024-03-15", "S01") == ["18.00"]


def test_a_breach_in_the_transition_goes_back_to_the_last_reviews_weights_and_there_is_none_before(desk):
    closes = {name: {"2023-11-28": 130, "2023-11-30": 100, "2023-12-18": 130} for name in ("S01", "S02")}
    swiss = Swiss(desk, **WINTER, shares=TABLE, closes=closes, count=20, rules=transition("2023-12"))
    desk.published("smi")
    assert swiss.reviews("breach") == ["2023-12-18"]
    assert swiss.weights("2023-12-19", *FIVE) == ["22.00", "18.00", "18.00", "5.38", "4.31"]


def test_a_review_takes_the_figures_and_closes_of_its_cut_off_and_the_actions_since(desk):
    swiss = Swiss(
        desk, **WINTER, shares=TABLE, count=20, closes={"S01": {"2023-12-11": 110}, "S04": {"2023-12-13": 50}}
    )
    swiss.feed("shares", "2023-12-08,S04,540000,", "2023-12-11,S05,430000,")
    swiss.action("2023-12-13", "S04", "split", new=2, old=1)
    desk.published("smi")
    before, after = swiss.shares("2023-12-14"), swiss.shares("2023-12-15")
    assert (before["S04"], after["S04"], after["S05"]) == (1_000_000, 1_080_000, 400_000)
    assert round(after["S01"]) == 1_541_739  # 18 ÷ 46 of the 3,940,000 uncapped shares, all at 100 on the cut-off


class TestBreach:
    def test_two_members_above_20_percent_are_capped_after_the_next_close(self, desk):
        closes = both_rise("2023-11-22") | {"S04": {"2023-11-23": 120}}
        swiss = Swiss(desk, **WINTER, shares=TABLE, closes=closes, count=20)
        swiss.feed("shares", "2023-11-21,S05,430000,")
        desk.published("smi")
        assert swiss.reviews("breach") == ["2023-11-22"]
        assert swiss.weights("2023-11-22", "S01", "S02") == ["21.12", "21.12"]  # 23.4 ÷ 110.8
        shares = swiss.shares("2023-11-23")
        # From the breach's own closes and the shares in force: 18 ÷ 46 × 3,900,000 × 100 ÷ 130.
        assert (round(shares["S01"]), shares["S05"]) == (1_173_913, 400_000)
        assert swiss.levels("2023-11-23") == swiss.levels("2023-11-24")

    def test_one_member_above_or_two_at_exactly_20_percent_are_no_breach(self, desk):
        even = {"S01": 900_000, "S02": 900_000} | dict.fromkeys(sorted(s(range(3, 21))), 300_000)
        # Each is 180 of 900 million at a close of 200.
        closes = {"S01": {"2023-11-22": 200, "2023-11-24": 250}, "S02": {"2023-11-22": 200}}
        swiss = Swiss(desk, **WINTER, shares=even, closes=closes, count=20)
        desk.published("smi")
        assert swiss.weights("2023-11-22", "S01", "S02") == ["20.00", "20.00"]
        assert swiss.reviews("breach") == []

    def test_a_review_on_the_next_day_takes_its_place_and_is_itself_looked_at(self, desk):
        swiss = Swiss(desk, **WINTER, shares=TABLE, closes=both_rise("2023-12-14"), count=20)
        desk.published("smi")
        assert swiss.reviews("breach") == ["2023-12-15"]  # the factors of the cut-off know nothing of the rise
        assert swiss.weights("2023-12-15", "S01") == ["21.12"]
        assert swiss.weights("2023-12-18", "S01") == ["18.00"]

    def test_a_disruption_delays_the_new_factors_and_calls_for_no_second_set(self, desk):
        swiss = Swiss(desk, **WINTER, shares=TABLE, closes=both_rise("2023-11-22"), count=20)
        swiss.decide("disruption", "smi", "2023-11-23", until="2023-11-24")
        desk.published("smi")
        assert swiss.reviews("breach") == ["2023-11-22"]
        assert swiss.weights("2023-11-24", "S01") + swiss.weights("2023-11-27", "S01") == ["21.12", "18.00"]

    def test_caps_that_the_committee_relaxed_are_not_breached(self, desk):
        swiss = Swiss(desk, **WINTER, shares=TABLE | {"S02": 2_500_000}, count=20)
        swiss.decide("relax-caps", "smi", "2023-11-20", cap_pct=Decimal(30))
        desk.published("smi", through="2023-12-01")
        assert swiss.weights("2023-12-01", "S01", "S02") == ["23.58", "23.58"]
        assert swiss.reviews("breach") == []
