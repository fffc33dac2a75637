"""The ways in which an operation can end without its result. Anything else is a bug."""

from collections.abc import Sequence

from .problems import Problem
from .problems.codes import general


def as_problem(text: str) -> Problem:
    """Return a problem as it is, and any other text as a note."""
    return text if isinstance(text, Problem) else Problem(general.NOTE, text)


class LedgerError(Exception):
    """Carries every problem found, each naming the place, the cause and the remedy."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems: Sequence[Problem] = tuple(map(as_problem, problems))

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
