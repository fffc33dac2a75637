"""Ticks as they come, and the levels of the trading day."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Annotated, Unpack

from ....domain.errors import Refused, Waiting
from ....domain.inputs import TICKS, Row
from ....domain.problems import Option, Place, Problem
from ....domain.problems.codes import history
from ....domain.results import Table, at_most
from ....replay.intraday.feeds import latest_credible
from ....replay.intraday.live import Live
from ...files import TickLines
from ..arguments import read_options
from ..call import Call
from ..line_batches import batches
from ..options import About
from ..shared_options import Actor, IndexId, Reading, Series

_SKIPPED_LINES_LISTED = 20


def stream(
    call: Call,
    index: IndexId,
    lines: Annotated[Iterable[str], About(None, "The ticks, a line each.")],
    *,
    series: Series = None,
    actor: Actor = None,
    **reading: Unpack[Reading],
) -> Iterator[Table]:
    """Record ticks line by line, and yield each batch's levels once they and their ticks are committed.

    A line that cannot be read is refused before the first tick, and after it skipped with a warning.
    """
    store = call.store()
    reader = TickLines(read_options(reading))
    live = Live(store, index, series, call.actor(actor))
    line_number = 0
    has_begun = False
    for batch in batches(lines):
        rows: list[Row] = []
        skipped: list[str] = []
        latest = latest_credible(store.now())
        for line in batch.lines:
            line_number += 1
            try:
                row = _tick(reader, line, line_number, latest)
            except Refused as refusal:
                if not has_begun:
                    raise
                skipped += refusal.problems[:-1]
                skipped.append(refusal.problems[-1].followed_by(" The line is skipped."))
                continue
            if row:
                rows.append(row)
                has_begun = True
        if has_begun:
            with call:
                table = call.with_store_warnings(live.record(rows, pauses=batch.pauses))
            if table.rows or table.warnings or skipped:
                yield replace(table, warnings=[*at_most(skipped, _SKIPPED_LINES_LISTED), *table.warnings])
        if live.waits_for:
            raise Waiting(*live.waits_for)


def _tick(reader: TickLines, line: str, line_number: int, latest: str) -> Row | None:
    """Return a line's tick, or None for a header or a blank line."""
    row = reader.read(line, line_number)
    if row and TICKS.date_text(row) > latest:
        cause = f"standard input, line {line_number}: {TICKS.date_text(row)} is still to come. Check "
        place = Place(file="standard input", line=line_number)
        raise Refused(Problem(history.FUTURE_TIME, cause, Option("zone"), ".", place=place))
    return row
