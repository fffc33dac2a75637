"""The rolling future: contracts, roll dates, units, the chain of rounded levels, and corrections."""

import pytest

from indexledger.domain.errors import Refused
from support.desk import near, text_file
from support.guideline_markets import FUTURE, built_in, everything_in, feed_rows, standing, weekdays_between
from support.problems import assert_waits, raises_problem


def settle(desk, first, last, contracts, **options):
    """For each contract, its settlement from each date on; 100 before, and None for none."""
    rows = [
        (day, contract, price)
        for day in weekdays_between(first, last)
        for contract, changes in contracts.items()
        if (price := standing(changes, day)) is not None
    ]
    feed_rows(desk, "settlements", "date,contract,settlement", rows, **options)


def rolls(desk, index=FUTURE):
    """The contract held from each day's close on which it changes."""
    held = {}
    for day, _, _ in desk.levels(index).rows:
        (contract,) = desk.held(day, index=index)
        held.setdefault(contract, day.isoformat())
    return {day: contract for contract, day in held.items()}


def variant(name, *edits):
    return text_file(built_in(FUTURE, (f'name = "{FUTURE}"', f'name = "{name}"'), *edits), f"{name}.toml")


def march_2024(desk, **options):
    """From Monday 11 March at 1000. It rolls on Wednesday the 13th, at 1040 ÷ 130 = 8 units."""
    desk.create(FUTURE, start="2024-03-11", base_level=1000, **options)
    march = {"2024-03-12": 102, "2024-03-13": 104, "2024-03-14": 90}
    june = {"2024-03-01": 130, "2024-03-14": 131, "2024-03-15": 133, "2024-03-18": 135, "2024-03-19": 136}
    settle(desk, "2024-03-11", "2024-03-19", {"2024-03": march, "2024-06": june})


def test_it_starts_on_a_roll_date_and_so_in_the_march_2018_contract(desk):
    desk.create(FUTURE)
    settle(desk, "2017-12-13", "2017-12-14", {"2017-12": {}, "2018-03": {"2017-12-13": 9000, "2017-12-14": 9090}})
    desk.published()
    assert near(desk.held("2017-12-13", "shares", FUTURE), {"2018-03": 1768.15 / 9000})
    assert desk.series("ER", FUTURE) == ["1768.15", "1785.83"]


def test_the_roll_date_earns_the_old_contracts_move_and_buys_units_of_the_new(desk):
    march_2024(desk)
    desk.published()
    assert desk.series("ER", FUTURE)[:5] == ["1000.00", "1020.00", "1040.00", "1048.00", "1064.00"]
    assert desk.held("2024-03-13", "shares", FUTURE) == {"2024-06": 8}


@pytest.mark.parametrize(
    ("start", "last", "roll", "old", "new"),
    [
        ("2024-06-17", "2024-06-21", "2024-06-19", "2024-06", "2024-09"),
        ("2024-09-16", "2024-09-20", "2024-09-18", "2024-09", "2024-12"),
        ("2024-12-16", "2024-12-20", "2024-12-18", "2024-12", "2025-03"),
    ],
)
def test_it_rolls_two_business_days_before_each_quarters_third_friday(desk, start, last, roll, old, new):
    desk.create(FUTURE, start=start)
    settle(desk, start, last, {old: {}, new: {}})
    desk.published()
    assert rolls(desk) == {start: old, roll: new}


def test_in_march_2008_good_friday_brings_expiry_and_roll_forward(desk):
    # The third Friday, the 21st, is Good Friday: expiry on Thursday the 20th, and the roll on Tuesday the 18th.
    desk.create(FUTURE, start="2008-03-14")
    settle(desk, "2008-03-14", "2008-03-25", {"2008-03": {}, "2008-06": {}})
    desk.published()
    assert rolls(desk) == {"2008-03-14": "2008-03", "2008-03-18": "2008-06"}
    assert [row[0].day for row in desk.levels(FUTURE).rows] == [14, 17, 18, 19, 20, 25]


def test_a_london_holiday_shifts_the_roll_and_still_has_a_level(desk):
    # London was closed on Monday 19 September 2022. Three business days before the 21st is then the 15th, not the 16th.
    edits = ("roll_interval = 2", "roll_interval = 3"), ('"third-friday"', '"third-wednesday"')
    desk.create(variant("wednesdays", *edits), start="2022-09-13")
    settle(desk, "2022-09-13", "2022-09-21", {"2022-09": {}, "2022-12": {}})
    desk.published()
    assert rolls(desk, "wednesdays") == {"2022-09-13": "2022-09", "2022-09-15": "2022-12"}
    assert [row[0].day for row in desk.levels("wednesdays").rows] == [13, 14, 15, 16, 19, 20, 21]


def test_a_swiss_holiday_shifts_the_roll_and_has_no_level(desk):
    # Ascension Day 2023 is the Thursday before May's third Friday.
    desk.create(variant("monthly", ("[3, 6, 9, 12]", "[5, 6]")), start="2023-05-15")
    settle(desk, "2023-05-15", "2023-05-19", {"2023-05": {}, "2023-06": {}})
    desk.published()
    assert rolls(desk, "monthly") == {"2023-05-15": "2023-05", "2023-05-16": "2023-06"}
    assert [row[0].day for row in desk.levels("monthly").rows] == [15, 16, 17, 19]


def test_another_future_needs_only_another_rulebook(desk):
    other = """
        name = "monthly-future"
        currency = "USD"
        start = 2024-01-10
        base_level = 500
        series = [{ name = "ER", returns = "excess" }]
        calendar = { calculation = ["XNYS"] }
        method = { kind = "rolling-future", chain = "M", contract_months = [1, 2, 3], roll_interval = 4 }
    """
    desk.create(text_file(other, "other.toml"))
    desk.create(FUTURE, start="2024-01-10")
    contracts = {"2024-01": {"2024-01-12": 110}, "2024-02": {"2024-01-01": 50, "2024-01-16": 51}}
    with raises_problem(Refused, "index-unclear", saying="which future"):
        settle(desk, "2024-01-10", "2024-01-16", contracts)
    settle(desk, "2024-01-10", "2024-01-16", contracts, index="monthly-future")
    desk.published("monthly-future")
    # New York is closed on Monday the 15th, so four days before the 19th is the 12th: 550 ÷ 50 = 11 units.
    assert rolls(desk, "monthly-future") == {"2024-01-10": "2024-01", "2024-01-12": "2024-02"}
    assert desk.series("ER", "monthly-future") == ["500.00", "500.00", "550.00", "561.00"]


def test_each_level_builds_on_the_rounded_one_before(desk):
    # One unit gains 0.004 twice, which is lost each time, and then 0.005, which counts as 0.01.
    desk.create(FUTURE, start="2024-01-08", base_level=100)
    march = {"2024-01-09": "100.004", "2024-01-10": "100.008", "2024-01-11": "100.013"}
    settle(desk, "2024-01-08", "2024-01-11", {"2024-03": march})
    desk.published()
    assert desk.series("ER", FUTURE) == ["100.00", "100.00", "100.00", "100.01"]


def test_levels_before_the_live_date_are_marked_as_back_tested(desk):
    desk.create(FUTURE, start="2023-11-30")
    settle(desk, "2023-11-30", "2023-12-01", {"2023-12": {}})
    desk.published()
    assert [row["back_tested"] for row in desk.levels(FUTURE, details=True).records()] == [True, False]


def without_the_new_contract_on_the_roll_date(desk):
    desk.create(FUTURE, start="2024-03-11", base_level=1000)
    june = {"2024-03-01": 120, "2024-03-13": None, "2024-03-14": 125, "2024-03-15": 126}
    settle(desk, "2024-03-11", "2024-03-15", {"2024-03": {}, "2024-06": june})
    assert_waits(desk.publish(), "missing-price", day="2024-03-13", instrument="2024-06")
    assert len(desk.levels(FUTURE).rows) == 2


def test_a_missing_settlement_waits_until_the_committee_sets_a_price(desk):
    without_the_new_contract_on_the_roll_date(desk)
    desk.decide("set-price", effective="2024-03-13", instrument="2024-06", price=100, reason="No settlement")
    desk.published()
    assert desk.series("ER", FUTURE)[2:] == ["1000.00", "1250.00", "1260.00"]


def test_a_disruption_moves_the_roll_to_the_next_business_day(desk):
    without_the_new_contract_on_the_roll_date(desk)
    desk.decide("disruption", effective="2024-03-13", until="2024-03-13", reason="The exchange was down")
    desk.published()
    assert rolls(desk) == {"2024-03-11": "2024-03", "2024-03-14": "2024-06"}
    assert desk.series("ER", FUTURE)[-1] == "1008.00"


def wrong_settlement_at_the_roll(desk, through, ruling=None):
    """June settled at 104, not 130, so the roll bought 10 units."""
    march_2024(desk)
    desk.published(through=through)
    desk.fix("settlements", "date,contract,settlement\n2024-03-13,2024-06,104", ruling=ruling)
    desk.published()
    desk.verified()


def test_an_error_within_two_days_is_restated(desk):
    wrong_settlement_at_the_roll(desk, "2024-03-14")
    assert desk.series("ER", FUTURE)[2:] == ["1040.00", "1310.00", "1330.00", "1350.00", "1360.00"]
    assert desk.series("ER", FUTURE, view="first-published")[3] == "1048.00"


def test_after_a_prospective_correction_the_chain_goes_on_from_the_official_level(desk):
    # k = 1064 ÷ 1330 = 0.8, so the corrected history's 10 units count as 8.
    wrong_settlement_at_the_roll(desk, "2024-03-15", "prospective")
    assert desk.series("ER", FUTURE)[3:] == ["1048.00", "1064.00", "1080.00", "1088.00"]
    assert desk.series("ER", FUTURE, view="corrected")[-1] == "1360.00"


def test_a_prospective_correction_does_not_lock_in_a_wrong_last_settlement(desk):
    march_2024(desk, policy="never-restate")
    desk.published(through="2024-03-15")
    desk.fix("settlements", "date,contract,settlement\n2024-03-15,2024-06,132")
    desk.published()
    assert desk.series("ER", FUTURE)[4:] == ["1064.00", "1080.00", "1088.00"]
    desk.verified()


def test_explain_shows_the_roll_and_the_correction_behind_it(desk):
    wrong_settlement_at_the_roll(desk, "2024-03-14")
    assert "roll from 2024-03 into 2024-06" in everything_in(desk.explain(FUTURE, "2024-03-13"))
    said = everything_in(desk.explain(FUTURE, "2024-03-14"))
    for part in ("1310.00", "131", "104", "C1"):
        assert part in said
