"""Two members at 50 each: A at 100 and B at 50, so the index holds half a share of A and one of B a point."""

from decimal import Decimal

import pytest

from support.desk import near
from support.problems import assert_waits

DESCRIBED = "instrument,currency,country\nA,EUR,CH\nB,EUR,DE\nC,EUR,DE"


def second_day(desk, action, a, b=50, parts="", **others):
    desk.index(parts)
    desk.feed("instruments", DESCRIBED)
    desk.actions(
        *(
            {"ex_date": "2024-01-02", "instrument": "A", **each}
            for each in (action if isinstance(action, list) else [action])
        )
    )
    desk.closes(A=[100, a], B=[50, b], **others)
    desk.published()
    desk.verified()
    return [desk.series(name)[1] for name in ("PR", "NTR", "GTR")]


@pytest.mark.parametrize(
    ("action", "close", "levels"),
    [
        # 95 ÷ (1 − 0.5 × 10 × 0.65 ÷ 100) = 98.19
        ({"kind": "dividend", "amount": 10}, 90, ["95.00", "98.19", "100.00"]),
        ({"kind": "capital_repayment", "amount": 10}, 90, ["95.00", "100.00", "100.00"]),
        ({"kind": "special_dividend", "amount": 10}, 90, ["100.00", "98.19", "100.00"]),
        ({"kind": "foreign_stock_dividend", "new": 1, "old": 4, "price": 40}, 90, ["100.00", "98.19", "100.00"]),
        # 0.625 × 99 + 50 = 111.875, over a divisor of (100 + 0.125 × 60) ÷ 100
        ({"kind": "rights", "new": 1, "old": 4, "price": 60}, 99, ["104.07"] * 3),
        # The dividend disadvantage counts as part of the price: 111.875 ÷ 1.0875
        ({"kind": "rights", "new": 1, "old": 4, "price": 60, "amount": 10}, 99, ["102.87"] * 3),
        ({"kind": "rights", "new": 1, "old": 4, "price": 100}, 99, ["99.50"] * 3),
        # 0.45 × 99 + 50 = 94.55, over (100 − 0.05 × 120) ÷ 100
        ({"kind": "buyback", "new": 1, "old": 10, "price": 120}, 99, ["100.59"] * 3),
        ({"kind": "buyback", "new": 1, "old": 10, "price": 100}, 99, ["99.50"] * 3),
        ({"kind": "stock_dividend", "new": 1, "old": 4}, 88, ["105.00"] * 3),
        ({"kind": "split", "new": 2, "old": 1}, 55, ["105.00"] * 3),
        ({"kind": "split", "new": 1, "old": 32}, 3520, ["105.00"] * 3),
    ],
)
def test_an_action_adjusts_each_series_as_the_table_says(desk, action, close, levels):
    assert second_day(desk, action, close) == levels


def test_all_of_a_days_actions_apply_whatever_their_order_in_the_file(desk):
    """The dividend is paid on the old shares; then a bonus and a split make four shares of one."""
    actions = [
        {"kind": "split", "new": 2, "old": 1},
        {"kind": "stock_dividend", "new": 1, "old": 1},
        {"kind": "dividend", "amount": 20},
    ]

    assert second_day(desk, actions, 20)[::2] == ["90.00", "100.00"]
    assert desk.held("2024-01-02", "shares")["A"] == 4 * desk.held("2024-01-01", "shares")["A"]


def test_two_dividends_of_one_day_are_told_apart_by_their_ids(desk):
    actions = [{"kind": "dividend", "amount": 4, "id": "final"}, {"kind": "dividend", "amount": 6, "id": "interim"}]

    assert second_day(desk, actions, 90)[2] == "100.00"


def test_a_spun_off_line_joins_at_its_price_until_it_has_a_close(desk):
    assert second_day(desk, {"kind": "spin_off", "new": 1, "old": 2, "price": 40, "other": "C"}, 80) == ["100.00"] * 3
    assert near(desk.held("2024-01-02"), {"A": 0.4, "B": 0.5, "C": 0.1})

    desk.closes("2024-01-03", A=[80], B=[50], C=[48])
    desk.published()

    assert desk.series()[2] == "102.00"


def test_a_spun_off_lines_price_follows_its_own_actions_before_its_first_close(desk):
    second_day(desk, {"kind": "spin_off", "new": 1, "old": 2, "price": 40, "other": "C"}, 80)
    desk.actions({"ex_date": "2024-01-03", "instrument": "C", "kind": "split", "new": 2, "old": 1})
    desk.closes("2024-01-03", A=[80], B=[50])
    desk.published()

    assert desk.series()[2] == "100.00"


def test_a_spin_off_without_a_price_counts_as_nothing_until_its_first_close(desk):
    assert second_day(desk, {"kind": "spin_off", "new": 1, "old": 2, "other": "C"}, 80) == ["90.00"] * 3


@pytest.mark.parametrize("kind", ["merger", "takeover", "delisting", "nationalisation", "insolvency"])
def test_an_exit_leaves_at_its_last_price(desk, kind):
    assert second_day(desk, {"kind": kind}, None, 55) == ["110.00"] * 3
    assert list(desk.held("2024-01-02")) == ["B"]


@pytest.mark.parametrize(("kind", "price", "level"), [("takeover", 120, "121.00"), ("nationalisation", 0, "55.00")])
def test_the_index_bears_the_difference_of_an_exit_at_a_set_price(desk, kind, price, level):
    assert second_day(desk, {"kind": kind, "price": price}, None, 55) == [level] * 3


def test_an_acquirer_in_the_index_gains_the_shares_of_a_merger(desk):
    """Half a share of A becomes 0.75 of B, so B's 1.75 shares are worth 87.5 and the divisor is 0.875."""
    assert second_day(desk, {"kind": "merger", "new": 3, "old": 2, "other": "B"}, None, 55) == ["110.00"] * 3
    assert desk.held("2024-01-02", "shares") == {"B": Decimal(1_750_000)}


def over_a_weekend(desk, saturday, monday, parts="", **closes):
    desk.index(parts, start="2024-01-05")
    desk.actions({"ex_date": "2024-01-06", **saturday}, {"ex_date": "2024-01-08", **monday})
    desk.closes("2024-01-05", **closes)
    desk.published()
    desk.verified()
    return desk.series()[1]


def test_shares_gained_in_a_merger_take_part_in_a_later_split_of_the_same_open(desk):
    """B's 1.75 shares become 3.5 at 25, and the divisor is 0.875."""
    merger = {"instrument": "A", "kind": "merger", "new": 3, "old": 2, "other": "B"}
    split = {"instrument": "B", "kind": "split", "new": 2, "old": 1}

    assert over_a_weekend(desk, merger, split, A=[100, None], B=[50, 26]) == "104.00"
    assert desk.held("2024-01-08", "shares") == {"B": Decimal(3_500_000)}


def test_a_spun_off_line_takes_a_later_split_of_the_same_open(desk):
    """Half a share of A at 80, one of B at 50, and half a share of C that becomes one at 10."""
    spin_off = {"instrument": "A", "kind": "spin_off", "new": 1, "old": 1, "price": 20, "other": "C"}
    split = {"instrument": "C", "kind": "split", "new": 2, "old": 1}

    assert over_a_weekend(desk, spin_off, split, A=[100, 80], B=[50, 50], C=[None, 10]) == "100.00"


def test_a_frozen_member_ignores_a_later_split_of_the_same_open(desk):
    takeover = {"instrument": "A", "kind": "takeover"}
    split = {"instrument": "A", "kind": "split", "new": 2, "old": 1}
    frozen = '[method]\nkind = "divisor"\nexits = "freeze"'

    assert over_a_weekend(desk, takeover, split, frozen, A=[100, 50], B=[50, 50]) == "100.00"


def test_a_carried_price_is_adjusted_for_the_actions_since_its_close(desk):
    assert second_day(desk, [{"kind": "dividend", "amount": 10}, {"kind": "split", "new": 3, "old": 1}], None)[::2] == [
        "95.00",
        "100.00",
    ]
    assert desk.held("2024-01-02", "price")["A"] == 30
    assert desk.levels("x", details=True).records()[-1]["carried"] == "A"


def test_a_price_is_carried_across_months_and_never_taken_from_a_later_day(desk):
    desk.index()
    desk.closes(A=[100, *[None] * 68, 120], B=[50] * 70)
    desk.published()

    assert desk.series() == ["100.00"] * 69 + ["110.00"]


def test_an_action_on_a_weekend_applies_on_monday(desk):
    desk.index(start="2024-01-05")
    desk.actions({"ex_date": "2024-01-06", "instrument": "A", "kind": "split", "new": 2, "old": 1})
    desk.closes("2024-01-05", A=[100, 51])
    desk.published()

    assert desk.series() == ["100.00", "102.00"]


def test_withholding_tax_is_that_of_the_ex_date(desk):
    desk.index()
    desk.feed("instruments", DESCRIBED)
    desk.feed("taxes", "date,country,rate_pct\n2023-01-01,CH,10\n2024-01-02,CH,20\n2024-01-03,CH,90")
    desk.actions({"ex_date": "2024-01-02", "instrument": "A", "kind": "dividend", "amount": 10})
    desk.closes(A=[100, 90], B=[50, 50])
    desk.published()

    assert desk.series("NTR")[1] == "98.96"  # 95 ÷ 0.96


def test_an_undescribed_instrument_is_untaxed(desk):
    desk.index()
    desk.actions({"ex_date": "2024-01-02", "instrument": "A", "kind": "dividend", "amount": 10})
    desk.closes(A=[100, 90])
    desk.published()

    assert desk.series("NTR")[1] == "100.00"


def test_a_country_without_a_tax_rate_makes_publication_wait(desk):
    desk.index()
    desk.feed("instruments", "instrument,currency,country\nA,EUR,JP")
    desk.actions({"ex_date": "2024-01-02", "instrument": "A", "kind": "dividend", "amount": 10})
    desk.closes(A=[100, 90])

    assert_waits(desk.publish(), "no-tax-rate", day="2024-01-02", instrument="A", saying="tax rate for JP")
    assert desk.series() == ["100.00"]


@pytest.mark.parametrize("method", ["divisor", "standard"])
def test_a_fee_accrues_over_calendar_days(desk, method):
    desk.index(f'[method]\nkind = "{method}"\nfee_pct = 18', start="2024-01-04")
    desk.closes("2024-01-04", A=[100, 100, 100])
    desk.published()

    assert desk.series() == ["100.00", "99.95", "99.80"]  # 5 bp a day, three over the weekend


class TestCurrencies:
    @pytest.fixture(autouse=True)
    def _pence(self, desk):
        desk.index("[rounding]\nfx = 6")
        desk.feed("instruments", "instrument,currency,country\nA,GBp,GB")

    def test_the_pound_rate_is_inverted_and_rounded_before_it_is_divided_by_100(self, desk):
        desk.feed("fx", "date,base,quote,rate\n2023-12-29,EUR,GBP,0.85\n2024-01-03,EUR,GBP,0.8")
        desk.closes(A=[600, 600, 600])
        desk.published()

        assert desk.held("2024-01-02", "fx") == {"A": Decimal("0.01176471")}
        assert desk.series() == ["100.00", "100.00", "106.25"]
        assert [row["carried"] for row in desk.levels("x", series="PR", details=True).records()] == [
            "GBp/EUR",
            "GBp/EUR",
            None,
        ]

    def test_a_rate_is_crossed_through_a_common_currency(self, desk):
        desk.feed("fx", "date,base,quote,rate\n2024-01-01,GBP,USD,1.27\n2024-01-01,EUR,USD,1.1")
        desk.closes(A=[600])
        desk.published()

        assert desk.held("2024-01-01", "fx") == {"A": Decimal("0.01154545")}

    def test_a_dividend_keeps_its_own_currency(self, desk):
        """USD 0.75 is EUR 0.60, a tenth of a share that is worth EUR 6."""
        desk.feed("fx", "date,base,quote,rate\n2024-01-01,GBP,EUR,1.2\n2024-01-02,GBP,EUR,1.2\n2024-01-01,EUR,USD,1.25")
        desk.actions(
            {"ex_date": "2024-01-02", "instrument": "A", "kind": "dividend", "amount": 0.75, "currency": "USD"}
        )
        desk.closes(A=[500, 450])
        desk.published()

        assert (desk.series("PR")[1], desk.series("GTR")[1]) == ("90.00", "100.00")

    def test_a_missing_rate_is_never_one(self, desk):
        desk.feed("fx", "date,base,quote,rate\n2024-01-02,EUR,GBP,0.85")
        desk.closes(A=[600, 600])

        assert_waits(desk.publish(), "no-fx-rate", day="2024-01-01", instrument="GBP")
        assert desk.series() == []
