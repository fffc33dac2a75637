"""Explaining levels, comparing them, and notices."""

from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

from ....domain.errors import Refused
from ...api.groups import Reading, WhichHistory
from .. import options as o
from ..output import opened, show

if TYPE_CHECKING:
    from ....domain.results import Report, Table

commands = typer.Typer()


@commands.command()
@o.taking(WhichHistory)
def explain(
    index: o.IndexId,
    date: o.OnDate,
    series: o.Series = None,
    output: Annotated[
        o.Text, Option("--output", metavar="FILE", help="Also write an .xlsx workbook whose formulas give the level.")
    ] = None,
    ledger: o.LedgerAt = None,
    format: o.Format = o.TABLE,
    **which: Any,
) -> None:
    """Show how a day's level came about, down to the events."""
    with opened(ledger) as operations:
        report = operations.explain(index, date, series=series, output=output, **which)
    _show(report, format)


@commands.command()
def diff(
    index: o.IndexId,
    view: Annotated[
        o.Text, Option("--view", metavar="VIEW", help="Default: official; first-published if the sides are alike.")
    ] = None,
    policy: o.UnderPolicy = None,
    as_known_at: o.KnownAt = None,
    against_view: Annotated[str, Option(metavar="VIEW", help="The other side's view.")] = "official",
    against_policy: Annotated[o.Text, Option(metavar="NAME|FILE", help="The other side's policy.")] = None,
    against_as_known_at: Annotated[o.Text, Option(metavar="TIME|POSITION", help="What the other side knows.")] = None,
    series: o.Series = None,
    first: o.First = None,
    last: o.Last = None,
    ledger: o.LedgerAt = None,
    format: o.Format = o.TABLE,
) -> None:
    """Compare two views, policies or times, and name the events between them."""
    with opened(ledger) as operations:
        report = operations.diff(
            index,
            view=view,
            policy=policy,
            as_known_at=as_known_at,
            against_view=against_view,
            against_policy=against_policy,
            against_as_known_at=against_as_known_at,
            series=series,
            first=first,
            last=last,
        )
    show(report, format)


@commands.command()
@o.taking(Reading, without=("instrument", "field"))
def reconcile(
    index: o.IndexId,
    file: Annotated[str, Argument(metavar="FILE", help="Columns date, level and perhaps series; - is standard input.")],
    series: o.Series = None,
    tolerance: Annotated[str, Option(metavar="POINTS", help="The largest difference that is no break.")] = "0",
    ledger: o.LedgerAt = None,
    format: o.Format = o.TABLE,
    **reading: Any,
) -> None:
    """Compare with a provider's levels, and try likely causes of the first break."""
    with opened(ledger) as operations:
        report = operations.reconcile(index, o.source(file), series=series, tolerance=tolerance, **reading)
    show(report, format)


@commands.command()
def notice(
    index: o.IndexId,
    date: Annotated[o.Text, Argument(metavar="DATE", help="With --review: the latest review by this day.")] = None,
    correction: Annotated[o.Text, Option(metavar="REF", help="Of this approved correction.")] = None,
    review: Annotated[bool, Option("--review", help="Of the latest review.")] = False,
    ledger: o.LedgerAt = None,
    format: o.Format = o.TABLE,
) -> None:
    """Print a notice of a correction or a review, ready to send."""
    if date and not review:
        raise Refused(f"A date goes with --review: indexledger notice {index} --review {date}")
    with opened(ledger) as operations:
        report = operations.notice(index, correction=correction, review=date or review)
    _show(report, format)


def _show(report: "Report", output_format: o.OutputFormat) -> None:
    if output_format == o.TABLE:
        tables = {name: table if name == "files" else _narrowed(table) for name, table in report.tables.items()}
        report = replace(report, tables=tables)
    show(report, output_format)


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
