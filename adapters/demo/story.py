"""A year in the life of the five guidelines: levels are published, errors are found, and the committee decides."""

import re
from collections.abc import Callable
from datetime import UTC, date, datetime, time, timedelta
from functools import cached_property
from itertools import count
from pathlib import Path

import numpy as np
import pandas as pd

from ...domain.errors import Refused
from ...domain.inputs import KINDS
from ...domain.problems import Option, Problem
from ...domain.problems.codes import usage
from ...domain.results import Report
from ...replay.creating.create import create
from ...replay.importing.files import import_files
from ...replay.ports import Progress
from ..api.operations import Operations
from ..calendars import exchange_sessions
from ..files import ReadOptions, Upload, read_input
from ..ledger_files import guarding, refuse_as_output
from ..rulebooks import Overrides, built_in_family, built_in_text, parse_family
from ..store import SqlStore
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
HALTED_DAY = "2024-10-15"
# In UTC. All year round this is after the latest close, 22:50 in Berlin, and before midnight there.
_EVENING = time(21, 52)
# Actions are known so long before they go ex.
_ANNOUNCED = timedelta(days=45)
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

    def __init__(self, operations: Operations, store: SqlStore, actor: str) -> None:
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
        self._sent_through = ""

    def tell(self, progress: Progress) -> None:
        if real := [index.index_id for index in self._store.load_all() if LABEL not in (index.first_rules.title or "")]:
            raise Refused(
                Problem(
                    usage.INVALID_OPTION,
                    f"This ledger holds {real[0]}, and simulated prices must not mix with real ones. Use ",
                    Option("ledger", "demo.db"),
                )
            )
        happenings: dict[str, list[Callable[[], object]]] = {
            "2024-06-14": [self._restate_a_close],
            "2024-09-30": [self._add_a_dividend, self._restate_a_basket],
            HALTED_DAY: [self._set_a_price],
            "2024-11-29": [self._review_the_methodology],
            LAST: [self._leave_one_open],
        }
        month_ends = pd.date_range(START, LAST, freq="BME").strftime("%Y-%m-%d")
        evenings = sorted({str(START), *month_ends, MISKEYED_DAY, *happenings}) if "C4" not in self._states() else []
        clock = self._store.clock
        try:
            for done, day in enumerate(evenings):
                progress("Building the demo", done, len(evenings))
                evening = datetime.combine(date.fromisoformat(day), _EVENING, UTC)
                # A demo that was interrupted goes through its first evenings again, and its clock must not go back.
                reached = self._store.clock_reading().latest
                self._store.clock = _ticking_from(max(evening, reached or evening))
                self._create()
                self._close_day(day)
                for happening in happenings.get(day, ()):
                    happening()
        finally:
            self._store.clock = clock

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
        with guarding(self._store.location):
            for name in files:
                refuse_as_output(folder / name)
        for name, table in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            table.to_csv(folder / name, index=False, lineterminator="\n")

    def _create(self) -> None:
        if self._indices:
            return
        for market, names in RULEBOOKS.items():
            for name in names:
                family = parse_family(_labelled(name), f"{name}.toml", Overrides(start=START))
                own = (rules.name for rules in family.rulebooks if not rules.children)
                self._indices.setdefault(market, []).extend(own)
                if family.rulebooks[0].name not in self._store.index_ids():
                    create(self._store, exchange_sessions, family, self._actor)
        if "smi-decrement" not in self._store.index_ids():
            self._do.create(Upload("smi-decrement.toml", DECREMENT.encode()))
        if CLIENT not in self._store.index_ids():
            options = Overrides(id=CLIENT, start=START, currency="CHF", calendar="XSWX")
            create(
                self._store, exchange_sessions, parse_family(_labelled("basket"), "basket.toml", options), self._actor
            )
        self._indices["client"] = [CLIENT]

    @cached_property
    def _as_sent(self) -> dict[str, Tables]:
        """With two errors in it: a close keyed in wrongly, and a dividend left out."""
        swiss, family = dict(self._markets["swiss"]), dict(self._markets["family"])
        # A basket of Swiss shares, with a year's past from its earlier provider.
        client = simulation.client_basket(swiss["prices"], START)
        members = set(client["compositions"]["instrument"])
        client |= {k: swiss[k][swiss[k]["instrument"].isin(members)] for k in ("instruments", "prices", "actions")}
        wrong = self._close("family", MISKEYED, MISKEYED_DAY, times=1.18)
        family["prices"] = pd.concat([family["prices"], wrong]).drop_duplicates(["date", "instrument"], keep="last")
        swiss["actions"] = pd.concat([swiss["actions"], self._overlooked_dividend()]).drop_duplicates(keep=False)
        return self._markets | {"swiss": swiss, "family": family, "client": client}

    def _close_day(self, day: str) -> None:
        """All that has come since the last evening, and the levels that it gives."""
        for market, tables in self._as_sent.items():
            news = {kind: _between(table, self._sent_through, day) for kind, table in tables.items()}
            files = {
                kind: read_input(KINDS[kind], _file(table, f"{market}-{kind}-{day}"), ReadOptions(decimal="."))
                for kind, table in news.items()
                if len(table)
            }
            if rates := files.pop("rates", None):
                import_files(self._store, [rates], None, self._actor)
            for index in self._indices[market]:
                import_files(self._store, [*files.values()], index, self._actor)
        self._sent_through = day
        if day != HALTED_DAY:
            self._do.publish(workers=1)

    def _restate_a_close(self) -> None:
        self._correct("C1", "prices", self._close("family", MISKEYED, MISKEYED_DAY), "Close keyed in wrongly")

    def _add_a_dividend(self) -> None:
        self._correct("C2", "actions", self._overlooked_dividend(), "Dividend missing from the vendor's file")

    def _restate_a_basket(self) -> None:
        close = self._close("euro", "SIM-EU001", "2024-09-27", times=1.03)
        self._correct("C3", "prices", close, "The exchange revised its closing auction")

    def _set_a_price(self) -> None:
        halted = self._close("swiss", "SIM-CH07", HALTED_DAY, times=0.98)["close"].iloc[0]
        terms = {"instrument": "SIM-CH07", "price": halted, "effective": HALTED_DAY}
        reason = "Trading was halted before the closing auction"
        self._do.decide("set-price", reason=reason, id="D1", actor=COMMITTEE, **terms)
        self._do.publish(workers=1)

    def _review_the_methodology(self) -> None:
        every, reason = self._store.index_ids(), "Yearly review: no change"
        self._do.decide(
            "methodology-review", index=every, effective="2024-11-29", reason=reason, id="D2", actor=COMMITTEE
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


def _ticking_from(evening: datetime) -> Callable[[], datetime]:
    ticks = count()
    return lambda: evening + timedelta(milliseconds=100 * next(ticks))


def _between(table: pd.DataFrame, after: str, through: str) -> pd.DataFrame:
    if "ex_date" in table:
        known = (pd.to_datetime(table["ex_date"]) - _ANNOUNCED).dt.strftime("%Y-%m-%d")
        return table[(known > after) & (known <= through)]
    if "date" not in table:
        return table[: 0 if after else None]
    return table[(table["date"] > after) & (table["date"] <= through)]


def _through(table: pd.DataFrame) -> pd.DataFrame:
    return table[table["date"] <= LAST] if "date" in table else table


def _file(table: pd.DataFrame, name: str) -> Upload:
    return Upload(f"simulated-{name}.csv", table.to_csv(index=False, lineterminator="\n").encode())
