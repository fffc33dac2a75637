"""Options that several commands share."""

import inspect
import sys
from collections.abc import Callable, Collection
from enum import StrEnum
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Context, Option

from ..api.groups import LISTS, About, options_of, with_signature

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
Actor = Annotated[Text, Option("--actor", metavar="NAME", help="Who does this. Default: the login name.")]
UnrecordedActor = Annotated[
    Text, Option("--actor", metavar="NAME", help="Taken as by every command that writes. This one records no event.")
]
DryRun = Annotated[bool, Option("--dry-run", help="Show what would happen, and write nothing.")]
Reason = Annotated[str, Option("--reason", metavar="TEXT", help="Why; it is kept on record.")]

IndexId = Annotated[str, Argument(metavar="ID", help="The index.")]
AnyIndexId = Annotated[Text, Argument(metavar="ID", help="One index. Default: all.")]
OnlyIndex = Annotated[Text, Option("--index", metavar="ID", help="Only this index.")]
OnDate = Annotated[str, Argument(metavar="DATE", help="The day, as YYYY-MM-DD.")]
Kind = Annotated[
    str,
    Argument(
        metavar="KIND",
        help="instruments, prices, fx, actions, shares, holdings, facts, rates, taxes, settlements, holidays, "
        "compositions, levels or ticks.",
    ),
]

First = Annotated[Text, Option("--from", metavar="DATE", help="The first day.")]
Last = Annotated[Text, Option("--to", metavar="DATE", help="The last day.")]
Through = Annotated[
    Text, Option("--through", metavar="DATE", help="The last day to publish. Default: the last with data.")
]
Series = Annotated[Text, Option("--series", metavar="NAME", help="Only this series, such as PR.")]
UnderPolicy = Annotated[
    Text, Option("--policy", metavar="NAME|FILE", help="As if this policy had ruled every correction.")
]
KnownAt = Annotated[Text, Option("--as-known-at", metavar="TIME|POSITION", help="Only what the ledger held then.")]

WorkerCount = Annotated[
    int | None, Option("--workers", min=1, metavar="N", help="Processes for many indices. Default: the cores.")
]
Scheduler = Annotated[
    Text, Option("--scheduler", metavar="ADDRESS", help="Use this Dask cluster; needs a PostgreSQL ledger.")
]

RulebookName = Annotated[str, Argument(metavar="RULEBOOK", help="A built-in name (see `rulebooks`) or a TOML file.")]
NewId = Annotated[Text, Option("--id", metavar="ID", help="The index's id. Default: the rulebook's name.")]
Start = Annotated[Text, Option("--start", metavar="DATE", help="The start date.")]
BaseLevel = Annotated[Text, Option("--base-level", metavar="LEVEL", help="The level on the start date.")]
Currency = Annotated[Text, Option("--currency", metavar="CODE", help="The index currency.")]
Calendar = Annotated[Text, Option("--calendar", metavar="MICS", help="Exchanges, such as XLON,XETR; or weekdays.")]
OwnPolicy = Annotated[
    Text, Option("--policy", metavar="NAME|FILE", help="The correction policy: a preset or a TOML file.")
]


def taking(group: type, without: Collection[str] = ()) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Gives a command a group's options, which it takes as `**keywords`. They stand before those of every command."""
    options = {keyword: about for keyword, about in options_of(group).items() if keyword not in without}

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        *own, _ = (signature := inspect.signature(command)).parameters.values()
        place = next(at for at, each in enumerate(own) if each.name in ("actor", "ledger"))
        own[place:place] = [_parameter(keyword, about) for keyword, about in options.items()]

        @wraps(command)
        def run(**given: Any) -> None:
            listed = {
                key: LISTS[it.form](given[key], f"--{it.name or key}")
                for key, it in options.items()
                if it.form in LISTS
            }
            command(**given | listed)

        return with_signature(run, signature.replace(parameters=own))

    return decorate


def _parameter(keyword: str, about: About) -> inspect.Parameter:
    option = Option(f"--{about.name or keyword.replace('_', '-')}", metavar=about.metavar, help=about.help)
    hint = Annotated[list[str] | None, option] if about.form in LISTS else Annotated[Text, option]
    return inspect.Parameter(keyword, inspect.Parameter.POSITIONAL_OR_KEYWORD, default=about.default, annotation=hint)


def source(name: str) -> "Path | Upload":
    """`-` is standard input."""
    from ..files import Upload

    return Upload("standard input", sys.stdin.buffer.read()) if name == "-" else Path(name)
