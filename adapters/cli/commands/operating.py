"""Commands of the daily work."""

import os
from typing import Annotated, Any

import typer

from ....domain.errors import Waiting
from ...api.groups import Reading
from .. import options as o
from ..output import opened, opened_to_read, show

commands = typer.Typer()


@commands.command()
def create(
    rulebook: o.RulebookName,
    id: o.NewId = None,
    start: o.Start = None,
    base_level: o.BaseLevel = None,
    currency: o.Currency = None,
    calendar: o.Calendar = None,
    policy: o.OwnPolicy = None,
    actor: o.Actor = None,
    ledger: o.LedgerAt = None,
    format: o.Format = o.TABLE,
) -> None:
    """Create an index, or a family of them, from a rulebook."""
    with opened(ledger, actor) as operations:
        report = operations.create(
            rulebook, id=id, start=start, base_level=base_level, currency=currency, calendar=calendar, policy=policy
        )
    show(report, format)


@commands.command("import")
@o.taking(Reading)
def import_(
    kind: o.Kind,
    files: Annotated[
        list[str] | None, typer.Argument(metavar="FILE", help="Files or folders; - is standard input.")
    ] = None,
    index: o.OnlyIndex = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="Revise recorded rows on which nothing published rests.")
    ] = False,
    reason: Annotated[o.Text, typer.Option(metavar="TEXT", help="Why they are replaced; it is kept on record.")] = None,
    save_as: Annotated[o.Text, typer.Option(metavar="NAME", help="Keep the reading options for later files.")] = None,
    pattern: Annotated[
        o.Text, typer.Option(metavar="GLOB", help="The names of those files. Default: this one's, with any digits.")
    ] = None,
    dry_run: o.DryRun = False,
    actor: o.Actor = None,
    ledger: o.LedgerAt = None,
    format: o.Format = o.TABLE,
    **reading: Any,
) -> None:
    """Record inputs in every index that can use them.

    With no KIND, or with `auto`, each file's name or columns tell its own. All are recorded in one transaction.
    """
    from ....domain.inputs import FILE_KINDS

    if kind not in (*FILE_KINDS, "auto") and os.path.lexists(kind):
        kind, files = "auto", [kind, *(files or ())]
    how = {"replace": replace, "reason": reason, "save_as": save_as, "pattern": pattern, **reading}
    with opened_to_read(files or (), ledger, actor) as operations:
        report = operations.import_(kind, *map(o.source, files or ()), index=index, dry_run=dry_run, **how)
    show(report, format)


@commands.command()
def retract(
    file: Annotated[str, typer.Argument(metavar="FILE", help="The file, or its name or hash in the log.")],
    reason: o.Reason,
    kind: Annotated[o.Text, typer.Option("--kind", metavar="KIND", help="Of a file imported as several.")] = None,
    index: o.OnlyIndex = None,
    dry_run: o.DryRun = False,
    actor: o.Actor = None,
    ledger: o.LedgerAt = None,
    format: o.Format = o.TABLE,
) -> None:
    """Take a whole import back.

    If something published rests on it, this is proposed as a correction, and needs approval.
    """
    with opened(ledger, actor) as operations:
        report = operations.retract(o.source(file), reason=reason, kind=kind, index=index, dry_run=dry_run)
    show(report, format)


@commands.command()
def publish(
    index: o.AnyIndexId = None,
    through: o.Through = None,
    dry_run: o.DryRun = False,
    workers: o.WorkerCount = None,
    scheduler: o.Scheduler = None,
    actor: o.Actor = None,
    ledger: o.LedgerAt = None,
    format: o.Format = o.TABLE,
) -> None:
    """Run the reviews due, and calculate and record the levels."""
    with opened(ledger, actor) as operations:
        report = operations.publish(index, through=through, dry_run=dry_run, workers=workers, scheduler=scheduler)
    show(report, format)


@commands.command()
def status(
    index: o.AnyIndexId = None,
    state: Annotated[o.Text, typer.Option("--state", metavar="STATE", help="Such as overdue or waiting.")] = None,
    check: Annotated[bool, typer.Option("--check", help="End with status 3 if any is overdue or waits.")] = False,
    ledger: o.LedgerAt = None,
    format: o.Format = o.TABLE,
) -> None:
    """Show how far each index is published, and what it waits for."""
    from ....replay.queries.status import arrears

    with opened(ledger) as operations:
        table = operations.status(index, state=state)
        is_clock_wrong = check and operations.is_clock_wrong()
    show(table, format)
    late = arrears(table)
    # What is wrong with the clock has been shown among the table's warnings.
    if check and (late or is_clock_wrong):
        raise Waiting(*late)


@commands.command()
def schedule(
    index: o.AnyIndexId = None,
    first: o.First = None,
    last: o.Last = None,
    ledger: o.LedgerAt = None,
    format: o.Format = o.TABLE,
) -> None:
    """List the coming selection, rebalance and roll dates."""
    with opened(ledger) as operations:
        table = operations.schedule(index, first=first, last=last)
    show(table, format)
