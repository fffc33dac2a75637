"""Actions as feeds send them."""

import pytest

from indexledger import Refused
from support.desk import text_file
from support.problems import assert_waits, raises_problem

HEADER = "ex_date,instrument,kind,amount,new,old,price,other,id,basis,status"


def feed(desk, *rows):
    return desk.feed("actions", "\n".join([HEADER, *(f"2024-01-02,A,{row}" for row in rows)]), decimal=".")


@pytest.fixture
def flat(desk):
    desk.index()
    desk.closes(A=[100, 100])
    return desk


@pytest.mark.parametrize(
    "cancelling", ["dividend,5,,,,,,,Cancelled", "DVCA,,,,,,,,CANC", "dividend,5,,,,,7,,storniert"]
)
def test_a_cancellation_withdraws_an_action_that_is_not_published(flat, cancelling):
    feed(flat, "dividend,5,,,,,,,Confirmed")

    assert "is cancelled, and is not applied" in " ".join(feed(flat, cancelling).warnings)
    assert "nothing new" in feed(flat, cancelling).summary[0]
    with raises_problem(
        Refused, "row-conflict", line="2", day="2024-01-02", instrument="A", saying="is recorded as cancelled"
    ):
        feed(flat, "dividend,5,,,,,,,Announced")
    flat.published()
    assert flat.series("GTR") == ["100.00", "100.00"]
    flat.verified()


def test_a_cancellation_of_a_published_action_is_a_correction(flat):
    feed(flat, "dividend,5")
    flat.published()

    with raises_problem(Refused, "late-input", remedies=["correct"], saying="indexledger correct actions"):
        feed(flat, "dividend,5,,,,,,,cancelled")
    flat.fix("actions", f"{HEADER}\n2024-01-02,A,dividend,5,,,,,,,cancelled")
    assert (flat.series("GTR")[1], flat.series("GTR", view="first-published")[1]) == ("100.00", "105.26")


@pytest.mark.parametrize("together", [True, False])
def test_an_action_can_be_cancelled_and_issued_again_on_other_terms(flat, together):
    rows = ["dividend,5,,,,,,,announced", "dividend,5,,,,,,,cancelled", "dividend,20,,,,,,,confirmed"]
    for some in [rows] if together else [[row] for row in rows]:
        feed(flat, *some)
    flat.published()

    assert flat.series("GTR")[1] == "125.00"


def test_a_status_that_is_not_known_is_reported(flat):
    assert "the status frozen is not known" in " ".join(feed(flat, "dividend,5,,,,,,,Frozen").warnings)


@pytest.mark.parametrize(
    ("rows", "close", "shares"),
    [
        (["rights,,2,10,50,,,cum", "stock_dividend,,3,10,,,,cum"], "73.333333", "1.5"),
        (["rights,,2,10,50", "stock_dividend,,3,10"], "70.512821", "1.56"),
        (["rights,,1,4,25,,,ex", "split,,2,1"], "45", "2.5"),
        (["stock_dividend,,1,10,,,,cum", "split,,2,1,,,,cum"], "47.619048", "2.1"),
        (["dividend,1,,,,,,ex", "split,,4,1"], "24", "4"),
    ],
)
def test_the_basis_says_for_which_shares_the_terms_are(desk, rows, close, shares):
    desk.index()
    desk.closes(A=[100, close])
    warnings = " ".join(feed(desk, *rows).warnings)
    desk.published()

    held = [desk.held(day, "shares")["A"] for day in ("2024-01-01", "2024-01-02")]
    assert (desk.series("GTR")[1], f"{(held[1] / held[0]).normalize():f}") == ("100.00", shares)
    assert ("taken for a share after its rights" in warnings) == (shares == "1.56")


@pytest.mark.parametrize("method", ["divisor", "standard"])
@pytest.mark.parametrize(("amount", "gross", "net"), [(2, "102.04", "101.32"), (-2, "98.04", "98.72")])
def test_a_dividend_adjustment_is_reinvested_on_its_own_day(desk, method, amount, gross, net):
    desk.index(f'[method]\nkind = "{method}"')
    desk.feed("instruments", "instrument,currency,country\nA,EUR,CH")
    desk.closes(A=[100, 100])
    feed(desk, f"dividend_adjustment,{amount}")
    desk.published()

    assert [desk.series(name)[1] for name in ("PR", "GTR", "NTR")] == ["100.00", gross, net]
    assert desk.explain("x", "2024-01-02").status == "ok"


def test_isos_event_codes_are_read(flat):
    rows = ["DVCA,1", "CAPD,1", "BONU,,1,9", "SPLR,,1,2", "RHTS,,1,2,3", "SOFF,,1,2,,N", "BIDS,,1,2,3", "MRGR", "TEND"]
    report = feed(flat, *rows, "DLST", "BRUP", "CHAN,,,,,Z", "CHAN,,,,,,name")

    assert {row[2] for row in flat.inputs("actions").rows} == {
        *("dividend", "capital_repayment", "stock_dividend", "split", "rights", "spin_off", "buyback", "merger"),
        *("takeover", "delisting", "insolvency", "rename"),
    }
    assert "a change of name with no new id was skipped" in " ".join(report.warnings)


@pytest.mark.parametrize(
    ("row", "code", "why"),
    [
        ("delisting,,1,2", "invalid-row", "takes no `new`"),
        ("insolvency,,,,,B", "invalid-row", "takes no `other`"),
        ("merger,,1,2", "invalid-row", "name it in `other`"),
        ("takeover,,,,,,,ex", "invalid-row", "takes no `basis`"),
        ("share_change,5", "invalid-row", "takes no `amount`"),
        ("dividend,5,,,,,,gross", "invalid-cell", "neither cum nor ex"),
    ],
)
def test_a_term_that_a_kind_cannot_use_is_refused(flat, row, code, why):
    with raises_problem(Refused, code, line="2", saying=why):
        feed(flat, row)


def test_a_placement_takes_effect_after_its_notice(desk):
    desk.index('[weighting]\nkind = "float-capitalisation"\n[share_updates]')
    desk.feed("shares", "date,A\n2024-01-01,100\n2024-01-02,120")
    desk.closes(A=[100] * 5)
    feed(desk, "share_change")
    desk.published()

    assert [desk.held(f"2024-01-0{day}", "shares")["A"] for day in (3, 4)] == [100, 120]


def test_cash_and_shares_that_are_far_from_the_last_close_wait(desk):
    desk.index()
    desk.closes(A=[100], B=[100, 100])
    desk.import_("actions", text_file(f"{HEADER}\n2024-01-02,A,merger,2000,8,10,,B"))

    assert_waits(desk.publish(), "disagreement", day="2024-01-02", instrument="A", saying="pays 2080")
