"""The commands that do more than call their operation and show its result."""

import json
import os
import re
import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from ....domain.errors import Refused, Waiting
from ....domain.problems import Option, Problem, Remedy
from ....domain.problems.codes import usage
from ....domain.results import Report, Table
from ...formats import as_csv, json_rows
from ..command import Invocation
from ..options import TABLE, OutputFormat, Text
from ..output import opened, say, show, write
from ..tables import as_text


def run(invocation: Invocation) -> None:
    keywords = dict(invocation.keywords)
    rulebook = keywords.pop("rulebook")
    files = keywords.pop("data")
    with opened(invocation.ledger) as operations:
        report = operations.run(rulebook, *files, **keywords)
    show(report.tables["levels"], invocation.format)
    say(*report.summary, *report.warnings)
    raise typer.Exit(3 if report.status == "waiting" else 0)


def import_(invocation: Invocation) -> None:
    from ....domain.inputs import FILE_KINDS  # noqa: PLC0415 - the list of commands must not load the ledger

    keywords = dict(invocation.keywords)
    kind = keywords.pop("kind")
    files = keywords.pop("data")
    # The kind may be left out, and the first word is then a file.
    if kind not in (*FILE_KINDS, "auto") and os.path.lexists(kind):
        files = [Path(kind), *files]
        kind = "auto"
    with opened(invocation.ledger) as operations:
        report = operations.import_(kind, *files, **keywords)
    show(report, invocation.format)


def rulebooks(invocation: Invocation) -> None:
    if any(invocation.keywords.values()):
        write(invocation.result())
        return
    with opened(invocation.ledger) as operations:
        table = operations.rulebooks()
    show(table, invocation.format)


def status(invocation: Invocation) -> None:
    """Show the table first, even where the check then fails."""
    from ....replay.queries.status import arrears  # noqa: PLC0415 - the list of commands must not load the ledger

    keywords = dict(invocation.keywords)
    check = keywords.pop("check")
    with opened(invocation.ledger) as operations:
        table = operations.status(**keywords)
        is_clock_wrong = check and operations.is_clock_wrong()
    show(table, invocation.format)
    late = arrears(table)
    # What is wrong with the clock has been shown among the table's warnings.
    if check and (late or is_clock_wrong):
        raise Waiting(*late)


def deliver(invocation: Invocation) -> None:
    """Take a lone argument that looks like a date for the date."""
    index = invocation.keywords["index"]
    if index and not invocation.keywords["date"] and re.fullmatch(r"\d{4}-\d\d-\d\d", index):
        report = invocation.result(index=None, date=index)
    else:
        report = invocation.result()
    show(report, invocation.format)


def stream(invocation: Invocation) -> None:
    if sys.stdin is None:
        remedy = Remedy("stream", index=invocation.keywords["index"])
        raise Refused(Problem(usage.MISSING_OPTION, "Standard input is closed. Pipe the ticks in: feed | ", remedy))
    # This is not sys.stdin itself, and is never closed: Python cannot shut down while a thread waits on that.
    lines = open(sys.stdin.fileno(), encoding="utf-8", errors="replace", closefd=False)  # noqa: SIM115
    has_header = False
    with opened(invocation.ledger) as operations:
        for table in operations.stream(lines=lines, **invocation.keywords):
            if table.rows:
                write(_as_lines(table, invocation.format, with_header=not has_header))
                has_header = True
            say(*table.warnings)


def _as_lines(table: Table, output_format: OutputFormat, *, with_header: bool) -> str:
    """JSON comes as one object a line, since the list has no end."""
    if output_format == "json":
        return "".join(json.dumps(row) + "\n" for row in json_rows(table))
    text = as_csv(table) if output_format == "csv" else as_text(table)
    return text if with_header else text.partition("\n")[2]


def explain(invocation: Invocation) -> None:
    _show_narrowed(invocation.result(), invocation.format)


def notice(
    invocation: Invocation,
    *,
    date: Annotated[Text, typer.Argument(metavar="DATE", help="With --review: the latest review by this day.")] = None,
) -> None:
    review = invocation.keywords["review"]
    if date and not review:
        remedy = Remedy("notice", index=invocation.keywords["index"], review=date)
        raise Refused(Problem(usage.MISSING_OPTION, "A date goes with ", Option("review"), ": ", remedy))
    _show_narrowed(invocation.result(review=date or review), invocation.format)


def _show_narrowed(report: Report, output_format: OutputFormat) -> None:
    if output_format == TABLE:
        tables = {name: table if name == "files" else _narrowed(table) for name, table in report.tables.items()}
        report = replace(report, tables=tables)
    show(report, output_format)


def _narrowed(table: Table) -> Table:
    """Fit a table to a screen: leave out blank columns, and the hashes, which the table of files has once."""
    kept = []
    for place, name in enumerate(table.columns):
        is_blank = all(row[place] is None for row in table.rows)
        if name != "source_sha256" and not is_blank:
            kept.append(place)
    columns = [table.columns[place] for place in kept]
    rows = [[row[place] for place in kept] for row in table.rows]
    return replace(table, columns=columns, rows=rows)
