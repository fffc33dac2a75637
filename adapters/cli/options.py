"""Options that several commands share."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from ...domain.errors import Refused

if TYPE_CHECKING:
    from ..api.arguments import Reading
    from ..files import Upload


class OutputFormat(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


TABLE = OutputFormat.table
Text = str | None

LedgerAt = Annotated[
    Text, Option("--ledger", metavar="PATH|URL", help="The ledger. Default: INDEXLEDGER_URL, or ledger.db.")
]
Format = Annotated[OutputFormat, Option("--format", help="How data is printed.")]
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
        help="instruments, prices, fx, actions, shares, holdings, facts, rates, taxes, settlements, holidays or ticks.",
    ),
]

First = Annotated[Text, Option("--from", metavar="DATE", help="The first day.")]
Last = Annotated[Text, Option("--to", metavar="DATE", help="The last day.")]
Through = Annotated[
    Text, Option("--through", metavar="DATE", help="The last day to publish. Default: the last with data.")
]
Series = Annotated[Text, Option("--series", metavar="NAME", help="Only this series, such as PR.")]
ViewName = Annotated[str, Option("--view", metavar="VIEW", help="official, first-published or corrected.")]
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

Instrument = Annotated[
    Text,
    Option("--instrument", metavar="ID", help="Names the instrument or rate of a file that does not, or picks one."),
]
Columns = Annotated[
    list[str] | None, Option("--column", metavar="OURS=THEIRS", help="Maps a column, as in close=Kurs.")
]
Constants = Annotated[
    list[str] | None, Option("--set", metavar="COLUMN=VALUE", help="Fills a column that the file lacks.")
]
Field = Annotated[Text, Option("--field", metavar="NAME", help="What a wide table holds: close, volume or turnover.")]
DateOrder = Annotated[
    Text, Option("--date-order", metavar="ORDER", help="dmy, mdy or ymd, where the dates do not say.")
]
DecimalMark = Annotated[
    Text, Option("--decimal", metavar="MARK", help="The decimal mark, where the numbers do not say.")
]
Encoding = Annotated[Text, Option("--encoding", metavar="NAME", help="The text encoding, such as cp1252.")]
Separator = Annotated[Text, Option("--separator", metavar="CHAR", help="What separates the cells.")]
Sheet = Annotated[Text, Option("--sheet", metavar="NAME", help="The workbook's sheet.")]
Zone = Annotated[
    Text, Option("--zone", metavar="ZONE", help="The zone of ticks with no offset, and of the days of dates with one.")
]


def pairs(values: list[str] | None, option: str) -> dict[str, str]:
    if wrong := [value for value in values or () if "=" not in value]:
        raise Refused(f"{option} {wrong[0]}: write it as NAME=VALUE.")
    return {name.strip(): value.strip() for name, _, value in (each.partition("=") for each in values or ())}


def reading(
    instrument: Text,
    columns: list[str] | None,
    constants: list[str] | None,
    field: Text,
    date_order: Text,
    decimal: Text,
    encoding: Text,
    separator: Text,
    sheet: Text,
    zone: Text = None,
) -> "Reading":
    return {
        "instrument": instrument,
        "columns": pairs(columns, "--column"),
        "constants": pairs(constants, "--set"),
        "field": field,
        "date_order": date_order,
        "decimal": decimal,
        "encoding": encoding,
        "separator": separator,
        "sheet": sheet,
        "zone": zone,
    }


def source(name: str) -> "Path | Upload":
    """`-` is standard input."""
    from ..files import Upload

    return Upload("standard input", sys.stdin.buffer.read()) if name == "-" else Path(name)
