"""The ledger and its side files are refused as inputs and as outputs, by any name, before they are opened."""

import os
from pathlib import Path

import pytest

from indexledger import Refused
from support.desk import Desk
from support.problems import raises_problem

READERS = {
    "import": lambda desk, file: desk.import_("prices", file),
    "run": lambda desk, file: desk.run("equal-weight", file, id="y", start="2024-01-01", currency="EUR"),
    "retract": lambda desk, file: desk.retract(file, reason="Wrong"),
    "correct": lambda desk, file: desk.correct("prices", file, reason="Wrong"),
    "reconcile": lambda desk, file: desk.reconcile("x", file),
    "rulebook": lambda desk, file: desk.create(file),
    "policy": lambda desk, file: desk.levels("x", policy=file),
    "key": lambda desk, file: desk.checkpoint(output=file.with_name("checkpoint.json"), key=file),
    "checkpoint": lambda desk, file: desk.verify(checkpoint=file),
    "pack": lambda desk, file: desk.verify_pack(file),
}
WRITERS = {
    "export": lambda desk, file: desk.export("x", output=file),
    "explain": lambda desk, file: desk.explain("x", "2024-01-01", output=file),
    "pack": lambda desk, file: desk.pack("x", output=file),
    "keygen": lambda desk, file: desk.keygen(file),
    "backup": lambda desk, file: desk.backup(file),
    "copy": lambda desk, file: desk.copy(file),
}


@pytest.fixture
def ledger(tmp_path):
    """Its name is one that `export` would write and that a folder's import would read."""
    with Desk(tmp_path / "ledger.xlsx") as desk:
        desk.index()
        desk.closes(A=[100, 101])
        desk.published()
        yield desk


@pytest.fixture
def opened(monkeypatch):
    """The paths that have been opened."""
    paths = []
    original = Path.open
    monkeypatch.setattr(Path, "open", lambda path, *a, **k: paths.append(path) or original(path, *a, **k))
    return paths


def names_of(ledger, suffix, ending=".xlsx"):
    file = Path(ledger.location + suffix)
    symbolic = file.with_name(f"symbolic{suffix}{ending}")
    symbolic.symlink_to(file)
    hard = file.with_name(f"hard{suffix}{ending}")
    hard.hardlink_to(file)
    return [file, Path(os.path.relpath(file)), symbolic, hard]


@pytest.mark.parametrize("read", READERS.values(), ids=READERS)
def test_no_input_may_be_one_of_the_ledgers_files(ledger, opened, read):
    with ledger._store().held():
        ledger.status()
        files = [name for suffix in ("", "-wal", "-shm") for name in names_of(ledger, suffix)]
        for file in files:
            with raises_problem(
                Refused, "invalid-option", remedies=["backup"], saying=r"is the ledger.* cannot be read as an input"
            ):
                read(ledger, file)

    assert not set(files) & set(opened)


@pytest.mark.parametrize("ending", [".csv", ".json"])
def test_a_folder_may_not_hold_a_link_to_the_ledger(ledger, opened, tmp_path, ending):
    folder = tmp_path / "inbox"
    folder.mkdir()
    link = folder / f"prices{ending}"
    link.hardlink_to(ledger.location)

    with raises_problem(Refused, "invalid-option", remedies=["backup"], saying="is the ledger itself"):
        ledger.import_("prices", folder)
    assert link not in opened


def test_a_folder_with_a_ledger_under_its_usual_name_is_imported(desk, tmp_path):
    desk.index()
    (tmp_path / "prices.csv").write_text("date,instrument,close\n2024-01-01,A,100\n")

    desk.import_("prices", tmp_path)
    desk.published()

    assert desk.series() == ["100.00"]


@pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
def test_no_output_may_replace_the_ledger(ledger, write):
    for file in names_of(ledger, ""):
        with raises_problem(Refused, "output-unusable", saying="is the ledger itself, and is never written over"):
            write(ledger, file)

    ledger.verified()


@pytest.mark.parametrize("suffix", ["-wal", "-shm", "-journal"])
@pytest.mark.parametrize("writer", ["pack", "keygen", "backup", "copy"])
def test_no_output_may_take_the_name_of_a_side_file(ledger, writer, suffix):
    with raises_problem(Refused, "output-unusable", saying=f"is the ledger's {suffix} file"):
        WRITERS[writer](ledger, Path(ledger.location + suffix))


@pytest.mark.parametrize("form", ["{}", "sqlite:///{}"])
def test_the_command_never_opens_the_ledger_as_an_input(ledger, cli, opened, form):
    done = cli("import", "prices", ledger.location, "--ledger", form.format(ledger.location))

    assert done.status == 2
    assert "is the ledger itself" in done.err
    assert Path(ledger.location) not in opened
