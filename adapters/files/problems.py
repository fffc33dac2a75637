"""Words a file's problems, and collects them so that the file is refused once, with all of them."""

from collections.abc import Iterable
from difflib import get_close_matches

from ...domain.errors import Refused
from ...domain.problems import Code, Option, Part, Place, Placeholder, Problem
from ...domain.problems.codes import files, general
from .limits import COUNTED_PROBLEMS, LISTED_PROBLEMS
from .typed import with_points

HEADER = Placeholder("HEADER")


class Unreadable(Exception):
    """Says why one cell cannot be read. The caller knows where the cell stands."""

    def __init__(self, *parts: Part, code: Code = files.INVALID_CELL) -> None:
        super().__init__(*parts)
        self.parts = parts
        self.code = code

    @property
    def problem(self) -> Problem:
        return Problem(self.code, *self.parts)


def in_column(column: str | None, code: Code, *parts: Part) -> Problem:
    """Return a problem whose file and line are still to be added."""
    return Problem(code, *parts, place=Place(field=column))


def located(problem: Problem, file_name: str, line: int | None = None, *, more_lines: int = 0) -> Problem:
    """Return the problem with its file and its line before it."""
    where = file_name if line is None else f"{file_name}, line {line}"
    if more_lines:
        where += f" and {more_lines:,} more"
    return problem.prefixed(f"{where}: ", place=Place(file=file_name, line=line))


def at_line(code: Code, file_name: str, line: int | None, *parts: Part) -> Problem:
    return located(Problem(code, *parts), file_name, line)


def of_file(code: Code, file_name: str, *parts: Part) -> Problem:
    """Return a problem whose sentence has the file as its subject, such as "prices.csv is empty"."""
    return Problem(code, f"{file_name} ", *parts, place=Place(file=file_name))


def refusal(code: Code, file_name: str, *parts: Part) -> Refused:
    return Refused(of_file(code, file_name, *parts))


def column_option(column: str) -> Option:
    """Return the option that maps a column to a header which only the user can name."""
    return Option("columns", {column: HEADER})


class ProblemList:
    """Counts every problem of one file, and keeps the first few."""

    def __init__(self, file_name: str, advice_on_duplicates: Problem | None = None) -> None:
        self.file_name = file_name
        self.count = 0
        self._advice_on_duplicates = advice_on_duplicates
        self._needs_advice = False
        self._listed: list[Problem] = []

    def add(self, line: int, problem: Problem) -> None:
        """Add a problem. Line 0 stands for the file as a whole."""
        self.count += 1
        if len(self._listed) < LISTED_PROBLEMS:
            sentence = problem if problem.endswith((".", "?")) else problem.followed_by(".")
            self._listed.append(located(sentence, self.file_name, line or None))

    def add_all(self, found: Iterable[tuple[int, Problem]], count: int) -> None:
        """Add `count` problems, but take only as many from `found` as can be listed."""
        total = self.count + count
        for line, problem in found:
            if len(self._listed) == LISTED_PROBLEMS:
                break
            self.add(line, problem)
        self.count = total

    def advise_on_duplicates(self) -> None:
        self._needs_advice = True

    def refuse_if_countless(self) -> None:
        if self.count > COUNTED_PROBLEMS:
            self._refuse("at least ")

    def refuse_if_any(self) -> None:
        if self.count:
            self._refuse("")

    def _refuse(self, roughly: str) -> None:
        problems = sorted(self._listed, key=lambda problem: problem.place.line or 0)
        unlisted = self.count - len(self._listed)
        if unlisted:
            problems.append(at_line(general.MORE_PROBLEMS, self.file_name, None, f"and {roughly}{unlisted:,} more."))
        if self._needs_advice and self._advice_on_duplicates:
            problems.append(located(self._advice_on_duplicates, self.file_name))
        raise Refused(*dict.fromkeys(problems))


def shown(text: str) -> str:
    """Return a user's text in quotes, short and free of control characters."""
    return repr(with_points(text if len(text) <= 60 else text[:57] + "..."))


def unquoted(text: str) -> str:
    """Return a user's text as `shown` does, but without the quotes."""
    return shown(text)[1:-1]


def listed(texts: Iterable[str], most: int = 12) -> str:
    items = [unquoted(text) for text in texts]
    more = f" and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more


def did_you_mean(word: str, allowed: Iterable[str]) -> str:
    close = get_close_matches(word[:100].lower(), list(allowed), 1)
    return f" Did you mean {close[0]}?" if close else ""
