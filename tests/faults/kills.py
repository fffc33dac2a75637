"""Kills the writing commands and the migration at seeded random points, on SQLite and PostgreSQL, and counts where."""

import argparse
import random
import sys
import tempfile
from collections import Counter
from functools import partial
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from support.killing import AIMS, COMMANDS, LANDINGS, Killer
from support.postgres import NOT_INSTALLED, Postgres, find_programs
from support.simulated import Simulated

PLACES = list(dict.fromkeys(LANDINGS.values()))


def new_place(root, server):
    folder = Path(tempfile.mkdtemp(dir=root))
    return server.create_database() if server else str(folder / "ledger.db"), folder


def kill_often(killer, kills, seed):
    """A process that ends before its kill comes is checked too, but does not count."""
    landed = Counter()
    while landed.total() - landed["too late"] < kills:
        number = landed.total()
        try:
            landed[killer.kill(random.Random(f"{seed} {number}"), AIMS[number % len(AIMS)])] += 1
        except Exception as error:
            error.add_note(f"In kill {number} of: {seed}")
            raise
    return landed


def show(*cells):
    print("".join(f"{cell:<12}" for cell in cells[:2]) + "".join(f"{cell:>18}" for cell in cells[2:]), flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=56, help="for each command on each database")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--database", choices=["SQLite", "PostgreSQL"], help="only this one")
    options, total = parser.parse_args(), Counter()
    if not find_programs():
        sys.exit(NOT_INSTALLED)
    with tempfile.TemporaryDirectory(prefix="indexledger-kills-") as root, Postgres() as postgres:
        market = Simulated(Path(root))
        show("database", "command", *PLACES)
        for database, server in (("SQLite", None), ("PostgreSQL", postgres)):
            for command in COMMANDS if options.database in (None, database) else ():
                killer = Killer(market, command, partial(new_place, root, server))
                total += (landed := kill_often(killer, options.kills, f"{options.seed} {database} {command}"))
                show(database, command, *(landed[place] for place in PLACES))
    show("all", "", *(total[place] for place in PLACES))
    print(f"{total.total() - total['too late']} kills. Nothing was lost or half written, and each job was finished.")


if __name__ == "__main__":
    main()
