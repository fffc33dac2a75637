"""The manual's commands run as written on the demo ledger, and what it points to exists."""

import fcntl
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from indexledger.domain.rulebook import Rulebook
from support.command import Done, in_subprocess
from support.marks import slow_except

ROOT = Path(__file__).parents[1]
PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text()
    for path in (ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md")))
}


def blocks(text, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def commands(text):
    """`make` and the lines that set up a shell are what a test runs inside of."""
    lines = (line for block in blocks(text, "sh") for line in block.replace("\\\n", " ").splitlines())
    return [line for line in lines if line.strip() and not line.startswith(("#", "make ", "source "))]


@pytest.fixture(scope="module")
def demo(tmp_path_factory, worker_id):
    """Built once, by whichever of the run's processes comes first."""
    base = tmp_path_factory.getbasetemp()
    (folder := (base if worker_id == "master" else base.parent) / "demo").mkdir(exist_ok=True)
    with folder.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (folder / "examples").exists():
            assert in_subprocess("demo --ledger demo.db --files demo-files", cwd=folder).status == 0
            shutil.copytree(ROOT / "examples", folder / "examples")
    return folder


def run(command, cli):
    """A line that needs no shell is spared the start of Python."""
    plain = re.sub(r"\s#.*", "", command)
    if plain.startswith("indexledger ") and not re.search(r"[|<>$*&;`]", plain):
        return cli(plain.removeprefix("indexledger "))
    done = subprocess.run(["bash", "-c", command], capture_output=True, text=True, timeout=300)
    return Done(done.returncode, done.stdout, done.stderr)


PAGES_WITH_COMMANDS = [name for name, text in PAGES.items() if commands(text)]
QUICK_PAGES = ["README.md", "docs/tutorial.md", "docs/rulebooks.md", "docs/corrections.md", "docs/strategies.md"]


@pytest.mark.parametrize("page", slow_except(PAGES_WITH_COMMANDS, quick=QUICK_PAGES))
def test_a_pages_commands_run_in_order(page, demo, tmp_path, cli, monkeypatch):
    """A TOML block that begins with `# name.toml` is that file. A line may end in `# exit N`.

    The lines of an `output` block are among what the commands print.
    """
    shutil.copytree(demo, tmp_path, dirs_exist_ok=True)
    for block in blocks(PAGES[page], "toml"):
        if named := re.match(r"# (\S+\.toml)\n", block):
            (tmp_path / named[1]).write_text(block)
    monkeypatch.setenv("INDEXLEDGER_URL", "demo.db")
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    printed = ""

    for command in commands(PAGES[page]):
        if chosen := re.match(r"export INDEXLEDGER_URL=(\w+\.db)", command):
            monkeypatch.setenv("INDEXLEDGER_URL", chosen[1])
        done = run(command, cli)
        expected = re.search(r"# exit (\d)", command)

        assert done.status == (int(expected[1]) if expected else 0), f"{command}\n{done.err}"
        printed += done.out
    shown = [line for block in blocks(PAGES[page], "output") for line in block.splitlines()]
    assert [line for line in shown if line not in printed] == [], printed


@pytest.mark.slow
def test_the_demo_shows_what_was_known_on_a_past_day(demo):
    def last(options):
        return in_subprocess(f"levels aktionaer-family --ledger demo.db --format csv {options}", cwd=demo).rows[-1]

    then, now = last("--as-known-at 2024-06-13"), last("--to 2024-06-13")

    assert then["date"] == now["date"] == "2024-06-13"
    assert then["level"] == last("--to 2024-06-13 --view first-published")["level"] != now["level"]


@pytest.mark.parametrize("page", PAGES)
def test_a_pages_links_and_named_tests_exist(page):
    links = [link for link in re.findall(r"\]\(([^)#]+)", PAGES[page]) if "://" not in link]
    tests = re.findall(r"([\w/]+\.py)::(?:\w+::)?(\w+)", PAGES[page])

    assert [link for link in links if not ((ROOT / page).parent / link).exists()] == []
    for file, name in tests:
        sources = [path.read_text() for path in ROOT.glob("tests/**/*.py") if path.as_posix().endswith("/" + file)]
        assert any(f"def {name}(" in source for source in sources), f"{file}::{name}"


def test_every_rulebook_key_is_in_the_manual():
    schema = Rulebook.model_json_schema()
    keys = {key for part in (schema, *schema["$defs"].values()) for key in part.get("properties", ())}
    manual = PAGES["docs/rulebooks.md"] + PAGES["docs/corrections.md"] + PAGES["docs/strategies.md"]

    assert sorted(key for key in keys if not re.search(rf"[`\[.{{ ]{key}[`\] .]", manual)) == []


@pytest.mark.slow
@pytest.mark.parametrize("page", [name for name, text in PAGES.items() if blocks(text, "python")])
def test_a_pages_python_runs_in_order(page, tmp_path):
    for block in blocks(PAGES[page], "python"):
        done = subprocess.run([sys.executable, "-c", block], cwd=tmp_path, capture_output=True, text=True, timeout=120)
        assert done.returncode == 0, done.stderr
