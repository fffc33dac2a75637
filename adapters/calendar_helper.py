"""A process that loads the calendar library, and pandas with it, on another core while a command starts.

That is a tenth of a long `run`. The helper is only a short cut: whatever it cannot answer is worked out as usual.
"""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date

from .processes import core_count, own_interpreter

_running: list["subprocess.Popen[bytes]"] = []


@contextmanager
def calendars_beside() -> Iterator[None]:
    """For a command's own single thread."""
    if core_count() > 1 and "exchange_calendars" not in sys.modules:
        with suppress(OSError):
            _running.append(own_interpreter(__name__))
    try:
        yield
    finally:
        while _running:
            with suppress(BrokenPipeError), _running.pop() as helper:
                helper.kill()


def asked(mic: str, first: date, last: date) -> bytes | None:
    """The sessions as an event's JSON, if a helper is running and gives them."""
    for helper in _running if mic.isalnum() else ():
        assert helper.stdin and helper.stdout
        with suppress(OSError):
            helper.stdin.write(f"{mic} {first} {last}\n".encode())
            helper.stdin.flush()
            if (line := helper.stdout.readline()).endswith(b"\n"):
                return line
    return None


def _answer() -> None:
    """Any error ends the helper, and the command then meets it itself."""
    import gc

    gc.disable()
    import exchange_calendars  # noqa: F401

    from .calendars import exchange_sessions

    for mic, *days in map(str.split, sys.stdin):
        print(exchange_sessions(mic, *map(date.fromisoformat, days)).model_dump_json(), flush=True)


if __name__ == "__main__":
    _answer()
