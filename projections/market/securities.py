"""Which security an id means on a day.

The calculation knows a security by its first id, whatever it is called later. So a rename moves no holding and breaks
no tie. One that takes over another's id is known as in "ABC from 2024-03-13". Users see the id of the day.
"""

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import replace
from datetime import date
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from ...domain.calendars import DAY
from ...domain.errors import Message
from ...domain.problems import Problem


class Tenure(NamedTuple):
    """From this day on, an id belongs to the named security, or a security has the named id."""

    since: date
    name: str


Timeline = list[Tenure]
_SINCE = attrgetter("since")
_DAY = attrgetter("day")


class Change(NamedTuple):
    day: date
    old: str
    # This is None where another company has taken the id of one that is gone.
    new: str | None


def _on(timeline: Timeline | None, day: date, at_first: str) -> Tenure:
    """Return the entry that holds on a day. `at_first` is the name before the first entry."""
    if timeline:
        place = bisect_right(timeline, day, key=_SINCE)
        if place:
            return timeline[place - 1]
    return Tenure(date.min, at_first)


class Securities:
    """It is false if no id has ever changed hands, so that callers can skip the mapping."""

    def __init__(self, changes: Iterable[Change], last_close: Callable[[str, date], date | None]) -> None:
        """`last_close` gives the day of an id's latest close on or before a day."""
        self._last_close = last_close
        # Each id has the securities that have had it, and each security has its ids.
        self.holders: dict[str, Timeline] = defaultdict(list)
        self._ids: dict[str, Timeline] = defaultdict(list)
        # Each security that takes up a free id has the renamed security that had the id before.
        self._former: dict[str, str] = {}
        for day, of_the_day in groupby(sorted(changes, key=_DAY), _DAY):
            self._apply(day, list(of_the_day))

    def _apply(self, day: date, changes: list[Change]) -> None:
        """All old ids are given up before any new one is taken, so that two securities can swap ids."""
        moves = [(self.holder(change.old, day - DAY), change) for change in changes]
        for security, change in moves:
            newcomer = f"{change.old} from {day}"
            self.holders[change.old].append(Tenure(day, newcomer))
            self._ids[newcomer].append(Tenure(date.min, change.old))
            if change.new:
                self._former[newcomer] = security
        for security, change in moves:
            if change.new:
                self.holders[change.new].append(Tenure(day, security))
                self._ids[security].append(Tenure(day, change.new))

    def __bool__(self) -> bool:
        return bool(self.holders)

    def holder(self, name: str, day: date) -> str:
        """Return the security whose closes bear an id on a day."""
        return _on(self.holders[name], day, name).name if name in self.holders else name

    def id_of(self, security: str, day: date) -> str:
        return _on(self._ids[security], day, security).name if security in self._ids else security

    def ids_of(self, security: str) -> set[str]:
        later_ids = {tenure.name for tenure in self._ids.get(security, ())}
        return {self.id_of(security, date.min)} | later_ids

    def has_its_id(self, security: str, day: date) -> bool:
        """A security lacks its id before it takes up a free one, and after another security has been given it."""
        return self.holder(self.id_of(security, day), day) == security

    def meant_by(self, name: str, day: date) -> str:
        """Return the security that an action or a decision means by an id.

        A renamed security answers to its old id until another one trades under it.
        """
        since, security = _on(self.holders.get(name), day, name)
        if security not in self._former:
            return security
        if since == day or (self._last_close(name, day) or date.min) < since:
            return self._former[security]
        return security

    def renamed_from(self, name: str, day: date) -> str | None:
        """Return the security that has given up an id by a day."""
        return self._former.get(self.holder(name, day))

    def coming_to(self, name: str, day: date) -> Tenure | None:
        """Return the security that will be renamed to an id which has never traded, and when."""
        if not self.holders.get(name):
            return None
        first = self.holders[name][0]
        eve = first.since - DAY
        is_coming = day < first.since and self.id_of(first.name, eve) != name
        return first if is_coming and not self._last_close(name, eve) else None

    def placed(self, name: str, day: date) -> tuple[date, str]:
        """Return from when, and for which security, a dated value or a description counts."""
        if name not in self.holders:
            return day, name
        coming = self.coming_to(name, day)
        if coming:
            return coming
        since, security = _on(self.holders[name], day, name)
        if since == day:
            security = self._former.get(security, security)
        return day, security

    def relabelled(self, text: Message, day: date) -> Message:
        """Return a message with each security in it called by its id of a day."""
        if isinstance(text, Problem):
            instrument = text.place.instrument and self.id_of(text.place.instrument, day)
            parts = text.reworded(lambda words: self.relabelled(words, day)).parts
            return Problem(text.code, *parts, place=replace(text.place, instrument=instrument))
        ids = {security: self.id_of(security, day) for security in self._ids}
        changed = [security for security, name in ids.items() if name != security]
        if not changed:
            return text
        any_of = "|".join(map(re.escape, sorted(changed, key=len, reverse=True)))
        return re.sub(rf"(?<![\w.-])(?:{any_of})(?![\w-]|\.\w)", lambda found: ids[found[0]], text)
