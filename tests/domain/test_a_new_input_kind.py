"""The recipe "Adding an input kind", followed in a copy of the package: one new module, and its entry in the list."""

import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import indexledger

ROOT = Path(indexledger.__file__).parent

SPECIFICATION = """
from typing import NamedTuple

from .file_form import FileColumn, FileForm
from .specification import Column, Kind, TakenBy, key_column


class SpreadRow(NamedTuple):
    date: str
    curve: str
    spread_bp: str


class SpreadsKind(Kind[SpreadRow]):
    name = "spreads"
    purpose = "Credit spreads"
    row_type = SpreadRow
    columns = (
        key_column("date", "date"),
        key_column("curve"),
        Column("spread_bp", "number", required=True),
    )
    file_form = FileForm(columns=(FileColumn("curve", "kurve"),), subject="curve")
    taken_by = TakenBy.EVERY_INDEX
    watched_column = "spread_bp"

    def faults(self, row):
        return ["`spread_bp` is above 5,000"] if self.value(row) > 5000 else []


SPREADS = SpreadsKind()
"""

USE = """
import json

from indexledger import Ledger, Refused
from support.desk import Desk, text_file


def refusal(text):
    try:
        desk.feed("spreads", text)
    except Refused as refused:
        return [refused.problems[0].code, refused.problems[0].place.line, refused.problems[0]]


def listed():
    return [[str(cell) for cell in row] for row in desk.inputs("spreads", index="x").rows]


seen = {}
desk = Desk("ledger.db")
desk.index()
desk.closes(A=[10, 11, 12])
file = text_file("date,kurve,spread_bp\\n2024-01-01,AAA,40\\n2024-01-02,AAA,4100", "spreads.csv")
seen["warnings"] = desk.import_("auto", file).warnings
desk.published()
seen["imported"] = listed()
seen["conflict"] = refusal("date,curve,spread_bp\\n2024-01-02,AAA,41")
seen["fault"] = refusal("date,curve,spread_bp\\n2024-01-04,AAA,6000")
desk.fix("spreads", "date,curve,spread_bp\\n2024-01-02,AAA,41")
seen["corrected"] = listed()
seen["verify"] = desk.verify(files=True).status
desk.pack("x", output="pack.zip")
seen["verify-pack"] = desk.verify_pack("pack.zip").status
print(json.dumps(seen))
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("new-kind")
    package = folder / "indexledger"
    for layer in ("domain", "projections", "replay", "adapters"):
        shutil.copytree(ROOT / layer, package / layer)
    shutil.copy(ROOT / "__init__.py", package)
    (package / "domain/inputs/spreads.py").write_text(SPECIFICATION, encoding="utf-8")
    listing = package / "domain/inputs/__init__.py"
    text = listing.read_text(encoding="utf-8")
    text = text.replace("from .taxes import", "from .spreads import SPREADS\nfrom .taxes import")
    listing.write_text(text.replace("    BASKETS,\n]", "    BASKETS,\n    SPREADS,\n]"), encoding="utf-8")
    return folder


@pytest.fixture(scope="module")
def seen(folder):
    path = os.pathsep.join([str(folder), str(Path(__file__).parents[1])])
    environment = {**os.environ, "PYTHONPATH": path}
    done = subprocess.run([sys.executable, "-c", USE], cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_it_is_imported_by_its_files_name_and_its_own_spellings(seen):
    assert seen["imported"] == [["2024-01-01", "AAA", "40"], ["2024-01-02", "AAA", "4100"]]


def test_its_watched_column_is_watched(seen):
    assert any("AAA's spread_bp" in warning for warning in seen["warnings"])


def test_its_own_check_refuses_a_row(seen):
    _, line, text = seen["fault"]
    assert line == 2
    assert "above 5,000" in text


def test_a_row_that_contradicts_the_record_is_refused(seen):
    code, line, _ = seen["conflict"]
    assert (code, line) == ("row-conflict", 2)


def test_it_is_corrected(seen):
    assert seen["corrected"] == [["2024-01-01", "AAA", "40"], ["2024-01-02", "AAA", "41"]]


def test_its_ledger_and_its_pack_verify(seen):
    assert (seen["verify"], seen["verify-pack"]) == ("ok", "ok")


def test_its_pack_has_a_table_of_its_rows_and_their_correction(folder, seen):
    with zipfile.ZipFile(folder / "pack.zip") as pack:
        rows = pack.read("tables/inputs/spreads.csv").decode().splitlines()
        changes = pack.read("tables/changed-inputs.csv").decode()
    assert rows[0] == "date,curve,spread_bp,file,actor,event"
    assert [row.rsplit(",", 1)[0] for row in rows[1:]] == [
        "2024-01-01,AAA,40,spreads.csv,ops",
        "2024-01-02,AAA,4100,spreads.csv,ops",
    ]
    assert "C1,approved,spreads,2024-01-02 AAA,spread_bp,4100,41," in changes
