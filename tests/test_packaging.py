"""The package as a stranger installs it: outside the checkout, from a wheel and from a git URL."""

import os
import shutil
import site
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
LAYERS = ("domain", "projections", "replay", "adapters")
TOP_FILES = ("__init__.py", "__main__.py", "py.typed")


def run(*words, **options):
    done = subprocess.run([*map(str, words)], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    """A repository of the files as they are now, so that building leaves nothing in the checkout."""
    folder = tmp_path_factory.mktemp("clone")
    for layer in LAYERS:
        shutil.copytree(ROOT / layer, folder / layer, ignore=shutil.ignore_patterns("__pycache__"))
    for name in (*TOP_FILES, "pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, folder)
    run("git", "init", "-q", cwd=folder)
    run("git", "add", ".", cwd=folder)
    run("git", "-c", "user.name=test", "-c", "user.email=test@example.org", "commit", "-qm", "All", cwd=folder)
    return folder


@pytest.fixture(scope="module")
def wheel(clone, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, clone)
    return next(folder.glob("*.whl"))


def test_the_wheel_holds_every_module_and_data_file_and_nothing_else(wheel):
    files = (path for layer in LAYERS for path in (ROOT / layer).rglob("*") if path.is_file() and path.suffix != ".pyc")
    wanted = {f"indexledger/{name}" for name in (*TOP_FILES, *(path.relative_to(ROOT).as_posix() for path in files))}

    assert {name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info/" not in name} == wanted


@pytest.mark.slow
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_index_runs_once_installed(source, wheel, clone, tmp_path):
    target = tmp_path / "installed"
    what = wheel if source == "wheel" else f"git+{clone.as_uri()}"
    run(
        sys.executable,
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-build-isolation",
        "--no-index",
        "--target",
        target,
        what,
    )
    # With -S the checkout's own editable install is not loaded, so only what was installed can be imported.
    env = {"PYTHONPATH": os.pathsep.join([str(target), *site.getsitepackages()]), "PATH": os.environ["PATH"]}

    (prices := tmp_path / "prices.csv").write_text("date,A\n2024-01-02,10\n2024-01-03,11\n")
    words = [
        "run",
        "equal-weight",
        "--start",
        "2024-01-02",
        "--currency",
        "EUR",
        "--calendar",
        "XETR",
        "--format",
        "csv",
    ]

    out = run(sys.executable, "-S", target / "bin/indexledger", *words, prices, cwd=tmp_path, env=env)

    assert "2024-01-03,PR,110.00" in out
