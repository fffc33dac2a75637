"""What two actors approved, one cannot undo. x holds half each of A and B from 100, and has published two days."""

import pytest

from indexledger import Refused
from support.desk import rulebook, text_file
from support.problems import raises_problem
from support.serving import Site, csv_file, tokens_for

PRICES = "date,instrument,close,volume\n"
ACTIONS = "ex_date,instrument,kind,amount,id,status\n"
AGAIN = {"replace": True, "reason": "Sent again"}
NAMES_C1 = "by the approved correction C1"


@pytest.fixture
def two_days(desk):
    desk.index()
    desk.closes(A=[100, 100], B=[100, 100])
    desk.published()
    return desk


@pytest.fixture
def close_corrected(two_days):
    """A's close of the third day is corrected from 120 to 110, so that day's level is 105."""
    two_days.import_("prices", text_file(PRICES + "2024-01-03,A,120,\n2024-01-03,B,100,", "third.csv"))
    two_days.fix("prices", "date,A\n2024-01-03,110")
    return two_days


@pytest.fixture
def dividend_corrected(two_days):
    """A's dividend is corrected from 2 to 10, and it falls by as much, so the gross level stays at 100."""
    two_days.feed("actions", ACTIONS + "2024-01-03,A,dividend,2,,")
    two_days.closes("2024-01-03", A=[90], B=[100])
    two_days.fix("actions", ACTIONS + "2024-01-03,A,dividend,10,,")
    return two_days


@pytest.mark.parametrize(
    ("row", "options"), [("A,120,", AGAIN), ("A,111,", AGAIN), ("A,111,", {}), ("A,110,500", {}), ("A,110,500", AGAIN)]
)
def test_an_import_does_not_change_a_corrected_close(close_corrected, row, options):
    with raises_problem(
        Refused, "row-corrected", saying=f"line 2: .*A was set {NAMES_C1}(.|\n)*indexledger correct prices"
    ):
        close_corrected.feed("prices", f"{PRICES}2024-01-03,{row}", **options)
    close_corrected.published()

    assert close_corrected.series()[-1] == "105.00"


def test_the_other_rows_are_still_replaced_and_another_correction_changes_the_corrected_one(close_corrected):
    close_corrected.feed("prices", PRICES + "2024-01-03,A,110,\n2024-01-03,B,102,", **AGAIN)
    close_corrected.fix("prices", "date,A\n2024-01-03,112")
    close_corrected.published()

    assert close_corrected.series()[-1] == "107.00"
    assert close_corrected.verify(files=True).warnings == []


def test_run_does_not_change_a_corrected_row(two_days):
    two_days.fix("actions", ACTIONS + "2024-01-03,A,dividend,10,,")

    with raises_problem(Refused, "row-corrected", saying=NAMES_C1):
        two_days.run(rulebook(), text_file(ACTIONS + "2024-01-03,A,dividend,10,,cancelled", "actions.csv"))


def test_the_route_and_the_page_do_not_change_a_corrected_row(close_corrected):
    site = Site(close_corrected.location, tokens_for(close_corrected))
    with site.service:
        sent = csv_file(PRICES + "2024-01-03,A,120,")
        by_route = site.client("operator").post("/api/import/prices", files=sent, data=AGAIN)
        browser = site.browser("operator")
        cells = {"cell_date": "2024-01-03", "cell_instrument": "A", "cell_close": "120"}
        form = {"csrf": browser.csrf, "kind": "prices", "step": "replace", "reason": "Sent again", **cells}
        by_page = browser.post("/figure", data=form)

    for answer in (by_route, by_page):
        assert answer.status_code == 422 and NAMES_C1 in answer.text


@pytest.mark.parametrize(("kind", "terms"), [("disregard", {}), ("set-price", {"price": 120})])
def test_one_actors_decision_does_not_override_a_corrected_close(close_corrected, kind, terms):
    decision = {"instrument": "A", "effective": "2024-01-03", "reason": "I know better", **terms}
    with raises_problem(Refused, "needs-second-actor", saying=NAMES_C1):
        close_corrected.decide(kind, **decision)

    close_corrected.settings(second_actor=True)
    assert "D1 is proposed" in close_corrected.decide(kind, **decision).summary[1]


@pytest.mark.parametrize(
    ("row", "options"),
    [("2,,", AGAIN), ("10,,cancelled", {}), (",,cancelled", {}), ("2,X7,", {})],
    ids=["replaced", "cancelled", "cancelled without terms", "under another id"],
)
def test_an_import_does_not_change_a_corrected_action(dividend_corrected, row, options):
    with raises_problem(Refused, "row-corrected", saying=NAMES_C1):
        dividend_corrected.feed("actions", f"{ACTIONS}2024-01-03,A,dividend,{row}", **options)
    dividend_corrected.published()

    assert dividend_corrected.series("GTR")[-1] == "100.00"


def test_a_corrected_row_outlasts_the_retraction_of_the_file_that_it_corrected(dividend_corrected):
    dividend_corrected.retract("actions.csv", reason="Another market's")
    dividend_corrected.published()

    assert dividend_corrected.series("GTR")[-1] == "100.00"


def test_a_file_that_a_correction_builds_on_is_not_retracted_by_one_actor(two_days):
    two_days.import_("prices", text_file(PRICES + "2024-01-03,A,120,5", "third.csv"))
    two_days.fix("prices", "date,instrument,volume\n2024-01-03,A,500")

    with raises_problem(Refused, "cannot-retract", saying=rf"{NAMES_C1}, which builds on third\.csv"):
        two_days.retract("third.csv", reason="Another market's")


def test_a_file_that_two_actors_retracted_is_not_imported_again_by_one(two_days):
    dividends = text_file(ACTIONS + "2024-01-03,A,dividend,5,,\n2024-01-09,B,dividend,5,,", "dividends.csv")
    two_days.import_("actions", dividends)
    two_days.closes("2024-01-03", A=[100], B=[100])
    two_days.published()
    two_days.retract("dividends.csv", reason="Another market's")
    two_days.approve("C1", actor="oversight")

    with raises_problem(Refused, "row-corrected", saying=f"2024-01-09 B dividend was voided {NAMES_C1}"):
        two_days.import_("actions", dividends, where={"instrument": "B"})


def test_a_corrected_rate_is_not_displaced_by_its_inverse(two_days):
    two_days.feed("fx", "date,base,quote,rate\n2024-01-03,EUR,USD,1.24", index="x")
    two_days.fix("fx", "date,base,quote,rate\n2024-01-03,EUR,USD,1.25")

    with raises_problem(Refused, "row-corrected", saying=f"{NAMES_C1}.*the other way round"):
        two_days.feed("fx", "date,base,quote,rate\n2024-01-03,USD,EUR,0.806")
    assert "1 new row" in two_days.feed("fx", "date,base,quote,rate\n2024-01-03,USD,EUR,0.8").summary[0]


@pytest.fixture
def basket_corrected(desk):
    """The next basket has 1 share of A and 1 of B, and a correction adds 2 of C."""
    desk.index('[selection]\nkind = "given"')
    desk.import_("compositions", text_file("date,instrument,shares\n2024-01-03,A,1\n2024-01-03,B,1", "next.csv"))
    desk.fix("compositions", "date,instrument,shares\n2024-01-03,C,2")
    return desk


@pytest.mark.parametrize("options", [{}, AGAIN])
def test_a_whole_basket_does_not_leave_a_corrected_member_out(basket_corrected, options):
    basket = "date,instrument,shares\n2024-01-03,A,1\n2024-01-03,B,1\n2024-01-03,D,2"

    with raises_problem(Refused, "row-corrected", saying=f"2024-01-03 C was set {NAMES_C1}"):
        basket_corrected.feed("compositions", basket, **options)


def test_the_rest_of_a_corrected_basket_is_not_retracted_by_one_actor(basket_corrected):
    with raises_problem(Refused, "cannot-retract", saying=NAMES_C1):
        basket_corrected.retract("next.csv", reason="Another client's")


@pytest.fixture
def price_approved(two_days):
    """A price is set for x, which has published its day, and for y, which has not."""
    two_days.index(name="y")
    two_days.closes(A=[100, 100], B=[100, 100])
    two_days.decide("set-price", instrument="A", price=110, effective="2024-01-02", reason="A late trade")
    two_days.approve("D1", actor="oversight")
    return two_days


def test_an_approved_decision_is_withdrawn_only_with_approval(price_approved):
    report = price_approved.decide("withdraw", decision="D1", index="y", reason="I know better")
    assert "D2 is proposed" in report.summary[1]
    price_approved.reject("D2", reason="It stands", actor="oversight")
    price_approved.published()

    assert price_approved.series(index="y") == ["100.00", "105.00"]


def test_one_actor_does_not_set_another_price_over_an_approved_one(price_approved):
    with raises_problem(
        Refused,
        "needs-second-actor",
        reference="D1",
        remedies=["decide"],
        saying=r"approved correction D1.*decide withdraw --decision D1",
    ):
        price_approved.decide("set-price", instrument="A", price=100, effective="2024-01-02", index="y", reason="No")
