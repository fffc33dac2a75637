"""Ctrl-C, and an output that takes no more."""

import os
import subprocess
import sys

import pytest

from indexledger.adapters.store import open_store
from support.command import COMMAND
from support.mishaps import close_output, ctrl_c, ctrl_c_soon, fill_output
from support.processes import run
from support.simulated import IMPORTED, TRUE, check_verifies, streams

APPROVE = ("approve", "C1", "--actor", "oversight")
# Ctrl-C as a module is first imported: in plain code, or in a finaliser, where Python can only print an exception.
STARTING = """
import signal, sys
module, place = sys.argv.pop(1), sys.argv.pop(1)
signal.signal(signal.SIGINT, signal.default_int_handler)
class Finalised:
    def __del__(self):
        signal.raise_signal(signal.SIGINT)
def press(event, arguments, pressed=[]):
    if event == "import" and arguments[0] == module and not pressed:
        pressed.append(True)
        Finalised() if place == "finaliser" else signal.raise_signal(signal.SIGINT)
sys.addaudithook(press)
from indexledger.adapters.cli import main
main()
"""


def check_interrupted(status, err):
    assert (status, err.count("Interrupted"), "Traceback" in err) == (130, 1, False), err


@pytest.mark.slow
@pytest.mark.parametrize(("module", "place"), [("typer", "code"), ("datetime", "code"), ("sqlalchemy", "finaliser")])
def test_ctrl_c_during_start_up_is_quiet(market, tmp_path, module, place):
    location = market.at("proposed", tmp_path / "ledger.db")
    before = streams(location)
    command = [sys.executable, "-c", STARTING, module, place, *APPROVE, "--ledger", location]
    done = subprocess.run(command, capture_output=True, text=True)
    check_interrupted(done.returncode, done.stderr)
    assert streams(location) == before


@pytest.mark.parametrize("mark", ["committing", "committed"])
def test_ctrl_c_leaves_a_write_whole_or_absent(market, location, mark):
    before = streams(market.at("proposed", location))
    done = run(location, *APPROVE, at={mark: ctrl_c})
    check_interrupted(done.status, done.err)
    if mark != "committed":
        assert streams(location) == before
        check_verifies(location)
        assert run(location, *APPROVE).status == 0
    market.check_levels(location, TRUE)


def test_ctrl_c_ends_the_wait_for_a_lock(market, location):
    with open_store(market.at("proposed", location)) as store, store.transaction(write=True):
        done = run(location, *APPROVE, at={"drafted": ctrl_c_soon})
    check_interrupted(done.status, done.err)
    market.check_levels(location, IMPORTED)


@pytest.mark.slow
@pytest.mark.parametrize(("fault", "status", "says"), [(close_output, 141, ""), (fill_output, 2, "No space left")])
def test_a_write_stays_though_its_report_cannot_be_printed(market, location, fault, status, says):
    done = run(market.at("proposed", location), *APPROVE, at={"started": fault})
    assert (done.status, says in done.err, "Nothing was written" in done.err) == (status, True, False), done.err
    market.check_levels(location, TRUE)


@pytest.mark.slow
@pytest.mark.parametrize("words", [("levels", "a"), ("--help",)])
def test_a_closed_pipe_is_no_error_to_speak_of(market, tmp_path, words):
    reading, writing = os.pipe()
    os.close(reading)
    environment = {**os.environ, "INDEXLEDGER_URL": str(market.at("published", tmp_path / "ledger.db"))}
    with os.fdopen(writing) as pipe:
        done = subprocess.run([*COMMAND, *words], stdout=pipe, stderr=subprocess.PIPE, text=True, env=environment)
    assert (done.returncode, done.stderr) == (141, "")
