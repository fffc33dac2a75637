"""Work that needs little of Python, such as hashing and compressing, done on another core."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from threading import Event
from typing import TypeVar

T = TypeVar("T")


@contextmanager
def beside(work: Callable[[Event], T]) -> Iterator[Callable[[], T]]:
    """Gives what waits for the result. The event is set when the caller leaves, and the work should then give up."""
    abandoned = Event()
    with ThreadPoolExecutor(1) as pool:
        try:
            yield pool.submit(work, abandoned).result
        finally:
            abandoned.set()
