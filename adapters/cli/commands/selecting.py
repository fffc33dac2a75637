"""Selection lists and announcements ahead of a review."""

from typing import Annotated

import typer
from typer import Argument

from .. import options as o
from ..output import opened, show

commands = typer.Typer()


@commands.command("selection-list")
def selection_list(
    index: o.IndexId,
    date: Annotated[o.Text, Argument(metavar="DATE", help="The latest list by this day. Default: the latest.")] = None,
    as_known_at: o.KnownAt = None,
    ledger: o.LedgerAt = None,
    format: o.Format = o.TABLE,
) -> None:
    """Print the yearly or a provisional selection list, with each figure."""
    with opened(ledger) as operations:
        table = operations.selection_list(index, date, as_known_at=as_known_at)
    show(table, format)


@commands.command()
def announcement(
    index: o.IndexId,
    date: Annotated[o.Text, Argument(metavar="DATE", help="As of this close. Default: the last published.")] = None,
    as_known_at: o.KnownAt = None,
    ledger: o.LedgerAt = None,
    format: o.Format = o.TABLE,
) -> None:
    """Print the next review's provisional or definite shares, free floats and capping factors."""
    with opened(ledger) as operations:
        table = operations.announcement(index, date, as_known_at=as_known_at)
    show(table, format)
