"""Events that publish levels, or say why a day waits. Published levels hold no price, so anyone may see them."""

from datetime import date
from typing import ClassVar

from pydantic import Field

from ..findings import Finding
from ..model import Frozen, Number
from .base import Event, Span


class PublishedDay(Frozen):
    day: date
    # By series. A restatement with none withdraws the day.
    levels: dict[str, Number]
    carried: tuple[str, ...] = ()
    back_tested: bool = False
    disrupted: bool = False
    # Only ever true of a day that is shown, not of one that is published here.
    taken_over: bool = Field(default=False, exclude=True)
    # They quote prices, so they are stored in an event of their own: WarningsRaised.
    warnings: tuple[str, ...] = Field(default=(), exclude=True)
    # Those of the warnings that only inform.
    notices: tuple[str, ...] = Field(default=(), exclude=True)


class LevelsPublished(Event):
    """Days of one month, in order."""

    topic: ClassVar[str] = "levels.published"

    days: tuple[PublishedDay, ...]
    # The version of the stream from which they were calculated.
    calculated_from: int
    software: str
    # The correction that they restate earlier levels for.
    correction: str | None = None

    def subject(self) -> str:
        return "restated" if self.correction else "first"

    def span(self) -> Span:
        return self.days[0].day, self.days[-1].day


class PublicationWaited(Event):
    """A day could not be published. Each cause is recorded once, however often publication is tried."""

    topic: ClassVar[str] = "publication.waited"

    day: date
    # What a confirmation would settle.
    findings: tuple[Finding, ...] = ()
    # In words, the inputs, decisions and approvals that the day cannot do without.
    needs: tuple[str, ...] = ()
    # Whether the day was among the last days with closes, or after them.
    recent: bool = False

    def span(self) -> Span:
        return self.day, self.day
