"""Builds the same ledgers under each of Python 3.11, 3.12 and 3.13 that is on the PATH, and compares every byte."""

import hashlib
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
VERSIONS = ("3.11", "3.12", "3.13")


def prepared(version, environments):
    """The interpreter of an environment that holds the dependencies; None if there is no such Python."""
    found = shutil.which(f"python{version}")
    # A version manager's shim can be on the PATH and still not run.
    if not found or subprocess.run([found, "-V"], capture_output=True).returncode:
        return None
    python = environments / f"indexledger-python{version}" / "bin" / "python"
    if not python.exists():
        subprocess.run([found, "-m", "venv", python.parents[1]], check=True)
    dependencies = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    pip = [python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    subprocess.run([*pip, "--constraint", ROOT / "constraints.txt", *dependencies], check=True)
    return python


def printed(python, *options):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "indexledger").symlink_to(ROOT)
        command = [python, ROOT / "tests" / "faults" / "scenario.py", folder, *options]
        return subprocess.run(command, env={"PYTHONPATH": folder}, stdout=subprocess.PIPE, check=True).stdout


def main(environments=ROOT / ".venv"):
    outputs = {}
    for version in VERSIONS:
        if python := prepared(version, Path(environments)):
            output = outputs[version] = printed(python) + printed(python, "demo")
            print(f"Python {version}: {len(output):,} bytes, SHA-256 {hashlib.sha256(output).hexdigest()}", flush=True)
        else:
            print(f"Python {version}: there is no python{version} on the PATH", flush=True)
    if len(outputs) < 2:
        sys.exit("A comparison needs two of them.")
    if len(set(outputs.values())) > 1:
        lines = zip(*(output.splitlines() for output in outputs.values()), strict=False)
        first = next((each for each in lines if len(set(each)) > 1), ())
        sys.exit("\n".join(["They differ, first in:", *(line.decode()[:2000] for line in first)]))
    print(f"The events and the levels are the same under {', '.join(outputs)}.")


if __name__ == "__main__":
    main(*sys.argv[1:])
