"""Data goes to standard output; progress and warnings to standard error."""

import json
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

import typer

from ...domain.errors import LedgerError
from ...domain.results import Report, Table
from ..formats import as_csv, json_failure, json_report, json_rows, printable
from .options import OutputFormat
from .tables import as_text, screen_width

if TYPE_CHECKING:
    from rich.progress import Progress, TaskID

    from ..api.operations import Operations

_EXIT_STATUS = {"ok": 0, "differs": 1, "waiting": 3}
_PATIENCE_SECONDS = 0.3


class _Bars:
    """Shown on a terminal only, and only once the work has taken a moment."""

    def __init__(self) -> None:
        self._due = time.monotonic() + _PATIENCE_SECONDS if sys.stderr.isatty() else float("inf")
        self._display: Progress | None = None
        self._tasks: dict[str, TaskID] = {}

    def __call__(self, task: str, done: int, total: int) -> None:
        if time.monotonic() < self._due:
            return
        if self._display is None:
            from rich import console, progress  # noqa: PLC0415 - only slow work needs it

            columns = (
                progress.TextColumn("{task.description}", markup=False),
                progress.BarColumn(),
                progress.TaskProgressColumn(),
            )
            self._display = progress.Progress(
                *columns, console=console.Console(stderr=True), transient=True, redirect_stdout=False
            )
            self._display.start()
        if task not in self._tasks:
            self._tasks[task] = self._display.add_task(task)
        self._display.update(self._tasks[task], completed=done, total=total, visible=done < total)

    def stop(self) -> None:
        if self._display:
            self._display.stop()


@contextmanager
def opened(ledger: str | None, actor: str | None = None) -> Iterator["Operations"]:
    from ..api.operations import Operations  # noqa: PLC0415 - --help must not load the ledger

    bars = _Bars()
    try:
        with Operations(ledger, actor=actor, progress=bars) as operations:
            yield operations
    finally:
        bars.stop()


def say(*lines: str) -> None:
    for line in lines:
        print(*map(printable, line.split("\n")), sep="\n", file=sys.stderr)


def write(text: str) -> None:
    sys.stdout.write(text)
    sys.stdout.flush()


def write_failure(error: LedgerError) -> None:
    """Print an error's problems as JSON, for a program that asked for that format."""
    write(json.dumps(json_failure(error), indent=1, ensure_ascii=False) + "\n")


def show(result: Table | Report, output_format: OutputFormat) -> None:
    """Prints a result, and ends with the exit status that it calls for."""
    if output_format == "json":
        write(
            json.dumps(
                json_rows(result) if isinstance(result, Table) else json_report(result), indent=1, ensure_ascii=False
            )
            + "\n"
        )
    elif isinstance(result, Table):
        write(as_csv(result) if output_format == "csv" else as_text(result, screen_width()))
    elif output_format == "csv":
        write("".join(as_csv(table) for table in list(result.tables.values())[:1]))
        say(*result.summary)
    else:
        write(_report_text(result))
    say(*result.warnings)
    if isinstance(result, Table):
        if result.stop:
            raise typer.Exit(_EXIT_STATUS["waiting"])
    elif result.status != "ok":
        raise typer.Exit(_EXIT_STATUS[result.status])


def _report_text(report: Report) -> str:
    tables = {name: table for name, table in report.tables.items() if table.rows}
    parts = ["".join(printable(line) + "\n" for line in report.summary)]
    parts += [
        (f"{printable(_title(name))}:\n" if len(tables) > 1 else "") + as_text(table, screen_width())
        for name, table in tables.items()
    ]
    return "\n".join(filter(None, parts))


def _title(name: str) -> str:
    """A file's name in a table's keeps its underscores."""
    words = name if " " in name else name.replace("_", " ")
    return words[:1].upper() + words[1:]
