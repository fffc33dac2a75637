"""Levels from before the start, which another provider published."""

import pytest

from indexledger import Refused
from support.evidence import files_of, table
from support.problems import raises_problem

PAST = """
    date,series,level,published_at,reason
    2023-12-28,PR,480,2023-12-28T18:00:00Z,
    2023-12-28,PR,490,2023-12-29T09:00:00+01:00,A wrong close
    2023-12-29,PR,495,,
    2024-01-01,PR,500,,
    2024-01-01,GTR,800,,
    2024-01-02,PR,551,,
"""


@pytest.fixture(params=["divisor", "standard"])
def moved(desk, request):
    desk.index(f'[method]\nkind = "{request.param}"')
    desk.said = " ".join(desk.feed("levels", PAST).warnings)
    desk.closes(A=[10, 11])
    desk.published()
    return desk


def test_each_series_goes_on_from_its_own_last_level(moved):
    assert moved.series() == ["490", "495", "500.00", "550.00"]
    assert (moved.series("GTR"), moved.series("NTR")) == (["800.00", "880.00"], ["100.00", "110.00"])
    assert "GTR goes on from 800" in moved.said and "indexledger reconcile" in moved.said
    assert moved.verify(files=True).warnings == []


def test_they_are_marked_in_every_view(moved, tmp_path):
    for view, first in (({}, 490), ({"view": "first-published"}, 480), ({"view": "corrected"}, 490)):
        levels = moved.levels("x", series="PR", **view)
        assert [(row["level"], row["taken_over"]) for row in levels.records()][::3] == [(first, True), (550, False)]
        assert "taken over" in levels.warnings[0]
    assert moved.levels("x", first="2024-01-01").columns == ("date", "series", "level")
    assert moved.diff("x").tables["levels"].records()[0]["cause"] == "taken over"
    assert moved.statistics("x", series="PR").records()[-1]["taken_over"]
    explained = moved.explain("x", "2023-12-28")
    assert "RESTATED" in explained.summary[1]
    assert explained.tables["publications"].rows[1][3].isoformat() == "2023-12-29T08:00:00+00:00"
    moved.export("x", output=tmp_path / "chart.svg")
    assert "taken over" in (tmp_path / "chart.svg").read_text()
    moved.pack("x", output=tmp_path / "pack.zip")
    assert ["490", "A wrong close"] in table(files_of(tmp_path / "pack.zip"), "inputs/levels", "level", "reason")
    assert moved.verify_pack(tmp_path / "pack.zip").status == "ok"


def test_more_of_the_past_or_another_start_is_a_correction(moved):
    with raises_problem(Refused, "late-input", line="2", remedies=["correct"], saying="count as published"):
        moved.feed("levels", "date,PR\n2023-12-27,470")
    moved.fix("levels", "date,PR\n2023-12-27,470")
    with raises_problem(Refused, "late-input", saying="published level of 2024-01-01"):
        moved.feed("levels", "date,NTR\n2024-01-01,700")
    moved.fix("levels", "date,NTR\n2024-01-01,700")

    assert (moved.series()[0], moved.series("NTR")) == ("470", ["700.00", "770.00"])
    moved.verified()


def test_a_past_that_does_not_lead_to_the_base_level_is_reported(desk):
    desk.index()

    assert "PR was 1500 on 2023-12-29, and starts at 100" in desk.feed("levels", "date,PR\n2023-12-29,1500").warnings[0]


@pytest.mark.parametrize(
    ("text", "code", "why"),
    [
        ("date,series,level\n2023-12-29,XX,1", "series-unclear", "line 2: x has no series XX"),
        ("date,level\n2023-12-29,1", "series-unclear", "several series"),
        ("date,series,level\n2023-12-29,PR,0", "value-not-above-zero", "not above zero"),
    ],
)
def test_bad_rows_are_refused(desk, text, code, why):
    desk.index()
    with raises_problem(Refused, code, line="2", saying=why):
        desk.feed("levels", text)
