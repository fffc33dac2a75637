"""A client's own basket: dated weights or index shares."""

from decimal import Decimal

import pytest

from indexledger import Refused
from support.desk import near, text_file
from support.problems import assert_waits, raises_problem

GIVEN = '[selection]\nkind = "given"\n'
LONG = "date,instrument,weight\n2024-01-01,A,0.6\n2024-01-01,B,0.4"
FUND = """
    A simulated fund
    Fund Holdings as of,"Jan 01, 2024"
    Inception Date,"May 15, 2000"

    Ticker,Name,Asset Class,Weight (%),Shares,Price
    A,A Corp,Equity,59.7,"6,000.00",100
    B,B Corp,Equity,39.8,"4,000.00",100
    EUR,EUR CASH,Cash,0.5,"5,000.00",1

    The holdings can change.
"""


@pytest.fixture
def basket(desk):
    """A gains 10% on the 2nd, and B 20% on the 3rd."""
    desk.index(GIVEN)
    desk.closes(A=[100, 110, 110], B=[100, 100, 120], C=[50, 50, 50])
    return desk


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (LONG, {}),
        ("Date;Ticker;Gewicht\n2024-01-01;A;60\n2024-01-01;B;40", {}),
        ("date,A,B,C\n2024-01-01,60%,40%,", {}),
        ("date,A,B,C\n2023-12-29,30,20,0", {"field": "shares"}),
        ("instrument,index shares\nA,3\nB,2", {"constants": {"date": "2024-01-01"}}),
        (FUND, {}),
    ],
)
def test_any_ordinary_form_gives_the_same_basket(basket, text, options):
    basket.feed("compositions", text, **options)
    basket.published()

    assert basket.series() == ["100.00", "106.00", "114.00"]
    assert basket.verify(files=True).warnings == []


def test_a_funds_file_says_what_was_made_of_it(basket):
    said = " ".join(basket.feed("compositions", FUND).warnings)

    assert all(part in said for part in ("shares are taken", "Jan 01, 2024", "passed over 1 row of Cash"))


@pytest.mark.parametrize(
    ("text", "code", "why"),
    [
        (
            "date,instrument,weight\n2024-01-01,A,55%\n2024-01-01,B,40%",
            "composition-not-whole",
            "line 2: the basket of 2024-01-01 .* 95%",
        ),
        (
            "date,instrument,weight\n" + "\n".join(f"2024-01-01,S{n},1%" for n in range(99)),
            "composition-not-whole",
            "add up to 99%",
        ),
        ("date,instrument,weight\n2024-01-01,A,1.2\n2024-01-01,B,-0.2", "invalid-cell", "holds nothing short"),
        ("date,instrument,weight\n2024-01-01,A,1\n2024-01-01,B,", "invalid-row", "line 3: it has neither"),
        ("date,instrument,price\n2024-01-01,A,3", "column-missing", "no column is `weight` or `shares`"),
    ],
)
def test_a_bad_basket_is_refused_and_says_where(basket, text, code, why):
    with raises_problem(Refused, code, saying=why):
        basket.feed("compositions", text)


def test_weights_above_one_may_be_shares(basket):
    with pytest.raises(Refused, match="--field shares"):
        basket.feed("compositions", "date,A,B\n2024-01-01,3000,2000")


def test_rounded_weights_are_scaled_and_reported(basket):
    assert "add up to 99.00%" in basket.feed("compositions", "date,A,B,C\n2024-01-01,33%,33%,33%").warnings[0]
    basket.published()

    assert near(basket.held("2024-01-01"), dict.fromkeys("ABC", Decimal(1) / 3))


def test_it_waits_for_a_basket_and_for_a_members_price(basket):
    assert str(basket.wait_of("no-composition").place.day) == "2024-01-01"
    basket.feed("compositions", LONG + "\n2024-01-02,A,0.5\n2024-01-02,TYPO,0.5")

    assert_waits(
        basket.publish(),
        "missing-price",
        day="2024-01-02",
        instrument="TYPO",
        saying="In the composition of 2024-01-02, TYPO has no close",
    )
    assert basket.series() == ["100.00"]


def test_it_waits_where_a_basket_names_a_stock_that_has_left(desk):
    desk.index(GIVEN)
    desk.closes(A=[100] * 3, B=[100])
    desk.actions({"ex_date": "2024-01-02", "instrument": "B", "kind": "takeover"})
    desk.feed("compositions", LONG + "\n2024-01-03,A,0.5\n2024-01-03,B,0.5")

    assert_waits(
        desk.publish(),
        "unusable-composition",
        day="2024-01-03",
        instrument="B",
        saying="has B, which left by its takeover",
    )


@pytest.mark.parametrize("column", ["weight", "shares"])
def test_a_stock_that_a_new_file_leaves_out_is_never_kept(basket, column):
    basket.feed("compositions", LONG.replace("weight", column))
    again = f"date,instrument,{column}\n2024-01-01,A,0.6\n2024-01-01,C,0.4"
    with raises_problem(
        Refused,
        "row-conflict",
        line="2",
        day="2024-01-01",
        instrument="B",
        saying=f"B has {column} 0, but 0.4 is recorded",
    ):
        basket.feed("compositions", again)
    basket.feed("compositions", again, replace=True, reason="B is dropped")
    basket.published()

    assert set(basket.held("2024-01-03")) == {"A", "C"}
    assert basket.verify(files=True).warnings == []


def test_a_basket_that_comes_late_is_a_correction(basket):
    basket.feed("compositions", LONG)
    basket.published()
    late = "date,instrument,weight\n2024-01-02,B,1"
    with raises_problem(Refused, "late-input"):
        basket.feed("compositions", late)
    basket.fix("compositions", late)

    assert basket.series() == ["100.00", "106.00", "127.20"]
    basket.verified()


def test_a_correction_is_a_whole_basket_or_must_leave_one(basket):
    basket.feed("compositions", LONG)
    basket.published()
    with raises_problem(Refused, "composition-not-whole", line="2", saying="add up to 90%"):
        basket.fix("compositions", "date,instrument,weight\n2024-01-01,A,0.5")
    basket.fix("compositions", "date,instrument,weight\n2024-01-01,A,0.5\n2024-01-01,C,0.5")

    assert basket.series() == ["100.00", "105.00", "105.00"]
    assert "nothing new" in basket.feed("compositions", LONG).summary[0]


def test_a_correction_in_shares_says_whom_it_keeps(basket):
    basket.feed("compositions", "date,instrument,shares\n2024-01-01,A,3\n2024-01-01,B,2")
    report = basket.correct("compositions", text_file("date,instrument,shares\n2024-01-01,A,4"), reason="Mistyped")

    assert "keeps B" in " ".join(report.warnings)


def test_given_shares_are_phased_in_at_a_cost_and_take_a_split_on_the_way(desk):
    """From all A to all B in two steps. Each trades 100% both ways, and so costs 1%."""
    desk.index(GIVEN + "[phase_in]\ndays = 2\n[method]\ntransaction_cost_pct = 1\n[rounding]\ndivisor = 14")
    desk.closes(A=[100] * 4, B=[100, 100, 50, 50])
    desk.actions({"ex_date": "2024-01-03", "instrument": "B", "kind": "split", "new": 2, "old": 1})
    desk.feed("compositions", "date,instrument,shares\n2024-01-01,A,10\n2024-01-02,B,7")
    desk.published()

    assert desk.series() == ["100.00", "100.00", "99.00", "98.01"]
    assert near(desk.held("2024-01-02"), {"A": 0.5, "B": 0.5})
    assert desk.held("2024-01-03", "shares") == {"B": 14}
    desk.verified()


def test_a_schedule_resets_to_the_last_given_weights(desk):
    desk.index(GIVEN + '[schedule]\nday = "every-wednesday"')
    desk.closes(A=[100, 150, 150], B=[100] * 3)
    desk.feed("compositions", LONG)
    desk.published()

    assert near(desk.held("2024-01-02"), {"A": 9 / 13, "B": 4 / 13})
    assert near(desk.held("2024-01-03"), {"A": 0.6, "B": 0.4})


def test_a_basket_must_say_whose_it_is(basket):
    basket.index(name="plain")
    with raises_problem(Refused, "kind-not-taken"):
        basket.feed("compositions", LONG, index="plain")
    basket.index(GIVEN, name="y")
    with raises_problem(Refused, "index-unclear", saying="which index it is for: x, y"):
        basket.feed("compositions", LONG)
