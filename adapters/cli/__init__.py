"""The `indexledger` command. Its modules import the ledger only when a command runs, so that --help is quick."""

import gc
import os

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
    # This is loaded once Ctrl-C is listened for, so that an interruption during start-up ends cleanly too.
    from .running import run_command  # noqa: PLC0415

    run_command()
