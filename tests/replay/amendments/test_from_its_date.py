"""An amendment changes nothing before its date, and all of it acts from then on."""

import pytest

from indexledger import Refused
from support.desk import rulebook, text_file
from support.problems import raises_problem
from support.strategies import EXCESS, TOTAL, fixings

MONTHLY = '[schedule]\nday = "first-day"\n'


def amend(desk, effective, parts="", overrides=None, **head):
    rules = rulebook(parts, **head)
    return desk.decide("amend", index="x", effective=effective, rulebook=rules, overrides=overrides, reason="New rules")


def test_a_list_of_members_for_next_year_does_not_keep_a_new_listing_out(desk):
    desk.index(MONTHLY, start="2024-01-30")
    desk.closes("2024-01-30", A=[10], B=[10])
    amend(desk, "2025-01-02", f'{MONTHLY}[universe]\nmembers = ["A", "B"]', start="2024-01-30")
    desk.closes("2024-01-31", A=[10, 10, 10], B=[10, 10, 10], C=[10, 10, 12])
    desk.published()

    # C has a third from 1 February, and gains a fifth.
    assert desk.series()[-1] == "106.67"
    assert desk.verify(files=True).status == "ok"


def compounding(rate):
    return f'[rounding]\nlevel = 4\n[method]\nkind = "compounded-rate"\nrate = "{rate}"'


def test_each_rate_is_taken_and_used_for_its_own_days(desk):
    desk.index(compounding("OLD"), series=TOTAL)
    amend(desk, "2024-01-04", compounding("NEW"), series=TOTAL)
    fixings(desk, 36, 36, name="OLD")
    desk.published()
    assert desk.series("TR") == ["100.0000", "100.1000", "100.2001"]

    fixings(desk, 39.6, first="2024-01-03", name="NEW")
    desk.published()
    assert desk.series("TR")[-1] == "100.3103"
    assert "no index took 1 row" in " ".join(fixings(desk, 36, first="2024-01-04", name="OLD").warnings)


def following(series):
    return f'[method]\nkind = "exposure"\nunderlying = {{ index = "u", series = "{series}" }}'


def blending(series):
    legs = f'{{ index = "u", series = "{series}", weight_pct = 100 }}'
    return f'[method]\nkind = "long-short"\nbasket_decimals = 4\nlegs = [{legs}]'


def two_dividends(desk, holding):
    """The price series of u falls by a tenth on 2 and on 5 January. Its gross series only rises, on the 8th."""
    desk.index(name="u")
    desk.index(holding("PR"), series=EXCESS)
    desk.closes(A=[100, 90, 90, 90, 81, 89.1])
    paid = [("2024-01-02", 10), ("2024-01-05", 9)]
    desk.actions(*({"ex_date": day, "instrument": "A", "kind": "dividend", "amount": x} for day, x in paid))


each_holder = pytest.mark.parametrize("holding", [following, blending])


@each_holder
@pytest.mark.parametrize("published", [None, "2024-01-02", "2024-01-04"])
def test_another_series_of_a_held_index_counts_from_its_date_and_with_no_jump(desk, holding, published, tmp_path):
    two_dividends(desk, holding)
    if published:
        desk.published(through=published)
    amend(desk, "2024-01-05", holding("GTR"), series=EXCESS)
    desk.published()

    assert desk.series("ER") == ["100.00", "90.00", "90.00", "90.00", "90.00", "99.00"]
    assert desk.explain("x", "2024-01-05").status == "ok"
    desk.verified()
    desk.pack("x", output=tmp_path / "pack.zip")
    assert desk.verify_pack(tmp_path / "pack.zip").status == "ok"


@each_holder
@pytest.mark.parametrize("ruling", ["restate", "prospective"])
def test_a_correction_of_the_held_index_reaches_both_series(desk, holding, ruling):
    two_dividends(desk, holding)
    amend(desk, "2024-01-05", holding("GTR"), series=EXCESS)
    desk.published()
    desk.fix("prices", "date,A\n2024-01-03,99\n2024-01-08,97.2", ruling=ruling)

    right = ["100.00", "90.00", "99.00", "90.00", "90.00", "108.00"]
    assert desk.series("ER", view="corrected") == right
    assert (desk.series("ER") == right) == (ruling == "restate")
    desk.verified()


@each_holder
def test_a_switch_of_series_can_be_withdrawn_after_its_date(desk, holding):
    two_dividends(desk, holding)
    amend(desk, "2024-01-05", holding("GTR"), series=EXCESS)
    desk.published()
    desk.decide("withdraw", decision="D1", reason="Never announced")
    desk.approve("D2", actor="oversight")

    assert desk.series("ER")[-2:] == ["81.00", "89.10"]
    desk.verified()


def test_an_amendment_is_checked_against_the_indices_that_it_holds_and_that_hold_it(desk):
    two_dividends(desk, following)
    desk.index('[method]\nkind = "exposure"\nunderlying = { index = "x", series = "ER" }', name="top", series=EXCESS)
    splitting = f"{following('PR')}\nreverse_split = {{ below = 10, factor = 10 }}"

    with raises_problem(Refused, "invalid-decision", index="x", saying="u has no series TR"):
        amend(desk, "2024-01-05", following("TR"), series=EXCESS)
    with raises_problem(Refused, "invalid-decision", index="x", saying="top holds this index"):
        amend(desk, "2024-01-05", splitting, series=EXCESS)
    assert not desk.decisions().rows


def test_an_amendment_cannot_close_the_start_date(desk):
    desk.index()

    with raises_problem(Refused, "wrong-start", day="2024-01-01", saying="not a calculation day"):
        amend(desk, "2024-01-01", '[calendar]\nholidays = ["01-01"]')


def test_an_amended_roll_moves_that_of_the_contract_held(desk):
    def rolling(days):
        return f'[method]\nkind = "rolling-future"\nchain = "F"\nroll_interval = {days}'

    desk.index(rolling(2), start="2024-03-07", series=EXCESS)
    days = ["2024-03-07", "2024-03-08", "2024-03-11", "2024-03-12"]
    rows = [f"{day},2024-03,100\n{day},2024-06,{110 if day == days[-1] else 100}" for day in days]
    desk.feed("settlements", "\n".join(["date,contract,settlement", *rows]))
    amend(desk, "2024-03-08", rolling(4), start="2024-03-07", series=EXCESS)
    desk.published()

    # March expires on the 15th, so it rolls on the 11th and has June's gain of the 12th.
    assert desk.series("ER")[-1] == "110.00"
    assert [str(row[0]) for row in desk.schedule(first=days[1], last="2024-03-14").rows if row[2] == "roll"] == [
        days[2]
    ]


def fee(pct, more=""):
    return f"[method]\nfee_pct = {pct}\n{more}"


THREE_DECIMALS = "[rounding]\nlevel = 3"


@pytest.mark.parametrize(
    ("effective", "refusal"),
    [
        ("2024-07-01", "would undo what D1 changes from 2024-04-01: method.fee_pct"),
        ("2024-04-01", "would undo what D1 changes from 2024-04-01: method.fee_pct"),
        ("2024-02-01", "D1 would undo what this amendment changes: rounding.level"),
    ],
)
def test_an_amendment_does_not_silently_undo_a_pending_one_nor_is_undone_by_it(desk, effective, refusal):
    desk.index(fee(1))
    amend(desk, "2024-04-01", fee(2))

    with raises_problem(Refused, "amendments-clash", reference="D1", saying=refusal):
        amend(desk, effective, fee(1, THREE_DECIMALS))
    amend(desk, effective, fee(1, THREE_DECIMALS), overrides="D1")

    assert "level = 3" in desk.rulebook(index="x", date=effective)


def test_amendments_that_build_on_each_other_are_taken(desk):
    desk.index(fee(1))
    amend(desk, "2024-04-01", fee(2))
    amend(desk, "2024-07-01", fee(3, THREE_DECIMALS))
    amend(desk, "2024-02-01", fee(1.5))

    days = ["2024-01-31", "2024-02-01", "2024-04-01", "2024-07-01"]
    assert all(
        f"fee_pct = {x}\n" in desk.rulebook(index="x", date=d) for d, x in zip(days, [1, 1.5, 2, 3], strict=True)
    )


def test_an_amendment_in_force_can_be_taken_back_by_another(desk):
    desk.index(fee(1))
    amend(desk, "2024-01-02", fee(2))
    desk.closes(A=[10, 11])
    desk.published()
    amend(desk, "2024-01-03", fee(1))

    assert "fee_pct = 1\n" in desk.rulebook(index="x")


def test_a_member_that_a_pending_amendment_adds_is_not_lost_to_the_next(desk):
    desk.index('[universe]\nmembers = ["A"]')
    amend(desk, "2024-04-01", '[universe]\nmembers = ["A", "B"]')

    with raises_problem(Refused, "amendments-clash", reference="D1", saying=r"universe\.members"):
        amend(desk, "2024-07-01", '[universe]\nmembers = ["A", "C"]')


def test_two_proposed_amendments_clash_when_the_second_is_approved(desk):
    desk.index(fee(1))
    desk.settings(second_actor=True)
    amend(desk, "2024-04-01", fee(2))
    amend(desk, "2024-07-01", fee(1, THREE_DECIMALS))
    desk.approve("D1", actor="oversight")

    with raises_problem(Refused, "amendments-clash", reference="D1", saying="would undo what D1 changes"):
        desk.approve("D2", actor="oversight")


def test_withdrawing_an_amendment_says_what_a_later_one_still_has_of_it(desk):
    desk.index(fee(1))
    amend(desk, "2024-04-01", fee(2))
    amend(desk, "2024-07-01", fee(2, THREE_DECIMALS))

    warnings = desk.decide("withdraw", decision="D1", reason="Too dear").warnings

    assert warnings == ["x: from 2024-07-01, D2 still has what D1 changed: method.fee_pct."]


def test_a_cap_for_an_index_that_is_never_rebalanced_is_pointed_out(desk):
    desk.index()

    assert "caps.cap_pct will only act at a rebalance" in amend(desk, "2024-04-01", "[caps]\ncap_pct = 30").warnings[0]


def test_each_index_of_a_family_judges_marked_closes_by_its_own_currency(desk):
    family = """
        start = 2024-01-01
        series = [{ name = "PR", returns = "price" }]
        index = [{ name = "a-usd", currency = "USD" }, { name = "b-eur", currency = "EUR" }]
    """
    report = desk.run(text_file(family, "family.toml"), text_file("date,A\n2024-01-01,USD 10", "prices.csv"))

    assert report.status == "waiting"
    assert (desk.series(index="a-usd"), desk.series(index="b-eur")) == (["100.00"], [])
