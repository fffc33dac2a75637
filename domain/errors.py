"""The ways in which an operation can end without its result. Anything else is a bug."""

from collections.abc import Sequence
from typing import TypeVar

from .problems import Code, Place, Problem, separated
from .problems.codes import general

# A function of this type gives a problem for a problem, and plain text for plain text.
Message = TypeVar("Message", Problem, str)


def as_problem(text: str, code: Code = general.NOTE) -> Problem:
    """Return a problem as it is, and give any other text the code."""
    return text if isinstance(text, Problem) else Problem(code, text)


def about_index(index_id: str, message: Message) -> Message:
    """Put an index's id before a message. A problem keeps its data, and gains the index as its place."""
    if isinstance(message, Problem):
        return message.prefixed(f"{index_id}: ", place=Place(index=index_id))
    return f"{index_id}: {message}"


class LedgerError(Exception):
    """Carries every problem found, each naming the place, the cause and the remedy."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        # A program that raises one of these errors itself may give plain text.
        self.problems: Sequence[Problem] = tuple(map(as_problem, problems))

    def as_one(self) -> Problem:
        """Return all the problems as one, under the code of the first."""
        code = self.problems[0].code if self.problems else general.NOTE
        return Problem(code, *separated(self.problems, "\n"))

    def __str__(self) -> str:
        return "\n".join(self.problems)


class Refused(LedgerError):
    """The request cannot be carried out. Nothing was written."""


class NotFound(Refused):
    """The request names something that the ledger does not hold."""


class Waiting(LedgerError):
    """A day cannot be calculated until data or a decision is recorded."""


class UnknownDay(Waiting):
    """No calendar says whether an exchange is open on a day."""


class Damaged(LedgerError):
    """Stored bytes are not the ones that were written."""


class Conflict(LedgerError):
    """Another writer appended first. The use case starts again from the new state."""
