"""What a check finds in a day's inputs. A finding never alters a figure."""

from datetime import date
from typing import Literal

from pydantic import Field

from .model import Frozen

Check = Literal[
    "future-day", "late-closes", "late-rate", "repeated-file", "likely-split", "large-move", "disagreement", "guess",
    "unknown-volume", "late-fixing", "intraday-reset", "implausible-input",
]  # fmt: skip


class Finding(Frozen):
    day: date
    # An instrument, a currency or a contract; blank if it is about the whole day.
    name: str
    text: str
    # The check that makes publication wait for it. None if it only warns.
    check: Check | None = None
    # The figures that it is about. A confirmation holds only while they stay the same.
    figures: str = ""
    # Whether it only informs, and casts no doubt on a figure.
    is_notice: bool = Field(default=False, exclude=True)

    @property
    def key(self) -> tuple[date, str, str | None, str]:
        return self.day, self.name, self.check, self.figures
