"""Timing whole processes."""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from statistics import median

SCRATCH = Path(os.environ.get("BENCH_SCRATCH") or Path(__file__).parents[1] / "build/bench")
ROUNDS = int(os.environ.get("BENCH_ROUNDS", "3"))
COMMAND = str(Path(sys.executable).with_name("indexledger"))


@dataclass(frozen=True)
class Cost:
    seconds: float
    mebibytes: float
    output: str = ""

    def __add__(self, other: "Cost") -> "Cost":
        return Cost(self.seconds + other.seconds, max(self.mebibytes, other.mebibytes), other.output)


def timed(*words: object) -> Cost:
    """A child's peak memory is never reported below its parent's, so a small process in between starts it."""
    starter = (
        "import resource, subprocess, sys, time; began = time.perf_counter(); "
        "status = subprocess.call(sys.argv[2:]); seconds = time.perf_counter() - began; "
        "print(seconds, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=open(sys.argv[1], 'w')); "
        "sys.exit(status)"
    )
    with tempfile.NamedTemporaryFile("r") as figures:
        done = subprocess.run(
            [sys.executable, "-c", starter, figures.name, *map(str, words)], capture_output=True, text=True
        )
        if done.returncode:
            sys.exit(f"{' '.join(map(str, words))} ended with status {done.returncode}:\n{done.stderr[-2000:]}")
        seconds, peak = map(float, figures.read().split())
    return Cost(seconds, peak / (2**20 if sys.platform == "darwin" else 2**10), done.stdout)


def ledger(path: Path | str, *words: object) -> Cost:
    return timed(COMMAND, "--ledger", path, *words)


def fresh(name: str, like: Path | None = None) -> Path:
    """A path with no ledger at it, or with a copy of one that has reached the disk."""
    path = SCRATCH / f"{name}.db"
    for stale in SCRATCH.glob(f"{name}.db*"):
        stale.unlink()
    if like:
        shutil.copy(like, path)
        with path.open("rb") as copy:
            os.fsync(copy.fileno())
    return path


def medians(work: Mapping[str, Callable[[], Cost]], rounds: int = ROUNDS, warm_up: bool = True) -> dict[str, Cost]:
    """The pieces of work take turns, so that a slow minute on the machine hits them alike."""
    runs = [{name: piece() for name, piece in work.items()} for _ in range(rounds + warm_up)][warm_up:]
    return {
        name: Cost(
            median(run[name].seconds for run in runs), median(run[name].mebibytes for run in runs), runs[0][name].output
        )
        for name in work
    }
