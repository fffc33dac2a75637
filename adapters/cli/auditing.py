"""Explaining levels, comparing them, and notices."""

from dataclasses import replace
from typing import TYPE_CHECKING

import typer

from . import options as o
from .output import opened, show

if TYPE_CHECKING:
    from ...replay.results import Table

commands = typer.Typer()


@commands.command()
def explain(
    index: o.IndexId,
    date: o.OnDate,
    series: o.Series = None,
    view: o.ViewName = "official",
    policy: o.UnderPolicy = None,
    as_known_at: o.KnownAt = None,
    ledger: o.LedgerAt = None,
    format: o.Format = o.TABLE,
) -> None:
    """Show how a day's level came about, down to the events."""
    with opened(ledger) as operations:
        report = operations.explain(index, date, series=series, view=view, policy=policy, as_known_at=as_known_at)
    if format == o.TABLE:
        tables = {name: table if name == "files" else _narrowed(table) for name, table in report.tables.items()}
        report = replace(report, tables=tables)
    show(report, format)


def _narrowed(table: "Table") -> "Table":
    """For a screen: without blank columns, and without the hashes, which the table of files has once."""
    kept = [
        place
        for place, name in enumerate(table.columns)
        if name != "source_sha256" and any(row[place] is not None for row in table.rows)
    ]
    return replace(
        table, columns=[table.columns[at] for at in kept], rows=[[row[at] for at in kept] for row in table.rows]
    )
