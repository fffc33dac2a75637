"""What an index's clients are given."""

import re
from typing import Annotated, Any

import typer
from typer import Argument, Option

from ...api.groups import WhichHistory
from .. import options as o
from ..output import opened, show

commands = typer.Typer()

AsOf = Annotated[o.Text, Option("--date", metavar="DATE", help="The last day. Default: the last published.")]
RiskFree = Annotated[str, Option("--risk-free-pct", metavar="PCT", help="The yearly rate in the Sharpe ratio.")]


@commands.command()
def deliver(
    output: Annotated[str, Option("--output", metavar="FOLDER", help="Where the files go.")],
    index: o.AnyIndexId = None,
    date: Annotated[o.Text, Argument(metavar="DATE", help="Default: the last published day.")] = None,
    workbook: Annotated[bool, Option("--workbook", help="One .xlsx file for each index, not CSV files.")] = False,
    actor: o.Actor = None,
    ledger: o.LedgerAt = None,
    format: o.Format = o.TABLE,
) -> None:
    """Write the evening's files: levels, constituents, coming actions and any pro-forma."""
    if index and not date and re.fullmatch(r"\d{4}-\d\d-\d\d", index):
        index, date = None, index
    with opened(ledger, actor) as operations:
        report = operations.deliver(index, date, output=output, workbook=workbook)
    show(report, format)


@commands.command()
def deliveries(
    index: o.IndexId, first: o.First = None, last: o.Last = None, ledger: o.LedgerAt = None, format: o.Format = o.TABLE
) -> None:
    """List the files that were delivered, with their hashes."""
    with opened(ledger) as operations:
        table = operations.deliveries(index, first=first, last=last)
    show(table, format)


@commands.command()
@o.taking(WhichHistory)
def statistics(
    index: o.IndexId,
    series: o.Series = None,
    date: AsOf = None,
    risk_free_pct: RiskFree = "0",
    ledger: o.LedgerAt = None,
    format: o.Format = o.TABLE,
    **which: Any,
) -> None:
    """Print return, volatility, Sharpe ratio, largest drawdown and turnover, by period."""
    with opened(ledger) as operations:
        table = operations.statistics(index, series=series, date=date, risk_free_pct=risk_free_pct, **which)
    show(table, format)


@commands.command()
def factsheet(
    index: o.IndexId,
    output: Annotated[str, Option("--output", metavar="FILE", help="The .pdf file.")],
    series: Annotated[o.Text, Option("--series", metavar="NAME", help="Default: the first.")] = None,
    date: AsOf = None,
    risk_free_pct: RiskFree = "0",
    ledger: o.LedgerAt = None,
    format: o.Format = o.TABLE,
) -> None:
    """Write a factsheet."""
    with opened(ledger) as operations:
        report = operations.factsheet(index, output=output, series=series, date=date, risk_free_pct=risk_free_pct)
    show(report, format)
