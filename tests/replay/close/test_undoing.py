"""Replacing rows and retracting files. x holds half each of A and B from 100, on the weekdays from 2024-01-01."""

import pytest

from indexledger.domain.errors import NotFound, Refused
from support.desk import rulebook, text_file
from support.evening import PR, listed
from support.evidence import files_of, table
from support.problems import raises_problem

HEAD = "date,instrument,close\n"
WRONG = text_file(HEAD + "2024-01-03,A,120\n2024-01-03,B,120", "wrong.csv")
RIGHT = text_file(HEAD + "2024-01-03,A,110\n2024-01-03,B,120", "right.csv")


@pytest.fixture
def two_days(desk):
    desk.index(series=PR)
    desk.closes(A=[100, 102], B=[100, 100])
    desk.published()
    return desk


def test_one_actor_replaces_rows_that_are_not_published_and_the_old_figures_stay_on_record(two_days, tmp_path):
    desk = two_days
    desk.import_("prices", WRONG)
    before = desk.log().rows[-1][0]

    with raises_problem(
        Refused,
        "row-conflict",
        line="2",
        day="2024-01-03",
        instrument="A",
        remedies=["import", "correct"],
        saying="--replace",
    ):
        desk.import_("prices", RIGHT)
    report = desk.import_("prices", RIGHT, replace=True, reason="Sent again")
    desk.published()
    desk.pack("x", output=tmp_path / "pack.zip")

    assert report.tables["replaced"].rows == [["2024-01-03 A", "close", "120", "110"]]
    assert desk.series()[-1] == "115.00"
    assert desk.inputs("prices", instrument="A", first="2024-01-03", as_known_at=before).rows[0][2] == 120
    assert table(files_of(tmp_path / "pack.zip"), "disregarded", "reference", "how", "key", "figures", "reason") == [
        ["R1", "replaced", "2024-01-03 A", "close=120", "Sent again"]
    ]
    assert desk.explain("x", "2024-01-03").tables["members"].only("source").rows == [["right.csv"], ["wrong.csv"]]
    assert desk.verify_pack(tmp_path / "pack.zip").status == "ok"
    assert desk.import_("prices", RIGHT, replace=True, reason="Sent again").summary == ["right.csv: nothing new."]
    desk.verified()


@pytest.mark.parametrize("close", ["104", "102.000001"])
def test_a_published_close_is_never_replaced_however_little_it_changes(two_days, close):
    events = len(two_days.log().rows)

    with raises_problem(
        Refused,
        "late-input",
        remedies=["correct"],
        saying=r"published level of 2024-01-02(.|\n)*indexledger correct prices",
    ):
        two_days.feed("prices", f"{HEAD}2024-01-02,A,{close}", replace=True, reason="Quietly")
    assert len(two_days.log().rows) == events


def test_a_figure_that_a_recorded_review_rests_on_is_not_replaced(desk):
    desk.index('[selection]\nkind = "top"\nby = "fact"\nfield = "score"\ncount = 1', series=PR)
    facts = "date,instrument,field,value\n2024-01-01,A,score,5\n2024-01-01,B,score,"
    desk.feed("facts", facts + "4")
    desk.closes(A=[100, 102], B=[100, 100])
    desk.published()

    with raises_problem(Refused, "late-input", saying="has other members"):
        desk.feed("facts", facts + "6", replace=True, reason="Revised")
    desk.feed("facts", facts + "3", replace=True, reason="Revised")
    desk.verified()


def test_files_of_one_import_do_not_replace_each_other(two_days):
    with raises_problem(
        Refused, "row-conflict", line="2", day="2024-01-03", instrument="A", saying="2024-01-03 A has close 120"
    ):
        two_days.import_("prices", WRONG, RIGHT, replace=True, reason="Both")


@pytest.mark.parametrize("options", [{"replace": True}, {"reason": "Why"}, {"replace": True, "reason": " "}])
def test_replacing_needs_a_reason(two_days, options):
    with raises_problem(Refused, "missing-option", saying="go together"):
        two_days.import_("prices", RIGHT, **options)


@pytest.mark.parametrize("named", ["file", "name", "hash"])
def test_a_retracted_file_counts_for_nothing(two_days, named, tmp_path):
    desk = two_days
    desk.import_("prices", WRONG)
    in_log = desk.log(topic="file").records()[-1]["summary"].split("(")[1].rstrip(")")

    desk.retract({"file": WRONG, "name": "wrong.csv", "hash": in_log}[named], reason="Wrong file")

    assert str(desk.status().records()[0]["data_through"]) == "2024-01-02"
    assert desk.published().tables["indices"].rows[0][1] == 0
    desk.import_("prices", RIGHT)
    desk.published()
    assert desk.series()[-1] == "115.00"
    assert desk.retract("wrong.csv", reason="Again").summary == ["wrong.csv is retracted already."]
    desk.pack("x", output=tmp_path / "pack.zip")
    assert table(files_of(tmp_path / "pack.zip"), "disregarded", "how", "key", "figures") == [
        ["retracted", "2024-01-03 A", "close=120"],
        ["retracted", "2024-01-03 B", "close=120"],
    ]
    desk.verified()


def test_a_file_that_was_retracted_by_mistake_can_be_imported_again(two_days):
    for _ in range(2):
        two_days.import_("prices", RIGHT)
        two_days.retract("right.csv", reason="Or was it?")
    two_days.import_("prices", RIGHT)
    two_days.published()

    assert two_days.series()[-1] == "115.00"


def test_retracting_a_replacement_brings_the_earlier_figures_back(two_days):
    two_days.import_("prices", RIGHT)
    two_days.import_("prices", WRONG, replace=True, reason="A slip")
    two_days.retract("wrong.csv", reason="The first was right")
    two_days.published()

    assert two_days.series()[-1] == "115.00"


def test_a_name_that_several_files_had_is_not_guessed(two_days):
    two_days.feed("prices", HEAD + "2024-01-03,A,110")

    with raises_problem(Refused, "missing-option", file="prices.csv", saying=r"2 imports answer to prices\.csv"):
        two_days.retract("prices.csv", reason="Which?")
    with raises_problem(
        NotFound, "not-recorded", file="other.csv", remedies=["log"], saying=r"No import of other\.csv"
    ):
        two_days.retract("other.csv", reason="Which?")


def test_a_file_that_a_later_one_built_on_is_not_retracted_from_under_it(desk):
    desk.index(series=PR)
    desk.import_("instruments", text_file("instrument,currency,country\nA,EUR,FR", "first.csv"))
    desk.import_("instruments", text_file("instrument,currency,name\nA,EUR,Alpha", "second.csv"))

    with raises_problem(Refused, "cannot-retract", remedies=["retract"], saying=r"second\.csv built on its row"):
        desk.retract("first.csv", reason="Wrong country")


def test_a_file_that_something_published_rests_on_is_retracted_by_a_correction(two_days):
    desk = two_days
    split = text_file("ex_date,instrument,kind,new,old\n2024-01-03,A,split,11,10\n2024-01-05,B,split,2,1", "splits.csv")
    desk.import_("actions", split)
    desk.import_("prices", RIGHT)
    desk.published()

    proposed = desk.retract("splits.csv", reason="Another company's")

    assert "Correction C1 is proposed" in proposed.summary[1]
    assert desk.retract("splits.csv", reason="Another company's").summary[1].startswith("Correction C1")
    assert desk.series()[-1] == "120.50"
    with raises_problem(Refused, "needs-second-actor", saying="someone else"):
        desk.approve("C1")
    desk.approve("C1", actor="oversight")
    assert desk.series()[-1] == "115.00"

    desk.actions({"ex_date": "2024-01-05", "instrument": "B", "kind": "split", "new": 2, "old": 1})
    desk.closes("2024-01-04", A=[110, 110], B=[120, 60])
    desk.published()
    assert desk.series()[-1] == "115.00"
    desk.verified()


def test_a_published_days_only_file_cannot_be_retracted_and_the_refusal_says_what_to_do(two_days):
    two_days.import_("prices", WRONG)
    two_days.published()

    with raises_problem(
        Refused,
        "missing-price",
        day="2024-01-03",
        reference="C1",
        remedies=["import", "decide", "correct"],
        saying="indexledger correct prices FILE",
    ):
        two_days.retract("wrong.csv", reason="Wrong file")


def test_a_voided_row_comes_back_only_by_another_correction(two_days):
    desk = two_days
    desk.import_("prices", WRONG)
    desk.fix("prices", "date,instrument\n2024-01-03,A\n2024-01-03,B", void=True)

    assert str(desk.status().records()[0]["data_through"]) == "2024-01-02"
    assert "voided 2 rows with these very figures" in desk.import_("prices", WRONG).warnings[0]
    for options in ({}, {"replace": True, "reason": "Sent again"}):
        with raises_problem(
            Refused, "row-corrected", line="2", saying="2024-01-03 A was voided by the approved correction C1"
        ):
            desk.import_("prices", RIGHT, **options)
    assert desk.inputs("prices", first="2024-01-03").rows == []

    desk.fix("prices", HEAD + "2024-01-03,A,110\n2024-01-03,B,120")
    desk.published()

    assert desk.series()[-1] == "115.00"
    desk.verified()


@pytest.mark.parametrize("how", ["retracted", "voided"])
def test_instruments_that_were_taken_back_do_not_close_an_open_universe(desk, how):
    desk.index(series=PR)
    listed(desk, XETR="Z")
    if how == "retracted":
        desk.retract("instruments.csv", reason="Another index's")
    else:
        desk.fix("instruments", "instrument\nZ", void=True)
    desk.closes(A=[100, 102], B=[100, 100])
    desk.published()

    assert desk.series() == ["100.00", "101.00"]


def test_an_instrument_that_only_a_retracted_file_had_is_not_known(desk):
    desk.index(series=PR)
    desk.closes(Z=[5])
    desk.retract("prices.csv", reason="Another market")
    listed(desk, XETR="A")
    desk.closes(A=[100, 102], Z=[100, 100])
    desk.published()

    assert desk.series() == ["100.00", "102.00"]
    assert desk.candidates("x").only("instrument").rows == [["A"]]


def test_a_proposer_withdraws_their_own_correction(two_days):
    two_days.correct("prices", text_file(HEAD + "2024-01-02,A,104"), reason="Revised")

    assert two_days.reject("C1", reason="It was right").summary == ["C1 is withdrawn. Nothing has changed."]


@pytest.mark.parametrize("ended", ["2023-01-03", "2024-06-03"])
def test_an_index_that_was_ended_with_nothing_published_holds_nothing_up(desk, ended):
    desk.create(rulebook(name="slip", start="2023-01-03", series=PR))
    desk.closes(A=[1, 2])
    desk.decide("terminate", effective=ended, reason="A mistake")
    desk.index(series=PR)

    assert desk.closes(A=[100, 102]).tables["files"].only("index").rows == [["x"]]
    assert "with nothing published" in desk.published().warnings[0]
    assert desk.status("slip", check=True).records()[0]["state"] == "terminated"
    assert (
        desk.decide("rebalance", effective="2024-01-03", reason="The only index").tables["decisions"].rows[0][0] == "x"
    )
