"""A year in the life of the five guidelines: levels are published, errors are found, and the committee decides."""

import re
from collections.abc import Callable
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from ...domain.errors import Refused
from ...domain.results import Report
from ...replay.create import create
from ...replay.ports import Progress, Store
from ..api.operations import Operations
from ..calendars import exchange_sessions
from ..files import Upload
from ..rulebooks import Overrides, built_in_family, built_in_text, parse_family
from . import simulation
from .simulation import Tables

LABEL = "(simulated market)"
START, LAST, NEXT_DAY = date(2024, 1, 3), "2024-12-19", "2024-12-20"
OVERSIGHT, COMMITTEE = "oversight", "committee"
# Each market, and the rulebooks that are calculated on it.
RULEBOOKS = {
    "family": ("aktionaer-family",),
    "swiss": ("smi-family", "swiss-family-owned"),
    "futures": ("smi-rolling-future",),
    "euro": ("euro-premia",),
}
MISKEYED, MISKEYED_DAY = "NL0000009165", "2024-06-13"
OVERLOOKED, CLIENT = "SIM-CH04", "client-basket"
DECREMENT = f"""
name = "smi-decrement"
title = "SMI less 4% a year {LABEL}"
currency = "CHF"
start = {START}
base_level = 1000
series = [{{ name = "DECREMENT", returns = "total" }}]
calendar = {{ calculation = ["XSWX"] }}

[method]
kind = "exposure"
underlying = {{ index = "smi", series = "TR" }}
decrement = {{ yearly_pct = 4 }}
day_basis = 365
"""


def build_demo(operations: Operations, files: Path | None) -> tuple[Report, str]:
    """The report, and the ledger's location as it may be shown."""
    store, actor, progress = operations.parts()
    story = Story(operations, store, actor)
    story.tell(progress)
    if files:
        story.write_files(files)
    status, corrections = operations.status(), operations.corrections()
    tables = {
        "indices": status.only("index", "currency", "published_through", "levels"),
        "corrections": corrections.only("correction", "index", "state", "outcome", "impact_bp", "reason"),
    }
    holds = "holds the five guidelines, a decrement index and a client's basket on a SIMULATED market"
    summary = [f"{store.display} {holds}. No price or level in it is real."]
    return Report([*summary, *([f"Simulated input files are in {files}."] if files else [])], tables), store.display


class Story:
    """Each step can be taken again, so a demo that was interrupted goes on where it stopped."""

    def __init__(self, operations: Operations, store: Store, actor: str) -> None:
        self._do, self._store, self._actor = operations, store, actor
        rng, first, last = np.random.default_rng(2024), date(2023, 1, 3), date.fromisoformat(NEXT_DAY)
        isins = built_in_family("aktionaer-family", Overrides()).rulebooks[0].universe.members
        self._markets: dict[str, Tables] = {
            "family": simulation.fixed_basket(isins, date(2023, 11, 1), last, rng),
            "swiss": simulation.switzerland(first, last, rng),
            "futures": simulation.futures(START, last, rng),
            "euro": simulation.euro_area(100, date(2023, 6, 1), last, rng),
        }
        self._indices: dict[str, list[str]] = {}

    def tell(self, progress: Progress) -> None:
        if real := [index.index_id for index in self._store.load_all() if LABEL not in (index.rulebook.title or "")]:
            raise Refused(
                f"This ledger holds {real[0]}, and simulated prices must not mix with real ones. Use --ledger demo.db"
            )
        steps: list[Callable[[], object]] = [
            self._create,
            self._import,
            self._take_on_a_client,
            lambda: self._do.publish(through="2024-06-14", workers=1),
            self._restate_a_close,
            lambda: self._do.publish(through="2024-09-30", workers=1),
            self._add_a_dividend,
            self._restate_a_basket,
            self._decide,
            lambda: self._do.publish(through=LAST, workers=1),
            self._leave_one_open,
        ]
        for done, step in enumerate(steps if "C4" not in self._states() else ()):
            progress("Building the demo", done, len(steps))
            step()

    def write_files(self, folder: Path) -> None:
        """Inputs to try the daily work with, and a market for an index of one's own."""
        swiss = self._markets["swiss"]
        files = {f"market/simulated-{kind}.csv": _through(table) for kind, table in swiss.items()}
        family = self._markets["family"]
        files |= {
            f"next-day/simulated-{kind}.csv": family[kind][family[kind]["date"] == NEXT_DAY]
            for kind in ("prices", "fx")
        }
        files["simulated-correction.csv"] = self._close("family", "FR0000120693", LAST, times=1.02)
        for name, table in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            table.to_csv(folder / name, index=False, lineterminator="\n")

    def _create(self) -> None:
        for market, names in RULEBOOKS.items():
            for name in names:
                family = parse_family(_labelled(name), f"{name}.toml", Overrides(start=START))
                own = (rules.name for rules in family.rulebooks if not rules.children)
                self._indices.setdefault(market, []).extend(own)
                if family.rulebooks[0].name not in self._store.index_ids():
                    create(self._store, exchange_sessions, family, self._actor)
        if "smi-decrement" not in self._store.index_ids():
            self._do.create(Upload("smi-decrement.toml", DECREMENT.encode()))

    def _take_on_a_client(self) -> None:
        """A basket of Swiss shares with a year's past from its earlier provider."""
        if CLIENT not in self._store.index_ids():
            options = Overrides(id=CLIENT, start=START, currency="CHF", calendar="XSWX")
            family = parse_family(_labelled("basket"), "basket.toml", options)
            create(self._store, exchange_sessions, family, self._actor)
        swiss = self._markets["swiss"]
        given = simulation.client_basket(swiss["prices"], START)
        members = set(given["compositions"]["instrument"])
        own = {
            kind: swiss[kind][swiss[kind]["instrument"].isin(members)] for kind in ("instruments", "prices", "actions")
        }
        for kind, table in (own | given).items():
            self._do.import_(kind, _file(_through(table), f"client-{kind}"), index=CLIENT, decimal=".")

    def _import(self) -> None:
        """With two errors in it: a close keyed in wrongly, and a dividend left out."""
        for market, tables in self._markets.items():
            for kind, table in tables.items():
                table = _through(table)
                if (market, kind) == ("family", "prices"):
                    wrong = self._close(market, MISKEYED, MISKEYED_DAY, times=1.18)
                    table = pd.concat([table, wrong]).drop_duplicates(["date", "instrument"], keep="last")
                if (market, kind) == ("swiss", "actions"):
                    table = pd.concat([table, self._overlooked_dividend()]).drop_duplicates(keep=False)
                for index in [None] if kind == "rates" else self._indices[market]:
                    self._do.import_(kind, _file(table, f"{market}-{kind}"), index=index, decimal=".")

    def _restate_a_close(self) -> None:
        self._correct("C1", "prices", self._close("family", MISKEYED, MISKEYED_DAY), "Close keyed in wrongly")

    def _add_a_dividend(self) -> None:
        self._correct("C2", "actions", self._overlooked_dividend(), "Dividend missing from the vendor's file")

    def _restate_a_basket(self) -> None:
        close = self._close("euro", "SIM-EU001", "2024-09-27", times=1.03)
        self._correct("C3", "prices", close, "The exchange revised its closing auction")

    def _decide(self) -> None:
        do, every = self._do, self._store.index_ids()
        halted = self._close("swiss", "SIM-CH07", "2024-10-15", times=0.98)["close"].iloc[0]
        reason = "Trading was halted before the closing auction"
        do.decide(
            "set-price",
            instrument="SIM-CH07",
            price=halted,
            effective="2024-10-15",
            reason=reason,
            id="D1",
            actor=COMMITTEE,
        )
        do.decide(
            "methodology-review",
            index=every,
            effective="2024-11-29",
            reason="Yearly review: no change",
            id="D2",
            actor=COMMITTEE,
        )

    def _leave_one_open(self) -> None:
        close = self._close("family", "DE0006599905", "2024-12-18", times=0.96)
        self._correct("C4", "prices", close, "The vendor sent a revised close", approve=False)

    def _states(self) -> dict[object, object]:
        return {row["correction"]: row["state"] for row in self._do.corrections().records()}

    def _correct(self, reference: str, kind: str, rows: pd.DataFrame, reason: str, *, approve: bool = True) -> None:
        if reference not in self._states():
            self._do.correct(kind, _file(rows, reference), reason=reason, id=reference, decimal=".")
        if approve and self._states()[reference] == "proposed":
            self._do.approve(reference, actor=OVERSIGHT)

    def _close(self, market: str, instrument: str, day: str, times: float = 1) -> pd.DataFrame:
        prices = self._markets[market]["prices"]
        row = prices[(prices["instrument"] == instrument) & (prices["date"] == day)]
        return row.assign(close=(row["close"] * times).round(2))

    def _overlooked_dividend(self) -> pd.DataFrame:
        actions = self._markets["swiss"]["actions"]
        return actions[(actions["instrument"] == OVERLOOKED) & (actions["kind"] == "dividend")].tail(1)


def _labelled(rulebook: str) -> bytes:
    return re.sub(r'(?m)^(title = ".*)"$', rf'\1 {LABEL}"', built_in_text(rulebook)).encode()


def _through(table: pd.DataFrame) -> pd.DataFrame:
    return table[table["date"] <= LAST] if "date" in table else table


def _file(table: pd.DataFrame, name: str) -> Upload:
    return Upload(f"simulated-{name}.csv", table.to_csv(index=False, lineterminator="\n").encode())
