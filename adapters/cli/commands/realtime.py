"""Ticks as they come, and the levels of the trading day."""

import sys
from typing import TYPE_CHECKING, Any

import typer

from ....domain.errors import Refused
from ...api.groups import Reading
from .. import options as o
from ..output import opened, say, write

if TYPE_CHECKING:
    from ....domain.results import Table

commands = typer.Typer()


@commands.command()
@o.taking(Reading, without=("field", "encoding", "sheet"))
def stream(
    index: o.IndexId,
    series: o.Series = None,
    actor: o.Actor = None,
    ledger: o.LedgerAt = None,
    format: o.Format = o.TABLE,
    **reading: Any,
) -> None:
    """Record ticks from standard input, line by line, and print the levels as they come."""
    if sys.stdin is None:
        raise Refused(f"Standard input is closed. Pipe the ticks in: feed | indexledger stream {index}")
    # Not sys.stdin itself, and never closed: Python cannot shut down while a thread waits for a line on that.
    lines = open(sys.stdin.fileno(), encoding="utf-8", errors="replace", closefd=False)  # noqa: SIM115
    has_header = False
    with opened(ledger, actor) as operations:
        for table in operations.stream(index, lines, series=series, **reading):
            if table.rows:
                write(_as_lines(table, format, with_header=not has_header))
                has_header = True
            say(*table.warnings)


def _as_lines(table: "Table", output_format: o.OutputFormat, *, with_header: bool) -> str:
    """JSON comes as one object a line, since the list has no end."""
    import json

    from ...formats import as_csv, json_rows
    from ..tables import as_text

    if output_format == "json":
        return "".join(json.dumps(row) + "\n" for row in json_rows(table))
    text = as_csv(table) if output_format == "csv" else as_text(table)
    return text if with_header else text.partition("\n")[2]
