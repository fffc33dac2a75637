"""The one cache of the reviews. Whoever runs them makes it, and passes it in."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

Result = TypeVar("Result")


class ReviewCache:
    """Keeps what several reviews of one market would each work out. It must never serve a second market."""

    def __init__(self) -> None:
        self._results: dict[Hashable, Any] = {}

    def get(self, key: Hashable, calculate: Callable[[], Result]) -> Result:
        """Return the result under a key, which must name all that the result depends on but the market."""
        if key not in self._results:
            self._results[key] = calculate()
        result: Result = self._results[key]
        return result
