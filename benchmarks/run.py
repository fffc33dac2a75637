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

from indexledger import Ledger

HERE = Path(__file__).parent
YEAR, TWENTY_YEARS = 252, 5040
TICKS = 468_000
UNIVERSE, DAYS_BEFORE = 3000, 30


class Row(NamedTuple):
    work: str
    measured: str
    figure: float
    limit: float

    @property
    def is_met(self) -> bool:
        return self.figure <= self.limit


def ratio(work: str, ours: Cost, against: Cost, limit: float) -> Row:
    return Row(work, f"{ours.seconds:.2f} s against {against.seconds:.2f} s", ours.seconds / against.seconds, limit)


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
    yield ratio(f"`run`, against the fastest peer ({fastest})", costs["run"], costs[fastest], 0.6)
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
        0.5,
    )


def published(location: Path | str, prices: Path) -> Cost:
    return ledger(location, "import", "prices", prices) + ledger(location, "publish")


def correction(stored: Path, day: str) -> Cost:
    cells = [word for cell in (f"date={day}", "instrument=S001", "close=99.99") for word in ("--value", cell)]
    proposal = ledger(stored, "correct", "prices", *cells, "--reason", "Wrong", "--actor", "ops")
    return proposal + ledger(stored, "approve", "C1", "--actor", "oversight")


def history() -> Iterator[Row]:
    def work(days: int) -> dict[str, object]:
        equal_weight(500, days, f"after-{days}")
        stored, (last_week, last) = SCRATCH / f"after-{days}.db", markets.new_york_days(days)[-6::5]
        one_day = ("equal-weight", "--from", last, "--to", last)
        next_day = markets.closes(SCRATCH, 500, range(days, days + 1))
        position = (
            ledger(stored, "log", "--newest-first", "--limit", 1, "--format", "csv")
            .output.splitlines()[1]
            .split(",")[0]
        )

        return {
            "import and publish one more day": lambda: published(fresh("copy", stored), next_day),
            "`levels` for one day": partial(ledger, stored, "levels", *one_day),
            "`explain` for one day": partial(ledger, stored, "explain", "equal-weight", last),
            "a replay `--as-known-at` for one day": partial(
                ledger, stored, "levels", *one_day, "--view", "corrected", "--as-known-at", position
            ),
            "correct and approve last week's price": lambda: correction(fresh("copy", stored), last_week),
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


def one_universe() -> Iterator[Row]:
    """Late in a month, when most days have to be replayed."""
    year, day = (markets.closes(SCRATCH, 2000, days) for days in (range(YEAR - 2), range(YEAR - 2, YEAR - 1)))
    stored = {count: SCRATCH / f"nested-{count}.db" for count in (1, 100)}

    def load(count: int) -> Cost:
        created = ledger(fresh(stored[count].stem), "create", markets.nested_indices(SCRATCH, count), *markets.NEW_YORK)
        return created + published(stored[count], year)

    work = {
        "load a year": (load, 4),
        "a day's close": (lambda count: published(fresh("copy", stored[count]), day), 1.5),
        "a correction": (lambda count: correction(fresh("copy", stored[count]), markets.new_york_days(YEAR)[-4]), 2.5),
    }
    for name, (piece, limit) in work.items():
        one, hundred = medians({str(count): partial(piece, count) for count in stored}).values()
        yield ratio(f"{name}, 100 indices over one universe against 1", hundred, one, limit)
    small, large = (path.stat().st_size / 1e6 for path in stored.values())
    yield Row("their ledgers", f"{large:.1f} MB against {small:.1f} MB", large / small, 8)


@cache
def many_indices(count: int) -> Path:
    """Of 50 members each, published up to the day of `next_close`."""
    stored = fresh(f"many-{count}")
    with Ledger(stored) as opened:
        for rulebooks in markets.many_indices(SCRATCH, count, UNIVERSE):
            opened.create(rulebooks, start=markets.START, base_level=1000, currency="USD", calendar="XNYS")
    ledger(stored, "import", "prices", markets.closes(SCRATCH, UNIVERSE, range(DAYS_BEFORE)))
    ledger(stored, "publish")
    return stored


def next_close(location: Path | str) -> Cost:
    close = markets.closes(SCRATCH, UNIVERSE, range(DAYS_BEFORE, DAYS_BEFORE + 1))
    return published(location, close)


def many() -> Iterator[Row]:
    costs = medians({str(n): lambda n=n: next_close(fresh("copy", many_indices(n))) for n in (100, 1000)})
    yield ratio("one close for 1,000 indices of 50 members, against 100", costs["1000"], costs["100"], 12)


def ten_thousand() -> Iterator[Row]:
    """One round on each database. The limit is a quarter of an hour, which an evening can spare."""
    sys.path.insert(0, str(HERE.parent / "tests"))
    from support.postgres import Postgres

    stored = many_indices(10_000)
    costs = {"SQLite": next_close(fresh("copy", stored))}
    with Postgres(durable=True) as server:
        ledger(stored, "copy", url := server.create_database())
        costs["PostgreSQL"] = next_close(url)
    for database, cost in costs.items():
        measured = f"{cost.seconds:.0f} s, {cost.mebibytes:,.0f} MiB"
        yield Row(
            f"one close for 10,000 such indices on {database}, against 15 minutes", measured, cost.seconds / 900, 1
        )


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
    group.__name__.replace("_", "-"): group
    for group in (peers, history, start_up, wide, one_universe, many, ten_thousand, real_time, euro_premia)
}


def main(names: list[str]) -> int:
    if unknown := set(names) - GROUPS.keys():
        sys.exit(f"There is no group {unknown.pop()}. Choose from: {', '.join(GROUPS)}.")
    SCRATCH.mkdir(parents=True, exist_ok=True)
    print("| work | measured | ratio | target | |\n|---|---|---|---|---|")
    missed = 0
    for row in (row for name in names or GROUPS for row in GROUPS[name]()):
        missed += not row.is_met
        target = f"≤ {row.limit:g}"
        print(
            f"| {row.work} | {row.measured} | {row.figure:.2f} | {target} | {'met' if row.is_met else '**missed**'} |",
            flush=True,
        )
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
