"""Simulated markets for the benchmarks. Each is made once, and kept in the scratch folder."""

from collections.abc import Iterator
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from indexledger.adapters.demo import simulation

START = "2006-01-03"
NEW_YORK = ["--start", START, "--base-level", "1000", "--currency", "USD", "--calendar", "XNYS"]


def new_york_days(count: int) -> list[str]:
    return simulation.sessions("XNYS", date(2006, 1, 3), date(2026, 12, 31))[:count]


def closes(folder: Path, instruments: int, days: range, name: str = "prices.csv") -> Path:
    """Some days of one random walk: the same instruments and day always have the same close."""
    path = folder / f"{instruments}x{days.start}-{days.stop}" / name
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        rng, level = np.random.default_rng(instruments), np.full(instruments, 100.0)
        names = [f"S{number:03}" for number in range(instruments)]
        with (partial := path.with_suffix(".partial")).open("w") as out:
            out.write("date,instrument,close\n")
            for number, day in enumerate(new_york_days(days.stop)):
                level = np.maximum(level * np.exp(rng.normal(0.0002, 0.015, instruments)), 0.5)
                if number in days:
                    out.write(
                        "".join(
                            f"{day},{each},{close:.2f}\n" for each, close in zip(names, level.tolist(), strict=True)
                        )
                    )
        partial.rename(path)
    return path


def many_indices(folder: Path, count: int, universe: int) -> Iterator[Path]:
    """Rulebook files of a hundred indices with 50 members each."""
    rng = np.random.default_rng(count)
    shared = [
        'series = [{ name = "PR", returns = "price" }]',
        'schedule = { months = [1, 4, 7, 10], day = "first-day" }',
    ]
    for first in range(0, count, 100):
        lines = list(shared)
        for number in range(first, first + 100):
            members = ", ".join(f'"S{member:03}"' for member in sorted(rng.choice(universe, 50, replace=False)))
            lines += ["[[index]]", f'name = "i{number:04}"', f"universe = {{ members = [{members}] }}"]
        (path := folder / "many.toml").write_text("\n".join(lines))
        yield path


def nested_indices(folder: Path, count: int) -> Path:
    """The 21 shares with the highest closes, the 22, and so on. Each reviews the whole universe every quarter."""
    lines = [
        'series = [{ name = "PR", returns = "price" }]',
        'schedule = { months = [3, 6, 9, 12], day = "third-friday" }',
    ]
    for size in range(21, 21 + count):
        lines += [
            "[[index]]",
            f'name = "highest-{size}"',
            f'selection = {{ kind = "top", by = "close", count = {size} }}',
        ]
    (path := folder / f"nested-{count}.toml").write_text("\n".join(lines))
    return path


def ticks(folder: Path, instruments: int, day: str, count: int) -> Path:
    """Spread evenly over six and a half hours, so that every second has some."""
    rng = np.random.default_rng(count)
    times = pd.Timestamp(f"{day} 14:30", tz="UTC") + pd.to_timedelta(
        np.arange(count) * (23_400_000 // count), unit="ms"
    )
    table = {
        "time": times.strftime("%Y-%m-%dT%H:%M:%S.%fZ"),
        "instrument": [f"S{number:03}" for number in rng.integers(0, instruments, count)],
        "price": rng.normal(100, 0.3, count).round(2),
    }
    pd.DataFrame(table).to_csv(path := folder / f"ticks-{instruments}.csv", index=False)
    return path


def euro_area(folder: Path, through: date) -> Path:
    """675 stocks with volumes, dividends and yearly accounts, from a year before Euro Premia's start."""
    path = folder / f"euro-{through:%Y-%m}"
    if not (path / "rates.csv").exists():
        path.mkdir(exist_ok=True)
        for kind, table in simulation.euro_area(675, date(2001, 7, 2), through, np.random.default_rng(675)).items():
            table.to_csv(path / f"{kind}.csv", index=False)
    return path
