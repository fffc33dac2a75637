"""Ticks as they come, and the levels of the trading day."""

import queue
import threading
import time
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Unpack

from ....domain.errors import Refused, Waiting
from ....domain.inputs import Row
from ....domain.results import at_most
from ....replay.intraday.feeds import latest_credible
from ....replay.intraday.live import Live
from ...files import TickLines
from ..arguments import read_options
from ..base import Base, ReportT, TableT, with_store_warnings
from ..groups import Reading

# Between two commits; and the silence after which the latest tick's second counts as over.
_BEAT_SECONDS = 1.0
_LINES_A_BATCH = 20_000


class RealTime(Base[TableT, ReportT]):
    def stream(
        self,
        index: str,
        lines: Iterable[str],
        *,
        series: str | None = None,
        actor: str | None = None,
        **reading: Unpack[Reading],
    ) -> Iterator[TableT]:
        """Records ticks line by line, and yields each batch's levels once they and their ticks are committed.

        A line that cannot be read is refused before the first tick, and after it skipped with a warning.
        """
        store, reader = self._store(), TickLines(read_options(reading))
        live, number, has_begun = Live(store, index, series, self._actor(actor)), 0, False
        for batch, pauses in _batches(lines):
            rows: list[Row] = []
            skipped: list[str] = []
            latest = latest_credible(store.now())
            for line in batch:
                try:
                    row = reader.read(line, number := number + 1)
                    if row and str(row[0]) > latest:
                        raise Refused(f"standard input, line {number}: {row[0]} is still to come. Check --zone.")
                    rows += [row] if row else []
                except Refused as refusal:
                    if not (has_begun or rows):
                        raise
                    skipped.append(f"{refusal} The line is skipped.")
            if has_begun := has_begun or bool(rows):
                with self._operation():
                    table = with_store_warnings(live.record(rows, pauses=pauses))
                if table.rows or table.warnings or skipped:
                    yield self._table(replace(table, warnings=[*at_most(skipped, 20), *table.warnings]))
            if live.waits_for:
                raise Waiting(*live.waits_for)


def _batches(lines: Iterable[str]) -> Iterator[tuple[list[str], bool]]:
    """The lines of each beat, and whether the input then paused or ended."""
    arrived: queue.Queue[str | Exception | None] = queue.Queue(_LINES_A_BATCH)
    stopped = threading.Event()
    threading.Thread(target=_read, args=(lines, arrived, stopped), daemon=True).start()
    batch: list[str] = []
    # When the next batch may go, and when the input counts as quiet; None once that has been said.
    beat, quiet = 0.0, None
    try:
        while True:
            due = beat if batch else quiet
            try:
                line = arrived.get(timeout=None if due is None else max(due - time.monotonic(), 0))
            except queue.Empty:
                pauses = quiet is not None and time.monotonic() >= quiet
                quiet = None if pauses else quiet
            else:
                if not isinstance(line, str):
                    yield batch, True
                    if line:
                        raise line
                    return
                batch.append(line)
                now, pauses = time.monotonic(), False
                quiet = now + _BEAT_SECONDS
                if len(batch) < _LINES_A_BATCH and (now < beat or not arrived.empty()):
                    continue
            beat = time.monotonic() + _BEAT_SECONDS
            yield batch, pauses
            batch = []
    finally:
        stopped.set()


def _read(lines: Iterable[str], arrived: "queue.Queue[str | Exception | None]", stopped: threading.Event) -> None:
    """In a thread, since waiting for a line must not hold up the levels of those before it."""

    def hand_over(item: str | Exception | None) -> bool:
        while not stopped.is_set():
            try:
                arrived.put(item, timeout=_BEAT_SECONDS)
            except queue.Full:
                continue
            return True
        return False

    try:
        if all(hand_over(str(line)) for line in lines):
            hand_over(None)
    except Exception as error:
        hand_over(error)
