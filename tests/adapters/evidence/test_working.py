"""An explanation's workbook, calculated by LibreOffice."""

import shutil
import subprocess

import openpyxl
import pytest

from indexledger import Refused
from support.audited import future
from support.desk import Desk
from support.evidence import composite, eventful
from support.problems import raises_problem
from support.strategies import BOTH, exposure, fixings

HOSTILE = "=1+1"


def with_points(desk):
    desk.index(series='[{ name = "PR", returns = "price" }, { name = "DP", returns = "dividend-points" }]')
    desk.closes(**{HOSTILE: [10, 11, 12], "B": [20, 20, 19]})
    desk.actions({"ex_date": "2024-01-03", "instrument": "B", "kind": "dividend", "amount": 1})
    desk.published()


def standard(desk):
    desk.index('[method]\nkind = "standard"')
    desk.feed("instruments", "instrument,currency\nA,GBp\nB,EUR")
    desk.feed("fx", "date,base,quote,rate\n2024-01-01,EUR,GBP,0.8\n2024-01-02,EUR,GBP,0.5")
    desk.closes(A=[100, 110], B=[20, 20])
    desk.published()


def rolled(desk):
    future(desk)
    desk.published()


def leveraged(desk):
    settings = 'leverage = 2\ninterest = { rate = "ON" }\nfee_pct = 3.6\ndecrement = { yearly_points = 36 }'
    exposure(desk, settings, BOTH)
    desk.closes(U=[50, 55])
    fixings(desk, -36)
    desk.published()


def rolling_daily(desk):
    """Both contracts rise by a tenth. The bill earns (1 ÷ 0.909) ^ (1 ÷ 91) − 1."""
    method = 'kind = "futures"\nchain = "F"\ndaily = {}\ninterest = { rate = "ON", quoted_as = "91-day-bill" }'
    desk.index(f"[method]\n{method}", series=BOTH)
    desk.feed("settlements", "date,2024-01,2024-02\n2024-01-01,10,20\n2024-01-02,11,22")
    fixings(desk, 36)
    desk.published()


# The story, the day, and its levels by hand.
DAYS = {
    "start": (eventful, "2024-01-01", {"PR": 100}),
    "spliced": (eventful, "2024-01-08", {"PR": 150, "GTR": 150}),
    "points": (with_points, "2024-01-03", {"PR": 107.5, "DP": 2.5}),
    "standard": (standard, "2024-01-02", {"PR": 138}),
    "legs": (composite, "2024-01-04", {"ER": 122.5}),
    "future": (rolled, "2024-03-14", {"ER": 112.2}),
    "exposure": (leveraged, "2024-01-02", {"ER": 120.09, "TR": 119.99}),
    "futures": (rolling_daily, "2024-01-02", {"ER": 110, "TR": 110.1}),
}


def figure(sheet, label):
    return next(row[1] for row in sheet.iter_rows() if row[0].value == label)


@pytest.fixture(scope="module")
def calculated(tmp_path_factory):
    """Saving with openpyxl drops the stored results, so that every figure is LibreOffice's own."""
    if not shutil.which("soffice"):
        pytest.skip("LibreOffice is not installed.")
    folder = tmp_path_factory.mktemp("workbooks")
    for name, (story, day, _) in DAYS.items():
        with Desk(folder / f"{name}.db") as desk:
            story(desk)
            desk.explain("x", day, output=folder / f"{name}.xlsx")
        openpyxl.load_workbook(folder / f"{name}.xlsx").save(folder / f"{name}.xlsx")
    book = openpyxl.load_workbook(folder / "points.xlsx")
    figure(book["level PR"], "B").offset(0, 1).value = 21
    book.save(folder / "changed.xlsx")
    convert = ["soffice", f"-env:UserInstallation={folder.as_uri()}/profile", "--headless", "--convert-to", "xlsx"]
    subprocess.run([*convert, "--outdir", folder / "out", *folder.glob("*.xlsx")], check=True, timeout=120)
    return {file.stem: openpyxl.load_workbook(file, data_only=True) for file in (folder / "out").iterdir()}


@pytest.mark.slow
@pytest.mark.parametrize("name", DAYS)
def test_the_formulas_arrive_at_the_level(calculated, name):
    for series, level in DAYS[name][2].items():
        sheet = calculated[name][f"level {series}"]
        assert (figure(sheet, "Level").value, figure(sheet, "Difference").value) == (level, 0)


@pytest.mark.slow
def test_the_formulas_are_live(calculated):
    """B is half of the index at 20, so 2 more are 5 points."""
    assert figure(calculated["changed"]["level PR"], "Difference").value == 5


@pytest.mark.slow
def test_a_users_text_stays_text(calculated):
    for name in ("level PR", "members"):
        assert HOSTILE in [row[0].value for row in calculated["points"][name].iter_rows()]


def test_another_ending_is_refused(desk, tmp_path):
    with raises_problem(Refused, "invalid-option", saying=r"end in \.xlsx"):
        eventful(desk).explain("x", "2024-01-03", output=tmp_path / "day.csv")


def test_an_explanation_begins_with_whether_its_level_was_restated(desk):
    eventful(desk)
    plain, restated, standing = (desk.explain("x", f"2024-01-0{day}", series="PR").summary for day in (2, 3, 4))

    assert plain[1].startswith("Never restated. First published on")
    assert restated[1].startswith("RESTATED on")
    assert restated[1].endswith(
        "PR from 115.00 to 110.00, for C1, which ops proposed and oversight approved. Its reason: A wrong figure."
    )
    assert standing[2].startswith("It was left standing, and does not take in C2")
