"""Gathers lines as they arrive into batches, about one a second."""

import queue
import threading
import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

# The time between two batches, and the silence after which the input counts as paused.
_BEAT_SECONDS = 1.0
_LINES_A_BATCH = 20_000

# A line, the error that ended the input, or None for its ordinary end.
_Arrival = str | Exception | None


@dataclass(frozen=True)
class Batch:
    lines: list[str]
    # Whether the input paused or ended after these lines, so that the latest tick's second is over.
    pauses: bool


def batches(lines: Iterable[str]) -> Iterator[Batch]:
    arrived: queue.Queue[_Arrival] = queue.Queue(_LINES_A_BATCH)
    stopped = threading.Event()
    threading.Thread(target=_read, args=(lines, arrived, stopped), daemon=True).start()
    try:
        yield from _gathered(arrived)
    finally:
        stopped.set()


def _gathered(arrived: queue.Queue[_Arrival]) -> Iterator[Batch]:
    lines: list[str] = []
    next_batch_at = 0.0
    # When the input counts as paused. It is None once that has been reported.
    pause_at: float | None = None
    while True:
        due = next_batch_at if lines else pause_at
        timeout = None if due is None else max(due - time.monotonic(), 0)
        try:
            arrival = arrived.get(timeout=timeout)
        except queue.Empty:
            pauses = pause_at is not None and time.monotonic() >= pause_at
            if pauses:
                pause_at = None
        else:
            if not isinstance(arrival, str):
                yield Batch(lines, pauses=True)
                if arrival is not None:
                    raise arrival
                return
            lines.append(arrival)
            now = time.monotonic()
            pauses = False
            pause_at = now + _BEAT_SECONDS
            may_gather_more = now < next_batch_at or not arrived.empty()
            if may_gather_more and len(lines) < _LINES_A_BATCH:
                continue
        next_batch_at = time.monotonic() + _BEAT_SECONDS
        yield Batch(lines, pauses)
        lines = []


def _read(lines: Iterable[str], arrived: queue.Queue[_Arrival], stopped: threading.Event) -> None:
    """This runs in a thread, since waiting for a line must not hold up the levels of those before it."""

    def hand_over(arrival: _Arrival) -> None:
        while not stopped.is_set():
            try:
                arrived.put(arrival, timeout=_BEAT_SECONDS)
            except queue.Full:
                continue
            return

    try:
        for line in lines:
            hand_over(str(line))
            if stopped.is_set():
                return
        hand_over(None)
    except Exception as error:
        hand_over(error)
