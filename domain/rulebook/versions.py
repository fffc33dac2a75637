"""The versions of one index's rulebook, each in force from its own date."""

from collections.abc import Iterable
from datetime import UTC, date, datetime
from typing import NamedTuple
from zoneinfo import ZoneInfo

from .rulebook import Rulebook


class Version(NamedTuple):
    effective: date
    rules: Rulebook


class Versions:
    def __init__(self, first: Rulebook, amendments: Iterable[Version]) -> None:
        """Take the amendments in the order in which they were decided. Of two for one day, the later counts."""
        self.first = first
        self._amendments = sorted(amendments, key=lambda version: version.effective)

    @property
    def versions(self) -> list[Version]:
        return [Version(self.first.start, self.first), *self._amendments]

    def on(self, day: date) -> Rulebook:
        """Return the rulebook in force on a day. The first one also serves for the days before the start."""
        for effective, rules in reversed(self._amendments):
            if effective <= day:
                return rules
        return self.first

    def since(self, day: date) -> list[Rulebook]:
        """Return the rulebook in force on a day, and every later one."""
        later = [rules for effective, rules in self._amendments if effective > day]
        return [self.on(day), *later]

    def date_at(self, moment: datetime) -> date:
        """Return a moment's date in the time zone of the rulebook that is in force then."""
        zone = self.on(moment.astimezone(UTC).date()).intraday.zone
        return moment.astimezone(ZoneInfo(zone)).date()
