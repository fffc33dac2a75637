"""The manual's commands run as written on the demo ledger, and what it points to exists."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from indexledger.domain.rulebook import Rulebook
from support.command import in_subprocess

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
    return [
        line
        for line in lines
        if line.strip() and not line.startswith(("#", "make ", "source ", "export INDEXLEDGER_URL"))
    ]


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    assert in_subprocess("demo --ledger demo.db --files demo-files", cwd=folder).status == 0
    shutil.copytree(ROOT / "examples", folder / "examples")
    return folder


@pytest.mark.parametrize("page", [name for name, text in PAGES.items() if commands(text)])
def test_a_pages_commands_run_in_order(page, demo, tmp_path):
    """A TOML block that begins with `# name.toml` is that file. A line may end in `# exit N`."""
    shutil.copytree(demo, tmp_path, dirs_exist_ok=True)
    for block in blocks(PAGES[page], "toml"):
        if named := re.match(r"# (\S+\.toml)\n", block):
            (tmp_path / named[1]).write_text(block)
    env = os.environ | {
        "INDEXLEDGER_URL": "demo.db",
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
    }

    for command in commands(PAGES[page]):
        done = subprocess.run(
            ["bash", "-c", command], cwd=tmp_path, env=env, capture_output=True, text=True, timeout=300
        )
        expected = re.search(r"# exit (\d)", command)

        assert done.returncode == (int(expected[1]) if expected else 0), f"{command}\n{done.stderr}"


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


@pytest.mark.parametrize("page", [name for name, text in PAGES.items() if blocks(text, "python")])
def test_a_pages_python_runs_in_order(page, tmp_path):
    for block in blocks(PAGES[page], "python"):
        done = subprocess.run([sys.executable, "-c", block], cwd=tmp_path, capture_output=True, text=True, timeout=120)
        assert done.returncode == 0, done.stderr
