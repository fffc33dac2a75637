"""Commands to begin with."""

import shlex
import shutil
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from ...api.groups import Reading
from .. import options as o
from ..output import opened, opened_to_read, say, show, write

commands = typer.Typer()


_TO_TRY = (
    ("levels aktionaer-family --from 2024-06-10 --to 2024-06-18", "the levels as they stand"),
    ("diff aktionaer-family", "what a correction changed"),
    ("explain aktionaer-family 2024-06-13", "one level, down to its events"),
    ("levels smi --series TR --from 2024-12-16 --policy restate-all", "history under another policy"),
    ("impact C4", "a correction that waits for approval"),
    ("pack smi --output smi.zip", "the records for a regulator"),
    ("verify", "every hash and level, checked again"),
)


@commands.command()
def demo(
    files: Annotated[
        o.Text, typer.Option(metavar="FOLDER", help="Also write simulated input files to try out.")
    ] = None,
    actor: Annotated[str, typer.Option(metavar="NAME", help="Who imports, publishes and proposes.")] = "ops",
    ledger: o.LedgerAt = None,
    format: o.Format = o.TABLE,
) -> None:
    """Build a ledger of the five guidelines on a simulated market."""
    from ...demo.story import build_demo

    with opened(ledger, actor) as operations:
        report, location = build_demo(operations, Path(files) if files else None)
    show(report, format)
    if format == "table":
        # Spelled as this process was started, so that the lines work where the command is not on the PATH.
        program = (
            "indexledger" if shutil.which("indexledger") or sys.argv[0].endswith(".py") else shlex.quote(sys.argv[0])
        )
        where = "" if location == "ledger.db" else f" --ledger {shlex.quote(location)}"
        lines = [f"  # {what}\n  {program}{where} {command}\n" for command, what in _TO_TRY]
        write("\nTry next:\n" + "".join(lines) + f"\nOr look at it in a browser:\n  {program}{where} serve --open\n")


@commands.command()
@o.taking(Reading)
def run(
    rulebook: o.RulebookName,
    paths: Annotated[list[str], typer.Argument(metavar="PATH", help="Input files, or folders of them.")],
    id: o.NewId = None,
    start: o.Start = None,
    base_level: o.BaseLevel = None,
    currency: o.Currency = None,
    calendar: o.Calendar = None,
    policy: o.OwnPolicy = None,
    through: o.Through = None,
    series: o.Series = None,
    first: o.First = None,
    last: o.Last = None,
    actor: o.Actor = None,
    ledger: o.LedgerAt = None,
    format: o.Format = o.TABLE,
    **reading: Any,
) -> None:
    """Create an index, import files, publish, and print the levels."""
    with opened_to_read(paths, ledger, actor) as operations:
        report = operations.run(
            rulebook,
            *map(o.source, paths),
            id=id,
            start=start,
            base_level=base_level,
            currency=currency,
            calendar=calendar,
            policy=policy,
            through=through,
            series=series,
            first=first,
            last=last,
            **reading,
        )
    show(report.tables["levels"], format)
    say(*report.summary, *report.warnings)
    raise typer.Exit(3 if report.status == "waiting" else 0)


@commands.command()
def rulebooks(
    name: Annotated[o.Text, typer.Argument(metavar="NAME", help="Print this built-in rulebook.")] = None,
    index: Annotated[o.Text, typer.Option(metavar="ID", help="Print an index's latest rulebook, to amend it.")] = None,
    date: Annotated[
        o.Text, typer.Option("--date", metavar="DATE", help="With --index: the rulebook in force on this day.")
    ] = None,
    ledger: o.LedgerAt = None,
    format: o.Format = o.TABLE,
) -> None:
    """List the built-in rulebooks, or print one to start from."""
    with opened(ledger) as operations:
        if name or index or date:
            write(operations.rulebook(name, index=index, date=date))
        else:
            show(operations.rulebooks(), format)
