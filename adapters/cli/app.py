"""The commands, and how --help lists them."""

import os
from collections.abc import Sequence
from copy import copy
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from ...domain.errors import LedgerError
from ...domain.software import VERSION
from . import paths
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
from .options import FORMAT_KEY, OutputFormat
from .output import write_failure

_BY_USER = {
    "To begin": "demo run rulebooks create",
    "For operations": "import retract publish status schedule correct deliver deliveries stream",
    "For dealings with others": "complaint communication notice",
    "For the committee": "impact approve reject decide upgrade selection-list announcement",
    "For analysts": "levels composition inputs reviews candidates statistics factsheet export",
    "For auditors": "explain diff reconcile corrections decisions records log document verify",
    "For regulators, and proofs": "pack verify-pack checkpoint timestamp verify-checkpoint receipt verify-receipt",
    "For the ledger's keeper": "serve token settings backup copy rebuild keygen",
}


class _ByUser(TyperGroup):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        if paths.is_windows():
            paths.expand_in(self)
        return super().parse_args(ctx, args)

    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except LedgerError as error:
            if ctx.meta.get(FORMAT_KEY) == OutputFormat.json:
                write_failure(error)
            raise

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        for heading, names in _BY_USER.items():
            with formatter.section(heading):
                rows = [(name.ljust(17), self.commands[name].short_help or "") for name in names.split()]
                formatter.write_dl(rows)


app = typer.Typer(
    cls=_ByUser,
    help="Calculates financial indices, and can prove how. New here? Try: indexledger demo",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120},
)
_DAILY = (starting, operating, correcting, querying, selecting, realtime, clients)
_BY_NAME = {}
for module in (*_DAILY, auditing, evidence, keeping, serving):
    for command in module.commands.registered_commands:
        assert command.callback
        _BY_NAME[command.name or command.callback.__name__.replace("_", "-")] = command
        # A short help is wrapped in the list of commands; otherwise it is cut off.
        command.short_help = command.short_help or (command.help or command.callback.__doc__ or "").split("\n\n")[0]
    app.add_typer(module.commands)


def app_for(arguments: Sequence[str]) -> typer.Typer:
    """With only the command that they begin with, since typer prepares every one that it has."""
    if not arguments or arguments[0] not in _BY_NAME:
        return app
    alone = copy(app)
    alone.registered_groups, alone.registered_commands = [], [_BY_NAME[arguments[0]]]
    return alone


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
