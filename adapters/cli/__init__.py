"""The `indexledger` command. Its modules import the ledger only when a command runs, so that --help is quick."""

import os
import sys

from ...domain.errors import Damaged, LedgerError, Waiting


def main() -> None:
    """Exit status: 0 done; 1 a check found a difference; 2 refused, nothing written; 3 waiting."""
    from .app import app
    from .output import say

    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        try:
            app(prog_name="indexledger")
        finally:
            sys.stdout.flush()
    except LedgerError as error:
        say(*error.problems)
        sys.exit(1 if isinstance(error, Damaged) else 3 if isinstance(error, Waiting) else 2)
    except OSError as error:
        # Python would otherwise fail again as it flushes on its way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            sys.exit(141)
        say(f"{error.filename or 'The output'}: {error.strerror or error}. Mend that, and run the command again.")
        sys.exit(2)
