"""The options that only the command line has, and the flags that are made from an operation's options."""

import sys
from enum import StrEnum
from inspect import Parameter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Context, Option

from ...domain import problems
from ..api.options import Declared, Form, choices, pairs

if TYPE_CHECKING:
    from ..files import Upload


class OutputFormat(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


# The key under which the command's context holds the format, so that a refusal is printed in it too.
FORMAT_KEY = "indexledger.format"


def _note_format(context: Context, chosen: OutputFormat) -> OutputFormat:
    context.meta[FORMAT_KEY] = chosen
    return chosen


TABLE = OutputFormat.table
Text = str | None

LedgerAt = Annotated[
    Text, Option("--ledger", metavar="PATH|URL", help="The ledger. Default: INDEXLEDGER_URL, or ledger.db.")
]
Format = Annotated[OutputFormat, Option("--format", help="How data is printed.", callback=_note_format)]
UnrecordedActor = Annotated[
    Text, Option("--actor", metavar="NAME", help="Taken as by every command that writes. This one records no event.")
]

_TYPES: dict[Form, Any] = {
    Form.COUNT: int,
    Form.SWITCH: bool,
    Form.ON_OR_OFF: bool,
    Form.TEXTS: list[str],
    Form.PAIRS: list[str],
    Form.CHOICES: list[str],
    Form.INPUTS: list[str],
}


def parameter_for(option: Declared) -> Parameter:
    """Return the parameter from which typer makes an option's argument or flag."""
    about = option.about
    flag = "--" + option.name.replace("_", "-")
    if option.is_positional:
        shown = Argument(metavar=about.metavar, help=about.help)
    elif about.form is Form.ON_OR_OFF:
        shown = Option(f"{flag}/--no-{flag.removeprefix('--')}", help=about.help, show_default=False)
    else:
        shown = Option(flag, metavar=about.metavar, help=about.help, min=about.minimum)
    annotation = Annotated[_TYPES.get(about.form, str) | None, shown]  # type: ignore[valid-type]
    default = Parameter.empty if option.is_required else option.text_default
    return Parameter(parameter_name(option), Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def parameter_name(option: Declared) -> str:
    """typer names an argument after its parameter. A flag may bear a name that no parameter can, such as `from`."""
    return option.name if option.is_positional else option.keyword


def argument_from(option: Declared, typed: Any) -> Any:
    """Return what the user typed as the operation takes it."""
    match option.about.form:
        case Form.PAIRS:
            return pairs(typed, problems.Option(option.keyword))
        case Form.CHOICES:
            return choices(typed, problems.Option(option.keyword))
        case Form.TEXTS:
            return typed or option.default
        case Form.INPUT | Form.IMPORTED:
            return source(typed) if typed or option.is_required else None
        case Form.INPUTS:
            return [source(name) for name in typed or ()]
    return typed


def source(name: str) -> "Path | Upload":
    """Return the file of this name, or standard input for `-`."""
    from ..files import Upload  # noqa: PLC0415 - --help must not load the readers

    if name == "-":
        return Upload("standard input", sys.stdin.buffer.read())
    return Path(name)
