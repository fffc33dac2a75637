"""Builds a ledger from a simulated market with a fixed clock, and prints every event as it is stored, then the levels.

`python scenario.py FOLDER [demo] [odd-decimals]`. Two runs must print the same, whatever surrounds them.
"""

import decimal
import locale
import random
import sys
from datetime import UTC, datetime
from pathlib import Path

if "odd-decimals" in sys.argv:
    for context in (decimal.getcontext(), decimal.DefaultContext):
        context.prec, context.rounding, context.capitals = 3, decimal.ROUND_UP, 0
        context.traps[decimal.Inexact] = context.traps[decimal.FloatOperation] = True
sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from indexledger.adapters.formats import as_csv
from indexledger.adapters.store import open_store
from support.desk import Desk, rulebook, weekdays

NOW = datetime(2025, 6, 30, 23, 30, tzinfo=UTC)
DAYS = weekdays("2023-11-01", 125)
# Names that languages sort, and change the case of, in different ways.
HOMES = {"Ärzte": "EUR,DE", "Iris": "USD,US", "izmir": "CHF,CH", "Zeta": "GBp,GB", "alpha": "EUR,FR", "B-2": "EUR,DE"}
FAMILY = """
policy = "two-day-window"
schedule = { months = [2, 3, 4], day = "third-friday" }
[[index]]
name = "capped"
calendar = { calculation = ["XETR"] }
method = { kind = "divisor", fee_pct = 1 }
weighting = { kind = "float-capitalisation" }
caps = { cap_pct = 25 }
[[index]]
name = "calm"
method = { kind = "standard" }
weighting = { kind = "inverse-volatility", months = 1 }
phase_in = { days = 3 }
[[index]]
name = "spread"
series = [{ name = "ER", returns = "excess" }]
[index.method]
kind = "long-short"
cash_rate = "CASH"
structuring_fee_pct = 2
legs = [{ index = "capped", series = "NTR", weight_pct = 100 }, { index = "calm", series = "GTR", weight_pct = -50 }]
"""


def walk(chance, start):
    """Whole numbers, and the one method of `random` whose results Python promises to keep."""
    for day in DAYS:
        start += int((chance.random() - 0.5) * start / 30)
        yield day, f"{start // 10_000}.{start % 10_000:04}"


def feed(desk, kind, header, rows):
    desk.feed(kind, "\n".join([header, *rows]), decimal=".")


def build(desk):
    chance = random.Random(3)
    desk.create(rulebook(FAMILY, start="2024-01-02"))
    feed(desk, "instruments", "instrument,currency,country", (f"{name},{home}" for name, home in HOMES.items()))
    closes = {(day, name): close for name in HOMES for day, close in walk(chance, 900_000)}
    feed(desk, "prices", "date,instrument,close", (f"{day},{name},{close}" for (day, name), close in closes.items()))
    rates = (f"{day},EUR,{quote},{rate}" for quote in ("USD", "CHF", "GBP") for day, rate in walk(chance, 10_000))
    feed(desk, "fx", "date,base,quote,rate", rates)
    shares = (f"{DAYS[0]},{name},{1_234_567 * place**2},0.7{place}" for place, name in enumerate(HOMES, 1))
    feed(desk, "shares", "date,instrument,shares,free_float", shares)
    feed(desk, "taxes", "date,country,rate_pct", (f"{DAYS[0]},{c},26.375" for c in ("DE", "US", "CH", "GB", "FR")))
    feed(desk, "rates", "date,name,rate_pct", [f"{DAYS[0]},CASH,3.912"])
    desk.actions(
        *({"ex_date": "2024-02-06", "instrument": name, "kind": "dividend", "amount": "1.37"} for name in HOMES),
        {"ex_date": "2024-03-05", "instrument": "Iris", "kind": "split", "new": 11, "old": 10},
    )
    desk.published(through="2024-03-28")
    desk.fix("prices", "date,instrument,close\n2024-02-16,izmir,95.1234", ruling="prospective")
    desk.fix("fx", "date,base,quote,rate\n2024-03-28,EUR,USD,1.0777", ruling="restate")
    desk.published()


def build_demo(desk):
    from indexledger.adapters.demo import story

    story.build_demo(desk, None)


def main(folder, *options):
    locale.setlocale(locale.LC_ALL, "")
    with Desk(Path(folder, "ledger.db")) as desk:
        store = desk._opened = open_store(desk.location, create=True, clock=lambda: NOW)
        (build_demo if "demo" in options else build)(desk)
        desk.verified()
        for name in store.index_ids():
            sys.stdout.buffer.writelines(record.state + b"\n" for record in store.stored_records(name))
            for view in ("official", "corrected"):
                sys.stdout.buffer.write(as_csv(desk.levels(name, view=view)).encode())


if __name__ == "__main__":
    main(*sys.argv[1:])
