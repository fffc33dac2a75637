"""The `indexledger` command. Its modules import the ledger only when a command runs, so that --help is quick."""

import gc
import os
import sys

from ...domain.errors import Damaged, LedgerError, Waiting
from .interrupts import run_interruptibly


def start() -> None:
    """The process's entry point."""
    # A command makes millions of small objects and hardly a cycle, so looking for cycles as often as usual is waste.
    gc.set_threshold(1_000_000, 20, 20)
    # numpy would start a thread for each core, and no matrix here is large enough to use one.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        main()
    finally:
        gc.freeze()  # spares the interpreter a last search on its way out


def main() -> None:
    """Exit status: 0 done; 1 a check found a difference; 2 refused, nothing written; 3 waiting."""
    run_interruptibly(_run)


def _run() -> None:
    # These are loaded once Ctrl-C is listened for, so that an interruption during start-up ends cleanly too.
    from .app import app_for  # noqa: PLC0415
    from .output import say  # noqa: PLC0415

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
            "Whatever was recorded stays so. Mend that, and run the command again."
        )
        sys.exit(2)


def _exit_status(error: LedgerError) -> int:
    if isinstance(error, Damaged):
        return 1
    if isinstance(error, Waiting):
        return 3
    return 2
