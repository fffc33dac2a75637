"""What a check finds in a day's inputs. A finding never alters a figure."""

from collections.abc import Callable, Iterable
from datetime import date
from typing import Annotated, Literal

from pydantic import Field, WrapValidator

from .model import Frozen
from .problems import Problem
from .results import counted

Check = Literal[
    "future-day", "late-closes", "late-rate", "repeated-file", "likely-split", "large-move", "disagreement", "guess",
    "unknown-volume", "late-fixing", "intraday-reset", "implausible-input",
]  # fmt: skip
# The checks that find a value absent, and not one that looks wrong.
MISSING_RATE: tuple[Check, ...] = ("late-rate", "late-fixing")
MISSING_VALUE: tuple[Check, ...] = ("late-closes", *MISSING_RATE)


def _with_its_data(text: object, validate: Callable[[object], str]) -> str:
    """Keep a problem as it is, where pydantic would make a plain string of it. Only its text is stored."""
    return text if isinstance(text, Problem) else validate(text)


class Finding(Frozen):
    day: date
    # An instrument, a currency or a contract; blank if it is about the whole day.
    name: str
    text: Annotated[str, WrapValidator(_with_its_data)]
    # The check that makes publication wait for it. None if it only warns.
    check: Check | None = None
    # The figures that it is about. A confirmation holds only while they stay the same.
    figures: str = ""
    # Whether it only informs, and casts no doubt on a figure.
    is_notice: bool = Field(default=False, exclude=True)
    # Names a condition that can last for days, such as a stale close. A report gives it once, and then counts it.
    condition: str = Field(default="", exclude=True)
    # Whether the text tells a security's old id from its new one, so that neither may be put for the other.
    keeps_ids: bool = Field(default=False, exclude=True)

    @property
    def key(self) -> tuple[date, str, str | None, str]:
        return self.day, self.name, self.check, self.figures


def once_then_counted(findings: Iterable[Finding]) -> list[str]:
    """Return the texts for a report. A lasting condition is given in full once, and its further days as a count."""
    groups: dict[object, list[Finding]] = {}
    for finding in findings:
        condition = finding.check if finding.check in MISSING_VALUE else finding.condition
        key = (finding.name, condition) if condition else (finding.day, finding.text)
        groups.setdefault(key, []).append(finding)
    lines: list[str] = []
    for first, *others in groups.values():
        further_days = {each.day for each in others} - {first.day}
        if further_days:
            count = counted(len(further_days), "more day")
            more = f" The same is found on {count}, last on {max(further_days)}."
            lines.append(first.text.followed_by(more) if isinstance(first.text, Problem) else first.text + more)
        else:
            lines.append(first.text)
    # The members of an exchange share one text.
    return list(dict.fromkeys(lines))
