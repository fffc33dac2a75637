"""Events that publish levels. They hold no price, so one can be shown to anyone."""

from datetime import date
from typing import ClassVar

from pydantic import Field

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
