"""The commands, in the order in which --help lists them."""

import os
from typing import Annotated

import typer

from ...domain.software import VERSION
from .commands import (
    auditing,
    clients,
    correcting,
    evidence,
    keeping,
    operating,
    querying,
    realtime,
    selecting,
    serving,
    starting,
)

app = typer.Typer(
    help="Calculates financial indices, and can prove how. New here? Try: indexledger demo",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120},
)
_DAILY = (starting, operating, correcting, querying, selecting, realtime, clients)
for module in (*_DAILY, auditing, evidence, keeping, serving):
    for command in module.commands.registered_commands:
        # A short help is wrapped in the list of commands; otherwise it is cut off.
        command.short_help = command.short_help or (command.help or command.callback.__doc__ or "").split("\n\n")[0]
    app.add_typer(module.commands)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"indexledger {VERSION}")
        raise typer.Exit


@app.callback()
def _before_any_command(
    ledger: Annotated[
        str | None, typer.Option(metavar="PATH|URL", help="The ledger; may also follow the command.")
    ] = None,
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    if ledger:
        os.environ["INDEXLEDGER_URL"] = ledger
