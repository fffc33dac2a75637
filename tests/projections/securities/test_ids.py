"""One security keeps one identity under every id and code that it has had."""

import pytest

from indexledger import Refused
from support.desk import near, text_file
from support.guideline_markets import everything_in
from support.problems import assert_waits, raises_problem

REVIEW = '[schedule]\nmonths = [1]\nday = "second-monday"\n'


def rename(desk, old, new, day="2024-01-03"):
    desk.actions({"ex_date": day, "instrument": old, "kind": "rename", "other": new})


@pytest.fixture
def renamed(desk):
    """OLD trades as NEW from Wednesday 3 January."""
    desk.index(REVIEW)
    desk.feed("instruments", "instrument,currency,isin,country\nOLD,EUR,DE0007231326,GB\nB,EUR,,GB")
    rename(desk, "OLD", "NEW")
    desk.closes(OLD=[100, 100], NEW=[None, None, 110, 110, 110, 110], B=[100] * 6)
    return desk


def test_users_see_the_id_of_the_day(renamed):
    renamed.published()

    assert renamed.series() == ["100.00"] * 2 + ["105.00"] * 4
    assert (set(renamed.held("2024-01-02")), set(renamed.held("2024-01-03"))) == ({"OLD", "B"}, {"NEW", "B"})
    assert {row[0] for row in renamed.candidates("x").rows} == {"NEW", "B"}
    explained = renamed.explain("x", "2024-01-03")
    assert {row[0]: row[-2] for row in explained.tables["members"].rows} == {"NEW": "prices.csv", "B": "prices.csv"}
    assert "OLD rename other NEW" in everything_in(explained)
    assert "OLD" not in everything_in(renamed.notice("x", review="2024-01-08"))
    renamed.verified()


@pytest.mark.parametrize("code", ["OLD", "NEW", "DE0007231326"])
def test_any_code_finds_it_on_any_day(renamed, code):
    renamed.published()
    renamed.fix("prices", f"date,instrument,close\n2024-01-02,{code},104\n2024-01-04,{code},120")
    renamed.decide("remove", instrument=code, effective="2024-01-09", reason="It is leaving")
    renamed.feed("prices", "date,NEW,B\n2024-01-09,110,100")
    renamed.published()

    assert renamed.series()[1:4] == ["102.00", "105.00", "110.00"]
    assert set(renamed.held("2024-01-09")) == {"B"}
    assert [row[1] for row in renamed.inputs("prices", instrument=code).rows] == ["OLD"] * 2 + ["NEW"] * 5


@pytest.mark.parametrize(("name", "day"), [("OLD", "2024-01-03"), ("NEW", "2024-01-03"), ("OLD", "2024-01-05")])
def test_an_action_may_name_either_id(renamed, name, day):
    renamed.actions({"ex_date": day, "instrument": name, "kind": "dividend", "amount": 10})
    renamed.published()

    # 5 of 100 points are reinvested on the 3rd, or 5 of 105 on the 5th.
    assert renamed.series("GTR")[4] == ("110.53" if day == "2024-01-03" else "110.25")


def test_a_history_that_is_sent_again_under_the_new_id_is_known(renamed):
    renamed.published()

    assert "nothing new" in renamed.closes(NEW=[100, 100, 110]).summary[0]
    with raises_problem(
        Refused, "row-conflict", line="2", day="2024-01-01", instrument="OLD", saying="OLD has close 99, but 100"
    ):
        renamed.closes(NEW=[99])


def test_an_id_that_is_taken_up_again_is_another_security(desk):
    desk.index(REVIEW)
    rename(desk, "OLD", "NEW")
    report = desk.closes(OLD=[100, 100, None, 20, 20, 20, 22], NEW=[None, None, *[110] * 5])
    desk.published()

    assert "count as another security's" in " ".join(report.warnings)
    assert desk.series() == ["100.00"] * 2 + ["110.00"] * 4 + ["115.50"]
    assert near(desk.held("2024-01-08"), {"OLD": 0.5, "NEW": 0.5})


def test_two_securities_can_swap_their_ids(desk):
    desk.index()
    desk.closes(A=[100, 100, 10, 10], B=[10, 10, 100, 110])
    rename(desk, "A", "B")
    rename(desk, "B", "A")
    desk.published()

    assert desk.series() == ["100.00"] * 3 + ["105.00"]


def test_a_rename_onto_a_members_id_waits(desk):
    desk.index()
    desk.closes(A=[100, 100], B=[100, 100, 100], C=[100, 100, 101])
    rename(desk, "A", "B")

    assert_waits(desk.publish(), "disagreement", day="2024-01-03", instrument="B", saying="id to another security")


def test_a_rename_that_was_missed_is_a_correction_like_any_other(desk):
    desk.index(REVIEW)
    desk.closes(OLD=[100, 100], NEW=[None, None, *[110] * 4, 121], B=[100] * 7, C=[100] * 7)
    desk.published()
    desk.fix("actions", "ex_date,instrument,kind,other\n2024-01-03,OLD,rename,NEW")

    assert desk.series()[-2:] == ["103.33", "106.78"]
    assert set(desk.held("2024-01-09")) == {"NEW", "B", "C"}
    desk.verified()


def test_a_new_isin_after_an_insolvency_is_another_company(desk):
    desk.index(REVIEW)
    desk.feed(
        "instruments", "instrument,currency,isin,date\nA,EUR,DE0007231326,\nB,EUR,,\nA,EUR,DE0007231334,2024-01-05"
    )
    desk.actions({"ex_date": "2024-01-03", "instrument": "A", "kind": "insolvency"})
    desk.closes(A=[100, 100, None, None, 7, 7], B=[100] * 6)
    desk.published()

    assert set(desk.held("2024-01-08")) == {"A", "B"}


def test_a_dated_row_holds_from_its_day_and_its_blanks_keep_what_was(desk):
    desk.index()
    desk.feed("instruments", "instrument,currency,country\nA,EUR,CH")
    desk.closes(A=[100, 90, 81])
    desk.actions(
        *(
            {"ex_date": f"2024-01-0{d}", "instrument": "A", "kind": "dividend", "amount": x}
            for d, x in ((2, 10), (3, 9))
        )
    )
    desk.published(through="2024-01-02")
    desk.feed("instruments", "date,instrument,country\n2024-01-03,A,GB")
    desk.published()

    # 90 ÷ (100 − 6.5), and then untaxed.
    assert desk.series("NTR") == ["100.00", "96.26", "96.26"]
    with raises_problem(Refused, "late-input", saying="would change x's published level of 2024-01-02"):
        desk.feed("instruments", "date,instrument,country\n2024-01-02,A,GB")
    with raises_problem(Refused, "currency-lacking", instrument="Z"):
        desk.import_("instruments", text_file("date,instrument,country\n2024-01-08,Z,GB"))
