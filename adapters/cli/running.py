"""Runs the command that the process was given, and turns any failure into a message and an exit status."""

import os
import sys

from ...domain.errors import Damaged, LedgerError, Waiting
from .app import app_for
from .output import say


def run_command() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        try:
            app_for(sys.argv[1:])(prog_name="indexledger", windows_expand_args=False)
        except SystemExit as end:
            # typer gives a closed pipe status 1, which here means that a check found a difference.
            if isinstance(end.__context__, BrokenPipeError):
                raise end.__context__ from None
            raise
        finally:
            sys.stdout.flush()
    except LedgerError as error:
        say(*error.problems)
        sys.exit(_exit_status(error))
    except OSError as error:
        # Python would otherwise fail again as it flushes on its way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            sys.exit(141)
        say(
            f"{error.filename or 'The output'}: {error.strerror or error}. "
            "Whatever was recorded stays so. Fix that, and run the command again."
        )
        sys.exit(2)


def _exit_status(error: LedgerError) -> int:
    if isinstance(error, Damaged):
        return 1
    if isinstance(error, Waiting):
        return 3
    return 2
