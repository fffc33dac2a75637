"""Ctrl-C or SIGTERM ends a command with one line and a closed ledger, whatever Python is doing when it comes."""

import gc
import os
import signal
import sys
from collections.abc import Callable
from typing import Any

_STATUS = 130
_MESSAGE = "Interrupted. Each write is whole or absent, and running the command again finishes the job."
_USUAL: dict[int, Any] = {signal.SIGINT: signal.default_int_handler, signal.SIGTERM: signal.SIG_DFL}


def run_interruptibly(work: Callable[[], None]) -> None:
    came: set[int] = set()

    def press(number: int, _: object) -> None:
        came.add(number)
        raise KeyboardInterrupt

    def on_unraisable(unraisable: "sys.UnraisableHookArgs") -> None:
        # In a finaliser, Python would print the interruption and carry on.
        if isinstance(unraisable.exc_value, KeyboardInterrupt):
            print(_MESSAGE, file=sys.stderr, flush=True)
            os._exit(128 + max(came, default=signal.SIGINT))
        usual_hook(unraisable)

    usual_hook = sys.unraisablehook
    sys.unraisablehook = on_unraisable
    # A job in the background is meant to ignore Ctrl-C.
    listening = [number for number, usual in _USUAL.items() if signal.getsignal(number) is usual]
    for number in listening:
        signal.signal(number, press)
    stopped = False
    try:
        work()
    except BaseException as end:
        # typer turns the interruption into an exit, and a library that is being imported into any error at all.
        is_pressed = bool(came) or isinstance(end, KeyboardInterrupt)
        stopped = end.code == _STATUS if isinstance(end, SystemExit) else is_pressed
        if not stopped and signal.SIGTERM not in came:
            raise
    finally:
        sys.unraisablehook = usual_hook
        for number in listening:
            signal.signal(number, _USUAL[number])
    if stopped:
        print(_MESSAGE, file=sys.stderr, flush=True)
        gc.collect()  # SQLite closes a file only once the statement that was cut short has gone
    if signal.SIGTERM in came:  # systemd counts an end by this signal as a clean stop, and a status as a failure
        signal.raise_signal(signal.SIGTERM)
    if stopped:
        raise SystemExit(_STATUS)
