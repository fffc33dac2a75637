"""Events that give a stream its rules, its calendars and its time."""

from datetime import date
from typing import ClassVar

from pydantic import AwareDatetime

from ..clock import formatted
from ..editions import FIRST, Edition
from ..inputs import Source
from ..model import Name
from ..rulebook import Rulebook
from .base import Event, Span


class IndexCreated(Event):
    topic: ClassVar[str] = "index.created"

    rulebook: Rulebook
    source: Source
    # The indices made from the same file, this one included.
    family: tuple[Name, ...]
    edition: Edition = FIRST


class EditionTried(Event):
    """The published days were calculated again under a newer edition. If nothing changed, it holds from here on."""

    topic: ClassVar[str] = "edition.tried"

    edition: Edition
    # What it would change, so that the index stays under its own until a correction moves it.
    change: str | None = None


class ClockCorrected(Event):
    """A fast clock had carried the ledger's time ahead. Only this event may have an earlier time than the last."""

    topic: ClassVar[str] = "clock.corrected"

    # The latest time that the ledger held, in any stream.
    reached: AwareDatetime
    reason: str

    def note(self, actor: str) -> str:
        return (
            f"The ledger's time once ran ahead to {formatted(self.reached)}, so some events show a later time than "
            f"the true one. {actor} brought it back: {self.reason}"
        )


class CalendarRecorded(Event):
    """An exchange's sessions from `first` through `last`: the weekdays but `holidays`, and `weekend_sessions`.

    Of two that cover a day, the later counts.
    """

    topic: ClassVar[str] = "calendar.recorded"

    exchange: str
    first: date
    last: date
    holidays: tuple[date, ...]
    weekend_sessions: tuple[date, ...] = ()
    short_days: tuple[date, ...] = ()
    origin: str

    def subject(self) -> str:
        return self.exchange

    def span(self) -> Span:
        return self.first, self.last

    def within(self, first: date, last: date) -> "CalendarRecorded":
        first, last = max(first, self.first), min(last, self.last)
        lists = {
            name: tuple(day for day in getattr(self, name) if first <= day <= last)
            for name in ("holidays", "weekend_sessions", "short_days")
        }
        return self.model_copy(update={"first": first, "last": last, **lists})
