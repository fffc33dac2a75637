"""Gathers what is wrong with a file, so that it is refused once with everything."""

from collections.abc import Iterable
from difflib import get_close_matches

from ...domain.errors import Refused
from .limits import COUNTED_PROBLEMS, LISTED_PROBLEMS
from .typed import with_points


class Unreadable(Exception):
    """Says why one cell cannot be read. The caller knows where it stands."""


class Problems:
    def __init__(self, file_name: str, if_repeated: str = "") -> None:
        """`if_repeated` is a further way out, for a key that has two values."""
        self.file_name, self._if_repeated = file_name, if_repeated
        self.has_repeats = False
        self.count = 0
        self._listed: list[tuple[int, str]] = []

    def add(self, line: int, why: str) -> None:
        """Line 0 stands for a row that was not given in a file."""
        self.count += 1
        if len(self._listed) < LISTED_PROBLEMS:
            where = f"{self.file_name}, line {line}" if line else self.file_name
            self._listed.append((line, f"{where}: {why}" + ("" if why.endswith((".", "?")) else ".")))

    def add_all(self, found: Iterable[tuple[int, str]], count: int) -> None:
        """Words only as many of `count` problems as can be listed."""
        total = self.count + count
        for line, why in found:
            if len(self._listed) == LISTED_PROBLEMS:
                break
            self.add(line, why)
        self.count = total

    def refuse_if_countless(self) -> None:
        if self.count > COUNTED_PROBLEMS:
            self.refuse_if_any("at least ")

    def refuse_if_any(self, roughly: str = "") -> None:
        if self.count:
            more = self.count - len(self._listed)
            listed = [text for _, text in sorted(self._listed, key=lambda problem: problem[0])]
            listed += [f"{self.file_name}: and {roughly}{more:,} more."] if more else []
            listed += [f"{self.file_name}: {self._if_repeated}"] if self.has_repeats and self._if_repeated else []
            raise Refused(*dict.fromkeys(listed))


def shown(text: str) -> str:
    """A user's text, short and free of control characters."""
    return repr(with_points(text if len(text) <= 60 else text[:57] + "..."))


def listed(texts: Iterable[str], most: int = 12) -> str:
    items = [shown(text)[1:-1] for text in texts]
    return ", ".join(items[:most]) + (f" and {len(items) - most} more" if len(items) > most else "")


def did_you_mean(word: str, allowed: Iterable[str]) -> str:
    close = get_close_matches(word[:100].lower(), list(allowed), 1)
    return f" Did you mean {close[0]}?" if close else ""
