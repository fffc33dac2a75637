"""Installs the lowest allowed version of each dependency, and runs the demo and the service on it."""

import re
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SERVE = """
from fastapi.testclient import TestClient
from indexledger.adapters.web.access.logins import Logins
from indexledger.adapters.web.app import create_app
from indexledger.adapters.web.service import Service, Settings
with Service("demo.db", Settings()) as service:
    client = TestClient(create_app(service, logins := Logins(service.store)))
    for path in (f"/login?code={logins.invite('ops')}", "/daily", "/indices/smi", "/api/openapi.json"):
        client.get(path).raise_for_status()
"""


def lowest():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    declared = [*project["dependencies"], *extras["postgres"], *extras["web"]]
    return [re.sub(r">=([^,]+).*", r"==\1", each) for each in declared]


def main():
    with tempfile.TemporaryDirectory() as folder:

        def run(*words):
            if subprocess.run([Path(folder, "venv/bin/python"), *words], cwd=folder).returncode:
                sys.exit(f"With the lowest versions, this failed: {' '.join(words)[:80]}")

        subprocess.run([sys.executable, "-m", "venv", Path(folder, "venv")], check=True)
        run("-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--no-compile", "httpx", *lowest())
        Path(folder, "indexledger").symlink_to(ROOT)
        for words in ("demo", "verify", "pack smi --output smi.zip", "factsheet smi --output smi.pdf"):
            run("-m", "indexledger", *words.split(), "--ledger", "demo.db")
        run("-c", SERVE)
    print(f"The demo runs with: {' '.join(lowest())}")


if __name__ == "__main__":
    main()
