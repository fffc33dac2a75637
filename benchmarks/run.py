"""Measures every speed target on simulated data, and prints a Markdown table: run.py [GROUP...]

Exit status 1 if a target is missed. BENCH_ROUNDS and BENCH_SCRATCH change the rounds and the folder for the data.
"""

import subprocess
import sys
from collections.abc import Iterator
from datetime import date
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import markets
from timing import COMMAND, ROUNDS, SCRATCH, Cost, fresh, ledger, medians, timed

HERE = Path(__file__).parent
YEAR, TWENTY_YEARS = 252, 5040
TICKS = 468_000


class Row(NamedTuple):
    work: str
    measured: str
    figure: float
    limit: float
    at_least: bool = False

    @property
    def is_met(self) -> bool:
        return self.figure >= self.limit if self.at_least else self.figure <= self.limit


def ratio(work: str, ours: Cost, against: Cost, limit: float, at_least: bool = False) -> Row:
    return Row(
        work, f"{ours.seconds:.2f} s against {against.seconds:.2f} s", ours.seconds / against.seconds, limit, at_least
    )


def equal_weight(instruments: int, days: int, name: str = "run") -> Cost:
    prices = markets.closes(SCRATCH, instruments, range(days))
    return ledger(fresh(name), "run", "equal-weight", prices, *markets.NEW_YORK, "--series", "PR", "--format", "csv")


@cache
def baseline() -> Cost:
    return medians({"run": partial(equal_weight, 500, TWENTY_YEARS)})["run"]


def peers() -> Iterator[Row]:
    python, prices = SCRATCH / "peers/bin/python", markets.closes(SCRATCH, 500, range(TWENTY_YEARS))
    subprocess.run([sys.executable, "-m", "venv", python.parents[1]], check=True)
    subprocess.run(
        [python, "-m", "pip", "install", "-q", "--disable-pip-version-check", "-r", HERE / "peers.txt"], check=True
    )
    others = {
        name: partial(timed, python, HERE / "peers.py", name, prices) for name in ("vectorbt", "py-beacon-kit", "bt")
    }
    ours = {"run": partial(equal_weight, 500, TWENTY_YEARS), "verify": partial(ledger, SCRATCH / "run.db", "verify")}
    costs = medians(ours | others)
    level = float(costs["run"].output.rpartition(",")[2])
    if differing := [name for name in others if abs(float(costs[name].output.split()[-1]) - level) > 0.01]:
        sys.exit(f"The last level is {level}, but not in {', '.join(differing)}: the work is not the same.")
    fastest, leanest = (min(others, key=lambda name: getattr(costs[name], what)) for what in ("seconds", "mebibytes"))
    yield ratio(f"`run`, against the fastest peer ({fastest})", costs["run"], costs[fastest], 0.75)
    memory = costs["run"].mebibytes, costs[leanest].mebibytes
    yield Row(
        f"its memory, against the leanest ({leanest})",
        "{:.0f} MiB against {:.0f} MiB".format(*memory),
        memory[0] / memory[1],
        1,
    )
    yield ratio("`verify`, against the fastest peer", costs["verify"], costs[fastest], 0.5)
    size = sum(file.stat().st_size for file in SCRATCH.glob("run.db*")) / 1e6, prices.stat().st_size / 1e6
    yield Row(
        "the ledger, original included, against the CSV",
        "{:.1f} MB against {:.1f} MB".format(*size),
        size[0] / size[1],
        0.75,
    )


def history() -> Iterator[Row]:
    def work(days: int) -> dict[str, object]:
        equal_weight(500, days, f"after-{days}")
        stored, (last_week, last) = SCRATCH / f"after-{days}.db", markets.new_york_days(days)[-6::5]
        one_day = ("equal-weight", "--from", last, "--to", last)
        next_day = markets.closes(SCRATCH, 500, range(days, days + 1))
        cells = [word for cell in (f"date={last_week}", "instrument=S001", "close=99.99") for word in ("--value", cell)]
        position = (
            ledger(stored, "log", "--newest-first", "--limit", 1, "--format", "csv")
            .output.splitlines()[1]
            .split(",")[0]
        )

        def one_more_day() -> Cost:
            return ledger(copy := fresh("copy", stored), "import", "prices", next_day) + ledger(copy, "publish")

        def correction() -> Cost:
            proposal = ledger(
                copy := fresh("copy", stored), "correct", "prices", *cells, "--reason", "Wrong", "--actor", "ops"
            )
            return proposal + ledger(copy, "approve", "C1", "--actor", "oversight")

        return {
            "import and publish one more day": one_more_day,
            "`levels` for one day": partial(ledger, stored, "levels", *one_day),
            "`explain` for one day": partial(ledger, stored, "explain", "equal-weight", last),
            "a replay `--as-known-at` for one day": partial(
                ledger, stored, "levels", *one_day, "--view", "corrected", "--as-known-at", position
            ),
            "correct and approve last week's price": correction,
        }

    young, old = work(YEAR), work(TWENTY_YEARS)
    for name in young:
        costs = medians({"young": young[name], "old": old[name]}, ROUNDS + 2)
        yield ratio(
            f"{name}, after 20 years against after 1", costs["old"], costs["young"], 1.5 if "correct" in name else 1.25
        )


def start_up() -> Iterator[Row]:
    costs = medians(
        {"help": partial(timed, COMMAND, "--help"), "pandas": partial(timed, sys.executable, "-c", "import pandas")}, 9
    )
    yield ratio("`--help`, against importing pandas", costs["help"], costs["pandas"], 0.5)


def wide() -> Iterator[Row]:
    cost = medians({"wide": partial(equal_weight, 5000, TWENTY_YEARS)}, warm_up=False)["wide"]
    yield ratio("`run` on 5,000 instruments, against 500", cost, baseline(), 12)
    yield Row("its memory, against 2 GiB", f"{cost.mebibytes:.0f} MiB", cost.mebibytes / 2048, 1)


def many() -> Iterator[Row]:
    universe, days = 3000, 30
    earlier, close = (markets.closes(SCRATCH, universe, span) for span in (range(days), range(days, days + 1)))
    for count in (100, 1000):
        stored = fresh(f"many-{count}")
        for rulebooks in markets.many_indices(SCRATCH, count, universe):
            ledger(stored, "create", rulebooks, *markets.NEW_YORK)
        ledger(stored, "import", "prices", earlier)
        ledger(stored, "publish")

    def one_close(count: int, cores: int) -> Cost:
        copy = fresh("copy", SCRATCH / f"many-{count}.db")
        return ledger(copy, "import", "prices", close, cores=cores) + ledger(copy, "publish", cores=cores)

    costs = medians(
        {f"{count}/{cores}": partial(one_close, count, cores) for count, cores in ((100, 2), (1000, 2), (1000, 1))}
    )
    yield ratio("one close for 1,000 indices of 50 members, against 100", costs["1000/2"], costs["100/2"], 12)
    yield ratio("the same on one core, against two", costs["1000/1"], costs["1000/2"], 1.5, at_least=True)


def real_time() -> Iterator[Row]:
    day = markets.new_york_days(3)[-1]

    def one_day(stored: Path, ticks: Path) -> Cost:
        return ledger(fresh("copy", stored), "import", "ticks", ticks)

    work = {}
    for members in (20, 500):
        equal_weight(members, 2, f"ticks-{members}")
        work[str(members)] = partial(
            one_day, SCRATCH / f"ticks-{members}.db", markets.ticks(SCRATCH, members, day, TICKS)
        )
    few, more = medians(work).values()
    rates = f"{TICKS / more.seconds:,.0f} against {TICKS / few.seconds:,.0f} ticks a second"
    yield Row(
        "ticks recorded and turned into levels, 500 members against 20",
        rates,
        max(more.seconds / few.seconds, few.seconds / more.seconds),
        1.5,
    )


def euro_premia() -> Iterator[Row]:
    files = markets.euro_area(SCRATCH, date.today().replace(day=1))  # noqa: DTZ011
    cost = medians(
        {"euro": lambda: ledger(fresh("euro"), "run", "euro-premia", files, "--format", "csv")}, warm_up=False
    )["euro"]
    yield ratio("Euro Premia, 675 stocks since 2002, against `run`", cost, baseline(), 5)


GROUPS = {
    group.__name__.replace("_", "-"): group for group in (peers, history, start_up, wide, many, real_time, euro_premia)
}


def main(names: list[str]) -> int:
    if unknown := set(names) - GROUPS.keys():
        sys.exit(f"There is no group {unknown.pop()}. Choose from: {', '.join(GROUPS)}.")
    SCRATCH.mkdir(parents=True, exist_ok=True)
    print("| work | measured | ratio | target | |\n|---|---|---|---|---|")
    missed = 0
    for row in (row for name in names or GROUPS for row in GROUPS[name]()):
        missed += not row.is_met
        target = f"{'≥' if row.at_least else '≤'} {row.limit:g}"
        print(
            f"| {row.work} | {row.measured} | {row.figure:.2f} | {target} | {'met' if row.is_met else '**missed**'} |",
            flush=True,
        )
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
