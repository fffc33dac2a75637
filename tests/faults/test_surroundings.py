"""Nothing outside the ledger has a say in its events or its levels. For Python's version: `make pythons`."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.slow

SCENARIO = Path(__file__).with_name("scenario.py")


def printed(folder, *options, **environment):
    folder.mkdir()
    command = [sys.executable, SCENARIO, folder, *options]
    return subprocess.run(command, env=os.environ | environment, stdout=subprocess.PIPE, check=True).stdout.splitlines()


def foreign_locale(folder):
    """Turkish in its 8-bit encoding, with a decimal comma and a dotless i, where it can be compiled; else ASCII."""
    name = "tr_TR.ISO-8859-9"
    compile_it = ["localedef", "-i", "tr_TR", "-f", "ISO-8859-9", folder / name]
    if shutil.which("localedef") and subprocess.run(compile_it, capture_output=True).returncode == 0:
        return {"LC_ALL": name, "LOCPATH": str(folder), "PYTHONUTF8": "0"}
    return {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}


def test_time_zone_locale_hash_seed_and_decimal_context_change_no_byte(tmp_path):
    plain = printed(tmp_path / "plain", TZ="UTC", LC_ALL="C", PYTHONUTF8="1", PYTHONHASHSEED="0")
    # Fourteen hours ahead, where the scenario's clock shows another day, month and half year.
    odd = printed(tmp_path / "odd", "odd-decimals", TZ="LINT-14", PYTHONHASHSEED="1", **foreign_locale(tmp_path))
    for topic in (b"levels.published", b"review.completed", b"correction.approved"):
        assert any(topic in line for line in plain)
    assert odd == plain
