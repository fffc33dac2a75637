"""The built-in rulebook on a simulated market. M01 to M12 carry the members' ISINs and close at 100."""

from decimal import Decimal

import pytest

from indexledger.adapters.rulebooks import Overrides, built_in_family
from indexledger.domain.errors import Refused
from support.desk import near, weekdays
from support.problems import raises_problem

RULES = built_in_family("aktionaer-family", Overrides()).rulebooks[0]
NAMES = [f"M{n:02}" for n in range(1, 13)]
INDEX = "aktionaer-family"
CLOSED = ("2023-12-25", "2023-12-26", "2024-01-01")


def market(desk, *, start="2023-12-18", days=45, closes=(), volumes=(), listings=()):
    """From 15 November 2023. January's review day is 21 December, and its rebalance day 3 January."""
    desk.create(INDEX, start=start)
    described = [
        f"{name},{dict(listings).get(name, 'EUR,XETR,DE')},{isin}"
        for name, isin in zip(NAMES, RULES.universe.members, strict=True)
    ]
    desk.feed("instruments", "\n".join(["instrument,currency,exchange,country,isin", *described]))
    desk.feed("fx", "date,base,quote,rate\n2023-11-01,EUR,USD,1.25\n2023-11-01,EUR,GBP,0.8", decimal=".")
    rows = ["date,instrument,close,volume"]
    for name in NAMES:
        close, volume = 100, 1_000_000
        for day in weekdays("2023-11-15", days):
            close = dict(closes).get(name, {}).get(day, close)
            volume = dict(volumes).get(name, {}).get(day, volume)
            rows += [f"{day},{name},{close},{volume}"] if day not in CLOSED else []
    desk.feed("prices", "\n".join(rows), decimal=".")


def level(desk, day):
    return desk.series("NTR", INDEX, first=day, last=day)[0]


def equal(names):
    return dict.fromkeys(names, Decimal(1) / len(names))


def test_the_index_has_the_guidelines_start_identifiers_and_hours():
    series, hours = RULES.series[0], RULES.intraday
    assert (str(RULES.start), RULES.base_level, RULES.currency) == ("2022-08-02", 100, "EUR")
    assert (series.returns, series.isin, series.ric) == ("net", "DE000SL0GN76", ".AKFAMILY")
    assert (hours.zone, str(hours.opens), str(hours.closes)) == ("Europe/Berlin", "09:00:00", "22:50:00")


def test_the_twelve_are_found_by_isin_and_start_at_equal_weights_however_thinly_traded(desk):
    market(desk, volumes={"M01": {"2023-11-15": 1}})
    desk.published(through="2023-12-18")
    assert near(desk.held("2023-12-18", index=INDEX), equal(NAMES))
    assert level(desk, "2023-12-18") == "100.00"


def test_a_level_needs_all_seven_exchanges_and_the_fee_runs_over_calendar_days(desk):
    market(desk, start="2023-12-22")
    desk.published(through="2024-01-10")
    days = [str(row[0])[5:] for row in desk.levels(INDEX).rows]
    # The 22nd is a short day in London, and on 2 January only Zurich is closed.
    assert days[:5] == ["12-22", "12-27", "12-28", "12-29", "01-03"]
    # 100 × (1 − 1% × days ÷ 360) for 5, 7, 12 and 19 days, compounded.
    assert [level(desk, day) for day in ("2023-12-27", "2023-12-29", "2024-01-03", "2024-01-10")] == [
        *("99.99", "99.98", "99.97", "99.95")
    ]


def test_a_dividend_is_reinvested_in_the_whole_basket_after_tax(desk):
    market(desk, closes={"M01": {"2023-12-19": 76}})
    desk.actions({"ex_date": "2023-12-19", "instrument": "M01", "kind": "dividend", "amount": 24})
    desk.published(through="2023-12-19")
    # It is 2 points, of which Germany keeps 26.375%: 100 × 98 ÷ 98.5275 × (1 − 1% ÷ 360).
    assert level(desk, "2023-12-19") == "99.46"
    assert desk.held("2023-12-19", "shares", INDEX) == desk.held("2023-12-18", "shares", INDEX)


def test_a_foreign_close_is_converted_at_the_last_fixing(desk):
    market(desk, listings={"M04": "GBp,XLON,GB"})
    desk.feed("fx", "date,base,quote,rate\n2023-12-19,EUR,GBP,0.64", decimal=".")
    desk.published(through="2023-12-20", confirming=["2023-12-20"])
    # The pound rises by a quarter, on a twelfth of the index: 102.0833, less the fee.
    assert [level(desk, day) for day in ("2023-12-19", "2023-12-20")] == ["102.08", "102.08"]
    assert desk.held("2023-12-20", "fx", INDEX)["M04"] == Decimal("0.015625")


@pytest.mark.parametrize(
    ("first", "last", "review", "rebalance"),
    [
        ("2023-06-01", "2023-07-31", "2023-06-26", "2023-07-03"),
        ("2023-12-01", "2024-01-31", "2023-12-21", "2024-01-03"),
        # Zurich is closed on the 2nd; Stockholm closes early on the 5th, which still counts, and is closed on the 6th.
        ("2025-12-01", "2026-01-31", "2025-12-22", "2026-01-07"),
    ],
)
def test_the_rebalance_day_is_no_short_day_and_the_review_is_five_business_days_before(
    desk, first, last, review, rebalance
):
    desk.create(INDEX)
    rows = desk.schedule(INDEX, first=first, last=last).rows
    assert [(str(row[0]), row[2]) for row in rows] == [(review, "selection"), (rebalance, "rebalance")]


def test_an_illiquid_member_leaves_for_good_and_the_rest_are_weighted_equally(desk):
    # 2,000 shares at EUR 100 are exactly USD 250,000.
    volumes = {"M01": {"2023-11-15": 2000, "2023-12-22": 9000}, "M02": {"2023-11-15": 1999, "2023-12-22": 9000}}
    market(desk, days=165, volumes=volumes, closes={"M03": {"2023-12-27": 120}})
    desk.published()
    assert desk.held("2023-12-29", index=INDEX).keys() == set(NAMES)
    for day in ("2024-01-03", "2024-07-01"):
        assert near(desk.held(day, index=INDEX), equal([name for name in NAMES if name != "M02"]))


def test_a_spun_off_line_stays_until_the_next_rebalance(desk):
    market(desk, closes={"M01": {"2023-12-27": 80}})
    desk.actions(
        {
            "ex_date": "2023-12-27",
            "instrument": "M01",
            "kind": "spin_off",
            "new": 1,
            "old": 1,
            "price": 20,
            "other": "NEW",
        }
    )
    desk.published(confirming=["2023-12-27"])
    assert near({"NEW": desk.held("2023-12-29", index=INDEX)["NEW"]}, {"NEW": Decimal(1) / 60})
    assert near(desk.held("2024-01-03", index=INDEX), equal(NAMES))


def test_a_member_that_is_taken_over_is_not_replaced_and_nothing_is_rebalanced(desk):
    market(desk, closes={"M01": {"2023-12-19": 120}})
    desk.actions({"ex_date": "2023-12-27", "instrument": "M11", "kind": "takeover"})
    desk.published()
    rest = [name for name in NAMES if name != "M11"]
    assert near(desk.held("2023-12-27", index=INDEX), {n: (1.2 if n == "M01" else 1) / 11.2 for n in rest})
    assert near(desk.held("2024-01-03", index=INDEX), equal(rest))


def test_an_adjustment_by_decision_needs_two_trading_days_notice(desk):
    market(desk)
    terms = {"instrument": "M11", "announced": "2023-12-22", "reason": "A squeeze-out"}
    with raises_problem(Refused, "short-notice", saying="needs 2 trading days' notice"):
        desk.decide("remove", effective="2023-12-27", **terms)
    desk.decide("remove", effective="2023-12-28", **terms)
    desk.published()
    assert ["M11" in desk.held(day, index=INDEX) for day in ("2023-12-27", "2023-12-28")] == [True, False]


@pytest.mark.parametrize(("day", "standing"), [("2023-12-21", "100.24"), ("2023-12-19", "100.00")])
def test_a_small_error_is_restated_only_within_two_days(desk, day, standing):
    market(desk)
    desk.published(through="2023-12-22")
    desk.fix("prices", f"date,instrument,close\n{day},M01,103")  # 25 basis points
    assert level(desk, day) == standing
    desk.verified()
