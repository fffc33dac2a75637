"""Commands that only read."""

from typing import Annotated, Any

import typer
from typer import Argument, Option

from ...api.groups import WhichHistory
from .. import options as o
from ..output import opened, show

commands = typer.Typer()


@commands.command()
@o.taking(WhichHistory)
def levels(
    index: o.IndexId,
    series: o.Series = None,
    first: o.First = None,
    last: o.Last = None,
    details: Annotated[
        bool, Option("--details", help="Add what is back-tested, disrupted, carried or suspicious.")
    ] = False,
    intraday: Annotated[
        bool, Option("--intraday", help="Each second's level; --from and --to may be times. Default: the latest day.")
    ] = False,
    at: Annotated[o.Text, Option("--at", metavar="TIME", help="The intraday level that stood at this time.")] = None,
    wide: Annotated[bool, Option("--wide", help="A row for each date, and a column for each series.")] = False,
    ledger: o.LedgerAt = None,
    format: o.Format = o.TABLE,
    **which: Any,
) -> None:
    """Print an index's levels: in any view, under any policy, as known at any time."""
    with opened(ledger) as operations:
        table = operations.levels(
            index, series=series, first=first, last=last, details=details, intraday=intraday, at=at, wide=wide, **which
        )
    show(table, format)


@commands.command()
@o.taking(WhichHistory)
def composition(
    index: o.IndexId,
    date: o.OnDate,
    series: o.Series = None,
    at: Annotated[
        str,
        Option("--at", metavar="MOMENT", help="open (after the day's actions), close (during the day) or after-close."),
    ] = "after-close",
    ledger: o.LedgerAt = None,
    format: o.Format = o.TABLE,
    **which: Any,
) -> None:
    """Print the members after a day's close and its rebalance."""
    with opened(ledger) as operations:
        table = operations.composition(index, date, series=series, at=at, **which)
    show(table, format)


@commands.command()
def inputs(
    kind: o.Kind,
    index: o.OnlyIndex = None,
    instrument: Annotated[
        o.Text, Option(metavar="ID", help="Only this instrument, rate, currency or contract.")
    ] = None,
    first: o.First = None,
    last: o.Last = None,
    as_known_at: o.KnownAt = None,
    ledger: o.LedgerAt = None,
    format: o.Format = o.TABLE,
) -> None:
    """Print the recorded inputs of a kind, as corrected."""
    with opened(ledger) as operations:
        table = operations.inputs(
            kind, index=index, instrument=instrument, first=first, last=last, as_known_at=as_known_at
        )
    show(table, format)


@commands.command()
def reviews(
    index: o.IndexId, as_known_at: o.KnownAt = None, ledger: o.LedgerAt = None, format: o.Format = o.TABLE
) -> None:
    """List an index's recorded reviews."""
    with opened(ledger) as operations:
        table = operations.reviews(index, as_known_at=as_known_at)
    show(table, format)


@commands.command()
def candidates(
    index: o.IndexId,
    date: Annotated[
        o.Text, Argument(metavar="DATE", help="The latest review by this day. Default: the latest.")
    ] = None,
    kind: Annotated[
        o.Text, Option("--kind", metavar="KIND", help="Only reviews of this kind, such as ordinary.")
    ] = None,
    as_known_at: o.KnownAt = None,
    ledger: o.LedgerAt = None,
    format: o.Format = o.TABLE,
) -> None:
    """Print a review's candidates, their figures, and why each was taken or left."""
    with opened(ledger) as operations:
        table = operations.candidates(index, date, kind=kind, as_known_at=as_known_at)
    show(table, format)


@commands.command()
def log(
    index: o.OnlyIndex = None,
    topic: Annotated[
        list[str] | None, Option("--topic", metavar="TOPIC", help="Such as correction or levels.published.")
    ] = None,
    actor: Annotated[o.Text, Option(metavar="NAME", help="Only this actor's events.")] = None,
    first: o.First = None,
    last: o.Last = None,
    after: Annotated[int, Option(min=0, metavar="POSITION", help="Only events after this position.")] = 0,
    limit: Annotated[int | None, Option(min=1, metavar="N", help="At most this many.")] = None,
    newest_first: Annotated[bool, Option("--newest-first", help="Begin with the latest event.")] = False,
    payloads: Annotated[bool, Option("--payloads", help="Add each event's stored JSON.")] = False,
    ledger: o.LedgerAt = None,
    format: o.Format = o.TABLE,
) -> None:
    """List the events."""
    with opened(ledger) as operations:
        table = operations.log(
            index=index,
            topic=topic,
            actor=actor,
            first=first,
            last=last,
            after=after,
            limit=limit,
            newest_first=newest_first,
            payloads=payloads,
        )
    show(table, format)
