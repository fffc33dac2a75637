"""What release 1.1.0 accepted, and the controls refuse, still verifies and keeps its levels."""

import gzip

import pytest
from promises.lax_controls import FOLDER

from support.desk import Desk

# Three levels are taken over. Then B is priced 0, a session is left out, A closes at 104, and A takes N's 90.
LEVELS = ["85", "90", "96", "100.00", "50.00", "102.00", "95.00"]


@pytest.fixture
def old(tmp_path):
    path = tmp_path / "old.db"
    path.write_bytes(gzip.decompress((FOLDER / "ledger.db.gz").read_bytes()))
    with Desk(path) as desk:
        yield desk


def test_the_ledger_and_its_pack_verify(old):
    assert old.series() == LEVELS
    assert old.verify(files=True).status == "ok"
    assert old.verify_pack(FOLDER / "pack.zip").status == "ok"


def test_a_correction_of_taken_over_levels_that_was_left_open_restates_them(old):
    assert "1 day restated" in old.approve("C4", actor="oversight").summary[0]
    assert (old.series()[1], old.series(view="first-published")[1]) == ("81", "90")
    old.verified()
