"""The typer application, and how --help lists its commands."""

import os
from collections.abc import Iterable, Sequence
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from ...domain.errors import LedgerError
from ...domain.software import VERSION
from . import paths
from .command import Command, Group, Standalone
from .commands.table import BY_HEADING
from .options import FORMAT_KEY, OutputFormat
from .output import write_failure

_BY_NAME = {command.name: command for commands in BY_HEADING.values() for command in commands}
_NAME_WIDTH = max(map(len, _BY_NAME))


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
        for heading, commands in BY_HEADING.items():
            with formatter.section(heading):
                formatter.write_dl([(command.name.ljust(_NAME_WIDTH), _summary(command)) for command in commands])


def app_for(arguments: Sequence[str]) -> typer.Typer:
    """Return an application with only the commands that these arguments need, since typer prepares all that it has."""
    if not arguments or arguments[0] in ("-h", "--help", "--version"):
        return _app_with([])
    if arguments[0] in _BY_NAME:
        return _app_with([_BY_NAME[arguments[0]]])
    return whole_app()


def whole_app() -> typer.Typer:
    return _app_with(_BY_NAME.values())


def _app_with(commands: Iterable[Command | Standalone | Group]) -> typer.Typer:
    app = typer.Typer(
        cls=_ByUser,
        callback=_before_any_command,
        help="Calculates financial indices, and can prove how. New here? Try: indexledger demo",
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120},
    )
    for command in commands:
        _add(app, command)
    return app


def _add(app: typer.Typer, command: Command | Standalone | Group) -> None:
    if isinstance(command, Group):
        group = typer.Typer(help=command.help, no_args_is_help=True, rich_markup_mode=None)
        for member in command.commands:
            _add(group, member)
        app.add_typer(group, name=command.name)
    else:
        last_word = command.name.split()[-1]
        app.command(last_word, help=command.help)(command.function())


def _summary(command: Command | Standalone | Group) -> str:
    return command.help.split("\n\n")[0]


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"indexledger {VERSION}")
        raise typer.Exit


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
