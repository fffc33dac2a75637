"""The command that builds a ledger to try things on."""

import shlex
import shutil
import sys
from pathlib import Path
from typing import Annotated

from typer import Option

from ....domain.problems import Remedy
from ....domain.problems.command_text import PROGRAM, command_text
from ..options import TABLE, Format, LedgerAt, Text
from ..output import opened, show, write

_TO_TRY = {
    "the levels as they stand": Remedy("levels", index="aktionaer-family", first="2024-06-10", last="2024-06-18"),
    "what a correction changed": Remedy("diff", index="aktionaer-family"),
    "one level, down to its events": Remedy("explain", index="aktionaer-family", date="2024-06-13"),
    "history under another policy": Remedy(
        "levels", index="smi", series="TR", first="2024-12-16", policy="restate-all"
    ),
    "a correction that waits for approval": Remedy("impact", correction="C4"),
    "the records for a regulator": Remedy("pack", index="smi", output="smi.zip"),
    "every hash and level, checked again": Remedy("verify"),
}


def demo(
    files: Annotated[Text, Option(metavar="FOLDER", help="Also write simulated input files to try out.")] = None,
    actor: Annotated[str, Option(metavar="NAME", help="Who imports, publishes and proposes.")] = "ops",
    ledger: LedgerAt = None,
    format: Format = TABLE,
) -> None:
    from ...demo.story import build_demo  # noqa: PLC0415 - no other command needs the simulation

    with opened(ledger, actor) as operations:
        report, location = build_demo(operations, Path(files) if files else None)
    show(report, format)
    if format != TABLE:
        return
    write("\nTry next:\n")
    for purpose, remedy in _TO_TRY.items():
        write(f"  # {purpose}\n  {_command_line(remedy, location)}\n")
    write(f"\nOr look at it in a browser:\n  {_command_line(Remedy('serve', open=True), location)}\n")


def _command_line(remedy: Remedy, location: str) -> str:
    """Name the program as this process was started, so that the line works where it is not on the PATH."""
    is_on_path = shutil.which(PROGRAM) or sys.argv[0].endswith(".py")
    words = [PROGRAM if is_on_path else sys.argv[0]]
    if location != "ledger.db":
        words += ["--ledger", location]
    return shlex.join(words) + command_text(remedy).removeprefix(PROGRAM)
