"""Commands that check, mend and copy a ledger."""

from typing import Annotated

import typer
from typer import Argument, Option

from .. import options as o
from ..output import opened, show
from .evidence import PublicKey, Root

commands = typer.Typer()


@commands.command()
def verify(
    index: o.AnyIndexId = None,
    checkpoint: Annotated[
        o.Text, Option("--checkpoint", metavar="FILE", help="One kept from earlier: finds a cut or rewritten history.")
    ] = None,
    public_key: PublicKey = None,
    timestamp_root: Root = None,
    files: Annotated[
        bool, Option("--files", help="Also read each kept original again, and hold the events to it.")
    ] = False,
    workers: o.WorkerCount = None,
    scheduler: o.Scheduler = None,
    ledger: o.LedgerAt = None,
    format: o.Format = o.TABLE,
) -> None:
    """Check every hash, and make every published level and review again."""
    with opened(ledger) as operations:
        report = operations.verify(
            index,
            checkpoint=checkpoint,
            public_key=public_key,
            timestamp_root=timestamp_root,
            files=files,
            workers=workers,
            scheduler=scheduler,
        )
    show(report, format)


@commands.command()
def rebuild(
    index: o.AnyIndexId = None,
    clock_is_right: Annotated[
        bool, Option("--clock-is-right", help="Instead, bring the ledger's time back after a fast clock.")
    ] = False,
    reason: Annotated[o.Text, Option("--reason", metavar="TEXT", help="What was wrong with the clock.")] = None,
    actor: o.Actor = None,
    ledger: o.LedgerAt = None,
    format: o.Format = o.TABLE,
) -> None:
    """Make the read models and caches again from the events."""
    with opened(ledger, actor) as operations:
        report = operations.rebuild(index, clock_is_right=clock_is_right, reason=reason)
    show(report, format)


@commands.command()
def copy(
    target: Annotated[str, Argument(metavar="PATH|URL", help="A new file, or an empty database.")],
    actor: o.UnrecordedActor = None,
    ledger: o.LedgerAt = None,
    format: o.Format = o.TABLE,
) -> None:
    """Copy the ledger to another database, with the same hashes."""
    with opened(ledger) as operations:
        report = operations.copy(target)
    show(report, format)


@commands.command()
def backup(
    output: Annotated[str, Argument(metavar="FILE", help="A new SQLite file.")],
    actor: o.UnrecordedActor = None,
    ledger: o.LedgerAt = None,
    format: o.Format = o.TABLE,
) -> None:
    """Write the ledger to a file. Safe while others write."""
    with opened(ledger) as operations:
        report = operations.backup(output)
    show(report, format)


@commands.command()
def settings(
    keep_files: Annotated[
        bool | None,
        Option("--keep-files/--no-keep-files", help="Whether imports keep the original files.", show_default=False),
    ] = None,
    second_actor: Annotated[
        bool, Option("--second-actor", help="From now on, and for good, every committee decision needs approval.")
    ] = False,
    administrator: Annotated[
        o.Text, Option("--administrator", metavar="NAME", help="The firm that a pack's report names.")
    ] = None,
    forget_reading: Annotated[o.Text, Option(metavar="NAME", help="Drop the reading options saved so.")] = None,
    actor: o.UnrecordedActor = None,
    ledger: o.LedgerAt = None,
    format: o.Format = o.TABLE,
) -> None:
    """Show or change the ledger's settings."""
    with opened(ledger) as operations:
        table = operations.settings(
            keep_files=keep_files,
            second_actor=second_actor or None,
            administrator=administrator,
            forget_reading=forget_reading,
        )
    show(table, format)
