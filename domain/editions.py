"""Editions of the calculation. A published level verifies for ever, so a mended mistake is kept for the old streams.

A stream says which edition it is under; one that does not is under the first. The calculation asks whether its market
`keeps` a mistake. No other code asks about versions.
"""

from enum import Enum
from typing import Annotated

from pydantic import AfterValidator, Field

from .errors import Refused

FIRST = 1
CURRENT = 1


def _known(edition: int) -> int:
    if edition > CURRENT:
        raise Refused(
            f"An index is under edition {edition} of the calculation, and this release knows {CURRENT}. "
            "Upgrade indexledger."
        )
    return edition


Edition = Annotated[int, Field(ge=FIRST), AfterValidator(_known)]


class Mistake(Enum):
    """Each with the edition that mends it, and what it did."""

    def __init__(self, mended_in: int, reason: str) -> None:
        self.mended_in, self.reason = mended_in, reason
