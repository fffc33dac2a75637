"""Ctrl-C ends a command with one line and status 130, whatever Python is doing when it comes."""

import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_STATUS = 130
_MESSAGE = "Interrupted. Each write is whole or absent, and running the command again finishes the job."


@contextmanager
def interruptible() -> Iterator[None]:
    pressed = False

    def press(*_: object) -> None:
        nonlocal pressed
        pressed = True
        raise KeyboardInterrupt

    def on_unraisable(unraisable: "sys.UnraisableHookArgs") -> None:
        # In a finaliser, Python would print the interruption and carry on.
        if isinstance(unraisable.exc_value, KeyboardInterrupt):
            print(_MESSAGE, file=sys.stderr, flush=True)
            os._exit(_STATUS)
        usual_hook(unraisable)

    usual_hook, sys.unraisablehook = sys.unraisablehook, on_unraisable
    # A job in the background is meant to ignore it.
    if listening := signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, press)
    try:
        yield
    except BaseException as end:
        # typer turns the interruption into an exit, and a library that is being imported into any error at all.
        if not (end.code == _STATUS if isinstance(end, SystemExit) else pressed or isinstance(end, KeyboardInterrupt)):
            raise
        print(_MESSAGE, file=sys.stderr)
        raise SystemExit(_STATUS) from None
    finally:
        sys.unraisablehook = usual_hook
        if listening:
            signal.signal(signal.SIGINT, signal.default_int_handler)
