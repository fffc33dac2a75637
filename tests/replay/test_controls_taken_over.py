"""Taken-over levels count as published. x takes over 90 and 95, and publishes 100 and 110."""

from datetime import date

import pytest

from indexledger import Refused
from support.desk import text_file
from support.evening import PR
from support.evidence import files_of, table
from support.problems import raises_problem

PAST = text_file("date,level\n2023-12-28,90\n2023-12-29,95", "past.csv")
OWN = ["100.00", "110.00"]
LOWER = "date,level\n2023-12-28,81"


@pytest.fixture
def moved(desk):
    desk.index(series=PR)
    desk.import_("levels", PAST)
    desk.closes(A=[10, 11])
    desk.published()
    return desk


def packed_restatements(desk, folder):
    desk.pack("x", output=folder / "pack.zip")
    assert desk.verify_pack(folder / "pack.zip").status == "ok"
    return table(files_of(folder / "pack.zip"), "restatements", "date", "old", "new", "correction")


def test_they_are_one_actors_to_change_until_the_index_publishes(desk):
    desk.index(series=PR)
    desk.import_("levels", PAST)
    desk.feed("levels", LOWER, replace=True, reason="Sent again")

    assert desk.series() == desk.series(view="first-published") == ["81", "95"]


@pytest.mark.parametrize(
    ("text", "options", "code"),
    [
        (LOWER, {"replace": True, "reason": "Sent again"}, "late-input"),
        (LOWER, {}, "row-conflict"),
        ("date,level\n2023-12-27,80", {}, "late-input"),
        ("date,level,published_at\n2023-12-28,81,2024-02-01T10:00:00Z", {}, "late-input"),
    ],
)
def test_no_import_changes_or_adds_one(moved, text, options, code):
    with raises_problem(Refused, code, line="2", saying="indexledger correct levels"):
        moved.feed("levels", text, **options)

    assert moved.series() == ["90", "95", *OWN]
    assert moved.import_("levels", PAST).summary == ["past.csv: nothing new."]


def test_a_correction_restates_one_like_any_published_level(moved, tmp_path):
    proposed = moved.correct("levels", text_file(LOWER), reason="Keyed in wrongly")
    change = [date(2023, 12, 28), "PR", 90, 81, -1000]
    impact = proposed.tables["impact"].records()[0]
    assert (impact["first_changed"], impact["age"], impact["impact_bp"]) == (date(2023, 12, 28), 4, 1000)
    assert proposed.tables["levels_if_restated"].rows == [["x", *change]]
    assert moved.series()[0] == "90"

    assert "1 day restated" in moved.approve("C1", actor="oversight").summary[0]

    assert moved.series() == moved.series(view="corrected") == ["81", "95", *OWN]
    assert moved.series(view="first-published") == moved.series(policy="never-restate") == ["90", "95", *OWN]
    notice = moved.notice("x", correction="C1")
    assert (notice.summary[0], notice.tables["levels"].rows) == ("Notice of restatement", [change])
    assert moved.impact("C1").tables["levels_restated"].rows == [["x", *change]]
    assert "RESTATED here by C1" in moved.explain("x", "2023-12-28").summary[-1]
    assert packed_restatements(moved, tmp_path) == [["2023-12-28", "90", "81", "C1"]]
    assert moved.verify(files=True).warnings == []


def test_a_prospective_ruling_lets_them_stand(moved, tmp_path):
    moved.fix("levels", LOWER, ruling="prospective")
    moved.closes("2024-01-03", A=[12])
    moved.published()

    assert moved.series() == moved.series(view="first-published") == ["90", "95", *OWN, "120.00"]
    assert moved.series(view="corrected")[0] == "81"
    assert moved.notice("x", correction="C1").tables["levels"].rows == []
    assert packed_restatements(moved, tmp_path) == []
    moved.verified()


def test_a_day_that_a_correction_adds_is_first_published_by_it(moved):
    moved.fix("levels", "date,level\n2023-12-27,80")
    moved.fix("levels", "date,level\n2023-12-27,85")

    assert (moved.series(view="first-published")[0], moved.series()[0]) == ("80", "85")
    moved.verified()


def test_retracting_them_is_a_correction(moved, tmp_path):
    assert "C1 is proposed" in moved.retract("past.csv", reason="Another index's").summary[1]
    assert moved.series() == ["90", "95", *OWN]
    moved.approve("C1", actor="oversight")

    assert (moved.series(), moved.series(view="first-published")) == (OWN, ["90", "95", *OWN])
    assert "A day without a new level is withdrawn." in moved.notice("x", correction="C1").summary
    assert packed_restatements(moved, tmp_path) == [["2023-12-28", "90", "", "C1"], ["2023-12-29", "95", "", "C1"]]
    moved.verified()


def test_a_correction_that_a_later_row_would_hide_is_refused(desk):
    desk.index(series=PR)
    desk.feed("levels", "date,level,published_at\n2023-12-28,90,2023-12-28T18:00:00Z")

    with raises_problem(Refused, "level-time-lacking", saying=r"published at 2023-12-28T18:00.*`published_at`"):
        desk.correct("levels", text_file(LOWER), reason="Keyed in wrongly")
